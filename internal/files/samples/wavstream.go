package samples

import (
	"bufio"
	"encoding/binary"
	"io"
	"regexp"
)

// streamTail is how much of the end of a WAV stream may be something other than samples.
const streamTail = 4096

// wavStream reads data of unknown length. At the end it leaves out chunks of metadata and the pad byte.
type wavStream struct {
	in    *bufio.Reader
	order binary.ByteOrder
	// frame is the bytes of a sample in all channels.
	frame, passed int64
}

func (s *wavStream) Read(dst []byte) (int, error) {
	ahead, err := s.in.Peek(2 * streamTail)
	switch {
	case err == io.EOF:
		ahead = s.withoutTail(ahead)
		if len(ahead) == 0 {
			return 0, io.EOF
		}
	case err != nil:
		return 0, err
	default:
		ahead = ahead[:streamTail]
	}
	n := copy(dst, ahead)
	s.passed += int64(n)
	return s.in.Discard(n)
}

var trailingChunk = regexp.MustCompile(`LIST|id3 |ID3 |cue |PEAK|bext|iXML|JUNK`)

func (s *wavStream) withoutTail(last []byte) []byte {
	for _, at := range trailingChunk.FindAllIndex(last, -1) {
		if areChunks(last[at[0]:], s.order) {
			last = last[:at[0]]
			break
		}
	}
	total, n := s.passed+int64(len(last)), len(last)
	if n == 0 || last[n-1] != 0 || total%2 == 1 || (total-1)%s.frame != 0 {
		return last
	}
	// With one byte for a sample, 0 is also the lowest value. A signal does not jump there at its very end.
	if s.frame == 1 && n > 1 && last[n-2] == 0 {
		return last
	}
	return last[:n-1]
}

// areChunks reports whether whole chunks fill some bytes exactly.
func areChunks(data []byte, order binary.ByteOrder) bool {
	for len(data) >= 8 {
		size := int64(order.Uint32(data[4:]))
		if 8+size > int64(len(data)) {
			return false
		}
		data = data[min(8+size+size%2, int64(len(data))):]
	}
	return len(data) == 0
}
