package mimo

import "github.com/sparcsim/sparc/internal/kernel"

// lanes is the number of uses that are detected together, one in each lane of the vector kernels.
const lanes = 256

// plane is one complex number of each use: re + i·sign·im. The sign of a real one is 0.
type plane struct {
	re, im []float32
	sign   float32
}

func (p plane) conjugate() plane { return plane{p.re, p.im, -p.sign} }

// addProduct adds a·x·y. A real plane takes the real part.
func (p plane) addProduct(a float32, x, y plane) {
	kernel.AddProducts(p.re, x.re, y.re, x.im, y.im, a, -a*x.sign*y.sign)
	if p.sign != 0 {
		kernel.AddProducts(p.im, x.re, y.im, x.im, y.re, a*p.sign*y.sign, a*p.sign*x.sign)
	}
}

// planes is some real numbers of each of a number of uses.
type planes struct {
	values []float32
	uses   int
}

func (p planes) row(i int) []float32 { return p.values[i*lanes:][:p.uses] }

// entry takes the planes for a complex vector.
func (p planes) entry(i int) plane { return plane{p.row(2 * i), p.row(2*i + 1), 1} }

// hermitian is a matrix of n·n planes, with the real parts on and below the diagonal, and the imaginary ones above.
type hermitian struct {
	planes
	n int
}

func (h hermitian) at(i, j int) plane {
	below, above := h.row(max(i, j)*h.n+min(i, j)), h.row(min(i, j)*h.n+max(i, j))
	return plane{below, above, float32(min(max(i-j, -1), 1))}
}

// addProductTo adds a·h·x to a vector.
func (h hermitian) addProductTo(dst planes, a float32, x planes) {
	for i := range h.n {
		for j := range h.n {
			dst.entry(i).addProduct(a, h.at(i, j), x.entry(j))
		}
	}
}

// sweep replaces a positive definite matrix by minus its inverse, by Gauss-Jordan elimination. It leaves the
// pivots, whose product is the determinant. column is scratch for a vector.
func (h hermitian) sweep(pivots, column planes) {
	for k := range h.n {
		pivot, diagonal := pivots.row(k), h.at(k, k).re
		copy(pivot, diagonal)
		for i := range h.n {
			if entry, old := h.at(i, k), column.entry(i); i != k {
				copy(old.re, entry.re)
				kernel.Scale(old.im, entry.im, entry.sign)
				kernel.Divide(entry.re, entry.re, pivot, 0)
				kernel.Divide(entry.im, entry.im, pivot, 0)
			}
		}
		for i := range h.n {
			for j := range i + 1 {
				if i != k && j != k {
					h.at(i, j).addProduct(-1, h.at(i, k), column.entry(j).conjugate())
				}
			}
		}
		kernel.Fill(diagonal, -1)
		kernel.Divide(diagonal, diagonal, pivot, 0)
	}
}
