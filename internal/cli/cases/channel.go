package cases

import (
	"github.com/spf13/pflag"

	"github.com/sparcsim/sparc/internal/base/invalid"
	"github.com/sparcsim/sparc/internal/cli"
	"github.com/sparcsim/sparc/internal/sim/radio"
)

// ChannelFlags are --channel and those of the antennas.
type ChannelFlags struct {
	set             *pflag.FlagSet
	gains, antennas radio.Channel
}

// Add adds them.
func (f *ChannelFlags) Add(flags *pflag.FlagSet) {
	f.set = flags
	flags.Var(
		cli.Text[radio.Channel](&f.gains, "CHANNEL", "awgn"),
		"channel",
		radio.Choices+"; rayleigh with --antennas",
	)
	flags.Var(cli.Text[radio.Array](&f.antennas.Array, "TxN", ""), "antennas",
		"layers and receiving antennas, such as 2x4; the snr is that at one of the latter")
	flags.Var(cli.Text[radio.Correlation](&f.antennas.Correlation, "NAME|A,B", "low"), "correlation",
		"of the antennas: low, medium-a, medium, high, or that of the outermost ones at each end")
	flags.Var(cli.Integer(&f.antennas.PilotSpacing, "", 1, radio.MostPilotSpacing), "pilot-spacing",
		"send pilots before every so many uses, and let the receiver estimate the channel")
}

// Resolve returns the channel. One with matrices makes the samples complex.
func (f *ChannelFlags) Resolve(isComplex *bool) (radio.Channel, error) {
	if f.set == nil {
		return radio.Channel{}, nil
	}
	c := f.gains
	c.Array, c.Correlation, c.PilotSpacing = f.antennas.Array, f.antennas.Correlation, f.antennas.PilotSpacing
	c, err := c.Resolve(f.set.Changed("channel"))
	if err != nil || !c.HasMatrices() {
		return c, err
	}
	if f.set.Changed("field") && !*isComplex {
		return c, invalid.Errorf("Complex", "antennas, OFDM and pilots take complex samples; leave it out")
	}
	*isComplex = true
	return c, nil
}
