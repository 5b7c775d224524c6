package main

import (
	"fmt"
	"io"

	"github.com/spf13/pflag"

	"github.com/sparcsim/sparc/internal/cli"
	"github.com/sparcsim/sparc/internal/sim/campaign"
	"github.com/sparcsim/sparc/internal/sim/montecarlo"
	"github.com/sparcsim/sparc/internal/view/table"
)

// addCampaign adds --out and --shard.
func addCampaign(flags *pflag.FlagSet, out *string, shard *montecarlo.Shard) {
	flags.StringVar(out, "out", "", "keep the counts in this `FILE`; the same command continues it")
	flags.Var(cli.Value(shard, "I/N", "", montecarlo.ParseShard), "shard",
		"run share I, from 0, of N (default the task of a Slurm job array or srun)")
}

func addWidth(flags *pflag.FlagSet, dst *float64) {
	flags.Var(cli.Number(dst, "0.1", 0.005, 10), "width", "of the 95% interval, in dB")
}

// settleBudget fills in the defaults that depend on other flags, or on Slurm.
func settleBudget(flags *pflag.FlagSet, budget *montecarlo.Budget, out string) (err error) {
	if !flags.Changed("shard") {
		budget.Shard, err = campaign.SlurmShard(out)
	}
	if !flags.Changed("threads") && err == nil {
		_, err = campaign.SlurmThreads(1)
	}
	if budget.MaxTime > 0 && !flags.Changed("frames") {
		budget.Frames = montecarlo.EndlessFrames
	}
	return err
}

// budgetSettings takes the name of what the budget counts as an error.
func budgetSettings(budget montecarlo.Budget, errors string) []table.Setting {
	settings := []table.Setting{cli.Machine(budget.Threads), {Name: "stop", Value: budget.Describe(errors)}}
	if shard := budget.Shard; shard.Of() > 1 {
		share := fmt.Sprintf("%d of %d, with %d of those frames", shard.Index, shard.Count, shard.Share(budget.Frames))
		settings = append(settings, table.Setting{Name: "shard", Value: share})
	}
	return settings
}

func kernelGiven(flags *pflag.FlagSet) bool { return flags.Lookup("kernel").Value.String() != "auto" }

// closeCounts replaces a command's error, since lost counts matter more than an interrupt.
func closeCounts(counts io.Closer, err *error) {
	if failure := counts.Close(); failure != nil {
		*err = failure
	}
}

// noteResumed tells what a file held, if anything.
func noteResumed(path string, frames uint64, kernels []string, decoderNote string) {
	if frames > 0 {
		cli.Warn(fmt.Sprintf("continuing %s, which holds %d frames", path, frames) +
			table.If(kernels != nil, fmt.Sprint(" by the kernels ", kernels)))
		warnOfDecoders(path, decoderNote)
	}
}

// warnOfDecoders passes on a note on the decoders of a result, if there is one.
func warnOfDecoders(result, note string) {
	if note != "" {
		cli.Warn(result + ": " + note)
	}
}

// warnPrograms repeats the warnings of a header on standard error, where the format is for programs.
func warnPrograms(format table.Format, warnings []string) {
	for _, text := range warnings {
		if format == table.FormatCSV || format == table.FormatJSON {
			cli.Warn("warning: " + text)
		}
	}
}
