// Package mimo detects the layers of a channel y = H·x + noise, given a Gaussian belief x ~ N(p, diag e).
// It knows no code. With G = HᴴH and A = G + Δ·diag(1/e), the LMMSE estimate is p + A⁻¹·Hᴴ·(y − H·p), and
// layer i has the gain μ = (A⁻¹·G)ᵢᵢ in it. Dividing by μ leaves what the other layers' beliefs and y say of
// that layer, with the variance e·(1 − μ)/μ.
package mimo

import (
	"math"
	"math/cmplx"
	"slices"

	"github.com/sparcsim/sparc/decoder"
	"github.com/sparcsim/sparc/internal/kernel"
)

const (
	// noiseFloor is added to the noise, as a share of the received power that the beliefs leave in doubt. It keeps
	// a singular matrix without noise within float32.
	noiseFloor = 1e-5
	// The noise, against the mean power at an antenna, and the beliefs' variance are kept within these.
	leastNoise, mostNoise, leastVariance = 1e-12, 1e12, 1e-9
)

// Detector holds one frame at a time, for one goroutine. Its zero value is ready for Load.
type Detector struct {
	decoder.Reception
	uses []Use
	// power is the mean at an antenna, by which the planes are divided.
	power float64
	// groups has G, Hᴴ·y and Δ for each group of lanes.
	groups []float32
	work   []float32
}

// group is the planes of some uses.
type group struct {
	gram    hermitian
	matched planes
	noise   []float32
}

// Load takes a reception that Rounds has checked, with the ends of its rounds.
func (d *Detector) Load(r decoder.Reception, ends []int) {
	d.Reception, d.uses = r, AppendUses(d.uses[:0], ends, r.Layers)
	t := r.Layers
	d.groups = resized(d.groups, (len(d.uses)+lanes-1)/lanes*lanes*(t*t+2*t+1))
	d.work = resized(d.work, lanes*(t*t+10*t))
	if r.Estimate == nil {
		d.match()
	}
}

// Uses returns those of the frame.
func (d *Detector) Uses() []Use { return d.uses }

// Believe lets any channel estimator use the beliefs of all samples.
func (d *Detector) Believe(mean, variance []float32) {
	if d.Estimate != nil {
		d.Estimate(mean, variance)
		d.match()
	}
}

func resized(x []float32, n int) []float32 {
	if cap(x) < n {
		return kernel.Floats(n)
	}
	return x[:n]
}

// group returns the one that starts at a use.
func (d *Detector) group(first int) group {
	t, count := d.Layers, min(lanes, len(d.uses)-first)
	values := d.groups[first*(t*t+2*t+1):]
	return group{
		hermitian{planes{values, count}, t},
		planes{values[t*t*lanes:], count},
		values[(t*t+2*t)*lanes:][:count],
	}
}

func (d *Detector) matrix(use int) []complex64 {
	size := d.Antennas * d.Layers
	return d.Matrices[min(use*size, len(d.Matrices)-size):][:size]
}

// noise returns Δ of a use, over the mean power.
func (d *Detector) noise(use int) float64 {
	noise := d.NoiseVariance
	if d.ExtraNoise != nil {
		noise += float64(d.ExtraNoise[use])
	}
	return min(max(noise/d.power, leastNoise), mostNoise)
}

// match computes G and Hᴴ·y. A layer that is not sent gets a column of zeros.
func (d *Detector) match() {
	d.power = 1e-100
	for _, h := range d.Matrices {
		d.power += Square(complex128(h))
	}
	d.power *= float64(d.Layers) / float64(len(d.Matrices))
	clear(d.groups)
	t, scale := d.Layers, 1/d.power
	var gram [MostLayers][MostLayers]complex128
	for use, samples := range d.uses {
		h, y := d.matrix(use), d.Vectors[use*d.Antennas:][:d.Antennas]
		isNew := use == 0 || !slices.Equal(h, d.matrix(use-1))
		g, lane := d.group(use/lanes*lanes), use%lanes
		g.noise[lane] = float32(d.noise(use))
		for i := 0; i < t && isNew; i++ {
			for j := range i + 1 {
				gram[i][j] = columnProduct(h[i:], t, h[j:], t, len(y))
			}
		}
		for i := range (samples.End - samples.First + 1) / 2 {
			for j := range i + 1 {
				g.gram.values[(j*t+i)*lanes+lane] = float32(scale * imag(gram[i][j]))
				g.gram.values[(i*t+j)*lanes+lane] = float32(scale * real(gram[i][j]))
			}
			matched := columnProduct(h[i:], t, y, 1, len(y))
			g.matched.values[2*i*lanes+lane] = float32(scale * real(matched))
			g.matched.values[(2*i+1)*lanes+lane] = float32(scale * imag(matched))
		}
	}
}

// columnProduct returns xᴴ·y for two strided vectors of n entries.
func columnProduct(x []complex64, xStride int, y []complex64, yStride, n int) (sum complex128) {
	for i := range n {
		sum += cmplx.Conj(complex128(x[i*xStride])) * complex128(y[i*yStride])
	}
	return sum
}

// Information returns Σ ln det(I + G/(gap·Δ)), the nats that the frame can carry with its snr divided by a gap.
func (d *Detector) Information(gap float64) (nats float64) {
	for start := 0; start < len(d.uses); start += lanes {
		g := d.group(start)
		s := d.scratch(len(g.noise))
		kernel.Fill(s.variance.values, float32(1/gap))
		s.invert(g)
		for lane := range g.noise {
			determinant := 1.0
			for i := range d.Layers {
				determinant *= float64(s.pivots.values[i*lanes+lane]) / float64(s.load.values[i*lanes+lane])
			}
			nats += math.Log(determinant)
		}
	}
	return nats
}

// Energies are the sums of |y|², |H·x|² and |y − H·x|² over so many real Samples, each over its noise variance.
type Energies struct {
	Samples                      int
	Received, Codeword, Residual float64
}

// Compare returns the energies of a codeword x, with the noise at least a share of the mean power.
func (d *Detector) Compare(codeword []float32, leastShare float64) (e Energies) {
	var x [MostLayers]complex128
	for use, samples := range d.uses {
		noise := d.noise(use)
		if noise == mostNoise {
			continue
		}
		for layer := range d.Layers {
			x[layer] = samples.Symbol(codeword, layer)
		}
		h, weight := d.matrix(use), 1/(d.power*max(noise, leastShare))
		for antenna, y := range d.Vectors[use*d.Antennas:][:d.Antennas] {
			var expected complex128
			for layer, gain := range h[antenna*d.Layers:][:d.Layers] {
				expected += complex128(gain) * x[layer]
			}
			e.Received += weight * Square(complex128(y))
			e.Codeword += weight * Square(expected)
			e.Residual += weight * Square(complex128(y)-expected)
		}
		e.Samples += 2 * d.Antennas
	}
	return e
}
