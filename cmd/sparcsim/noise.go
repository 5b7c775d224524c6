package main

import (
	"github.com/spf13/pflag"

	"github.com/sparcsim/sparc/internal/base/invalid"
	"github.com/sparcsim/sparc/internal/cli"
	"github.com/sparcsim/sparc/internal/sim/frames"
)

// noiseFlags are the three ways to state the noise.
type noiseFlags struct{ snr, dB, ebN0 []float64 }

func (n *noiseFlags) add(flags *pflag.FlagSet, defaultSNR string) {
	flags.Var(cli.Numbers(&n.snr, defaultSNR), string(frames.Linear), "signal-to-noise ratio, linear")
	flags.Var(cli.Numbers(&n.dB, ""), string(frames.DB), "signal-to-noise ratio in dB")
	flags.Var(cli.Numbers(&n.ebN0, ""), string(frames.EbN0), "Eb/N0 in dB")
}

func (n *noiseFlags) levels(flags *pflag.FlagSet) (frames.Unit, []float64, error) {
	unit, levels, given := frames.Linear, n.snr, flags.Changed(string(frames.Linear))
	for _, other := range []struct {
		unit   frames.Unit
		levels []float64
	}{{frames.DB, n.dB}, {frames.EbN0, n.ebN0}} {
		if other.levels == nil {
			continue
		}
		if given {
			return "", nil, invalid.Errorf(string(other.unit), "--%s states the noise already; give one of --snr, --snr-db and --ebn0", unit)
		}
		unit, levels, given = other.unit, other.levels, true
	}
	return unit, levels, nil
}

func noiseGiven(flags *pflag.FlagSet) bool {
	return flags.Changed(string(frames.Linear)) || flags.Changed(string(frames.DB)) || flags.Changed(string(frames.EbN0))
}
