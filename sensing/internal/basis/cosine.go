package basis

import (
	"math"
	"math/bits"
	"math/cmplx"

	"gonum.org/v1/gonum/cmplxs"
	"gonum.org/v1/gonum/dsp/fourier"
)

// Cosine is the orthonormal DCT-II of each row and column.
type Cosine struct {
	plane        Plane
	across, down *cosineLine
}

// NewCosine returns the transform of a plane.
func NewCosine(plane Plane) *Cosine {
	return &Cosine{plane, newCosineLine(plane.Columns), newCosineLine(plane.Rows)}
}

// Forward implements Transform.
func (c *Cosine) Forward(x, _ []float32) { c.each(x, (*cosineLine).forward) }

// Inverse implements Transform.
func (c *Cosine) Inverse(x, _ []float32) { c.each(x, (*cosineLine).inverse) }

func (c *Cosine) each(x []float32, do func(line *cosineLine, x []float32, stride int)) {
	for i := range c.plane.Rows {
		do(c.across, x[i*c.plane.Columns:], 1)
	}
	for i := 0; i < c.plane.Columns && c.plane.Rows > 1; i++ {
		do(c.down, x[i:], c.plane.Columns)
	}
}

// cosineLine takes one Fourier transform of the even entries followed by the odd ones
// backwards (J. Makhoul, 1980).
type cosineLine struct {
	fourier func([]complex128)
	work    []complex128
	turns   []complex128 // the norm of term k, times exp(−iπk/2n)
}

func newCosineLine(n int) *cosineLine {
	line := &cosineLine{fourier: newFourier(n), work: make([]complex128, n)}
	for k := range n {
		line.turns = append(
			line.turns,
			cmplx.Rect(math.Sqrt(float64(1+min(k, 1))/float64(n)), -math.Pi*float64(k)/float64(2*n)),
		)
	}
	return line
}

func (l *cosineLine) place(i int) int {
	if i%2 == 0 {
		return i / 2
	}
	return len(l.work) - 1 - i/2
}

func (l *cosineLine) forward(x []float32, stride int) {
	for i := range l.work {
		l.work[l.place(i)] = complex(float64(x[i*stride]), 0)
	}
	l.fourier(l.work)
	for k, turn := range l.turns {
		x[k*stride] = float32(real(turn * l.work[k]))
	}
}

// inverse is the transpose of forward. The Fourier matrix is symmetric.
func (l *cosineLine) inverse(x []float32, stride int) {
	for k, turn := range l.turns {
		l.work[k] = turn * complex(float64(x[k*stride]), 0)
	}
	l.fourier(l.work)
	for i := range l.work {
		x[i*stride] = float32(real(l.work[l.place(i)]))
	}
}

// newFourier returns a transform in place that takes n·log n at any length. gonum's is
// quadratic in a prime factor, so large ones go through Bluestein's convolution.
func newFourier(n int) func([]complex128) {
	rest := n
	for factor := 2; factor < 64; factor++ {
		for rest%factor == 0 {
			rest /= factor
		}
	}
	if rest == 1 {
		fft := fourier.NewCmplxFFT(n)
		return func(x []complex128) { fft.Coefficients(x, x) }
	}
	size := 1 << bits.Len(uint(2*n))
	fft := fourier.NewCmplxFFT(size)
	chirp := make([]complex128, n)
	filter := make([]complex128, size)
	work := make([]complex128, size)
	for k := range chirp {
		chirp[k] = cmplx.Rect(1, -math.Pi*float64(int64(k)*int64(k)%int64(2*n))/float64(n))
		filter[k] = cmplx.Conj(chirp[k]) / complex(float64(size), 0)
		filter[(size-k)%size] = filter[k]
	}
	fft.Coefficients(filter, filter)
	return func(x []complex128) {
		cmplxs.MulTo(work[:n], x, chirp)
		clear(work[n:])
		cmplxs.Mul(fft.Coefficients(work, work), filter)
		cmplxs.MulTo(x, fft.Sequence(work, work)[:n], chirp)
	}
}
