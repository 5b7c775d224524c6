package samples

import (
	"bufio"
	"cmp"
	"encoding/binary"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/sparcsim/sparc/internal/base/atomicfile"
	"github.com/sparcsim/sparc/internal/base/invalid"
	"github.com/sparcsim/sparc/internal/base/jsonfile"
)

// Output describes a file to write.
type Output struct {
	Path string
	// Format overrides the extension. Fallback serves if neither tells.
	Format, Fallback Format
	Complex          bool
	// UnitPower says that the values are samples of about power 1, which integers can hold.
	UnitPower bool
}

// variableName is that of the array in a .mat or .npz file.
const variableName = "x"

// format refuses a name that promises a format which we do not write.
func (o Output) format() (Format, error) {
	for _, other := range foreign {
		if (o.Format == Auto || o.Format == "") &&
			slices.Contains(strings.Fields(other.extensions), extension(o.Path)) {
			return Auto, fmt.Errorf("cannot write %s: its extension stands for %s", o.Path, other.mend)
		}
	}
	format := o.Fallback
	for _, given := range []Format{FormatOf(o.Path), o.Format} {
		if given != Auto && given != "" {
			format = given
		}
	}
	switch {
	case strings.HasPrefix(raw[format], "c") && !o.Complex:
		return format, invalid.Errorf(
			"field",
			"%s is for complex samples, and these are real; use --field complex, or .f32",
			o.Path,
		)
	case !o.UnitPower && slices.Contains([]Format{CS16, CS8, CU8, WAV16}, format):
		return format, fmt.Errorf(
			"cannot write %s: integers would lose the scale of the values; use a format of floats",
			o.Path,
		)
	}
	return format, nil
}

// Check reports at once what would stop the writing.
func (o Output) Check() error {
	_, err := o.format()
	return cmp.Or(err, CheckOutput(o.Path))
}

// CheckOutput reports at once a path that cannot be written.
func CheckOutput(path string) error {
	if path == Pipe {
		return nil
	}
	return atomicfile.Check(path)
}

// CreateOutput writes a file whole or not at all, or writes to standard output for Pipe.
func CreateOutput(path string, fill func(*os.File) error) error {
	if path == Pipe {
		return fill(os.Stdout)
	}
	return atomicfile.Write(path, fill)
}

// data is floats whose number is known. each may be called again, and gives whole pairs.
type data struct {
	isComplex bool
	count     int64
	shape     []int
	each      func(write func([]float32) error) error
}

// WriteArray writes an array. Formats that have no shapes hold its values in order.
func (o Output) WriteArray(a Array) error {
	o.Complex = a.Complex
	format, err := o.format()
	if err != nil {
		return err
	}
	d := data{isComplex: a.Complex, count: int64(len(a.Floats)), shape: a.Shape}
	if len(a.Shape) < 2 {
		d.shape = []int{a.Len()}
	} else if format == MAT {
		a = a.reversed()
	}
	d.each = func(write func([]float32) error) (err error) {
		for chunk := range slices.Chunk(a.Floats, 1<<14) {
			err = cmp.Or(err, write(chunk))
		}
		return err
	}
	return o.write(format, d)
}

// Stream gives fill a function that appends floats to the file. A complex file takes whole
// pairs. A format that must know its length first goes through a temporary file.
func (o Output) Stream(fill func(write func([]float32) error) error) error {
	format, err := o.format()
	if err != nil {
		return err
	}
	if _, _, isPair := sigmfPair(o.Path); raw[format] != "" || format == Text || format == SigMF && isPair {
		return o.write(format, data{isComplex: o.Complex, shape: []int{0}, each: fill})
	}
	spool, err := os.CreateTemp(filepath.Dir(o.Path), ".sparc*.tmp")
	if err != nil {
		spool, err = os.CreateTemp("", "sparc*.tmp")
		if err != nil {
			return err
		}
	}
	defer os.Remove(spool.Name())
	defer spool.Close()
	err = fill(encoder(spool, float32LE))
	size, _ := spool.Seek(0, io.SeekCurrent) // it cannot fail on a regular file
	if err != nil {
		return err
	}
	return o.write(
		format,
		data{
			o.Complex,
			size / 4,
			[]int{int(size / 4 / int64(Array{Complex: o.Complex}.parts()))},
			func(write func([]float32) error) error {
				in, chunk := io.NewSectionReader(spool, 0, size), make([]float32, 1<<14)
				for left := size / 4; left > 0; left -= int64(len(chunk)) {
					chunk = chunk[:min(left, int64(len(chunk)))]
					if err := cmp.Or(binary.Read(in, binary.LittleEndian, chunk), write(chunk)); err != nil {
						return err
					}
				}
				return nil
			},
		},
	)
}

func (o Output) write(format Format, d data) error {
	path, meta, isPair := sigmfPair(o.Path)
	if !isPair {
		path = o.Path
	}
	datatype := cmp.Or(raw[format], raw[F32])
	if d.isComplex {
		datatype = "c" + datatype[1:]
	}
	return CreateOutput(path, func(file *os.File) (err error) {
		out := bufio.NewWriterSize(file, 1<<16)
		if format == SigMF && !isPair {
			return cmp.Or(writeSigMFArchive(out, d, path, datatype), out.Flush())
		}
		switch format {
		case NPY:
			err = writeNPY(out, d)
		case NPZ:
			err = writeNPZ(out, d)
		case MAT:
			err = writeMAT(out, d)
		case WAV:
			err = writeWAV(out, d, float32LE)
		case WAV16:
			err = writeWAV(out, d, number{kind: 'i', size: 2})
		case Text:
			width, separator := 1, map[string]byte{".csv": ',', ".tsv": '\t'}[extension(path)]
			for _, side := range d.shape[1:] {
				width *= side
			}
			err = d.each(textEncoder(out, d.isComplex, width, cmp.Or(separator, ' ')))
		default:
			n, _, _ := parseDatatype(datatype)
			err = d.each(encoder(out, n))
			if err == nil && isPair {
				err = jsonfile.Write(meta, newSigMFMetadata(datatype))
			}
		}
		return cmp.Or(err, out.Flush())
	})
}

func encoder(out io.Writer, n number) func([]float32) error {
	var buffer []byte
	return func(floats []float32) error {
		buffer = buffer[:0]
		for _, v := range floats {
			buffer = n.appendTo(buffer, v)
		}
		_, err := out.Write(buffer)
		return err
	}
}
