package samples

import (
	"cmp"
	"compress/zlib"
	"encoding/binary"
	"errors"
	"fmt"
	"io"
	"slices"

	"github.com/sparcsim/sparc/internal/base/textfile"
)

// The parts of MATLAB's level 5 format.
const (
	matHeaderSize = 128

	matInt8, matInt32, matUint32, matSingle, matMatrix, matCompressed = 1, 5, 6, 7, 14, 15

	matSparseClass = 5
	matSingleClass = 7
	matLogicalFlag = 0x200
	matComplexFlag = 0x800
)

var (
	errMAT = errors.New("its MAT data is damaged or cut off")

	matNumbers = map[uint32]string{
		1:  "i1",
		2:  "u1",
		3:  "i2",
		4:  "u2",
		5:  "i4",
		6:  "u4",
		7:  "f4",
		9:  "f8",
		12: "i8",
		13: "u8",
	}
	matFaults = map[uint32]string{
		1:  "a cell array",
		2:  "a struct",
		3:  "an object",
		4:  "text",
		5:  "sparse",
		16: "a function",
		17: "an object",
	}
)

// matStream reads the elements inside a matrix.
type matStream struct {
	in      io.Reader
	order   binary.ByteOrder
	padding int64 // that is left of the last element
}

// tag returns an element's type and size. Its data follows in m.in.
func (m *matStream) tag() (kind uint32, size int64, err error) {
	var word [4]byte
	_, _ = io.CopyN(io.Discard, m.in, m.padding) // the next read fails too
	if _, err := io.ReadFull(m.in, word[:]); err != nil {
		return 0, 0, errMAT
	}
	kind = m.order.Uint32(word[:])
	if kind>>16 != 0 { // a small one shares eight bytes with its tag
		m.padding = 4 - int64(min(kind>>16, 4))
		return kind & 0xffff, 4 - m.padding, nil
	}
	if _, err := io.ReadFull(m.in, word[:]); err != nil {
		return 0, 0, errMAT
	}
	size = int64(m.order.Uint32(word[:]))
	m.padding = -size & 7
	return kind, size, nil
}

func (m *matStream) short() ([]byte, error) {
	_, size, err := m.tag()
	data := make([]byte, min(size, 4096))
	if _, failure := io.ReadFull(m.in, data); err != nil || failure != nil || size > 4096 {
		return nil, errMAT
	}
	return data, nil
}

// matVariable is a matrix whose stream stands at its numbers.
type matVariable struct {
	textfile.Variable
	content
	*matStream
	isSparse, isLogical bool
}

func readMATVariable(in io.Reader, kind uint32, order binary.ByteOrder) (v matVariable, err error) {
	v.matStream = &matStream{in: in, order: order}
	if kind == matCompressed {
		v.in, err = zlib.NewReader(in)
		if err != nil {
			return v, errMAT
		}
		kind, _, _ = v.tag()
		v.padding = 0
	}
	flags, _ := v.short()
	shape, _ := v.short()
	name, err := v.short()
	if err != nil || kind != matMatrix || len(flags) < 4 {
		return v, errMAT
	}
	v.Name = string(name)
	v.Fault = matFaults[order.Uint32(flags)&0xff]
	v.isComplex = order.Uint32(flags)&matComplexFlag != 0
	v.byColumn = true
	v.isSparse, v.isLogical = order.Uint32(flags)&0xff == matSparseClass, order.Uint32(flags)&matLogicalFlag != 0
	for ; len(shape) >= 4; shape = shape[4:] {
		v.shape = append(v.shape, int(int32(order.Uint32(shape))))
	}
	v.Scalar = v.Name == "" || v.Fault == "" && !slices.ContainsFunc(v.shape, func(n int) bool { return n > 1 })
	return v, nil
}

// chooseMAT opens a variable, and returns the way to open it again.
func chooseMAT(in *input, name string, allowSparse bool) (matVariable, func() (matVariable, error), error) {
	file, size, err := in.whole()
	var header [matHeaderSize]byte
	if err != nil {
		return matVariable{}, nil, err
	} else if _, err := file.ReadAt(header[:], 0); err != nil {
		return matVariable{}, nil, errMAT
	}
	var order binary.ByteOrder = binary.LittleEndian
	if header[126] == 'M' {
		order = binary.BigEndian
	}
	var variables []textfile.Variable
	var openers []func() (matVariable, error)
	for at, tag := int64(matHeaderSize), header[:8]; at < size; {
		_, err := file.ReadAt(tag, at)
		start, kind, length := at+8, order.Uint32(tag), int64(order.Uint32(tag[4:]))
		open := func() (matVariable, error) {
			return readMATVariable(io.NewSectionReader(file, start, length), kind, order)
		}
		v, failure := open()
		if err != nil || failure != nil || start+length > size {
			return matVariable{}, nil, errMAT
		} else if len(variables) == maxVariables {
			return matVariable{}, nil, fmt.Errorf("it is past the limit of %d variables", maxVariables)
		}
		if v.isSparse && allowSparse {
			v.Fault = ""
		}
		variables, openers, at = append(variables, v.Variable), append(openers, open), start+length
	}
	i, err := textfile.Choose(variables, name)
	if err != nil {
		return matVariable{}, nil, err
	}
	v, err := openers[i]()
	return v, openers[i], err
}

