package samples

import (
	"encoding/binary"
	"fmt"
	"math"
	"regexp"
	"strconv"

	"github.com/x448/float16"
)

// number is a way to store one real value.
type number struct {
	kind  byte // f, i or u
	size  int  // in bytes
	order binary.ByteOrder
	// fullScale maps the integers' range to −1..1, as sound and radio tools mean them.
	fullScale bool
}

var float32LE = number{kind: 'f', size: 4, order: binary.LittleEndian}

func (n number) valid() bool {
	return n.kind == 'f' && (n.size == 2 || n.size == 4 || n.size == 8) ||
		(n.kind == 'i' || n.kind == 'u') && n.size >= 1 && n.size <= 8
}

// decoder returns the function that reads one.
func (n number) decoder() func([]byte) float64 {
	bitsOf := func(b []byte) (bits uint64) {
		for i, v := range b[:n.size] {
			if n.order == binary.BigEndian {
				i = n.size - 1 - i
			}
			bits |= uint64(v) << (8 * i)
		}
		return bits
	}
	middle, scale, spare := 0.0, 1.0, 64-8*n.size
	if n.fullScale {
		middle, scale = math.Ldexp(1, 8*n.size-1), math.Ldexp(1, 1-8*n.size)
	}
	switch {
	case n.kind == 'i':
		return func(b []byte) float64 { return scale * float64(int64(bitsOf(b))<<spare>>spare) }
	case n.kind == 'u':
		return func(b []byte) float64 { return scale * (float64(bitsOf(b)) - middle) }
	case n.size == 2:
		return func(b []byte) float64 { return float64(float16.Frombits(n.order.Uint16(b)).Float32()) }
	case n == float32LE:
		return func(b []byte) float64 { return float64(math.Float32frombits(binary.LittleEndian.Uint32(b))) }
	case n.size == 4:
		return func(b []byte) float64 { return float64(math.Float32frombits(n.order.Uint32(b))) }
	}
	return func(b []byte) float64 { return math.Float64frombits(n.order.Uint64(b)) }
}

// headroom is the value that integers of full scale stand for. Samples of power 1 stay below it.
const headroom = 6

// appendTo writes little-endian.
func (n number) appendTo(dst []byte, v float32) []byte {
	if n.kind == 'f' && n.size == 4 {
		return binary.LittleEndian.AppendUint32(dst, math.Float32bits(v))
	}
	bits, top := math.Float64bits(float64(v)), math.Ldexp(1, 8*n.size-1)
	if n.kind != 'f' {
		bits = uint64(int64(min(max(math.Round(float64(v)/headroom*top), -top), top-1)))
		if n.kind == 'u' {
			bits += uint64(top)
		}
	}
	return binary.LittleEndian.AppendUint64(dst, bits)[:len(dst)+n.size]
}

var datatype = regexp.MustCompile(`^([rc])([fiu])(8|16|32|64)(_le|_be|)$`)

// parseDatatype reads SigMF's name for a kind of sample.
func parseDatatype(text string) (n number, isComplex bool, err error) {
	if parts := datatype.FindStringSubmatch(text); parts != nil {
		width, _ := strconv.Atoi(parts[3])
		n = number{parts[2][0], width / 8, binary.LittleEndian, parts[2] != "f"}
		if parts[4] == "_be" {
			n.order = binary.BigEndian
		}
		if n.valid() && (parts[4] != "" || n.size == 1) {
			return n, parts[1] == "c", nil
		}
	}
	return n, false, fmt.Errorf("the datatype %.40q is not one of SigMF's, such as cf32_le or ci16_le", text)
}
