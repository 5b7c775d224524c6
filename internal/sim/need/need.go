// Package need estimates the memory of codes and sensors from their layouts.
package need

import (
	"github.com/sparcsim/sparc/coupling"
	"github.com/sparcsim/sparc/decoder"
	"github.com/sparcsim/sparc/internal/base/memory"
	"github.com/sparcsim/sparc/internal/coding/tanner"
	"github.com/sparcsim/sparc/internal/link"
	"github.com/sparcsim/sparc/ldpc"
	"github.com/sparcsim/sparc/sensing"
)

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

// Code is a code with a decoder on each thread, and so many more bytes for each sample there.
func Code(spec link.Spec, algorithm decoder.Algorithm, fresh bool, bytesPerSample int64) memory.Need {
	samples := int64(spec.Ends[len(spec.Ends)-1])
	if spec.IsNR() { // a codeword has up to 5.2 bits for each of the message, and a sample up to 5
		bits := int64(spec.NR.MessageBits)
		return memory.Need{Shared: 40 * samples, Each: (36+bytesPerSample)*samples + 60*bits + 1<<20}
	}
	layout, err := spec.Config.Layout()
	if err != nil {
		return memory.Need{}
	}
	n, entries := solver(layout, algorithm == decoder.VAMP)
	sections := int64(layout.Sections)
	n.Each += 12*sections + bytesPerSample*samples
	if spec.HasFrontEnd() {
		n.Each += 36 * samples
	} else if isOneTransform(spec, layout) { // its sorted rows take the place of their spectrum
		n.Each -= 4 * samples
	}
	if !spec.IsPlain() {
		values, edges := int64(1)<<spec.SymbolBits(), outerEdges(spec.Config.Outer, sections)
		n.Shared += 32*edges + 40*sections
		n.Each += (24 + values) * sections
		if isPacked(spec, layout, int(edges)) {
			n.Each += 2*values*edges + 4*entries
		} else {
			n.Each += 4*values*(edges+sections) + 8*entries
		}
	}
	// Each round has a code and a decoder for all up to it. An increment is up to three times as dense.
	growth := 0.0
	for _, end := range spec.Ends {
		growth += 3*float64(end)/float64(spec.Ends[0]) - 2
	}
	n.Shared, n.Each = int64(growth*float64(n.Shared)), int64(growth*float64(n.Each))
	if fresh { // the next is drawn while the last is still held
		n.Each += 2 * n.Shared
	}
	return n
}

// isOneTransform reports a code of one round, whose outer code has one orthogonal block.
func isOneTransform(spec link.Spec, layout *coupling.Layout) bool {
	isOneBlock := len(layout.Columns) == 1 && len(layout.Columns[0].Blocks) == 1
	return isOneBlock && len(spec.Ends) == 1 && layout.Transform == coupling.Orthogonal && !spec.IsPlain()
}

// isPacked reports whether the decoder is sure to keep its messages in 16 bits.
func isPacked(spec link.Spec, layout *coupling.Layout, edges int) bool {
	_, isDrawn := spec.Config.Outer.(ldpc.Ensemble)
	isInterleaved := isOneTransform(spec, layout) && len(layout.Base.Powers) == 1 && spec.Config.PSK <= 2
	return isDrawn && isInterleaved && tanner.PacksWell(1<<spec.SymbolBits(), layout.Sections, edges*9/10)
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