func openMAT(in *input, name string) (content, error) {
	v, reopen, err := chooseMAT(in, name, false)
	if err != nil {
		return content{}, err
	}
	v.source, err = v.part(v.isComplex)
	if err == nil && v.isComplex { // the imaginary parts follow all the real ones, so a second stream reads them
		later, _ := reopen() // it opened before
		_, skipped, _ := later.tag()
		_, _ = io.CopyN(io.Discard, later.in, skipped) // the next read fails too
		var imaginary source
		imaginary, err = later.part(false)
		v.source = &pairSource{parts: [2]source{v.source, imaginary}}
	}
	return v.content, err
}

// part returns the next element's numbers. If it is the last, its end checks the compression's sum.
func (v matVariable) part(more bool) (source, error) {
	kind, size, err := v.tag()
	name := matNumbers[kind]
	count, countErr := content{shape: v.shape}.floats()
	if err != nil || countErr != nil || name == "" || size != count*int64(name[1]-'0') {
		return nil, errMAT
	}
	data := io.LimitReader(v.in, size)
	if !more {
		data = io.MultiReader(data, drained{v.in})
	}
	return newBinarySource(data, number{kind: name[0], size: int(name[1] - '0'), order: v.order}, count), nil
}

// drained reads a stream's padding, to learn of an error at its end.
type drained struct{ io.Reader }

func (d drained) Read([]byte) (int, error) {
	if _, err := io.CopyN(io.Discard, d.Reader, 64); err != nil && err != io.EOF {
		return 0, errMAT
	}
	return 0, io.EOF
}

// pairSource takes turns between the real and the imaginary parts.
type pairSource struct {
	parts [2]source
	turn  int
}

func (p *pairSource) read(dst []float64) (int, error) {
	for i := range dst {
		if n, err := p.parts[p.turn].read(dst[i : i+1]); n == 0 {
			_, other := p.parts[1].read(dst[i : i+1])
			if err == io.EOF && other != nil {
				return i, other
			}
			return i, err
		}
		p.turn ^= 1
	}
	return len(dst), nil
}

// writeMAT writes one array of class single. d has its values by column.
func writeMAT(out io.Writer, d data) error {
	shape, parts, flags := append(slices.Clone(d.shape), 1)[:max(len(d.shape), 2)], int64(1), uint32(matSingleClass)
	if d.isComplex {
		parts, flags = 2, flags|matComplexFlag
	}
	size := 4 * d.count / parts
	if d.count >= 1<<29-64 {
		return errors.New("a MAT file holds at most 2 GiB; use .npy")
	}
	words := []uint32{matUint32, 8, flags, 0, matInt32, uint32(4 * len(shape))}
	for _, n := range append(shape, 0)[:len(shape)+len(shape)%2] {
		words = append(words, uint32(n))
	}
	words = append(words, 1<<16|matInt8, uint32(variableName[0]))
	words = append([]uint32{matMatrix, uint32(4*int64(len(words)) + parts*(8+size+size%8))}, words...)
	_, err := fmt.Fprintf(
		out,
		"%-116s\x00\x00\x00\x00\x00\x00\x00\x00\x00\x01IM",
		"MATLAB 5.0 MAT-file, written by sparc",
	)
	err = cmp.Or(err, binary.Write(out, binary.LittleEndian, words))
	for part := int64(0); part < parts && err == nil; part++ {
		write, own := encoder(out, float32LE), []float32(nil)
		err = cmp.Or(
			binary.Write(out, binary.LittleEndian, []uint32{matSingle, uint32(size)}),
			d.each(func(floats []float32) error {
				own = own[:0]
				for i := part; i < int64(len(floats)); i += parts {
					own = append(own, floats[i])
				}
				return write(own)
			}),
			write(make([]float32, size%8/4)),
		)
	}
	return err
}
