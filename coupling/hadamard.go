package coupling

import "github.com/sparcsim/sparc/internal/kernel"

// hadamardRows is a block column made of rows of one Walsh-Hadamard transform.
type hadamardRows struct{ modeList }

func (h hadamardRows) forward(dst, x, scratch []float32) {
	kernel.Hadamard(scratch, x, len(x))
	h.gather(dst, scratch)
}

func (h hadamardRows) adjoint(x, g []float32) {
	h.scatter(x, g)
	kernel.Hadamard(x, x, len(x))
}

// forwardSlots is forward for packed sections. H = H_slots ⊗ H_section, and the
// second factor moves each section to its slot. It goes backwards, since x may
// be the start of scratch.
func (h hadamardRows) forwardSlots(dst, x, scratch []float32, slots []uint32, size int) {
	end := len(scratch)
	for i := len(slots) - 1; i >= 0; i-- {
		start := int(slots[i]) * size
		clear(scratch[start+size : end])
		kernel.Hadamard(scratch[start:][:size], x[i*size:][:size], size)
		end = start
	}
	clear(scratch[:end])
	kernel.HadamardStages(scratch, size, len(scratch))
	h.gather(dst, scratch)
}

// adjointSlots leaves the packed sections at the start of scratch.
func (h hadamardRows) adjointSlots(scratch, g []float32, slots []uint32, size int) {
	h.scatter(scratch, g)
	kernel.HadamardStages(scratch, size, len(scratch))
	for i, slot := range slots {
		kernel.Hadamard(scratch[i*size:][:size], scratch[int(slot)*size:][:size], size)
	}
}
