package kernel

import "math/bits"

// TransformRuns replaces each run of size floats of src by its unnormalised
// Walsh-Hadamard transform, in dst. size is a power of two, and dst is src or
// does not overlap it. Every kernel does the stages in the same order, lowest
// first, so all give the same bits.
func TransformRuns(dst, src []float32, size int) {
	r := &fitting(size).butterflies
	if r.Lanes == 0 || size < r.Lanes {
		copy(dst, src)
		ButterfliesTwin(dst, 1, size)
		return
	}
	r.Blocked(r.Head, dst, src, 1, size)
}

// FlipThenTransform is Flip and then TransformRuns, with the same bits.
func FlipThenTransform(dst, src []float32, signs []byte, a float32, size int) {
	sameLength(len(dst), len(src), len(signs))
	r := &fitting(size).butterflies
	head, index := r.headWithin(size)
	if head == 0 {
		Flip(dst, src, signs, a)
		ButterfliesTwin(dst, 1, size)
		return
	}
	r.flipThenHead[index](&dst[0], &src[0], &signs[0], len(dst), a)
	Stages(dst, head, size)
}

// TransformThenFlip is its transpose, in place. The stages commute.
func TransformThenFlip(x []float32, signs []byte, a float32, size int) {
	sameLength(len(x), len(signs))
	r := &fitting(size).butterflies
	head, index := r.headWithin(size)
	if head == 0 {
		ButterfliesTwin(x, 1, size)
		Flip(x, x, signs, a)
		return
	}
	Stages(x, head, size)
	r.headThenFlip[index](&x[0], &x[0], &signs[0], len(x), a)
}

// headWithin returns the longest part of a run that the registers hold, or 0, and the index of its routine.
func (r *Butterflies) headWithin(size int) (length, index int) {
	if r.Lanes == 0 || size < r.Lanes {
		return 0, 0
	}
	length = min(size, r.Lanes*r.Radix)
	return length, bits.Len(uint(length)) - bits.Len(uint(r.Lanes))
}

// Blocked does the stages that join runs of length from into runs of length to,
// where a from of 1 also copies src, through head. It finishes each cache-sized block before it
// joins blocks.
func (r *Butterflies) Blocked(head Head, dst, src []float32, from, to int) {
	if block := cacheBlock(len(dst), to); from < block {
		for start := 0; start < len(dst); start += block {
			end := min(start+block, len(dst))
			r.Blocked(head, dst[start:end], src[start:end], from, min(to, block))
		}
		from = block
	} else if from == 1 {
		from = r.Lanes * r.Radix
		if to < from {
			head, from = r.One, r.Lanes
		}
		head(&dst[0], &src[0], len(dst))
	}
	for stride := from; stride < to; {
		radix, pass := r.nextPass(stride, to)
		pass(&dst[0], quotient(len(dst), radix*stride), stride, stride)
		stride *= radix
	}
}

// cacheBlock returns the length of the blocks of so many floats, in runs of length to. It is 0 if all fit L1.
func cacheBlock(floats, to int) int {
	if floats <= L1Floats {
		return 0
	}
	block := L1Floats
	if floats > L2Floats {
		block = L2Floats
	}
	odd := to / (to & -to)
	return odd * EvenSplit(block>>bits.Len(uint(odd-1)), to/odd)
}

// EvenSplit shrinks a block so that the stages above it fill whole radix-8 passes.
func EvenSplit(block, size int) int {
	for size > block && bits.TrailingZeros(uint(size/block))%3 != 0 {
		block /= 2
	}
	return block
}

// Stages does, in place, the stages that join runs of length from into runs of length to.
// Their ratio is a power of two.
func Stages(x []float32, from, to int) {
	r := &fitting(from).butterflies
	switch {
	case from == to:
	case r.Lanes == 0 || from&(r.Lanes-1) != 0:
		ButterfliesTwin(x, from, to)
	default:
		r.Blocked(nil, x, x, from, to)
	}
}

// nextPass picks the widest pass that fits. Runs 4 KiB apart share a cache
// set, which has room for 8 of them but not for 16.
func (r *Butterflies) nextPass(stride, to int) (int, Pass) {
	switch left := quotient(to, stride); {
	case left >= 16 && r.Pass[3] != nil && (stride < 1024 || stride%1024 != 0):
		return 16, r.Pass[3]
	case left >= 8:
		return 8, r.Pass[2]
	case left == 4:
		return 4, r.Pass[1]
	}
	return 2, r.Pass[0]
}
