package kernel

import "slices"

type (
	// Head does the stages inside runs of a fixed length, over n floats.
	Head func(dst, src *float32, n int)
	// Pass joins runs that lie stride floats apart, over the first width floats of each.
	Pass func(x *float32, groups, stride, width int)
	// TilePass is a Pass between a tile and runs at the given byte offsets from base.
	TilePass func(tile, base *float32, offsets *int64, groups, width int)
)

// Butterflies is what package hadamard builds its transforms from. The arrays hold the
// radices 2, 4, 8 and 16, as far as Radix.
type Butterflies struct {
	// Lanes is 0 for the Go kernel, which has only ButterfliesTwin.
	Lanes, Radix int
	// One transforms each vector, and Head each run of Radix vectors. Across is Head without One.
	One, Head, Across Head
	Pass              [4]Pass
	Inward, Outward   [4]TilePass

	// These transform runs of 1, 2, 4 and more vectors, and do Flip in the same pass.
	flipThenHead, headThenFlip [5]flipRoutine

	collect collectRoutine
	spread  spreadRoutine
}

// ActiveButterflies returns those of the kernel in use.
func ActiveButterflies() *Butterflies { return &active.Load().butterflies }

func (r *routines) gatherButterflies() {
	r.butterflies = Butterflies{
		Lanes:  r.lanes,
		Radix:  r.headRadix,
		One:    r.headOne,
		Head:   r.head,
		Across: r.headAcross,
		flipThenHead: [5]flipRoutine{
			r.flipThenHead1, r.flipThenHead2, r.flipThenHead4, r.flipThenHead8, r.flipThenHead16},
		headThenFlip: [5]flipRoutine{
			r.headThenFlip1, r.headThenFlip2, r.headThenFlip4, r.headThenFlip8, r.headThenFlip16},
		collect: r.collect,
		spread:  r.spread,
		Pass:    [4]Pass{r.pass2, r.pass4, r.pass8, r.pass16},
		Inward:  [4]TilePass{r.inward2, r.inward4, r.inward8, r.inward16},
		Outward: [4]TilePass{r.outward2, r.outward4, r.outward8, r.outward16},
	}
}

// ButterfliesTwin does in Go the stages that join runs of length from into runs of length to.
func ButterfliesTwin[T float32 | float64](x []T, from, to int) {
	stride := from
	if stride == 1 && to >= 4 {
		for rest := x; len(rest) >= 4; rest = rest[4:] {
			a, b, c, d := rest[0]+rest[1], rest[0]-rest[1], rest[2]+rest[3], rest[2]-rest[3]
			rest[0], rest[1], rest[2], rest[3] = a+c, b+d, a-c, b-d
		}
		stride = 4
	}
	for ; 4*stride <= to; stride *= 4 {
		for rest := x; len(rest) > 0; rest = rest[4*stride:] {
			p, q, r, s := rest[:stride], rest[stride:][:stride], rest[2*stride:][:stride], rest[3*stride:][:stride]
			for i := range p {
				a, b, c, d := p[i]+q[i], p[i]-q[i], r[i]+s[i], r[i]-s[i]
				p[i], q[i], r[i], s[i] = a+c, b+d, a-c, b-d
			}
		}
	}
	if stride < to {
		for rest := x; len(rest) > 0; rest = rest[2*stride:] {
			p, q := rest[:stride], rest[stride:][:stride]
			for i := range p {
				p[i], q[i] = p[i]+q[i], p[i]-q[i]
			}
		}
	}
}

// Reflect acts on each group of 3, 5 or 7 runs of a length that is a power of two. It takes
// 2/runs times their sum from each, which is orthogonal. Every kernel gives the same bits.
func Reflect(x []float32, runs, length int) {
	if r := fitting(length); r.vectorPart(length) > 0 {
		groups := quotient(len(x), runs*length)
		[]Pass{r.reflect3, r.reflect5, r.reflect7}[runs/2-1](&x[0], groups, length, length)
		return
	}
	var buffer [64]float32
	sums, share := buffer[:min(length, len(buffer))], 2/float32(runs)
	for group := range slices.Chunk(x, runs*length) {
		for first := 0; first < length; first += len(sums) {
			copy(sums, group[first:])
			for start := first + length; start < len(group); start += 2 * length {
				a, b := group[start:][:len(sums)], group[start+length:][:len(sums)]
				for i := range sums {
					sums[i] = sums[i] + a[i] + b[i]
				}
			}
			for start := first; start < len(group); start += length {
				run := group[start:][:len(sums)]
				for i, sum := range sums {
					run[i] -= float32(sum * share)
				}
			}
		}
	}
}
