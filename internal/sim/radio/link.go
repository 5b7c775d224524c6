package radio

import (
	"math"

	"github.com/sparcsim/sparc/decoder"
	"github.com/sparcsim/sparc/internal/base/random"
	"github.com/sparcsim/sparc/internal/coding/mimo"
)

// Link sends the rounds of a frame through a channel with matrices, for one goroutine.
type Link struct {
	Array
	source  source
	noise   float64
	normals random.Normals
	parts   []float32
	// The frame so far.
	ends              []int
	uses              []mimo.Use
	vectors, matrices []complex64
	// estimator is nil if the receiver is told the matrices.
	estimator *estimator
}

// NewLink returns one with a noise variance for each real part at each antenna.
func NewLink(c Channel, noiseVariance float64) (*Link, error) {
	source, err := c.newSource()
	if err != nil {
		return nil, err
	}
	l := &Link{Array: c.Array, source: source, noise: noiseVariance}
	if c.PilotSpacing > 0 {
		l.estimator, err = newEstimator(c, l)
	}
	return l, err
}

// Seed starts the frame with an index.
func (l *Link) Seed(seed, index uint64) {
	l.source.seed(seed, index)
	l.normals = random.Normals{Stream: random.New(seed, random.Noise, 0)}
	l.ends, l.uses, l.vectors, l.matrices = l.ends[:0], l.uses[:0], l.vectors[:0], l.matrices[:0]
	if l.estimator != nil {
		l.estimator.forget()
	}
}

// Transmit sends a further round. samples has it at its end, after the earlier ones. The reception has all rounds
// so far, and holds until the next call.
func (l *Link) Transmit(samples []float32) decoder.Reception {
	first := len(l.uses)
	l.ends = append(l.ends, len(samples))
	l.uses = mimo.AppendUses(l.uses[:0], l.ends, l.Layers)
	count := len(l.uses) - first
	l.vectors = l.appendNoise(l.vectors, count*l.Antennas, l.noise)
	l.matrices = append(l.matrices, make([]complex64, count*l.size())...)
	l.source.start(count)
	var x [mimo.MostLayers]complex128
	for use := first; use < len(l.uses); use++ {
		h := l.matrices[use*l.size():][:l.size()]
		l.source.matrix(h, use-first)
		for layer := range l.Layers {
			x[layer] = l.uses[use].Symbol(samples, layer)
		}
		for antenna := range l.Antennas {
			var sum complex128
			for layer, gain := range h[antenna*l.Layers:][:l.Layers] {
				sum += complex128(gain) * x[layer]
			}
			l.vectors[use*l.Antennas+antenna] += complex64(sum)
		}
	}
	r := decoder.Reception{Layers: l.Layers, Antennas: l.Antennas, NoiseVariance: l.noise}
	r.Vectors, r.Matrices = l.vectors, l.matrices
	if l.estimator != nil {
		l.estimator.addRound(&r, first)
	}
	return r
}

// appendNoise appends complex normal values with a variance for each part.
func (l *Link) appendNoise(dst []complex64, count int, variance float64) []complex64 {
	l.parts = resized(l.parts, 2*count)
	clear(l.parts)
	l.normals.Add(l.parts, math.Sqrt(variance))
	for i := range count {
		dst = append(dst, complex(l.parts[2*i], l.parts[2*i+1]))
	}
	return dst
}

// BytesEach returns about the memory of a link and its detector, for each real sample.
func (c Channel) BytesEach() int64 {
	if !c.HasMatrices() {
		return 0
	}
	matrices := 4 * c.Array.Antennas
	if c.PilotSpacing > 0 {
		matrices *= 3
	}
	return int64(2*(matrices+4*c.Array.Antennas/c.Layers()) + 2*c.Layers() + 48)
}
