package capacity

import (
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/sparcsim/sparc/channel"
	"github.com/sparcsim/sparc/internal/coding/frontend"
)

// FrontEnd is the hardware around an AWGN channel, with the fields of codec.Config.
type FrontEnd struct {
	PeakDB  float64
	ADCBits int
}

// Capacity returns the most bits for each real use, over all inputs within the power and the peak, and all
// gains before the converter.
// It is good to about 0.002 bit, and needs an snr up to 40 dB.
func (f FrontEnd) Capacity(snr channel.SNR) float64 {
	switch {
	case !(snr > 0) || frontend.CheckPeak(f.PeakDB) != nil || frontend.CheckConverter(f.ADCBits, 0) != nil:
		return math.NaN()
	case f == FrontEnd{}:
		return Shannon(snr)
	case snr > mostFrontEndSNR:
		return math.NaN()
	}
	return f.capacityAt(snr, f.bestGain(snr), finalSteps)
}

// Blahut and Arimoto's method takes so many steps to compare gains, and so many to give a capacity.
const roughSteps, finalSteps = 30, 300

func (f FrontEnd) capacityAt(snr channel.SNR, gain float64, steps int) float64 {
	inputs, outputs := f.discretise(snr.NoiseVariance(), gain)
	return blahutArimoto(inputs, outputs, steps)
}

// bestGain searches a grid, and then finer ones around its best point.
func (f FrontEnd) bestGain(snr channel.SNR) float64 {
	best := 1.0
	if f.ADCBits < 2 { // a sign has no scale
		return best
	}
	most := f.capacityAt(snr, best, roughSteps)
	for _, factors := range [][]float64{{0.75, 1.33, 1.78, 2.37}, {0.87, 1.15}, {0.93, 1.07}, {0.965, 1.035}} {
		centre := best
		for _, factor := range factors {
			if bits := f.capacityAt(snr, centre*factor, roughSteps); bits > most {
				best, most = centre*factor, bits
			}
		}
	}
	return best
}

const mostFrontEndSNR = 1e4

// SNR returns the snr at which Capacity is a rate. It is +Inf if the converter has too few bits for
// that, and NaN if it lies above 40 dB.
func (f FrontEnd) SNR(rate float64) channel.SNR {
	least := float64(ShannonSNR(rate))
	switch {
	case f == FrontEnd{}:
		return channel.SNR(least)
	case f.ADCBits > 0 && rate >= float64(f.ADCBits):
		return channel.SNR(math.Inf(1))
	}
	// The capacity is nearly a straight line in the logarithm of the snr, so secants find the rate soon.
	spare := func(logSNR float64) float64 {
		return f.Capacity(channel.SNR(min(math.Exp(logSNR), mostFrontEndSNR))) - rate
	}
	low, high := math.Log(least), math.Log(min(2*least, mostFrontEndSNR))
	atLow, atHigh := spare(low), spare(high)
	for atHigh < 0 && high < math.Log(mostFrontEndSNR) {
		low, atLow, high = high, atHigh, min(high+math.Log(4), math.Log(mostFrontEndSNR))
		atHigh = spare(high)
	}
	if !(atHigh >= 0) || !(least <= mostFrontEndSNR) {
		return channel.SNR(math.NaN())
	}
	for step := 0; step < 12 && atLow < 0; step++ {
		next := low + (high-low)*atLow/(atLow-atHigh)
		switch at := spare(next); {
		case math.Abs(at) < 1e-4:
			return channel.SNR(math.Exp(next))
		case at < 0:
			low, atLow, atHigh = next, at, atHigh*0.7
		default:
			high, atHigh, atLow = next, at, atLow*0.7
		}
	}
	return channel.SNR(math.Exp(low))
}

// transition is one input with the chances of the outputs from first on.
type transition struct {
	input   float64
	first   int
	chances []float64
}

// discretise puts the inputs on a grid. Without a converter, narrow cells stand for the output.
func (f FrontEnd) discretise(noise, gain float64) (inputs []transition, outputs int) {
	deviation, peak := math.Sqrt(noise), 4.0
	if f.PeakDB > 0 {
		peak = min(peak, math.Pow(10, f.PeakDB/20))
	}
	step := deviation / 5
	half := int(peak/step) + 30
	if converter := (frontend.Converter{Bits: f.ADCBits, Gain: gain}); converter.Active() {
		if own := float64(converter.Step(float32(noise))); own > step {
			step, half = own, converter.Cells()/2
		}
	}
	cellOf := func(y float64) int { return min(max(int(math.Floor(y/step))+half, 0), 2*half-1) }
	perUnit := max(math.Ceil(1/max(deviation, step/8)), 5) // so that ±1 are inputs
	points := math.Ceil(peak * perUnit)
	for i := -points; i <= points; i++ {
		x := min(max(i/perUnit, -peak), peak)
		t, last := transition{input: x, first: cellOf(x - 6*deviation)}, cellOf(x+6*deviation)
		above := 1.0
		for cell := t.first; cell < last; cell++ {
			next := normalTail((float64(cell+1-half)*step - x) / deviation)
			t.chances, above = append(t.chances, above-next), next
		}
		t.chances = append(t.chances, above)
		inputs = append(inputs, t)
	}
	return inputs, 2 * half
}

// acceleration lengthens each step. With 1 the information would rise more slowly.
const acceleration = 1.8

// blahutArimoto maximises the mutual information, in bits, over input distributions of power 1 or less.
func blahutArimoto(inputs []transition, outputs, steps int) (information float64) {
	logP, p := make([]float64, len(inputs)), make([]float64, len(inputs))
	entropies, logQ := make([]float64, len(inputs)), make([]float64, outputs)
	for i, t := range inputs {
		for _, chance := range t.chances {
			entropies[i] -= chance * math.Log(chance+1e-300)
		}
	}
	tilt := func(multiplier float64) (power, spread float64) {
		for i, t := range inputs {
			p[i] = logP[i] - multiplier*t.input*t.input
		}
		total := floats.LogSumExp(p)
		for i, t := range inputs {
			p[i] = math.Exp(p[i] - total)
			power += p[i] * t.input * t.input
			spread += p[i] * t.input * t.input * t.input * t.input
		}
		return power, spread - power*power + 1e-12
	}
	multiplier := 0.0
	for range steps {
		// Newton's steps on the multiplier, from its last value, keep the power within 1.
		for range 20 {
			power, spread := tilt(multiplier)
			next := max(multiplier+min(max((power-1)/spread, -1), 1), 0)
			if !(math.Abs(next-multiplier) > 1e-5) {
				break
			}
			multiplier = next
		}
		clear(logQ)
		for i, t := range inputs {
			floats.AddScaled(logQ[t.first:][:len(t.chances)], p[i], t.chances)
		}
		for j, q := range logQ {
			logQ[j] = math.Log(q + 1e-300)
		}
		information = 0
		for i, t := range inputs {
			divergence := -entropies[i] - floats.Dot(t.chances, logQ[t.first:][:len(t.chances)])
			information += p[i] * divergence * math.Log2E
			logP[i] = math.Log(p[i]+1e-300) + acceleration*divergence
		}
	}
	return information
}
