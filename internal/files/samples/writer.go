package samples

import (
	"bufio"
	"cmp"
	"encoding/binary"
	"fmt"
	"math"
	"os"
	"strconv"

	"github.com/sparcsim/sparc/internal/files/atomicfile"
	"github.com/sparcsim/sparc/internal/invalid"
)

// Output describes a file to write.
type Output struct {
	Path string
	// Format overrides the extension. Fallback serves if neither tells.
	Format, Fallback Format
	Complex          bool
}

func (o Output) format() Format {
	for _, format := range []Format{o.Format, FormatOf(o.Path)} {
		if format != Auto && format != "" {
			return format
		}
	}
	return o.Fallback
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

// WriteAll writes a vector.
func (o Output) WriteAll(floats []float32) error {
	return o.write(int64(len(floats)), func(write func([]float32) error) error { return write(floats) })
}

// Stream gives fill a function that appends floats to the file. A complex file
// takes whole pairs.
func (o Output) Stream(fill func(write func([]float32) error) error) error {
	if o.format() == NPY && o.Path == Pipe {
		return invalid.Errorf("out-format", "npy must know its length first, and cannot go to a pipe; use a file, f32 or text")
	}
	return o.write(0, fill)
}

func (o Output) write(announced int64, fill func(write func([]float32) error) error) error {
	format := o.format()
	if format == CF32 && !o.Complex {
		return invalid.Errorf("field", "%s is for complex samples, and these are real; use --field complex, or .f32", o.Path)
	}
	return CreateOutput(o.Path, func(file *os.File) error {
		out, count := bufio.NewWriterSize(file, 1<<16), int64(0)
		if format == NPY {
			_, _ = out.Write(npyHeader(announced, o.Complex)) // Flush reports an error
		}
		err := fill(func(floats []float32) error {
			count += int64(len(floats))
			return o.encode(out, format, floats)
		})
		if err = cmp.Or(err, out.Flush()); err == nil && format == NPY && count != announced {
			if _, err := file.WriteAt(npyHeader(count, o.Complex), 0); err != nil {
				return fmt.Errorf("npy needs a regular file: %w", err)
			}
		}
		return err
	})
}

// encode writes text as one value on each line, in the form that NumPy and MATLAB read.
func (o Output) encode(out *bufio.Writer, format Format, floats []float32) error {
	for i, v := range floats {
		buffer := out.AvailableBuffer()
		switch imaginary := o.Complex && i%2 == 1; {
		case format != Text:
			buffer = binary.LittleEndian.AppendUint32(buffer, math.Float32bits(v))
		case imaginary && !math.Signbit(float64(v)):
			buffer = append(strconv.AppendFloat(append(buffer, '+'), float64(v), 'g', -1, 32), "j\n"...)
		case imaginary:
			buffer = append(strconv.AppendFloat(buffer, float64(v), 'g', -1, 32), "j\n"...)
		case o.Complex:
			buffer = strconv.AppendFloat(buffer, float64(v), 'g', -1, 32)
		default:
			buffer = append(strconv.AppendFloat(buffer, float64(v), 'g', -1, 32), '\n')
		}
		if _, err := out.Write(buffer); err != nil {
			return err
		}
	}
	return nil
}
