package main

import (
	"cmp"
	"fmt"
	"os"
	"strings"

	"github.com/spf13/pflag"

	"github.com/sparcsim/sparc/internal/base/invalid"
	"github.com/sparcsim/sparc/internal/base/memory"
	"github.com/sparcsim/sparc/internal/cli"
	"github.com/sparcsim/sparc/internal/cli/sensors"
	"github.com/sparcsim/sparc/internal/files/picture"
	"github.com/sparcsim/sparc/internal/files/samples"
	"github.com/sparcsim/sparc/internal/sim/need"
	"github.com/sparcsim/sparc/sensing"
)

// fileFlags are what measure and recover share.
type fileFlags struct {
	sensors.Flags
	length  int
	alpha   float64
	threads int
	format  samples.Format
}

func (f *fileFlags) add(flags *pflag.FlagSet, lengthHelp, defaultAlpha, alphaHelp string) {
	flags.VarP(cli.Integer(&f.length, "", 1, sensors.MaxValues), "length", "N", lengthHelp)
	flags.Var(cli.Number(&f.alpha, defaultAlpha, 1e-8, 16), "alpha", alphaHelp)
	f.AddOperator(flags)
	matrix := flags.Lookup("matrix")
	matrix.Value = matrixValue{matrix.Value, &f.MatrixFile}
	matrix.Usage = matrix.Usage + "; a file is a dense matrix of your own"
	cli.AddOutFormat(flags, &f.format)
	cli.AddMachine(flags, &f.threads)
}

// matrixValue is a kind of matrix, or a file.
type matrixValue struct {
	pflag.Value
	file *string
}

func (v matrixValue) Type() string { return v.Value.Type() + "|FILE" }

func (v matrixValue) Set(text string) error {
	*v.file = ""
	err := v.Value.Set(text)
	path, _ := samples.SplitName(text)
	if _, missing := os.Stat(path); err != nil && (missing == nil || strings.ContainsAny(text, `./\`)) {
		*v.file, err = text, missing
	}
	return err
}

// readArray reads a picture or an array. depth is 0 for an array.
func readArray(path string, want samples.Want) (a samples.Array, depth int, err error) {
	if picture.Is(path) {
		a, depth, err = picture.Read(path)
	} else {
		a, err = samples.ReadAll(path, want, sensors.MaxValues)
	}
	if err == nil && a.Doubt != "" {
		cli.Warn(path + ": " + a.Doubt)
	}
	return a, depth, err
}

// read takes the field from the files, unless a flag gives it.
func (f *fileFlags) read(in, out string, anyShape bool) (a, matrix samples.Array, depth int, err error) {
	if err := cmp.Or(f.Resolve(), samples.CheckOutput(out)); err != nil {
		return a, matrix, 0, err
	}
	if f.MatrixFile != "" {
		matrix, err = f.readMatrix(out)
		if err != nil {
			return a, matrix, 0, err
		}
	}
	a, depth, err = readArray(in, samples.Want{Complex: f.Setup.Complex, Array: anyShape})
	if err != nil {
		return a, matrix, 0, err
	}
	if (a.Complex || matrix.Complex) && !f.Setup.Complex && f.Set.Changed("field") {
		culprit := f.MatrixFile
		if a.Complex {
			culprit = in
		}
		return a, matrix, 0, invalid.Errorf("field", "%s holds complex numbers; use complex", culprit)
	}
	f.Setup.Complex = f.Setup.Complex || a.Complex || matrix.Complex
	if f.Setup.Complex {
		a, matrix = a.AsComplex(), matrix.AsComplex()
	}
	return a, matrix, depth, f.Resolve()
}

func (f *fileFlags) readMatrix(out string) (samples.Array, error) {
	if path, _ := samples.SplitName(f.MatrixFile); cli.SameFile(path, out) {
		return samples.Array{}, invalid.Errorf("matrix", "%s is also OUT; name another output", path)
	}
	if f.Set.Changed("design") {
		return samples.Array{}, invalid.Errorf("design", "a matrix from a file has none; leave it out")
	}
	matrix, err := samples.ReadAll(f.MatrixFile, samples.Want{Array: true}, 1<<23)
	if err == nil && len(matrix.Shape) != 2 {
		err = fmt.Errorf("%s is no array of two dimensions; save it with a row for each measurement", f.MatrixFile)
	}
	if err != nil {
		return matrix, invalid.Errorf("matrix", "%v", err)
	}
	if matrix.Doubt != "" {
		cli.Warn(f.MatrixFile + ": " + matrix.Doubt)
	}
	return matrix, nil
}

// sensor refuses one that does not fit the memory, with so many more bytes.
func (f *fileFlags) sensor(length, measurements int, matrix samples.Array, more int64) (*sensing.Sensor, error) {
	config := f.Setup.Sensor(length, measurements)
	if f.MatrixFile == "" {
		size := need.Sensor(config)
		if err := memory.Check(size.Shared + size.Each + more); err != nil {
			return nil, err
		}
		return sensing.New(config)
	}
	if matrix.Shape[0] != measurements || matrix.Shape[1] != length {
		return nil, invalid.Errorf(
			"matrix",
			"%s has %d rows of %d entries, but here are %d measurements of %d entries; "+
				"it needs a row for each measurement",
			f.MatrixFile,
			matrix.Shape[0],
			matrix.Shape[1],
			measurements,
			length,
		)
	}
	if err := memory.Check(need.Dense(config) + more); err != nil {
		return nil, err
	}
	return sensing.NewDense(config, matrix.Floats)
}
