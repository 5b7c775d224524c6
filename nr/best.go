package nr

import (
	"cmp"
	"math"

	"github.com/sparcsim/sparc/decoder"
	"github.com/sparcsim/sparc/internal/coding/frontend"
)

// bestFrom lists the rates from which 16, 64, 256 and 1024 points need less Eb/N0 than the order below.
// BenchmarkOrders measures them.
var bestFrom = map[string]struct{ once, jointShort, jointLong []float64 }{
	"awgn": {
		once:       []float64{0.72, 1.62, 2.64, 3.6},
		jointShort: []float64{0.55, 1.36, 2.6, 3.5},
		jointLong:  []float64{0.6, 1.2, 2.3, 3.33},
	},
	"rayleigh": {
		once:       []float64{0.44, 1.15, 2, 2.95},
		jointShort: []float64{0.33, 0.85, 1.72, 2.9},
		jointLong:  []float64{0.41, 0.86, 1.54, 2.43},
	},
	"mimo": {
		once:       []float64{0.72, 1.43, 2.12, 3.05},
		jointShort: []float64{0.7, 1.45, 2.15, 2.95},
		jointLong:  []float64{0.62, 1.1, 2.1, 2.9},
	},
}

// longFrom is the length from which every code of a usual rate has base graph 1.
const longFrom = 3825

// BestQAM returns the order that needs the least Eb/N0 with a receiver, at the configuration's rate, on the channel
// of TunedFor, and with its hardware. A later release may know a better one, so store the number. It returns 0
// for a configuration that Resolve refuses.
func (c Config) BestQAM(r decoder.Receiver) int {
	c.QAM = 0
	if _, err := c.Resolve(); err != nil || r != decoder.Joint && r != decoder.Once {
		return 0
	}
	rule := bestFrom[cmp.Or(c.TunedFor, "awgn")]
	best := c.orderBy(rule.once)
	if r == decoder.Joint && c.MessageBits < longFrom {
		best = c.orderBy(rule.jointShort)
	} else if r == decoder.Joint {
		best = c.orderBy(rule.jointLong)
	}
	if c.PeakDB == 0 && c.ADCBits == 0 {
		return best
	}
	// A limiter or a converter can blur its levels. The information that is left then decides.
	most := 0.0
	for c.QAM = best; c.QAM >= 4 && c.checkedRate() < mostCodeRate*float64(c.sampleBits()); c.QAM /= 4 {
		if noise := c.bearableNoise(r); noise >= most {
			best, most = c.QAM, noise
		}
	}
	return best
}

// bearableNoise goes by the information in the samples. The joint receiver gets about half of what taking
// each bit by itself loses.
func (c Config) bearableNoise(r decoder.Receiver) float64 {
	_, bitwise := c.input(decoder.Once).Best(c.ADCBits, c.checkedRate())
	_, own := c.input(r).Best(c.ADCBits, c.checkedRate())
	return math.Sqrt(bitwise * own)
}

// mostCodeRate is where the standard lets a receiver give up on its code (TS 38.214, section 5.1.3).
const mostCodeRate = 0.95

func (c Config) input(r decoder.Receiver) frontend.Input {
	return frontend.Input{Levels: c.levels(), Bitwise: r == decoder.Once, Fading: cmp.Or(c.TunedFor, "awgn") != "awgn"}
}
