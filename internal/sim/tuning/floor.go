package tuning

import (
	"math"

	"github.com/sparcsim/sparc/internal/coding/section"
	"github.com/sparcsim/sparc/internal/coding/tuned"
	"github.com/sparcsim/sparc/internal/sim/frames"
)

// mostLightEdges limits the weight-2 columns at a check of a small field. Beyond it the estimate
// below is too low.
const mostLightEdges = 7

// floor estimates the frame error rate that cycles of weight-2 columns leave once all else is
// decoded. A graph with μ ways on from each check has about μ^ℓ/2ℓ cycles of length ℓ, from its
// girth on, and each is taken for a codeword with a chance of about B^ℓ, where B is the
// Bhattacharyya parameter of a section.
func floor(c frames.Case, choice tuned.Choice) float64 {
	checks, light := float64(c.Sections-c.MessageSymbols()), 1.0
	for weight := range heavyBinaryWeight + 1 {
		light -= choice.Outer.Shares[weight]
	}
	degree := 2 * light * float64(c.Sections) / checks
	whole, part := math.Modf(degree)
	ways := whole * (whole - 1 + 2*part) / max(degree, 1)
	// The precision at the end, when the other sections are known.
	precision := float64(c.ChannelUses) / float64(c.Sections) * float64(c.SNR)
	if !c.Channel.IsAWGN() { // the fades are never quite undone
		precision *= 0.85 * (1 - c.Channel.Erasure)
	}
	alphabet, b := section.New(choice.SectionSize, choice.PSK, choice.PAM, choice.Bend), 0.0
	q := uint32(alphabet.Values())
	if q <= 4 && degree > mostLightEdges {
		return 1
	}
	for pair := range q * q {
		i, x := alphabet.Point(pair / q)
		j, y := alphabet.Point(pair % q)
		if distance := float64(real(x)*real(x) + real(y)*real(y)); i != j {
			b += math.Exp(-precision*distance/8) / float64(q*(q-1))
		} else if x != y {
			b += math.Exp(-precision*(distance-2*float64(real(x)*real(y)))/8) / float64(q*(q-1))
		}
	}
	// Columns of weight 3 open more ways, each at the price of a further path. That factor and
	// the last are fitted to measured floors, which they match within a factor of about 4.
	ways += 0.35 * b * 3 * choice.Outer.Shares[3] * float64(c.Sections) / checks
	if !(ways > 1) {
		return 0
	}
	girth := 2 + math.Log(min(checks, 2048))/math.Log(ways)
	return min(math.Pow(ways*b, girth)/(2*girth*max(1-ways*b, 0.02))*0.6/math.Pow(float64(q-1), 1.7), 1)
}
