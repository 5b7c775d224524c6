package cli

import (
	"fmt"
	"runtime"
	"strconv"

	"github.com/spf13/pflag"

	"github.com/sparcsim/sparc/decoder"
	"github.com/sparcsim/sparc/internal/kernel"
	"github.com/sparcsim/sparc/internal/report"
)

const maxThreads = 1024

// AddSeed adds --seed.
func AddSeed(flags *pflag.FlagSet, dst *uint64) {
	flags.Var(Value(dst, "N", "1", func(text string) (uint64, error) {
		seed, err := strconv.ParseUint(text, 10, 64)
		if err != nil {
			return 0, fmt.Errorf("%q is not allowed; use a whole number from 0 to 2^64-1", text)
		}
		return seed, nil
	}), "seed", "seed of everything random")
}

// AddMachine adds --threads and --kernel. The kernel takes effect when parsed.
func AddMachine(flags *pflag.FlagSet, threads *int) {
	*threads = min(runtime.GOMAXPROCS(0), maxThreads)
	flags.Var(Integer(threads, "", 1, maxThreads), "threads", "threads to use (default all cores)")
	flags.Var(Value(new(string), "auto|avx512|avx2|neon|go", "auto", func(name string) (string, error) {
		return name, kernel.Use(name)
	}), "kernel", "vector instructions to use")
}

// AddFormat adds --format, with the formats of every command and any others.
func AddFormat(flags *pflag.FlagSet, dst *report.Format, others ...report.Format) {
	formats := append([]report.Format{report.FormatTable, report.FormatCSV, report.FormatJSON}, others...)
	flags.Var(Choice(dst, formats...), "format", "form of the results")
}

// AddSchedule adds --schedule and --max-iter.
func AddSchedule(flags *pflag.FlagSet, schedule *decoder.Schedule, maxIterations *int, initial int) {
	flags.Var(Choice(schedule, decoder.Sequential, decoder.Flooding), "schedule", "order of the block updates; flooding is the paper's")
	flags.Var(Integer(maxIterations, strconv.Itoa(initial), 1, 1e9), "max-iter", "most sweeps over the blocks")
}
