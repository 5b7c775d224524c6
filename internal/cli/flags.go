package cli

import (
	"cmp"
	"fmt"
	"runtime"
	"strconv"

	"github.com/spf13/pflag"

	"github.com/sparcsim/sparc/decoder"
	"github.com/sparcsim/sparc/internal/files/design"
	"github.com/sparcsim/sparc/internal/kernel"
	"github.com/sparcsim/sparc/internal/sim/campaign"
	"github.com/sparcsim/sparc/internal/sim/montecarlo"
)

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

// AddThreads adds --threads.
func AddThreads(flags *pflag.FlagSet, threads *int) {
	usable := min(runtime.GOMAXPROCS(0), montecarlo.MaxThreads)
	given, _ := campaign.SlurmThreads(usable) // run reports a bad variable
	*threads = cmp.Or(given, usable)
	flags.Var(
		Integer(threads, "", 1, montecarlo.MaxThreads),
		"threads",
		"threads to use (default all cores, or those of a Slurm task)",
	)
}

// AddMachine adds --threads and --kernel. The kernel takes effect when parsed.
func AddMachine(flags *pflag.FlagSet, threads *int) {
	AddThreads(flags, threads)
	flags.Var(Value(new(string), "auto|avx512|avx2|neon|go", "auto", func(name string) (string, error) {
		return name, kernel.Use(name)
	}), "kernel", "vector instructions to use")
}

// AddSchedule adds --schedule and --max-iter.
func AddSchedule(flags *pflag.FlagSet, schedule *decoder.Schedule, maxIterations *int, initial int) {
	flags.Var(
		Choice(schedule, decoder.Sequential, decoder.Flooding),
		"schedule",
		"order of the block updates; flooding is the paper's",
	)
	AddMaxIterations(flags, maxIterations, initial)
}

// AddMaxIterations adds --max-iter.
func AddMaxIterations(flags *pflag.FlagSet, maxIterations *int, initial int) {
	flags.Var(Integer(maxIterations, strconv.Itoa(initial), 1, 1e9), "max-iter", "most sweeps over the blocks")
}

// AddDesign adds --design.
func AddDesign(flags *pflag.FlagSet, dst *design.Spec, initial, more string) {
	flags.Var(Value(dst, "DESIGN", initial, design.Parse), "design",
		"full, seeded:lc=16,lr=17,w=2,sqrtj=0.4,beta=1.8, band:omega=6,lambda=32, "+more+"or a file")
}

// acceptCommonFlags lets a script give --seed, --threads and --kernel to a command
// that has no use for them.
func acceptCommonFlags(flags *pflag.FlagSet) {
	common := pflag.NewFlagSet("", pflag.ContinueOnError)
	AddSeed(common, new(uint64))
	AddMachine(common, new(int))
	common.VisitAll(func(flag *pflag.Flag) { flag.Hidden = true })
	flags.AddFlagSet(common)
}
