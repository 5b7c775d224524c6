package hadamard

import (
	"math/bits"
	"slices"

	"github.com/sparcsim/sparc/internal/kernel"
)

// Rows is some weighted rows of a large Hadamard transform. It is immutable.
//
// The transform's input is a table of runs, most of which may be empty, and
// H = H_runs ⊗ H_run. The second factor acts on each run that is there. The first
// acts on a narrow tile of the table at a time, which stays in L1 from its first
// stage to the reading of its rows. The whole spectrum never exists.
type Rows struct {
	run, width int     // floats in a run, and in a tile's part of it
	used       int     // runs that are not empty
	in, out    []int64 // for each run of the table, its offset in bytes in the scratch
	modes      kernel.Tiled
}

const (
	// tileFloats is the size of a tile, unless that would cut the runs too fine.
	tileFloats = 1 << 12
	lineFloats = 16
)

// tileWidth takes four cache lines of each run, as long as that keeps a tile in L2
// and well below the size of the table.
func tileWidth(run, runs int) int {
	if runs == 1 {
		return run
	}
	least := lineFloats
	if run >= 16*lineFloats && runs <= 1024 {
		least = 4 * lineFloats
	}
	return min(run, max(tileFloats/runs, least))
}

// NewRows takes row i to be weights[i] times the mode modes[i] of a transform of
// length n. If slots is not nil, the input is packed runs of the given length, which
// stand at those rising places among empty ones; a run is a power of two, at least 16.
// It panics for a length that is no power of two, or a mode or slot out of range.
func NewRows(n int, modes []uint32, weights []float32, slots []uint32, run int) *Rows {
	checkLength(n)
	sameLength(len(modes), len(weights))
	if slots != nil && (run < lineFloats || n%run != 0) || len(modes) > 0 && int(slices.Max(modes)) >= n {
		panic("hadamard: bad run or mode")
	}
	if slots == nil { // any length will do, and tiles gain nothing while all fits L2
		run = n
		if n > 2*kernel.L2Floats {
			run = max(kernel.L1Floats, n/64)
		}
	}
	runs := n / run
	r := &Rows{run: run, width: tileWidth(run, runs), used: runs, in: make([]int64, runs), out: make([]int64, runs)}
	if slots != nil {
		r.used = len(slots)
		for i := range r.in { // a run of zeros to read, and one to write to in vain
			r.in[i], r.out[i] = int64(4*r.used*run), int64(4*(r.used+1)*run)
		}
	}
	for i := range r.used {
		slot := i
		if slots != nil {
			slot = int(slots[i])
		}
		r.in[slot], r.out[slot] = int64(4*i*run), int64(4*i*run)
	}

	runBits, widthBits := uint32(bits.TrailingZeros(uint(run)))&31, uint32(bits.TrailingZeros(uint(r.width)))&31
	locate := func(mode uint32) (tile, inside uint32) {
		return mode & uint32(run-1) >> widthBits, mode>>runBits<<widthBits | mode&uint32(r.width-1)
	}
	r.modes = kernel.Modes{Places: modes, Weights: weights}.ByTile(run/r.width, locate)
	return r
}

// ScratchSize returns the floats of scratch that so many threads need. The scratch starts
// with the packed input of Forward, or output of Adjoint.
func (r *Rows) ScratchSize(threads int) int {
	if len(r.in) == 1 {
		return r.run
	}
	return r.tilesAt() + r.workers(threads)*r.tileSize()
}

func (r *Rows) tileSize() int { return len(r.in) * r.width }

// tilesAt leaves the two spare runs, and keeps the tiles off the cache sets of the table.
func (r *Rows) tilesAt() int {
	if r.used == len(r.in) {
		return r.used*r.run + 5*lineFloats
	}
	return (r.used+2)*r.run + 5*lineFloats
}

func (r *Rows) workers(threads int) int {
	return max(1, min(threads, r.used*r.run/kernel.PartFloats, r.modes.Tiles()))
}

// sparse returns the kernel, and whether the rows are so few that it pays to do the stages inside
// a vector for them alone. They are then in their own order, in one tile.
func (r *Rows) sparse() (k *kernel.Butterflies, pays bool) {
	k, rows := kernel.ActiveButterflies(), len(r.modes.Places)
	return k, k.Lanes > 0 && len(r.in) == 1 && r.used == 1 && rows >= k.Lanes && r.run >= max(k.Lanes*k.Radix, 10*rows)
}

