package samples

import (
	"bufio"
	"encoding/binary"
	"fmt"
	"io"
	"math"
)

// binarySource reads numbers of one size.
type binarySource struct {
	in          *bufio.Reader
	size        int
	convert     func([]byte) float32
	done, total int64 // in numbers; the total is −1 if unknown
}

func newRawSource(in *bufio.Reader) *binarySource {
	return &binarySource{in: in, size: 4, total: -1, convert: func(b []byte) float32 { return math.Float32frombits(binary.LittleEndian.Uint32(b)) }}
}

func (b *binarySource) read(dst []float32) (n int, err error) {
	for n < len(dst) {
		want := min(len(dst)-n, b.in.Size()/b.size)
		if b.total >= 0 {
			want = int(min(int64(want), b.total-b.done))
		}
		data, err := b.in.Peek(max(want*b.size, 1))
		if want == 0 && len(data) > 0 {
			return n, fmt.Errorf("more data follows the %d numbers that the header announces", b.total)
		}
		whole := len(data) / b.size
		for i := range whole {
			dst[n+i] = b.convert(data[i*b.size:])
		}
		_, _ = b.in.Discard(whole * b.size) // the bytes are there
		n, b.done = n+whole, b.done+int64(whole)
		switch {
		case err == io.EOF && b.done < b.total:
			return n, fmt.Errorf("%w: it ends after %d of the %d numbers that its header announces", ErrTruncated, b.done, b.total)
		case err == io.EOF && len(data)%b.size != 0:
			return n, fmt.Errorf("%w, or is not raw float32: %d bytes follow the last of its %d numbers", ErrTruncated, len(data)%b.size, b.done)
		case err != nil:
			return n, err
		}
	}
	return n, nil
}
