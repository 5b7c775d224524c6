// Package kernel holds the hot loops. Each has vector versions, written by the
// gen module, and a Go twin that serves other CPUs, the purego tag and the
// tails that fill no vector.
//
// All versions share one memory layout, so the choice is a process-wide setting
// that may change at any time.
package kernel

import (
	"fmt"
	"math"
	"math/bits"
	"strings"
	"sync/atomic"
	"unsafe"
)

//go:generate go run -C gen .

// routines is one instruction set. The Go twins have no lanes and no functions.
type routines struct {
	name        string
	lanes       int
	headRadix   int
	butterflies Butterflies
	// narrower, if set, has shorter vectors and runs on the same CPUs.
	narrower *routines

	collect collectRoutine
	spread  spreadRoutine

	headOne, head, headAcross   Head
	pass2, pass4, pass8, pass16 Pass

	flipThenHead1, flipThenHead2, flipThenHead4, flipThenHead8, flipThenHead16 flipRoutine
	headThenFlip1, headThenFlip2, headThenFlip4, headThenFlip8, headThenFlip16 flipRoutine

	inward2, inward4, inward8, inward16     TilePass
	outward2, outward4, outward8, outward16 TilePass

	softmaxWide, softmaxWider, keyedWide       wideSoftmax
	softmaxNarrow, softmaxNarrows, keyedNarrow narrowSoftmax
	argmax                                     func(x *float32, n int) float32

	reflect3, reflect5, reflect7 Pass

	weighAny, weighLevels, weighSigned                      weighRoutine
	weighLevels2, weighLevels4, weighLevels8, weighLevels16 weighRoutine
	weighSigned4, weighSigned8, weighSigned16               weighRoutine

	momentsAny, momentsLevels, momentsSigned                        momentsRoutine
	momentsLevels2, momentsLevels4, momentsLevels8, momentsLevels16 momentsRoutine
	momentsSigned4, momentsSigned8, momentsSigned16                 momentsRoutine

	sweep2, sweep4, sweep8, sweep16, sweep32, sweep64, sweep128, sweep256 sweepRoutine

	rowwiseSweep4, rowwiseSweep8, rowwiseSweep16 rowwiseSweep
	rowwiseLoad4, rowwiseLoad8, rowwiseLoad16    rowwiseMove
	rowwiseStore4, rowwiseStore8, rowwiseStore16 rowwiseMove

	binaryChecks func(odds, in, messages, scratch *float32, places *int64, degree, stride int, sure float32)
	minSumChecks func(llrs, messages, scratch *int16, places *uint32, degree, z int)
	sumTerms     func(sums, word *byte, terms *Term, products *byte, n int)
	parity       func(in *float32, degree, stride int)

	scoreCells   func(g, d, mean, low, high, noise, numbers *float32, n int, theta float32)
	scoreClipped func(g, d, mean, y, noise, numbers *float32, n int, theta, peak float32)

	pack, unpack packRoutine

	gaussBernoulli, softThreshold, poissonCounts sparseRoutine

	transpose    func(dst, src *float32, dstStride, srcStride, dstStep, srcStep, tiles int)
	peaksAndSums func(peaks, sums, x *float32, planes, blocks int)

	observeChips func(logits, means, signs, z, v *float32, places *uint32, runs int, numbers *float32) float32
	replaceChips func(logits, means, signs, z, v *float32, places *uint32, runs int, numbers, posterior *float32)

	fourier2, fourier4, adjoint2, adjoint4 fourierPass
	fourierTail, adjointTail               fourierTail

	zero                                   func(dst *float32, n int)
	route                                  func(dst, src *float32, to, from *uint32, weights *float32, n int)
	compress, expand                       markedRoutine
	gather, scatter, gatherFar, scatterFar modesRoutine
	scale                                  func(dst, x *float32, n int, a float32)
	combine                                func(dst, x, y, z *float32, n int, a, b, c float32)
	combineTwo                             func(dst, x, y *float32, n int, a, b float32)
	addProducts                            func(dst, x, y, u, v *float32, n int, a, b float32)
	dot                                    func(x, y *float32, n int) float32
	flip                                   flipRoutine
	divide                                 func(dst, z, noise *float32, n int, theta float32) float32
	replace                                func(z, u, fresh, g *float32, n int, onsager float32) float32
}

// vectorPart returns how many of n floats fill whole vectors.
func (r *routines) vectorPart(n int) int {
	if r.lanes == 0 {
		return 0
	}
	return n &^ (r.lanes - 1)
}

// fitting returns the active routines, or narrower ones for runs that would not fill their vectors.
func fitting(run int) *routines {
	r := active.Load()
	if r.narrower != nil && run&(r.lanes-1) != 0 {
		return r.narrower
	}
	return r
}

var (
	supported = append(vectorRoutines(), &routines{name: "go"}) // fastest first
	active    atomic.Pointer[routines]
)

func init() {
	for _, r := range supported {
		r.gatherButterflies()
	}
	active.Store(supported[0])
}

// Name returns the kernel in use.
func Name() string { return active.Load().name }

// Names returns the kernels that this build can run on this CPU, fastest first.
func Names() []string {
	names := make([]string, len(supported))
	for i, r := range supported {
		names[i] = r.name
	}
	return names
}

// Use selects one of Names, or the fastest for "auto".
func Use(name string) error {
	for _, r := range supported {
		if name == r.name || name == "auto" {
			active.Store(r)
			return nil
		}
	}
	return fmt.Errorf("%q is not a kernel that this build runs on this CPU; use auto, %s",
		name, strings.Join(Names(), ", "))
}

// Floats returns n zeros that start on a cache line.
func Floats(n int) []float32 { return Array[float32](n) }

// Array is Floats for any type of four bytes.
func Array[T float32 | uint32](n int) []T {
	const line = 16
	buffer := make([]T, n+line)
	askForHugePages(unsafe.Pointer(&buffer[0]), 4*n)
	skip := -int(uintptr(unsafe.Pointer(&buffer[0]))/4) & (line - 1)
	return buffer[skip : skip+n : skip+n]
}

// tile is the number of floats that a kernel takes at a time: few enough for
// L1, and for a float32 sum to stay accurate.
const tile = 2048

// Block lengths, in floats, that stay in the first two levels of cache.
const (
	L1Floats = 1 << 13
	L2Floats = 1 << 16
)

func sameLength(n int, others ...int) {
	for _, other := range others {
		if other != n {
			panic("kernel: slices differ in length")
		}
	}
}

// quotient is a/b for a length and a divisor of it. A short frame makes hundreds of calls, and many
// CPUs take longer over one division of 64 bits than over a kernel's loop.
func quotient(a, b int) int {
	shift := bits.TrailingZeros(uint(b)) & 63
	a, b = a>>shift, b>>shift
	switch {
	case b == 1:
		return a
	case a <= math.MaxInt32:
		return int(uint32(a) / uint32(b))
	}
	return a / b
}
