package theory

import (
	"context"
	"fmt"
	"math"

	"github.com/sparcsim/sparc/internal/sim/frames"
	"github.com/sparcsim/sparc/internal/sim/transfer"
)

// quickCurveBits is the length at which a transfer curve tells whether any snr will do.
const quickCurveBits = 20_000

// mostCodeRate is where the standard lets a receiver give up on its code (TS 38.214, section 5.1.3).
const mostCodeRate = 0.95

// Hopeless says why a long frame of a case's code cannot be decoded at any snr, or returns "".
func Hopeless(ctx context.Context, c frames.Case) string {
	kept, ofKept := 1-c.Channel.Erasure, ""
	if kept < 1 {
		ofKept = " that is not erased"
	}
	needed := c.ActualRate() / kept * float64(c.MessageBits()+c.CRC) / float64(c.MessageBits())
	sampleBits := c.SampleBits()
	if c.Order() > 0 {
		sampleBits *= mostCodeRate
	}
	config, _ := c.SPARC()
	const tooFew = "each sample%s would have to carry %.3g bits, and %s"
	switch {
	case kept == 0:
		return "every sample is erased"
	case c.ADCBits > 0 && needed >= float64(c.ADCBits):
		return fmt.Sprintf(tooFew, ofKept, needed, fmt.Sprint("the converter keeps ", c.ADCBits))
	case needed > sampleBits:
		return fmt.Sprintf(tooFew, ofKept, needed, fmt.Sprintf("its alphabet and code allow %.3g", sampleBits))
	case !transfer.Describes(c) || kept == 1 && !c.HasFrontEnd() || InBlocks(c):
		return ""
	}
	curve, err := transfer.Measure(ctx, config, quickCurveBits)
	if err != nil || !math.IsInf(float64(transfer.LinearOf(c).Threshold(curve)), 1) {
		return ""
	}
	return "even without noise, what is left of the samples is too little for the decoder to separate the sections; " +
		"a lower rate, the table for rayleigh or the command design may help"
}
