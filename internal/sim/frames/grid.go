package frames

import (
	"github.com/sparcsim/sparc/channel"
	"github.com/sparcsim/sparc/decoder"
	"github.com/sparcsim/sparc/internal/base/invalid"
	"github.com/sparcsim/sparc/internal/link"
)

// Unit is a way to state the noise. Its value is the name of its flag.
type Unit string

// The units of noise.
const (
	Linear Unit = "snr"
	DB     Unit = "snr-db"
	EbN0   Unit = "ebn0"
)

// The range of a simulated snr: ±200 dB.
const minSNR, maxSNR = 1e-20, 1e20

// SNR converts a noise level at a rate, and checks its range.
func (u Unit) SNR(level, rate float64) (channel.SNR, error) {
	snr := channel.SNR(level)
	switch u {
	case DB:
		snr = channel.FromDB(level)
	case EbN0:
		snr = channel.FromEbN0dB(level, rate)
	}
	if !(snr >= minSNR && snr <= maxSNR) {
		return 0, invalid.Errorf(
			string(u), "%v is out of range; use a linear snr from %g to %g, which is -200 to 200 dB",
			level, minSNR, maxSNR)
	}
	return snr, nil
}

// Grid is the product of the swept parameters.
type Grid struct {
	link.Sizes
	Levels []float64
	Unit   Unit
}

// Cases checks every point of a grid. The round varies fastest, then the noise, then the receiver, then the rate.
func (g Grid) Cases(setup Setup) ([]Case, error) {
	var cases []Case
	for _, size := range g.sizes() {
		// Eb/N0 needs the rounded rate, which does not depend on the noise.
		first, err := setup.Case(size)
		if err != nil {
			return nil, err
		}
		for _, level := range g.Levels {
			point := first.Point
			point.SNR, err = g.Unit.SNR(level, first.EnergyRate())
			if err != nil {
				return nil, err
			}
			for round := range first.Ends {
				if len(first.Ends) > 1 {
					point.Round = round + 1
				}
				c, err := setup.Case(point)
				if err != nil {
					return nil, err
				}
				cases = append(cases, c)
			}
		}
	}
	return cases, nil
}

// sizes returns a point for each code, at an snr of 1.
func (g Grid) sizes() (points []Point) {
	receivers := g.Receivers
	if len(receivers) == 0 {
		receivers = []decoder.Receiver{decoder.Joint}
	}
	var lengths []Point
	for _, bits := range g.Bits {
		lengths = append(lengths, Point{Bits: bits})
	}
	for i := 0; i < len(g.Sections) && len(g.Bits) == 0; i++ {
		lengths = append(lengths, Point{Sections: g.Sections[i]})
	}
	for _, size := range g.SectionSizes {
		for _, point := range lengths {
			for _, rate := range g.Rates {
				point.SectionSize, point.Rate, point.SNR = size, rate, 1
				for _, point.ReceiverKind = range receivers {
					points = append(points, point)
				}
			}
		}
	}
	return points
}
