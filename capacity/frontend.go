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

func (f FrontEnd) converter() frontend.Converter { return frontend.Converter{Bits: f.ADCBits} }

// Capacity returns the most bits for each real use, over all inputs within the power and the peak.
// It is good to about 0.002 bit, and needs an snr up to 40 dB.
func (f FrontEnd) Capacity(snr channel.SNR) float64 {
	switch {
	case !(snr > 0) || frontend.CheckPeak(f.PeakDB) != nil || f.converter().Check() != nil:
		return math.NaN()
	case f == FrontEnd{}:
		return Shannon(snr)
	case snr > mostFrontEndSNR:
		return math.NaN()
	}
	return blahutArimoto(f.discretise(snr.NoiseVariance()))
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
	short := func(snr float64) bool { return !(f.Capacity(channel.SNR(snr)) >= rate) }
	low, high := least, min(2*least, mostFrontEndSNR)
	for short(high) {
		if !(high < mostFrontEndSNR) {
			return channel.SNR(math.NaN())
		}
		low, high = high, min(3*high, mostFrontEndSNR)
	}
	return channel.SNR(bisect(low, high, 1e-3, short))
}

// transition is one input with the chances of the outputs from first on.
type transition struct {
	input   float64
	first   int
	chances []float64
}

// discretise puts the inputs on a grid. Without a converter, narrow cells stand for the output.
func (f FrontEnd) discretise(noise float64) (inputs []transition, outputs int) {
	deviation, peak := math.Sqrt(noise), 4.0
	if f.PeakDB > 0 {
		peak = min(peak, math.Pow(10, f.PeakDB/20))
	}
	step := deviation / 5
	half := int(peak/step) + 30
	if converter := f.converter(); converter.Active() {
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
func blahutArimoto(inputs []transition, outputs int) (information float64) {
	logP, p := make([]float64, len(inputs)), make([]float64, len(inputs))
	entropies, logQ := make([]float64, len(inputs)), make([]float64, outputs)
	for i, t := range inputs {
		for _, chance := range t.chances {
			entropies[i] -= chance * math.Log(chance+1e-300)
		}
	}
	tilt := func(multiplier float64) (power float64) {
		for i, t := range inputs {
			p[i] = logP[i] - multiplier*t.input*t.input
		}
		total := floats.LogSumExp(p)
		for i, t := range inputs {
			p[i] = math.Exp(p[i] - total)
			power += p[i] * t.input * t.input
		}
		return power
	}
	for range 300 {
		if tilt(0) > 1 {
			tilt(bisect(1e-6, 100, 1e-4, func(multiplier float64) bool { return tilt(multiplier) > 1 }))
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
