package samples

import (
	"bufio"
	"bytes"
	"encoding/binary"
	"errors"
	"fmt"
	"io"
	"math"
	"strings"

	"codeberg.org/sbinet/npyio/npy"
)

const (
	npyMagic = "\x93NUMPY"
	// npyHeaderSize is that of the files we write. It has room for any length, so
	// it can be filled in afterwards.
	npyHeaderSize = 128
	maxNPYHeader  = 1 << 14
)

var errNPYHeader = errors.New("its .npy header is damaged or cut off")

// readNPYHeader bounds the header's length before the library allocates it, and
// turns the library's panic on a damaged header into an error.
func readNPYHeader(in *bufio.Reader) (header npy.Header, err error) {
	start, _ := in.Peek(12)
	if !bytes.HasPrefix(start, []byte(npyMagic)) {
		return header, errors.New("it does not start as a .npy file does; name raw float32 .f32 and text .txt")
	}
	if len(start) < 12 {
		return header, errNPYHeader
	}
	length := 10 + int64(binary.LittleEndian.Uint16(start[8:]))
	if start[6] > 1 {
		length = 12 + int64(binary.LittleEndian.Uint32(start[8:]))
	}
	text := make([]byte, min(length, maxNPYHeader))
	if _, err := io.ReadFull(in, text); err != nil || length > maxNPYHeader {
		return header, errNPYHeader
	}
	text[6] = min(text[6], 2) // version 3 differs only in allowing UTF-8 names
	defer func() {
		if recover() != nil {
			err = errNPYHeader
		}
	}()
	reader, err := npy.NewReader(bytes.NewReader(text))
	if err != nil {
		return header, errNPYHeader
	}
	return reader.Header, nil
}

func openNPY(in *bufio.Reader) (source *binarySource, isComplex bool, err error) {
	header, err := readNPYHeader(in)
	if err != nil {
		return nil, false, err
	}
	source = &binarySource{in: in, total: 1}
	for _, n := range header.Descr.Shape {
		if n < 0 || int64(n) > 1<<60 || n > 1 && source.total > 1 {
			return nil, false, fmt.Errorf("it holds an array of shape %v; save a vector, for example with ravel()", header.Descr.Shape)
		}
		source.total *= int64(n)
	}
	header.Descr.Type = strings.Trim(header.Descr.Type, `'"`)
	var order binary.ByteOrder = binary.LittleEndian
	if strings.HasPrefix(header.Descr.Type, ">") {
		order = binary.BigEndian
	}
	kind := strings.TrimLeft(header.Descr.Type, "<>|=")
	if part, found := map[string]string{"c8": "f4", "c16": "f8"}[kind]; found {
		kind, isComplex, source.total = part, true, 2*source.total
	}
	if source.convert = converters(order)[kind]; source.convert == nil {
		return nil, false, fmt.Errorf("it holds the type %.40q; save float32, float64, complex64, complex128 or integers", header.Descr.Type)
	}
	source.size = int(kind[1] - '0')
	return source, isComplex, nil
}

func converters(order binary.ByteOrder) map[string]func([]byte) float32 {
	return map[string]func([]byte) float32{
		"f4": func(b []byte) float32 { return math.Float32frombits(order.Uint32(b)) },
		"f8": func(b []byte) float32 { return float32(math.Float64frombits(order.Uint64(b))) },
		"b1": func(b []byte) float32 { return float32(b[0]) },
		"u1": func(b []byte) float32 { return float32(b[0]) },
		"u2": func(b []byte) float32 { return float32(order.Uint16(b)) },
		"u4": func(b []byte) float32 { return float32(order.Uint32(b)) },
		"u8": func(b []byte) float32 { return float32(order.Uint64(b)) },
		"i1": func(b []byte) float32 { return float32(int8(b[0])) },
		"i2": func(b []byte) float32 { return float32(int16(order.Uint16(b))) },
		"i4": func(b []byte) float32 { return float32(int32(order.Uint32(b))) },
		"i8": func(b []byte) float32 { return float32(int64(order.Uint64(b))) },
	}
}

// npyHeader is written here since the library needs a whole array in memory.
func npyHeader(floats int64, isComplex bool) []byte {
	kind := "<f4"
	if isComplex {
		kind, floats = "<c8", floats/2
	}
	dictionary := fmt.Sprintf("{'descr': '%s', 'fortran_order': False, 'shape': (%d,), }", kind, floats)
	return fmt.Appendf(nil, "%s\x01\x00%c\x00%-*s\n", npyMagic, npyHeaderSize-10, npyHeaderSize-11, dictionary)
}
