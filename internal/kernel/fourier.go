package kernel

import (
	"math"
	"math/bits"
	"sync"
)

type (
	fourierPass func(x, src *float32, groups, stride, width int, outer, inner *float32)
	fourierTail func(x *float32, n int, twiddles *float32, lanes *int32, first int)
)

// twiddleLanes[s] says where each lane finds the real and the imaginary part of
// its twiddle, in the stage with groups of 4·2^s floats.
var twiddleLanes = func() (table [3][2][16]int32) {
	for s := range table {
		for i := range int32(16) {
			table[s][0][i], table[s][1][i] = i>>(s+2)*2, i>>(s+2)*2+1
		}
	}
	return table
}()

var twiddleTable struct {
	sync.Mutex
	pairs []float32
}

// twiddles returns the factor of each group of a stage, as pairs (re, im): exp(−iπf),
// where the binary fraction f is the group's number backwards. One table serves
// every stage and length. It has room for a vector to be read at its end.
func twiddles(floats int) []float32 {
	twiddleTable.Lock()
	defer twiddleTable.Unlock()
	if length := floats/2 + 16; len(twiddleTable.pairs) < length {
		twiddleTable.pairs = Floats(length)
		for j := range length / 2 {
			sin, cos := math.Sincos(-math.Pi * float64(bits.Reverse32(uint32(j))) * 0x1p-32)
			twiddleTable.pairs[2*j], twiddleTable.pairs[2*j+1] = float32(cos), float32(sin)
		}
	}
	return twiddleTable.pairs
}

// FourierRows is weighted rows of the transform X[k] = Σ x[j]·exp(−2πi·jk/n) of n pairs (re, im).
type FourierRows struct {
	modes  Tiled
	floats int
}

// NewFourierRows takes the place 2k to be Re X[k], and 2k+1 to be Im X[k]. n is a power of two.
func NewFourierRows(n int, m Modes) *FourierRows {
	if n < 1 || n&(n-1) != 0 {
		panic("kernel: bad transform size")
	}
	leaf, shift := 2*n, 32-bits.TrailingZeros(uint(n))
	for leaf > L1Floats {
		leaf /= 4
	}
	leafBits := bits.TrailingZeros(uint(leaf))
	// The stages leave X[k] at the place whose bits are those of k backwards.
	return &FourierRows{m.ByTile(2*n/leaf, func(place uint32) (tile, inside uint32) {
		place = 2*(bits.Reverse32(place/2)>>shift) + place%2
		return place >> leafBits, place & uint32(leaf-1)
	}), 2 * n}
}

// Forward sets dst to the rows times x, which may be the start of scratch. That needs 2n floats.
func (r *FourierRows) Forward(team Team, dst, x, scratch []float32) {
	sameLength(len(x), r.floats)
	sameLength(len(dst), len(r.modes.Places))
	fourier{active.Load(), twiddles(r.floats), false, &r.modes, dst}.run(team, scratch[:r.floats], x, 0)
}

// Adjoint returns the transposed rows times g, at the start of scratch.
func (r *FourierRows) Adjoint(team Team, g, scratch []float32) []float32 {
	sameLength(len(g), len(r.modes.Places))
	x := scratch[:r.floats]
	fourier{active.Load(), twiddles(r.floats), true, &r.modes, g}.run(team, x, x, 0)
	return x
}

type fourier struct {
	*routines
	twiddles []float32
	adjoint  bool
	modes    *Tiled
	rows     []float32
}

