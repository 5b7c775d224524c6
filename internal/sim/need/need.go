// Package need estimates the memory of codes and sensors from their layouts.
package need

import (
	"math"

	"github.com/sparcsim/sparc/codec"
	"github.com/sparcsim/sparc/coupling"
	"github.com/sparcsim/sparc/decoder"
	"github.com/sparcsim/sparc/internal/base/memory"
	"github.com/sparcsim/sparc/internal/coding/tanner"
	"github.com/sparcsim/sparc/internal/coding/tuned"
	"github.com/sparcsim/sparc/ldpc"
	"github.com/sparcsim/sparc/sensing"
)

// sparc is a resolved code with the samples after each round.
type sparc struct {
	codec.Config
	ends []int
}

func (s sparc) isPlain() bool { return s.Outer == nil && s.SectionSize > 1 }

// values returns those of a section.
func (s sparc) values() int { return s.SectionSize * max(s.PSK, 1) * max(s.PAM, 1) }

// solver counts an operator and one solver on it. With padded, that keeps every slot.
func solver(layout *coupling.Layout, padded bool) (n memory.Need, entries int64) {
	var longest int64
	for _, column := range layout.Columns {
		rows := int64(column.Rows)
		own := int64(column.Sections) * int64(layout.SectionSize)
		slots := int64(column.Slots) * int64(layout.SectionSize)
		switch layout.Transform {
		case coupling.Gaussian:
			n.Shared += 4*rows*own + 24*rows
		case coupling.Orthogonal:
			n.Shared += 2*slots + 8*rows
		default:
			n.Shared += 24 * rows
		}
		n.Shared += 12 * int64(column.Slots)
		if padded {
			own = slots
		}
		entries, longest, n.Each = entries+own, max(longest, slots), n.Each+8*rows
	}
	n.Each += 4*(entries+longest) + 28*int64(layout.Rows)
	if padded {
		n.Each += 4 * entries
	}
	return n, entries
}

// SPARC is a resolved code of some rounds, with a decoder on each thread.
func SPARC(config codec.Config, ends []int, algorithm decoder.Algorithm, fresh bool) memory.Need {
	spec, samples := sparc{config, ends}, int64(ends[len(ends)-1])
	layout, err := spec.Layout()
	if err != nil {
		return memory.Need{}
	}
	n, entries := solver(layout, algorithm == decoder.VAMP)
	sections := int64(layout.Sections)
	n.Each += 12 * sections
	if config.PeakDB != 0 || config.ADCBits != 0 {
		n.Each += 36 * samples
	} else if isOneTransform(spec, layout) { // its sorted rows take the place of their spectrum
		n.Each -= 4 * samples
	}
	if !spec.isPlain() {
		edges := outerEdges(spec.Outer, sections)
		n = n.Plus(spec.checks(sections, edges, entries, isPacked(spec, layout, int(edges))))
		n = n.Plus(spec.increments(sections, edges))
	}
	if fresh { // the next is drawn while the last is still held
		n.Each += 2 * n.Shared
	}
	return n
}

// checks is the graph of an outer code, and its denoiser.
func (s sparc) checks(sections, edges, entries int64, packed bool) memory.Need {
	values := int64(s.values())
	n := memory.Need{Shared: 32*edges + 40*sections, Each: (24 + values) * sections}
	if packed {
		n.Each += 2*values*edges + 4*entries
	} else {
		n.Each += 4*values*(edges+sections) + 8*entries
	}
	return n
}

// increments is the later rounds. Each has an operator of its own, and a graph and a decoder for all up to it.
func (s sparc) increments(sections, edges int64) (n memory.Need) {
	size, first := int64(s.SectionSize), float64(s.ends[0])
	mother := tuned.Mother{SymbolBits: math.Ilogb(float64(s.values())), Amplitudes: s.PAM > 0}
	mother.OuterRate = float64(s.MessageBits+s.CRC) / float64(mother.SymbolBits) / float64(sections)
	mother.Load, mother.Unmixed = float64(sections*size)/first, s.Transform == coupling.Identity
	entries := max(sections*size, int64(s.ends[0]))
	for round, end := range s.ends[1:] {
		rows := int64(end - s.ends[round])
		shape := tuned.IncrementFor(mother, float64(s.ends[round])/first, float64(end)/first)
		added := int64(float64(rows) * shape.Load / float64(size))
		sections, edges, entries = sections+added, edges+added*int64(shape.Terms+16)/16, entries+added*size
		n.Shared += 2*added*size + 8*rows
		n.Each += 8*entries + 4*added*size + 12*int64(end) + 20*rows
		n = n.Plus(s.checks(sections, edges, entries/2, false))
	}
	return n
}

// isOneTransform reports a code of one round, whose outer code has one orthogonal block.
func isOneTransform(spec sparc, layout *coupling.Layout) bool {
	isOneBlock := len(layout.Columns) == 1 && len(layout.Columns[0].Blocks) == 1
	return isOneBlock && len(spec.ends) == 1 && layout.Transform == coupling.Orthogonal && !spec.isPlain()
}

// isPacked reports whether the decoder is sure to keep its messages in 16 bits.
func isPacked(spec sparc, layout *coupling.Layout, edges int) bool {
	_, isDrawn := spec.Outer.(ldpc.Ensemble)
	isInterleaved := isOneTransform(spec, layout) && len(layout.Base.Powers) == 1 && spec.PSK <= 2
	return isDrawn && isInterleaved && tanner.PacksWell(spec.values(), layout.Sections, edges*9/10)
}

func outerEdges(source ldpc.Source, sections int64) (edges int64) {
	switch outer := source.(type) {
	case ldpc.Ensemble:
		for weight, share := range outer.Shares {
			edges += int64(float64(sections) * share * float64(weight-2))
		}
	case *ldpc.Matrix:
		for i := range outer.Rows() {
			edges += int64(len(outer.Row(i)))
		}
		return edges
	}
	return edges + 2*sections
}

// Sensor is a sensor with a recoverer, a signal and its estimate on each thread.
func Sensor(config sensing.Config) memory.Need {
	layout, err := config.Layout()
	if err != nil {
		return memory.Need{}
	}
	n, entries := solver(layout, true)
	each := n.Each + 16*int64(layout.Rows) + 8*int64(layout.Sections*layout.SectionSize)
	return memory.Need{Shared: n.Shared + 4*entries, Each: each}
}

// Prior is what a prior other than the paper's needs for a signal of so many floats.
func Prior(o sensing.Options, floats int) int64 {
	each := 40
	if o.Basis == sensing.Wavelet {
		each += 24 * min(o.Threads, 4)
	} else if o.Basis == sensing.DCT && len(o.Shape) < 2 {
		each += 400 // a prime length
	}
	return int64(each) * int64(floats)
}

// Dense is a user's matrix with its SVD.
func Dense(c sensing.Config) int64 {
	bytes := 64 * int64(c.Length) * int64(c.Measurements)
	if c.Complex {
		return 4 * bytes
	}
	return bytes
}
