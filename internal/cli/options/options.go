// Package options builds codes and sensors from the commands' flags, given as one string.
package options

import (
	"cmp"
	"context"
	"encoding/csv"
	"errors"
	"io"
	"runtime"
	"slices"
	"strings"

	"github.com/spf13/pflag"

	"github.com/sparcsim/sparc/internal/base/invalid"
	"github.com/sparcsim/sparc/internal/base/memory"
	"github.com/sparcsim/sparc/internal/cli"
	"github.com/sparcsim/sparc/internal/cli/cases"
	"github.com/sparcsim/sparc/internal/cli/crowd"
	"github.com/sparcsim/sparc/internal/cli/sensors"
	"github.com/sparcsim/sparc/internal/files/accessfile"
	"github.com/sparcsim/sparc/internal/files/codefile"
	"github.com/sparcsim/sparc/internal/link"
	"github.com/sparcsim/sparc/internal/sim/batch"
	"github.com/sparcsim/sparc/internal/sim/montecarlo"
	"github.com/sparcsim/sparc/internal/sim/need"
	"github.com/sparcsim/sparc/sensing"
)

// parse splits text at spaces, as CSV does at commas: a word in double quotes may hold them.
func parse(flags *pflag.FlagSet, text string) error {
	reader := csv.NewReader(strings.NewReader(text))
	reader.Comma, reader.FieldsPerRecord = ' ', -1
	lines, err := reader.ReadAll()
	if err != nil {
		return invalid.Errorf("options", "%v", err)
	}
	flags.SetOutput(io.Discard)
	err = flags.Parse(slices.DeleteFunc(slices.Concat(lines...), func(word string) bool { return word == "" }))
	var value *pflag.InvalidValueError
	switch {
	case errors.As(err, &value):
		return invalid.Errorf(value.GetFlag().Name, "%v", value.Unwrap())
	case err != nil:
		return invalid.Errorf("options", "%v", err)
	case flags.NArg() > 0:
		return invalid.Errorf("options", "%q is no flag", flags.Arg(0))
	}
	return nil
}

// Explain words an error with the names of the flags. It also reports whether the caller is at fault.
func Explain(err error) (message string, isInvalid bool) {
	var parameter *invalid.Error
	if !errors.As(err, &parameter) {
		var frame *batch.FrameError
		return err.Error(), errors.As(err, &frame)
	}
	message = cli.FlagOf(parameter.Parameter) + ": " + cli.WithFlags(parameter.Reason)
	return strings.Replace(err.Error(), parameter.Error(), message, 1), true
}

// Threads checks a number of threads, of which 0 stands for all cores.
func Threads(threads int) (int, error) {
	return cmp.Or(threads, runtime.GOMAXPROCS(0)), invalid.Range("threads", threads, 0, montecarlo.MaxThreads)
}

// Code is a built code with what defines it.
type Code struct {
	*batch.Codec
	File codefile.Code
	// Note warns of a likely mistake, if there is one.
	Note string
}

// FileText returns the content of the code's file.
func (c Code) FileText() ([]byte, error) { return c.File.Text() }

// NewCode takes the flags of sparcsim decode that choose a code and its decoder. The content of a code
// file, if any, stands for --code.
func NewCode(text string, file []byte) (code Code, err error) {
	var f cases.Flags
	flags := pflag.NewFlagSet("options", pflag.ContinueOnError)
	f.AddCode(flags, cases.ModemRate)
	f.AddDecoder(flags)
	f.Noise.Add(pflag.NewFlagSet("unused", pflag.ContinueOnError), cases.ModemSNR)
	f.Warn = func(note string) { code.Note = note }
	if err := parse(flags, text); err != nil {
		return code, err
	}
	if file != nil {
		f.Request.File, err = codefile.Parse(file)
		if err != nil {
			return code, invalid.Errorf("Code", "%v", err)
		}
		flags.Lookup("code").Changed = true
	}
	c, err := f.Single()
	if err != nil {
		return code, err
	}
	code.File = c.Stored()
	spec, err := link.SpecOf(code.File, 0)
	if err != nil {
		return code, err
	}
	code.Codec, err = batch.New(spec, c.DecoderConfig(), montecarlo.MaxThreads)
	if err == nil {
		code.Note = cmp.Or(c.HopelessLink(context.Background()), code.Note)
	}
	return code, err
}

// NewAccess is NewCode for the flags of sparcsim access that choose a code.
func NewAccess(text string, file []byte) (*batch.Access, error) {
	var f crowd.Flags
	flags := pflag.NewFlagSet("options", pflag.ContinueOnError)
	f.Add(flags)
	err := parse(flags, text)
	if err != nil {
		return nil, err
	}
	if file != nil {
		if f.File, err = accessfile.Parse(file); err != nil {
			return nil, invalid.Errorf("Code", "%v", err)
		}
	}
	code, err := f.Single()
	if err != nil {
		return nil, err
	}
	return batch.NewAccess(code.Config())
}

// Sensing is an operator with the settings of its recovery.
type Sensing struct {
	Config  sensing.Config
	Options sensing.Options
}

// ParseSensing takes the flags of cssim recover that choose an operator and a recovery.
func ParseSensing(text string, length, measurements int) (Sensing, error) {
	var f sensors.Flags
	flags := pflag.NewFlagSet("options", pflag.ContinueOnError)
	f.AddOperator(flags)
	f.AddRecovery(flags)
	f.AddModel(flags)
	if err := parse(flags, text); err != nil {
		return Sensing{}, err
	}
	if err := f.Resolve(); err != nil {
		return Sensing{}, err
	}
	s := Sensing{Config: f.Setup.Sensor(length, measurements), Options: f.Options(1)}
	return s, s.Options.Check(s.Config)
}

// Sensor builds the operator, from a dense matrix if there is one, and says how many threads the memory holds.
func (s Sensing) Sensor(matrix []float32, threads int) (*sensing.Sensor, int, error) {
	size := need.Sensor(s.Config)
	if matrix != nil {
		size = memory.Need{Shared: need.Dense(s.Config), Each: 64 * int64(s.Config.Length)}
	}
	size.Each += need.Prior(s.Options, 2*s.Config.Length)
	threads, err := size.Threads(threads)
	if err != nil {
		return nil, 0, err
	}
	if matrix != nil {
		sensor, err := sensing.NewDense(s.Config, matrix)
		return sensor, threads, err
	}
	sensor, err := sensing.New(s.Config)
	return sensor, threads, err
}
