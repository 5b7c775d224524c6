package kernel

import "math/bits"

// Block lengths, in floats, that stay in the first two levels of cache.
const (
	l1Floats = 1 << 13
	l2Floats = 1 << 16
)

// Hadamard replaces each run of size floats of src by its unnormalised
// Walsh-Hadamard transform, in dst. size is a power of two, and dst is src or
// does not overlap it. Every kernel does the stages in the same order, lowest
// first, so all give the same bits.
func Hadamard(dst, src []float32, size int) {
	sameLength(len(dst), len(src))
	if size&(size-1) != 0 || len(dst)%size != 0 {
		panic("kernel: bad transform size")
	}
	r := active.Load()
	if r.vectorPart(size) == 0 {
		copy(dst, src)
		HadamardTwin(dst, 1, size)
		return
	}
	r.hadamard(dst, src, 1, size)
}

// hadamard does the stages that join runs of length from into runs of length to,
// where a from of 1 also copies src. It finishes each cache-sized block before it
// joins blocks.
func (r *routines) hadamard(dst, src []float32, from, to int) {
	block := l1Floats
	if len(dst) > l2Floats {
		block = l2Floats
	}
	if block = evenSplit(block, to); len(dst) > l1Floats && from < block {
		for start := 0; start < len(dst); start += block {
			end := min(start+block, len(dst))
			r.hadamard(dst[start:end], src[start:end], from, min(to, block))
		}
		from = block
	} else if from == 1 {
		head := r.head
		if from = r.lanes * r.headRadix; to < from {
			head, from = r.headOne, r.lanes
		}
		head(&dst[0], &src[0], len(dst))
	}
	for stride := from; stride < to; {
		radix, pass := r.nextPass(stride, to)
		pass(&dst[0], len(dst)/(radix*stride), stride, stride)
		stride *= radix
	}
}

// evenSplit shrinks a block so that the stages above it fill whole radix-8 passes.
func evenSplit(block, size int) int {
	for size > block && bits.TrailingZeros(uint(size/block))%3 != 0 {
		block /= 2
	}
	return block
}

// hadamardStages does, in place, the stages that join runs of length from into
// runs of length to.
func hadamardStages(x []float32, from, to int) {
	if from&(from-1) != 0 || to&(to-1) != 0 || len(x)%to != 0 {
		panic("kernel: bad transform size")
	}
	r := active.Load()
	if r.vectorPart(from) == 0 {
		HadamardTwin(x, from, to)
		return
	}
	r.hadamard(x, x, from, to)
}

// nextPass picks the widest pass that fits. Runs 4 KiB apart share a cache
// set, which has room for 8 of them but not for 16.
func (r *routines) nextPass(stride, to int) (int, func(x *float32, groups, stride, width int)) {
	switch left := to / stride; {
	case left >= 16 && r.pass16 != nil && stride < 1024:
		return 16, r.pass16
	case left >= 8:
		return 8, r.pass8
	case left == 4:
		return 4, r.pass4
	}
	return 2, r.pass2
}

// HadamardTwin is hadamardStages in Go, for either precision.
func HadamardTwin[T float32 | float64](x []T, from, to int) {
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
