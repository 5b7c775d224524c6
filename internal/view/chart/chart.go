// Package chart draws figures for papers, as PNG, SVG or PDF.
package chart

import (
	"image"
	"image/color"
	"math"
)

// Point is one value of a series. Values that an axis cannot show are left out.
type Point struct {
	X, Y float64
	// Low and High give an interval, unless they are equal.
	Low, High float64
	// Bound makes Y an upper bound: an arrow, off the line.
	Bound bool
}

// Style is the look of a series.
type Style struct {
	Colour color.Color
	Dash   int // 0 is solid
	Marker int // 0 is none
	NoLine bool
	// Band shades the area between the points' Low and High, and draws nothing else.
	Band bool
}

// Series is one curve. Without a label it is not in the legend.
type Series struct {
	Label string
	// Name, if set, stands for the label in a table of the values.
	Name   string
	Points []Point
	// Theory marks a curve of error rates beside the data. It is drawn where it falls within their vertical range.
	Theory bool
	Style
}

// Mark is a labelled vertical line.
type Mark struct {
	Label string
	X     float64
}

// Scale is the kind of an axis.
type Scale int

// The kinds of axis. Whole is linear, with ticks only at whole numbers.
const (
	Linear Scale = iota
	Whole
	Log10
	Log2
)

// Axis describes one direction of a panel.
type Axis struct {
	Label string
	Scale Scale
	// Floor, if not 0, cuts off the values below it.
	Floor float64
}

// Panel is one pair of axes.
type Panel struct {
	Title  string
	X, Y   Axis
	Series []Series
	Marks  []Mark
	// Picture, if set, is drawn under the title in place of the axes.
	Picture image.Image
}

// Colour returns the i-th of a palette that colour-blind readers can tell apart
// (Okabe and Ito).
func Colour(i int) color.Color {
	palette := []color.RGBA{{0, 114, 178, 255}, {213, 94, 0, 255}, {0, 158, 115, 255}, {204, 121, 167, 255},
		{230, 159, 0, 255}, {86, 180, 233, 255}, {90, 90, 90, 255}}
	return palette[i%len(palette)]
}

// Shade returns the i-th of n colours that run from dark violet to yellow-green.
func Shade(i, n int) color.Color {
	stops := [][3]float64{{68, 1, 84}, {59, 82, 139}, {33, 145, 140}, {94, 201, 98}, {200, 200, 30}}
	whole, f := math.Modf(0.9999 * float64((len(stops)-1)*i) / float64(max(n-1, 1)))
	mix := func(k int) uint8 { return uint8((1-f)*stops[int(whole)][k] + f*stops[int(whole)+1][k]) }
	return color.RGBA{mix(0), mix(1), mix(2), 255}
}

// Curve makes the points of a series from rows.
func Curve[R any](rows []R, xy func(R) (x, y float64)) []Point {
	points := make([]Point, len(rows))
	for i, row := range rows {
		points[i].X, points[i].Y = xy(row)
	}
	return points
}

// Widened gives a line of one point some width, so that it can be seen.
func Widened(points []Point) []Point {
	if len(points) != 1 {
		return points
	}
	return []Point{{X: 0.9 * points[0].X, Y: points[0].Y}, {X: 1.1 * points[0].X, Y: points[0].Y}}
}

// MaxPanels is the most that a picture should have. Further groups of rows are left out.
const MaxPanels = 12