// run does all stages of x, which is group number group of its length. It goes
// depth first down to blocks that fit L1, which are the tiles of the modes.
func (f fourier) run(team Team, x, src []float32, group int) {
	if (len(x) <= L1Floats || f.lanes == 0) && &x[0] != &src[0] {
		copy(x, src)
	}
	if len(x) <= L1Floats {
		if f.adjoint {
			f.modes.Write(x, f.rows, group)
		}
		f.block(x, group, len(x))
		if !f.adjoint {
			f.modes.Read(f.rows, x, group)
		}
		return
	}
	top := fourierStrips{f, x, src, group, max(1, min(int(team), len(x)/PartFloats))}
	below := fourierQuarters{f, (team + 3) / 4, x, group}
	if f.lanes == 0 {
		top.strips = 1
	}
	if !f.adjoint {
		Share(team, len(x), top.strips, top)
	}
	Share(team, len(x), 4, below)
	if f.adjoint {
		Share(team, len(x), top.strips, top)
	}
}

// fourierStrips is the radix-4 pass of one group, cut across its runs.
type fourierStrips struct {
	fourier
	x, src        []float32
	group, strips int
}

func (f fourierStrips) Do(strip, _ int) {
	if f.lanes == 0 {
		f.pass(f.x, f.group, len(f.x), 4)
		return
	}
	stride := len(f.x) / 4
	start, end := f.vectorPart(stride/f.strips*strip), f.vectorPart(stride/f.strips*(strip+1))
	if strip == f.strips-1 {
		end = stride
	}
	f.vectorPass(4)(&f.x[start], &f.src[start], 1, stride, end-start, &f.twiddles[2*f.group], &f.twiddles[4*f.group])
}

// fourierQuarters is the four groups below such a pass.
type fourierQuarters struct {
	fourier
	team  Team
	x     []float32
	group int
}

func (f fourierQuarters) Do(i, _ int) {
	quarter := f.x[i*len(f.x)/4:][:len(f.x)/4]
	f.run(f.team, quarter, quarter, 4*f.group+i)
}

func (f fourier) vectorPass(radix int) fourierPass {
	if f.adjoint {
		return [2]fourierPass{f.adjoint2, f.adjoint4}[radix/4]
	}
	return [2]fourierPass{f.fourier2, f.fourier4}[radix/4]
}

// block does the stages inside groups of size floats, numbered from group.
func (f fourier) block(x []float32, group, size int) {
	switch {
	case size == 2:
		return
	case size == f.lanes:
		tail := f.fourierTail
		if f.adjoint {
			tail = f.adjointTail
		}
		tail(&x[0], len(x), &f.twiddles[0], &twiddleLanes[0][0][0], group*size)
		return
	}
	radix := 2
	if f.vectorPart(size/4) > 0 {
		radix = 4
	}
	if !f.adjoint {
		f.pass(x, group, size, radix)
	}
	f.block(x, group*radix, size/radix)
	if f.adjoint {
		f.pass(x, group, size, radix)
	}
}

// pass splits each group of size floats into radix groups, or joins them.
func (f fourier) pass(x []float32, group, size, radix int) {
	stride := size / radix
	if f.vectorPart(stride) > 0 {
		f.vectorPass(radix)(&x[0], &x[0], len(x)/size, stride, stride, &f.twiddles[2*group], &f.twiddles[radix*group])
		return
	}
	if radix == 4 && f.adjoint {
		f.twin(x, 2*group, size/2)
	}
	f.twin(x, group, size)
	if radix == 4 && !f.adjoint {
		f.twin(x, 2*group, size/2)
	}
}

// twin is one stage in Go.
func (f fourier) twin(x []float32, group, size int) {
	for ; len(x) > 0; x, group = x[size:], group+1 {
		cos, sin := f.twiddles[2*group], f.twiddles[2*group+1]
		a, b := x[:size/2], x[size/2:size]
		for i := 1; i < len(a); i += 2 {
			if f.adjoint {
				re, im := rotate(a[i-1]-b[i-1], a[i]-b[i], cos, -sin)
				a[i-1], a[i], b[i-1], b[i] = a[i-1]+b[i-1], a[i]+b[i], re, im
			} else {
				re, im := rotate(b[i-1], b[i], cos, sin)
				a[i-1], a[i], b[i-1], b[i] = a[i-1]+re, a[i]+im, a[i-1]-re, a[i]-im
			}
		}
	}
}
