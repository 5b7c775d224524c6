package kernel

import (
	"math"
	"slices"
	"unsafe"
)

// Scale sets dst = a·x.
func Scale(dst, x []float32, a float32) {
	sameLength(len(dst), len(x))
	r := active.Load()
	n := r.vectorPart(len(dst))
	if n > 0 {
		r.scale(&dst[0], &x[0], n, a)
	}
	for i := n; i < len(dst); i++ {
		dst[i] = a * x[i]
	}
}

// Combine sets dst = a·x + b·y + c·z. With c = 0, z must still be finite.
func Combine(dst, x, y, z []float32, a, b, c float32) {
	sameLength(len(dst), len(x), len(y), len(z))
	r := active.Load()
	n := r.vectorPart(len(dst))
	if n > 0 && c == 0 {
		r.combineTwo(&dst[0], &x[0], &y[0], n, a, b)
	} else if n > 0 {
		r.combine(&dst[0], &x[0], &y[0], &z[0], n, a, b, c)
	}
	for i := n; i < len(dst); i++ {
		dst[i] = a*x[i] + b*y[i] + c*z[i]
	}
}

// AddProducts adds a·x·y + b·u·v to dst. With b = 0, u and v must still be finite.
func AddProducts(dst, x, y, u, v []float32, a, b float32) {
	sameLength(len(dst), len(x), len(y), len(u), len(v))
	r := active.Load()
	n := r.vectorPart(len(dst))
	if n > 0 {
		r.addProducts(&dst[0], &x[0], &y[0], &u[0], &v[0], n, a, b)
	}
	for i := n; i < len(dst); i++ {
		dst[i] += a*x[i]*y[i] + b*u[i]*v[i]
	}
}

var zeros = make([]float32, tile)

// DropNegativeZeros turns each −0 into 0, by adding 0.
func DropNegativeZeros(x []float32) {
	for part := range slices.Chunk(x, tile) {
		Combine(part, part, zeros[:len(part)], zeros[:len(part)], 1, 1, 0)
	}
}

// Energy returns Σ x².
func Energy(x []float32) float64 { return Dot(x, x) }

// ones lets Dot add.
var ones = slices.Repeat([]float32{1}, tile)

// Sum returns Σ x.
func Sum(x []float32) (sum float64) {
	for ; len(x) > tile; x = x[tile:] {
		sum += Dot(x[:tile], ones)
	}
	return sum + Dot(x, ones[:len(x)])
}

// Dot returns Σ x·y.
func Dot(x, y []float32) float64 {
	sameLength(len(x), len(y))
	r := active.Load()
	n, sum := r.vectorPart(len(x)), 0.0
	for i := 0; i < n; i += tile {
		sum += float64(r.dot(&x[i], &y[i], min(tile, n-i)))
	}
	for i := n; i < len(x); i++ {
		sum += float64(x[i] * y[i])
	}
	return sum
}

type flipRoutine func(dst, x *float32, signs *byte, n int, a float32)

// Negative is the sign byte that makes Flip negate. The other is 0.
const Negative = 0x80

// Flip sets dst = ±a·x, by the sign bytes.
func Flip(dst, x []float32, signs []byte, a float32) {
	sameLength(len(dst), len(x), len(signs))
	r := active.Load()
	n := r.vectorPart(len(dst))
	if n > 0 {
		r.flip(&dst[0], &x[0], &signs[0], n, a)
	}
	for i := n; i < len(dst); i++ {
		dst[i] = x[i] * math.Float32frombits(math.Float32bits(a)^uint32(signs[i])<<24)
	}
}

// Divide sets dst = z/(noise + theta), and returns Σ 1/(noise + theta).
func Divide(dst, z, noise []float32, theta float32) float64 {
	sameLength(len(dst), len(z), len(noise))
	r := active.Load()
	n, sum := r.vectorPart(len(dst)), 0.0
	for i := 0; i < n; i += tile {
		sum += float64(r.divide(&dst[i], &z[i], &noise[i], min(tile, n-i), theta))
	}
	for i := n; i < len(dst); i++ {
		weight := 1 / (noise[i] + theta)
		dst[i], sum = z[i]*weight, sum+float64(weight)
	}
	return sum
}

// Replace swaps a contribution u to the residual z for a new one:
// u' = fresh − onsager·g, z += u − u', u = u'. It returns Σ (u − u')².
func Replace(z, u, fresh, g []float32, onsager float32) float64 {
	sameLength(len(z), len(u), len(fresh), len(g))
	r := active.Load()
	n, change := r.vectorPart(len(z)), 0.0
	for i := 0; i < n; i += tile {
		change += float64(r.replace(&z[i], &u[i], &fresh[i], &g[i], min(tile, n-i), onsager))
	}
	for i := n; i < len(z); i++ {
		next := fresh[i] - onsager*g[i]
		step := u[i] - next
		z[i] += step
		u[i] = next
		change += float64(step * step)
	}
	return change
}

// Fill sets every float to a value.
func Fill(x []float32, value float32) {
	first := min(len(x), len(ones))
	Scale(x[:first], ones[:first], value)
	for n := first; n < len(x); n *= 2 {
		copy(x[n:], x[:n])
	}
}

// Overlap reports whether two slices share memory.
func Overlap[T float32 | byte](a, b []T) bool {
	at := func(x *T) uintptr { return uintptr(unsafe.Pointer(x)) }
	return len(a) > 0 && len(b) > 0 && at(&a[0]) <= at(&b[len(b)-1]) && at(&b[0]) <= at(&a[len(a)-1])
}
