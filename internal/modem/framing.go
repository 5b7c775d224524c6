// Package modem streams bytes through a code, in checked and numbered frames
// (docs/formats.md).
package modem

import (
	"encoding/binary"
	"hash/crc32"

	"github.com/sparcsim/sparc/internal/base/invalid"
	"github.com/sparcsim/sparc/internal/base/random"
)

// A frame is a CRC, and then a header and a payload that are scrambled by it. So
// even a file of zeros gives a new, random message in each frame.
const (
	framingVersion = 1
	crcSize        = 4
	overhead       = crcSize + 4
	// minFrameSize leaves the last frame room for its pad mark and the stream's CRC.
	minFrameSize = overhead + 1 + crcSize

	lastFlag   = 1 << 31
	paddedFlag = 1 << 30
	indexMask  = paddedFlag - 1
	padMark    = 0x80
)

var (
	castagnoli = crc32.MakeTable(crc32.Castagnoli)
	versionCRC = crc32.Checksum([]byte{framingVersion}, castagnoli)
)

// packet is the content of a frame.
type packet struct {
	index uint32 // modulo 2^30
	data  []byte
	last  bool
	// streamCRC, in the last packet, covers all data. It shows a frame that came from
	// another stream.
	streamCRC uint32
}

// framer packs frames of one size.
type framer struct {
	size int
	seed uint64
}

func newFramer(size int, seed uint64) (framer, error) {
	if size < minFrameSize {
		return framer{}, invalid.Errorf(
			"Sections",
			"a frame of this code has %d bytes, and the framing needs %d; use more sections or message bits",
			size,
			minFrameSize,
		)
	}
	return framer{size, seed}, nil
}

func (f framer) payloadSize() int { return f.size - overhead }

// fitsLast reports whether so much data can go in the last frame.
func (f framer) fitsLast(n int) bool { return n <= f.size-minFrameSize }

func (f framer) pack(frame []byte, p packet) {
	header, payload := p.index&indexMask, frame[overhead:]
	clear(payload[copy(payload, p.data):])
	if len(p.data) < len(payload) {
		header, payload[len(p.data)] = header|paddedFlag, padMark
	}
	if p.last {
		header |= lastFlag
		binary.BigEndian.PutUint32(frame[f.size-crcSize:], p.streamCRC)
	}
	binary.BigEndian.PutUint32(frame[crcSize:], header)
	binary.BigEndian.PutUint32(frame, crc32.Update(versionCRC, castagnoli, frame[crcSize:]))
	f.scramble(frame)
}

func (f framer) scramble(frame []byte) {
	stream := random.New(f.seed, random.Scrambler, uint64(binary.BigEndian.Uint32(frame)))
	for i := crcSize; i < len(frame); i++ {
		frame[i] ^= byte(stream.Uint64() >> 56)
	}
}

// unpack works in place, and reports whether the frame is sound.
func (f framer) unpack(frame []byte) (packet, bool) {
	f.scramble(frame)
	header := binary.BigEndian.Uint32(frame[crcSize:])
	p := packet{index: header & indexMask, data: frame[overhead:], last: header&lastFlag != 0}
	sound := binary.BigEndian.Uint32(frame) == crc32.Update(versionCRC, castagnoli, frame[crcSize:])
	if p.last {
		p.data, p.streamCRC = p.data[:len(p.data)-crcSize], binary.BigEndian.Uint32(frame[f.size-crcSize:])
	}
	if header&paddedFlag == 0 {
		return p, sound && !p.last
	}
	end := len(p.data) - 1
	for end > 0 && p.data[end] == 0 {
		end--
	}
	marked := p.data[end] == padMark
	p.data = p.data[:end]
	return p, sound && marked
}
