package frontend

import (
	"math"
	"sync"

	"gonum.org/v1/gonum/stat/distuv"
)

// Input is a signal of power 1, whose levels are equally likely.
type Input struct {
	// Levels is nil for a normal signal. It goes by the value of a sample's bits.
	Levels []float32
	// Limiter applies to either.
	Limiter Limiter
	// Bitwise says that the receiver takes each bit of a level by itself.
	Bitwise bool
	// Fading adds fast Rayleigh fading that the receiver knows.
	Fading bool
}

// points returns the levels, or quantiles that stand for a normal signal.
func (in Input) points() []float32 {
	points := append([]float32{}, in.Levels...)
	if in.Levels == nil {
		points = append(points, normalPoints()...)
	}
	in.Limiter.Apply(points)
	return points
}

var normalPoints = sync.OnceValue(func() []float32 {
	points := make([]float32, 128)
	for i := range points {
		points[i] = float32(distuv.UnitNormal.Quantile((float64(i) + 0.5) / float64(len(points))))
	}
	return points
})

// fadePowers are the means of the eighths of the exponential law.
var fadePowers = [...]float64{0.065, 0.209, 0.376, 0.577, 0.83, 1.17, 1.69, 3.08}

// information returns the bits that a sample carries through noise and a converter.
func (in Input) information(points []float32, c Converter, noise float64) (bits float64) {
	if !in.Fading {
		return in.informationAt(points, c, noise)
	}
	for _, power := range fadePowers {
		bits += in.informationAt(points, c, noise/power) / float64(len(fadePowers))
	}
	return bits
}

func (in Input) informationAt(points []float32, c Converter, noise float64) (bits float64) {
	step, scale := c.Step(float32(noise)), 1/math.Sqrt(2*noise)
	chances, above := make([]float64, len(points)), make([]float64, len(points))
	for cell := c.Cells() - 1; cell >= 0; cell-- {
		low, _ := c.Edges(cell, step)
		total := 0.0
		for i, x := range points {
			tail := math.Erfc(float64(low-x)*scale) / 2
			chances[i], above[i] = max(tail-above[i], 0)/float64(len(points)), tail
			total += chances[i]
		}
		if !in.Bitwise {
			for _, chance := range chances {
				bits += gained(chance, total/float64(len(points)))
			}
			continue
		}
		for mask := 1; mask < len(points); mask *= 2 {
			ones := 0.0
			for value, chance := range chances {
				if value&mask != 0 {
					ones += chance
				}
			}
			bits += gained(ones, total/2) + gained(total-ones, total/2)
		}
	}
	return bits
}

// gained is one term of a mutual information: the joint chance, and what it would be without any.
func gained(joint, independent float64) float64 {
	if joint < 1e-30 {
		return 0
	}
	return joint * math.Log2(joint/independent)
}

// The range of the noise in which a threshold is sought.
const leastThreshold, mostThreshold = 1e-5, 1e4

// threshold returns the most noise at which a sample carries so many bits, or leastThreshold if none does.
func (in Input) threshold(points []float32, c Converter, bits float64) float64 {
	low, high := leastThreshold, mostThreshold
	for range 14 {
		if middle := math.Sqrt(low * high); in.information(points, c, middle) >= bits {
			low = middle
		} else {
			high = middle
		}
	}
	return low
}

const (
	// fineBits is the resolution from which the gain makes no difference.
	fineBits = 7
	// A good code needs its rate and some more information: a share of that rate if it mixes, and otherwise
	// so much for each coded bit.
	mixedSpare, codedSpare = 0.06, 0.045
)

// Best returns the gain with which a converter of so many bits lets a code of a rate bear the most noise, to two
// decimals. It also returns that noise. Without a converter it gives the gain 1.
func (in Input) Best(converterBits int, rate float64) (gain, noise float64) {
	points, bits := in.points(), (1+mixedSpare)*rate
	if in.Levels != nil {
		bits = rate + codedSpare*math.Log2(float64(len(in.Levels)))
	}
	best := Converter{Bits: converterBits, Gain: 1}
	if converterBits == 0 || converterBits >= fineBits {
		best.Bits = fineBits
	}
	noise = in.threshold(points, best, bits)
	for round := 0; round < 3 && best.Bits > 1 && best.Bits < fineBits; round++ {
		at := max(noise, math.Exp2(-2*rate)/100) // without any noise, many gains would tie
		most := in.information(points, best, at)
		for i := -16.0; i <= 32; i++ {
			trial := Converter{Bits: best.Bits, Gain: math.Round(100*math.Exp2(i/16)) / 100}
			if information := in.information(points, trial, at); information > most+1e-9 {
				best, most = trial, information
			}
		}
		noise = in.threshold(points, best, bits)
	}
	if in.Levels == nil { // the decoder must also get through its last iterations, which suffer more from overload
		best.Gain = math.Round(100*math.Sqrt(best.Gain)) / 100
	}
	return best.Gain, noise
}
