package testkit

import (
	"encoding/csv"
	"errors"
	"os"
	"os/exec"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/rogpeppe/go-internal/testscript"

	"github.com/sparcsim/sparc/internal/files/samples"
)

// Scripts runs the testscript files of a command, with these extra commands:
//
//	status N PROGRAM ARG...    the program exits with status N
//	cell COLUMN ROW LOW HIGH   a number in the CSV on standard output is in a range
//	counts FILE ROW COLUMN...  save some cells in a row of that CSV, by default the counts of run
//	array FILE SHAPE VALUE...  save some numbers, again and again, as an array of a shape such as 2x3
func Scripts(t *testing.T) {
	testscript.Run(t, testscript.Params{Dir: "testdata", Cmds: map[string]func(*testscript.TestScript, bool, []string){
		"status": func(ts *testscript.TestScript, _ bool, args []string) {
			var exit *exec.ExitError
			err := ts.Exec(args[1], args[2:]...)
			if !errors.As(err, &exit) || strconv.Itoa(exit.ExitCode()) != args[0] {
				ts.Fatalf("got %v, want exit status %s", err, args[0])
			}
			if strings.Contains(ts.ReadFile("stderr"), "goroutine ") {
				ts.Fatalf("a stack trace reached the user")
			}
		},
		"cell": func(ts *testscript.TestScript, _ bool, args []string) {
			number := func(text string) float64 {
				value, err := strconv.ParseFloat(text, 64)
				ts.Check(err)
				return value
			}
			value := number(column(ts, args[0])[int(number(args[1]))])
			if value < number(args[2]) || value > number(args[3]) {
				ts.Fatalf("%s is %g", args[0], value)
			}
		},
		"array": func(ts *testscript.TestScript, _ bool, args []string) {
			array, size := samples.Array{}, 1
			for text := range strings.SplitSeq(args[1], "x") {
				side, err := strconv.Atoi(text)
				ts.Check(err)
				array.Shape, size = append(array.Shape, side), size*side
			}
			for i := range size {
				value, err := strconv.ParseFloat(args[2+i%len(args[2:])], 32)
				ts.Check(err)
				array.Floats = append(array.Floats, float32(value))
			}
			ts.Check(samples.Output{Path: ts.MkAbs(args[0])}.WriteArray(array))
		},
		"counts": func(ts *testscript.TestScript, _ bool, args []string) {
			row, err := strconv.Atoi(args[1])
			ts.Check(err)
			var text strings.Builder
			counts := []string{"frames", "frame_errors", "section_errors", "bit_errors", "mean_iterations", "power"}
			if len(args) > 2 {
				counts = args[2:]
			}
			for _, name := range counts {
				text.WriteString(column(ts, name)[row] + "\n")
			}
			ts.Check(os.WriteFile(ts.MkAbs(args[0]), []byte(text.String()), 0o644))
		},
	}})
}

// column returns a column of standard output, with its name first.
func column(ts *testscript.TestScript, name string) (cells []string) {
	records, err := csv.NewReader(strings.NewReader(ts.ReadFile("stdout"))).ReadAll()
	ts.Check(err)
	if len(records) == 0 || !slices.Contains(records[0], name) {
		ts.Fatalf("no column %s", name)
	}
	for _, record := range records {
		cells = append(cells, record[slices.Index(records[0], name)])
	}
	return cells
}