// FastForward is Forward, but its rounding depends on the kernel.
func (r *Rows) FastForward(threads int, dst, x, scratch []float32) {
	k, pays := r.sparse()
	if !pays {
		r.Forward(threads, dst, x, scratch)
		return
	}
	sameLength(len(x), r.run)
	k.Blocked(k.Across, scratch[:r.run], x, 1, r.run)
	k.Collect(dst, scratch, r.modes.Modes)
}

// Forward sets dst to the rows times x, which may be the start of scratch. Every kernel
// gives the same bits.
func (r *Rows) Forward(threads int, dst, x, scratch []float32) {
	sameLength(len(dst), len(r.modes.Places))
	sameLength(len(x), r.used*r.run)
	scratch = scratch[:r.ScratchSize(threads)]
	r.eachRun(threads, scratch[:len(x)], x)
	if r.used < len(r.in) {
		clear(scratch[len(x):][:r.run])
	}
	kernel.Share(kernel.Team(r.workers(threads)), len(x), r.modes.Tiles(), tileCall{r, dst, scratch, true})
}

// Adjoint returns the transposed rows times g, at the start of scratch.
func (r *Rows) Adjoint(threads int, g, scratch []float32) []float32 {
	sameLength(len(g), len(r.modes.Places))
	scratch = scratch[:r.ScratchSize(threads)]
	x := scratch[:r.used*r.run]
	if k, pays := r.sparse(); pays {
		k.Spread(x, g, r.modes.Modes)
		k.Blocked(k.Across, x, x, 1, r.run)
		return x
	}
	kernel.Share(kernel.Team(r.workers(threads)), len(x), r.modes.Tiles(), tileCall{r, g, scratch, false})
	r.eachRun(threads, x, x)
	return x
}

func (r *Rows) eachRun(threads int, dst, src []float32) {
	part := max(kernel.PartFloats, r.run)
	kernel.Share(kernel.Team(threads), len(dst), (len(dst)+part-1)/part, runsCall{dst, src, r.run, part})
}

type runsCall struct {
	dst, src  []float32
	run, part int
}

func (c runsCall) Do(part, _ int) {
	start, end := part*c.part, min((part+1)*c.part, len(c.dst))
	kernel.TransformRuns(c.dst[start:end], c.src[start:end], c.run)
}

type tileCall struct {
	*Rows
	values, scratch []float32
	forward         bool
}

func (c tileCall) Do(t, worker int) {
	if len(c.in) == 1 { // a table of one run is its own tile, with the rows in order
		if c.forward {
			c.modes.Gather(1, c.values, c.scratch)
		} else {
			c.modes.Scatter(1, c.scratch, c.values)
		}
		return
	}
	tile := c.scratch[c.tilesAt()+worker*c.tileSize():][:c.tileSize()]
	if c.forward {
		c.move(tile, t, true)
		c.modes.Read(c.values, tile, t)
		return
	}
	c.modes.Write(tile, c.values, t)
	c.move(tile, t, false)
}

// move takes tile t in from the table or out to it, through H_runs. The pass that
// moves it does the lowest stages.
func (c tileCall) move(tile []float32, t int, inward bool) {
	runs, k := len(c.in), kernel.ActiveButterflies()
	table, radix := c.scratch[t*c.width:], min(runs, max(k.Radix, 1))
	if radix == 16 && (runs == 32 || runs == 64 || c.width >= 512) {
		radix = 8 // leaves no short pass, and no cache set too full
	}
	if !inward {
		kernel.Stages(tile, radix*c.width, len(tile))
	}
	passes, offsets := &k.Outward, c.out
	if inward {
		passes, offsets = &k.Inward, c.in
	}
	if radix > 1 {
		passes[bits.TrailingZeros(uint(radix))-1](&tile[0], &table[0], &offsets[0], runs/radix, c.width)
	} else {
		for i, offset := range offsets {
			if near, far := tile[i*c.width:][:c.width], table[offset/4:][:c.width]; inward {
				copy(near, far)
			} else {
				copy(far, near)
			}
		}
	}
	if inward {
		kernel.Stages(tile, radix*c.width, len(tile))
	}
}
