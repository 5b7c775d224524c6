package hadamard

import (
	"encoding/binary"
	"math"
	"math/bits"

	"github.com/sparcsim/sparc/internal/base/random"
	"github.com/sparcsim/sparc/internal/kernel"
)

// Orthogonal is a random orthogonal transform of any length n. It is immutable.
//
// With P the largest number up to n that is 1, 3, 5 or 7 times a power of two, it takes
// random signs and a normalised transform over the first P entries, and again over the last P.
// The two overlap by three quarters or more. Even where P = n, one pass would not do for an outer
// code: the rows' correlations then depend on i XOR j alone, as the links of a lifted graph do.
type Orthogonal struct {
	length int
	odd    int // P's odd factor
	scale  float32
	signs  [][]byte // for each pass
	// run is the length of a pass's runs, and block that of a part which stays in L1.
	run, block int
}

// interleave is the length of the runs that take turns in the odd factor. It is short, so
// that each of them sees all parts of the input alike.
const interleave = 256

// NewOrthogonal returns the transform of a length and a seed, which is the same on every
// machine and in every release. It panics unless n is 1 or more.
func NewOrthogonal(n int, seed uint64) *Orthogonal {
	if n < 1 {
		panic("hadamard: length is not positive")
	}
	shift := max(bits.Len(uint(n))-3, 0)
	size := n >> shift << shift
	power := size & -size
	o := &Orthogonal{length: n, odd: size / power, scale: float32(1 / math.Sqrt(float64(power)))}
	o.run, o.block = split(size, o.odd)
	for pass := range 2 {
		stream, signs := random.New(seed, random.Mixing, uint64(pass)), make([]byte, size+7)
		var word uint64
		for i := 0; i < size; i += 8 { // a word serves 64 entries
			word <<= 1
			if i%64 == 0 {
				word = stream.Uint64()
			}
			binary.LittleEndian.PutUint64(signs[i:], word&(kernel.Negative*0x0101010101010101))
		}
		o.signs = append(o.signs, signs[:size])
	}
	return o
}

// ForSparse returns the transform without its second pass, if the first covers every entry.
// That spreads a signal with few non-zeros as well, in half the time.
func (o *Orthogonal) ForSparse() *Orthogonal {
	if len(o.signs[0]) < o.length {
		return o
	}
	sparse := *o
	sparse.signs = o.signs[:1]
	return &sparse
}

// Forward transforms src into dst, which may overlap it. Every kernel gives the same bits.
// It panics unless both have the transform's length.
func (o *Orthogonal) Forward(dst, src []float32) {
	sameLength(len(dst), o.length)
	sameLength(len(src), o.length)
	if kernel.Overlap(dst, src) && &dst[0] != &src[0] {
		src = dst[:copy(dst, src)]
	}
	size := len(o.signs[0])
	copy(dst[size:], src[size:])
	o.forwardPass(dst[:size], src[:size], o.signs[0])
	if last := dst[o.length-size:]; len(o.signs) > 1 {
		o.forwardPass(last, last, o.signs[1])
	}
}

// Inverse undoes Forward, in place. It is also the transpose.
func (o *Orthogonal) Inverse(x []float32) {
	sameLength(len(x), o.length)
	size := len(o.signs[0])
	if last := x[o.length-size:]; len(o.signs) > 1 {
		o.inversePass(last, o.signs[1])
	}
	o.inversePass(x[:size], o.signs[0])
}

func split(size, odd int) (run, block int) {
	run, block = min(size/odd, interleave), size
	for block > kernel.L1Floats {
		block /= 2
	}
	return run, max(odd*kernel.EvenSplit(block/odd, size/odd), min(odd*run, block))
}

// forwardPass does the signs and the low stages on each block, and then the high stages.
func (o *Orthogonal) forwardPass(dst, src []float32, signs []byte) {
	for start := 0; start < len(dst); start += o.block {
		end := start + o.block
		kernel.FlipThenTransform(dst[start:end], src[start:end], signs[start:end], o.scale, o.run)
		o.joinRuns(dst[start:end])
	}
	kernel.Stages(dst, o.block, len(dst))
}

// inversePass takes those steps in the other order. The stages commute.
func (o *Orthogonal) inversePass(x []float32, signs []byte) {
	kernel.Stages(x, o.block, len(x))
	for start := 0; start < len(x); start += o.block {
		end := start + o.block
		o.joinRuns(x[start:end])
		kernel.TransformThenFlip(x[start:end], signs[start:end], o.scale, o.run)
	}
}

// joinRuns does the odd factor of a block, and the stages above it.
func (o *Orthogonal) joinRuns(block []float32) {
	if o.odd > 1 {
		kernel.Reflect(block, o.odd, o.run)
	}
	kernel.Stages(block, o.odd*o.run, len(block))
}
