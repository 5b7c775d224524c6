package samples

import (
	"bufio"
	"fmt"
	"io"
)

// binarySource reads numbers of one size.
type binarySource struct {
	in          *bufio.Reader
	size        int
	convert     func([]byte) float64
	fullScale   bool
	done, total int64 // in numbers; the total is −1 if unknown
}

func newBinarySource(in io.Reader, n number, total int64) *binarySource {
	b := &binarySource{in: bufio.NewReaderSize(in, 1<<16), size: n.size, total: total}
	b.convert, b.fullScale = n.decoder(), n.fullScale && n.kind != 'f'
	return b
}

func (b *binarySource) read(dst []float64) (n int, err error) {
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
			return n, fmt.Errorf("%w: it ends after %d of the %d numbers that its header announces",
				ErrTruncated, b.done, b.total)
		case err == io.EOF && len(data)%b.size != 0:
			return n, fmt.Errorf("%w, or holds another type of number: %d bytes follow the last of its %d numbers",
				ErrTruncated, len(data)%b.size, b.done)
		case err != nil:
			return n, err
		}
	}
	return n, nil
}
