package samples

import (
	"bufio"
	"cmp"
	"encoding/binary"
	"errors"
	"fmt"
	"io"
	"math"
)

const (
	wavPCM, wavFloat, wavExtensible = 1, 3, 0xfffe
	// wavRate is what we write as the sample rate, which means nothing here.
	wavRate = 48000
)

var errWAV = errors.New("its WAV header is damaged or cut off")

// openWAV reads RIFF, RIFX and RF64. Two channels are I and Q.
func openWAV(in *bufio.Reader) (c content, err error) {
	var start [12]byte
	_, _ = io.ReadFull(in, start[:]) // sniff saw it
	n, long := number{order: binary.LittleEndian}, int64(-1)
	if start[3] == 'X' {
		n.order = binary.BigEndian
	}
	total := int64(n.order.Uint32(start[4:]))
	for offset := int64(4); ; {
		var tag [8]byte
		if _, err := io.ReadFull(in, tag[:]); err != nil {
			return c, errWAV
		}
		size := int64(n.order.Uint32(tag[4:]))
		if string(tag[:4]) == "data" {
			if long >= 0 && (size == math.MaxUint32 || size == 0) {
				size = long
			}
			isKnown := size > 0 && (size == long && size < 1<<62 || !isPlaceholder(size))
			// Empty data is truly empty if the file's own size says that a chunk follows it.
			isEmpty := size == 0 && total > offset+8 && !isPlaceholder(total) && startsChunk(in)
			return wavData(in, c, n, size, isKnown || isEmpty)
		}
		offset += 8 + size + size%2
		body := make([]byte, 40)
		read, _ := io.ReadFull(in, body[:min(size, 40)])
		if _, err := io.CopyN(io.Discard, in, size+size%2-int64(read)); err != nil {
			return c, errWAV
		}
		switch string(tag[:4]) {
		case "ds64":
			total = int64(min(n.order.Uint64(body), math.MaxInt64))
			long = int64(min(n.order.Uint64(body[8:]), math.MaxInt64))
			if long == math.MaxUint32 {
				long = math.MaxInt64
			}
		case "fmt ":
			coding, channels := n.order.Uint16(body), int(n.order.Uint16(body[2:]))
			if coding == wavExtensible {
				// The coding starts a GUID. Big-endian writers take it for two bytes or for four.
				coding = cmp.Or(n.order.Uint16(body[24:]), n.order.Uint16(body[26:]))
			}
			if channels != 1 && channels != 2 {
				return c, fmt.Errorf("it has %d channels; save one, or two for I and Q", channels)
			}
			c.isComplex, n.size, n.fullScale = channels == 2, int(n.order.Uint16(body[12:]))/channels, coding == wavPCM
			n.kind = map[uint16]byte{wavPCM: 'i', wavFloat: 'f'}[coding]
			if n.size == 1 && coding == wavPCM {
				n.kind = 'u'
			}
			if !n.valid() {
				return c, fmt.Errorf("its samples are compressed (coding %d); save them as PCM or float", coding)
			}
		}
	}
}

// isPlaceholder reports a size that programs give when they write to a pipe, and cannot know the true one.
func isPlaceholder(size int64) bool {
	return size >= 0x7fff0000 && size <= 0x80000100 || size >= 0xffff0000
}

func startsChunk(in *bufio.Reader) bool {
	name, _ := in.Peek(4) // a short one is no name
	return StartsWith(name, `[\w ]{4}`)
}

func wavData(in *bufio.Reader, c content, n number, size int64, isKnown bool) (content, error) {
	switch {
	case !n.valid():
		return c, errWAV
	case isKnown:
		c.source = newBinarySource(io.LimitReader(in, size), n, size/int64(n.size))
	default:
		frame := int64(n.size * Array{Complex: c.isComplex}.parts())
		c.source = newBinarySource(&wavStream{in: in, order: n.order, frame: frame}, n, -1)
	}
	return c, nil
}

func writeWAV(out io.Writer, d data, n number) error {
	channels, coding, size := 1, wavFloat, d.count*int64(n.size)
	if d.isComplex {
		channels = 2
	}
	if n.kind != 'f' {
		coding = wavPCM
	}
	if size >= 0x7fff0000 {
		return errors.New("a WAV file holds at most 2 GiB; use .npy or .sigmf-data")
	}
	le, frame := binary.LittleEndian, channels*n.size
	head := append(le.AppendUint32([]byte("RIFF"), uint32(size+50)), "WAVEfmt \x12\x00\x00\x00"...)
	head, _ = binary.Append(
		head,
		le,
		[]uint32{uint32(channels<<16 | coding), wavRate, uint32(wavRate * frame), uint32(8*n.size<<16 | frame)},
	)
	head = le.AppendUint32(append(head, "\x00\x00fact\x04\x00\x00\x00"...), uint32(d.count/int64(channels)))
	if _, err := out.Write(le.AppendUint32(append(head, "data"...), uint32(size))); err != nil {
		return err
	}
	return d.each(encoder(out, n))
}
