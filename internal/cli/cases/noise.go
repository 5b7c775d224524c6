package cases

import (
	"github.com/spf13/pflag"

	"github.com/sparcsim/sparc/internal/base/invalid"
	"github.com/sparcsim/sparc/internal/cli"
	"github.com/sparcsim/sparc/internal/sim/frames"
)

// Noise holds the three ways to state the noise. Where a command has none, the snr is 1.
type Noise struct{ snr, dB, ebN0 []float64 }

// Add adds the flags.
func (n *Noise) Add(flags *pflag.FlagSet, defaultSNR string) {
	flags.Var(cli.Numbers(&n.ebN0, ""), string(frames.EbN0), "Eb/N0 in dB")
	flags.Var(cli.Numbers(&n.dB, ""), string(frames.DB), "signal-to-noise ratio in dB")
	flags.Var(cli.Numbers(&n.snr, defaultSNR), string(frames.Linear), "signal-to-noise ratio, linear")
}

// Levels returns the one that was given, or the default.
func (n *Noise) Levels(flags *pflag.FlagSet) (frames.Unit, []float64, error) {
	unit, levels, given := frames.Linear, n.snr, flags.Changed(string(frames.Linear))
	for _, other := range []struct {
		unit   frames.Unit
		levels []float64
	}{{frames.DB, n.dB}, {frames.EbN0, n.ebN0}} {
		if other.levels == nil {
			continue
		}
		if given {
			return "", nil, invalid.Errorf(
				string(other.unit),
				"--%s states the noise already; give one of --snr, --snr-db and --ebn0",
				unit,
			)
		}
		unit, levels, given = other.unit, other.levels, true
	}
	if levels == nil {
		levels = []float64{1}
	}
	return unit, levels, nil
}

// NoiseGiven reports whether any of the three was given.
func (f *Flags) NoiseGiven() bool {
	return f.Given(string(frames.Linear), string(frames.DB), string(frames.EbN0))
}
