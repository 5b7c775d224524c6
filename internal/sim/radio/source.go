package radio

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/mat"

	"github.com/sparcsim/sparc/internal/base/random"
)

// source gives the matrices of a channel, for one goroutine.
type source interface {
	// seed starts the frame with an index, and start its next round, of so many uses.
	seed(seed, index uint64)
	start(uses int)
	// matrix writes that of a use of the round. The uses must rise, but some may be left out.
	matrix(dst []complex64, use int)
}

func (c Channel) newSource() (source, error) {
	switch {
	case c.File.Path != "":
		recording, err := c.File.load(c.Array)
		return &playback{recording: recording}, err
	case c.TDL.Model != "":
		return newDelayLine(c.TDL, newScatterer(c)), nil
	}
	s := newScatterer(c)
	return &blockFading{scatterer: s, factor: c.K, block: max(c.Block, 1), held: make([]complex64, s.size())}, nil
}

// scatterer draws normal matrices whose entries have the mean square 1/T.
type scatterer struct {
	Array
	// sender and receiver are square roots of the correlations, or nil for none.
	sender, receiver *mat.TriDense
	normals          random.Normals
	parts            []float32
}

func newScatterer(c Channel) *scatterer {
	s := &scatterer{Array: c.Array, sender: correlationRoot(c.Correlation.Sender, c.Array.Layers)}
	s.receiver, s.parts = correlationRoot(c.Correlation.Receiver, c.Array.Antennas), make([]float32, 2*s.size())
	return s
}

// correlationRoot returns the Cholesky factor of the matrix of TS 38.101-4, whose diagonal stays 1.
func correlationRoot(outermost float64, n int) *mat.TriDense {
	const loading = 1e-4
	if outermost == 0 || n == 1 {
		return nil
	}
	r := mat.NewSymDense(n, nil)
	for i := range n {
		r.SetSym(i, i, 1)
		for j := range i {
			distance := float64(i-j) / float64(n-1)
			r.SetSym(i, j, math.Pow(outermost, distance*distance)/(1+loading))
		}
	}
	var factors mat.Cholesky
	factors.Factorize(r) // the loading makes it positive definite
	root := mat.NewTriDense(n, mat.Lower, nil)
	factors.LTo(root)
	return root
}

func (a Array) size() int { return a.Layers * a.Antennas }

// directGain is each entry of a line of sight. Both arrays face each other, so it has rank 1.
func (a Array) directGain() float64 { return 1 / math.Sqrt(float64(a.Layers)) }

func (s *scatterer) seed(seed, _ uint64) {
	s.normals = random.Normals{Stream: random.New(seed, random.Fading, 0)}
}

func (s *scatterer) draw(dst []complex64) {
	clear(s.parts)
	s.normals.Add(s.parts, s.directGain()/math.Sqrt2)
	for i := range dst {
		dst[i] = complex(s.parts[2*i], s.parts[2*i+1])
	}
	for antenna := 0; s.sender != nil && antenna < s.Antennas; antenna++ {
		colour(dst[antenna*s.Layers:], 1, s.sender)
	}
	for layer := 0; s.receiver != nil && layer < s.Layers; layer++ {
		colour(dst[layer:], s.Layers, s.receiver)
	}
}

// colour multiplies a strided vector by a lower triangle, in place.
func colour(x []complex64, stride int, root *mat.TriDense) {
	l := root.RawTriangular()
	for i := l.N - 1; i >= 0; i-- {
		var re, im float64
		for j, weight := range l.Data[i*l.Stride:][:i+1] {
			re, im = re+weight*float64(real(x[j*stride])), im+weight*float64(imag(x[j*stride]))
		}
		x[i*stride] = complex64(complex(re, im))
	}
}

// blockFading is Rayleigh or Rician fading.
type blockFading struct {
	*scatterer
	factor float64
	// held is the matrix of the block with the number heldFor.
	block, heldFor int
	held           []complex64
}

func (f *blockFading) start(int) { f.heldFor = -1 }

func (f *blockFading) matrix(dst []complex64, use int) {
	if use/f.block != f.heldFor {
		f.heldFor = use / f.block
		f.draw(f.held)
		scattered := float32(math.Sqrt(1 / (f.factor + 1)))
		direct := float32(f.directGain()*math.Sqrt(f.factor)) * scattered
		for i, h := range f.held {
			f.held[i] = complex(direct+scattered*real(h), scattered*imag(h))
		}
	}
	copy(dst, f.held)
}

func resized[T complex64 | complex128 | float32](x []T, n int) []T { return slices.Grow(x[:0], n)[:n] }
