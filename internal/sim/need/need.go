// Package need estimates the memory of codes and sensors from their layouts.
package need

import (
	"github.com/sparcsim/sparc/codec"
	"github.com/sparcsim/sparc/coupling"
	"github.com/sparcsim/sparc/decoder"
	"github.com/sparcsim/sparc/internal/base/memory"
	"github.com/sparcsim/sparc/ldpc"
	"github.com/sparcsim/sparc/sensing"
)

// solver counts an operator and one solver on it. With padded, that keeps every slot.
func solver(layout *coupling.Layout, padded bool) (n memory.Need, entries int64) {
	var longest int64
	for _, column := range layout.Columns {
		rows, own, slots := int64(column.Rows), int64(column.Sections)*int64(layout.SectionSize), int64(column.Slots)*int64(layout.SectionSize)
		if layout.Transform == coupling.Gaussian {
			n.Shared += 4 * rows * own
		} else if layout.Transform == coupling.Orthogonal {
			n.Shared += 2 * slots
		}
		if n.Shared += 24*rows + 12*int64(column.Slots); padded {
			own = slots
		}
		entries, longest, n.Each = entries+own, max(longest, slots), n.Each+8*rows
	}
	if n.Each += 4*(entries+longest) + 40*int64(layout.Rows); padded {
		n.Each += 4 * entries
	}
	return n, entries
}

// Code is a code with a decoder on each thread, and so many more bytes for each sample there.
// It is nothing for a configuration that New will refuse.
func Code(config codec.Config, algorithm decoder.Algorithm, fresh bool, bytesPerSample int64) memory.Need {
	layout, err := config.Layout()
	if err != nil {
		return memory.Need{}
	}
	n, entries := solver(layout, algorithm == decoder.VAMP)
	sections := int64(layout.Sections)
	n.Each += 12*sections + bytesPerSample*int64(layout.Rows)
	if config, _ = config.Resolve(); config.Outer != nil || config.SectionSize == 1 {
		values, edges := int64(config.SectionSize*max(config.PSK, 1)*max(config.PAM, 1)), 2*sections
		switch outer := config.Outer.(type) {
		case ldpc.Ensemble:
			for weight, share := range outer.Shares {
				edges += int64(float64(sections) * share * float64(weight-2))
			}
		case *ldpc.Matrix:
			edges = 0
			for i := range outer.Rows() {
				edges += int64(len(outer.Row(i)))
			}
		}
		n.Shared, n.Each = n.Shared+32*edges+40*sections, n.Each+4*values*(edges+2*sections)+8*entries+24*sections
	}
	if fresh { // the next is drawn while the last is still held
		n.Each += 2 * n.Shared
	}
	return n
}

// Sensor is a sensor with a recoverer, a signal and its estimate on each thread.
func Sensor(config sensing.Config) memory.Need {
	layout, err := config.Layout()
	if err != nil {
		return memory.Need{}
	}
	n, entries := solver(layout, true)
	return memory.Need{Shared: n.Shared + 4*entries, Each: n.Each + 8*int64(layout.Sections*layout.SectionSize)}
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
