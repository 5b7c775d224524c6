package tuned

import "math"

// Mother describes the first transmission of a frame.
type Mother struct {
	// SymbolBits is that of a section. Its values are Amplitudes of one entry, or else signed places.
	SymbolBits int
	Amplitudes bool
	Unmixed    bool
	// OuterRate is the share of the sections that are no parity, and Load the entries for each sample.
	OuterRate, Load float64
}

// Increment is the shape of a later transmission.
type Increment struct {
	// Terms is the mean number of symbols that a new section adds up, in sixteenths.
	Terms int
	// Load is the number of new entries for each new sample.
	Load float64
}

// IncrementFor returns the shape of an increment from start to end, in lengths of the first
// round. The rule is part of the codebook. It was fitted to the best shapes of 17 codes of both
// tables, and its products are rounded one by one so that every machine agrees.
func IncrementFor(m Mother, start, end float64) Increment {
	// late rises from 0 for a short first increment to 1 where the frame has doubled.
	late := min(max(((start+end)/2-1.125)/0.375, 0), 1)
	terms := [...]float64{4, 3, 2.5, 2.25, 2}[min(m.SymbolBits, 5)-1]
	switch {
	case m.OuterRate > 0.68 && m.SymbolBits == 2 && !m.Amplitudes:
		terms += 1
	case m.OuterRate > 0.68 && m.SymbolBits == 3:
		terms += 0.5
	}
	// With few checks of its own, a mother needs long sums at first. An earlier increment has brought those.
	lateSums, lateLoad := late, late
	if start > 1 {
		lateSums, lateLoad = min(late+float64(4*(start-1)), 1), float64(late*late)
	}
	terms += float64((1 - lateSums) * float64(22*max(m.OuterRate-0.85, 0)))
	shape := Increment{Terms: int(math.Round(16 * terms)), Load: 1.3}
	switch {
	case m.Unmixed:
		shape.Load = 1
	case m.Amplitudes && m.OuterRate > 0.85:
		shape.Load = 1.5 + late/2
	case m.Amplitudes && m.SymbolBits > 3:
		shape.Load = max(1.5-late, 1.05+float64(0.3*late))
	case m.OuterRate > 0.85:
		shape.Load = max(m.Load, 1.2) * (1 + float64(0.6*lateLoad))
	case m.Amplitudes && m.SymbolBits == 3:
		shape.Load = 1.1
	case m.SymbolBits > 3:
		shape.Load = 1.6
	}
	return shape
}
