package coupling

import (
	"unsafe"

	"github.com/sparcsim/sparc/internal/kernel"
)

// slotted puts short sections into their slots, around a draw that has one for each slot.
type slotted struct {
	draw
	slots        []uint32
	size, floats int // of a section, and of all slots
}

func (s slotted) forward(team kernel.Team, dst, x, scratch []float32) {
	moveSections(scratch[:s.floats], x, s.slots, s.size, true)
	s.draw.forward(team, dst, scratch[:s.floats], scratch)
}

func (s slotted) adjoint(team kernel.Team, g, scratch []float32) []float32 {
	spread := s.draw.adjoint(team, g, scratch)
	packed := spread[:len(s.slots)*s.size]
	moveSections(spread, packed, s.slots, s.size, false)
	return packed
}

// moveSections copies short sections to their slots and zeroes the other slots,
// or copies them back. packed may be the start of spread.
func moveSections(spread, packed []float32, slots []uint32, size int, outwards bool) {
	switch size {
	case 1:
		moveAs[[1]float32](spread, packed, slots, outwards)
	case 2:
		moveAs[[2]float32](spread, packed, slots, outwards)
	case 4:
		moveAs[[4]float32](spread, packed, slots, outwards)
	case 8:
		moveAs[[8]float32](spread, packed, slots, outwards)
	case 16:
		moveAs[[16]float32](spread, packed, slots, outwards)
	case 32:
		moveAs[[32]float32](spread, packed, slots, outwards)
	}
}

type shortSection interface {
	[1]float32 | [2]float32 | [4]float32 | [8]float32 | [16]float32 | [32]float32
}

// sectionsOf views floats as arrays, which are copied without a call.
func sectionsOf[S shortSection](x []float32) []S {
	var section S
	return unsafe.Slice((*S)(unsafe.Pointer(&x[0])), len(x)/len(section))
}

func moveAs[S shortSection](spreadFloats, packedFloats []float32, slots []uint32, outwards bool) {
	spread, packed := sectionsOf[S](spreadFloats), sectionsOf[S](packedFloats)[:len(slots)]
	if !outwards {
		for i, slot := range slots {
			packed[i] = spread[slot]
		}
		return
	}
	// Backwards, since slots[i] ≥ i. Each step first empties the place it leaves.
	clear(spread[len(slots):])
	var empty S
	for i := len(slots) - 1; i >= 0; i-- {
		section := packed[i]
		spread[i] = empty
		spread[slots[i]] = section
	}
}
