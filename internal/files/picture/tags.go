package picture

import (
	"bytes"
	"encoding/binary"
	"errors"
	"maps"
	"slices"
)

// The tags of TIFF 6.0 that we look at. EXIF data has the same structure.
const (
	tagSubfileType = 254
	tagBits        = 258
	tagPhotometric = 262
	tagDescription = 270
	tagStripStarts = 273
	tagOrientation = 274
	tagSamples     = 277
	tagStripSizes  = 279
	tagPlanar      = 284
	tagTileStarts  = 324
	tagTileSizes   = 325
	tagExtra       = 338
	tagSampleKind  = 339
)

const (
	typeByte, typeASCII, typeShort, typeLong = 1, 2, 3, 4
	entrySize                                = 12
)

var errTags = errors.New("its TIFF tags are damaged or cut off")

type byteOrder interface {
	binary.ByteOrder
	binary.AppendByteOrder
}

// tagFile is the bytes of a TIFF structure.
type tagFile struct {
	data  []byte
	order byteOrder
}

// directory has the tags of one page whose values are whole numbers or text.
type directory map[uint16][]uint32

func (d directory) first(tag uint16) uint32 { return append(slices.Clip(d[tag]), 0)[0] }

// openTags also returns the place of the first directory.
func openTags(data []byte) (tagFile, uint32, error) {
	f := tagFile{data, binary.LittleEndian}
	if len(data) < 8 {
		return f, 0, errTags
	}
	if data[0] == 'M' {
		f.order = binary.BigEndian
	}
	return f, f.order.Uint32(data[4:]), nil
}

// slice returns nil for a part that is not in the file.
func (f tagFile) slice(at, size uint64) []byte {
	if at+size > uint64(len(f.data)) {
		return nil
	}
	return f.data[at : at+size]
}

// directory also returns the place of the next one, or 0. Its values take at most as many numbers as the file has
// bytes.
func (f tagFile) directory(at uint32) (d directory, next uint32, err error) {
	count := f.slice(uint64(at), 2)
	if count == nil {
		return nil, 0, errTags
	}
	size := entrySize * uint64(f.order.Uint16(count))
	entries := f.slice(uint64(at)+2, size)
	if entries == nil {
		return nil, 0, errTags
	}
	d, room := directory{}, len(f.data)
	for entry := range slices.Chunk(entries, entrySize) {
		values := f.values(entry, room)
		if len(values) > 0 {
			d[f.order.Uint16(entry)] = values
			room -= len(values)
		}
	}
	if link := f.slice(uint64(at)+2+size, 4); link != nil {
		next = f.order.Uint32(link)
	}
	return d, next, nil
}

func (f tagFile) values(entry []byte, most int) (values []uint32) {
	width := map[uint16]int{typeByte: 1, typeASCII: 1, typeShort: 2, typeLong: 4}[f.order.Uint16(entry[2:])]
	count := uint64(f.order.Uint32(entry[4:]))
	if width == 0 || count > uint64(min(most, 1<<22)) {
		return nil
	}
	stored := entry[8:][:min(count*uint64(width), 4)]
	if size := count * uint64(width); size > 4 {
		stored = f.slice(uint64(f.order.Uint32(entry[8:])), size)
	}
	for value := range slices.Chunk(stored, width) {
		switch width {
		case 1:
			values = append(values, uint32(value[0]))
		case 2:
			values = append(values, uint32(f.order.Uint16(value)))
		default:
			values = append(values, f.order.Uint32(value))
		}
	}
	return values
}

// with returns a copy of the file whose only directory is d.
func (f tagFile) with(d directory) []byte {
	out := append(bytes.Clone(f.data), make([]byte, len(f.data)%2)...)
	table := f.order.AppendUint16(nil, uint16(len(d)))
	for _, tag := range slices.Sorted(maps.Keys(d)) {
		table = f.order.AppendUint16(table, tag)
		table = f.order.AppendUint16(table, typeLong)
		table = f.order.AppendUint32(table, uint32(len(d[tag])))
		if len(d[tag]) == 1 {
			table = f.order.AppendUint32(table, d[tag][0])
			continue
		}
		table = f.order.AppendUint32(table, uint32(len(out)))
		for _, value := range d[tag] {
			out = f.order.AppendUint32(out, value)
		}
	}
	f.order.PutUint32(out[4:], uint32(len(out)))
	return f.order.AppendUint32(append(out, table...), 0)
}
