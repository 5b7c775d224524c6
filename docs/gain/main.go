// Gain draws the README's picture from the figures of results.md:
//
//	go run ./docs/gain docs/images/gain.png
package main

import (
	"log"
	"math"
	"os"

	"github.com/sparcsim/sparc/internal/sim/frames"
	"github.com/sparcsim/sparc/internal/sim/theory"
	"github.com/sparcsim/sparc/internal/view/chart"
)

// figure is the Eb/N0, in dB, at which a code has FER 1e-3 on AWGN.
type figure struct {
	bits       int
	rate, ebN0 float64
}

var curves = []struct {
	label   string
	figures []figure
}{
	{"tuned codes", []figure{{6000, 0.5, 0.88}, {5888, 0.8, 2.00}, {6000, 1.2, 3.60}, {6720, 1.6, 5.12}, {6000, 2, 6.94}, {6000, 2.5, 9.28}, {6000, 3, 11.68}}},
	{"5G LDPC on QAM (our simulation)", []figure{{5888, 0.8, 2.58}, {6000, 1.2, 3.95}, {6720, 1.6, 6.07}, {6000, 2, 7.65}}},
	{"plain SPARC", []figure{{6000, 0.5, 6.08}, {5888, 0.8, 6.13}, {6000, 1.2, 6.12}, {6720, 1.6, 6.87}}},
}

// gap returns the rate, and the decibels above the normal approximation.
func (f figure) gap() (rate, dB float64) {
	c := frames.Case{ChannelUses: int(math.Round(float64(f.bits) / f.rate))}
	c.Config.MessageBits = f.bits
	return f.rate, f.ebN0 - theory.FiniteLengthSNR(c).EbN0dB(f.rate)
}

func main() {
	if len(os.Args) != 2 {
		log.Fatal("usage: gain PICTURE")
	}
	panel := chart.Panel{
		Title: "About 6,000 bits on AWGN, at FER 1e-3",
		X:     chart.Axis{Label: "Rate (bits per real channel use)"},
		Y:     chart.Axis{Label: "Gap to the finite-length limit (dB)"},
	}
	for i, c := range curves {
		panel.Series = append(panel.Series, chart.Series{Label: c.label, Points: chart.Curve(c.figures, figure.gap), Style: chart.Style{Colour: chart.Colour(i), Marker: i + 1}})
	}
	limit := chart.Series{Label: "limit", Points: []chart.Point{{X: 0.5}, {X: 3}}, Style: chart.Style{Colour: chart.Colour(len(curves)), Dash: 1}}
	panel.Series = append(panel.Series, limit)
	if err := chart.Save(os.Args[1], panel); err != nil {
		log.Fatal(err)
	}
}
