package sensing

import (
	"cmp"

	"github.com/sparcsim/sparc/internal/base/invalid"
	"github.com/sparcsim/sparc/internal/kernel"
	"github.com/sparcsim/sparc/sensing/internal/basis"
	"github.com/sparcsim/sparc/sensing/internal/prior"
)

// Basis is where a signal is simple.
type Basis int

// The bases. Each is orthonormal at any size, and acts on both dimensions of a Shape.
const (
	Identity Basis = iota
	// DCT is the cosine transform of type II.
	DCT
	// Wavelet is the periodic symlet 8. The two mixtures average over shifts, and over
	// shorter wavelets too.
	Wavelet
)

var bases = invalid.Choices[Basis]{Parameter: "Basis", Names: []string{"identity", "dct", "wavelet"}}

func (b Basis) String() string { return bases.Name(b) }

// MarshalText returns "identity", "dct" or "wavelet".
func (b Basis) MarshalText() ([]byte, error) { return []byte(b.String()), nil }

// UnmarshalText reads what MarshalText writes.
func (b *Basis) UnmarshalText(name []byte) error { return bases.Parse(b, name) }

// Prior is what a signal's coefficients are like. Its parameters are learned.
type Prior int

// The priors.
const (
	// GaussBernoulli coefficients are zero or normal.
	GaussBernoulli Prior = iota
	// Mixture has Gaussians of every size in each band, so none need be zero.
	Mixture
	// Local is a Mixture that expects large coefficients beside large ones. In the Wavelet
	// basis it suits photographs and recordings.
	Local
	// NonNegative entries are zero or positive.
	NonNegative
	// Binary entries have one of two values.
	Binary
)

var priors = invalid.Choices[Prior]{
	Parameter: "Prior",
	Names:     []string{"gauss-bernoulli", "mixture", "local", "nonnegative", "binary"},
}

func (p Prior) String() string { return priors.Name(p) }

// MarshalText returns the name that cssim's --prior takes.
func (p Prior) MarshalText() ([]byte, error) { return []byte(p.String()), nil }

// UnmarshalText reads what MarshalText writes.
func (p *Prior) UnmarshalText(name []byte) error { return priors.Parse(p, name) }

// DenoiseFunc is a prior of your own. x is the signal, or its coefficients in the Basis a
// channel at a time, plus white Gaussian noise of some variance. The function replaces x by its
// estimate, and returns the divergence Σ ∂estimate[i]/∂x[i]. For a posterior mean that is
// the summed posterior variance, divided by the noise's.
type DenoiseFunc func(x []float32, noiseVariance float64) (divergence float64)

// scaledFunc gives a DenoiseFunc the signal in its own units.
type scaledFunc struct {
	denoise DenoiseFunc
	scale   float64
}

func (f scaledFunc) Denoise(x []float32, noise float64) float64 {
	kernel.Scale(x, x, float32(f.scale))
	divergence := f.denoise(x, noise*f.scale*f.scale)
	kernel.Scale(x, x, float32(1/f.scale))
	return divergence
}

// isPaper reports the paper's problem: entries that are zero or normal.
func (o Options) isPaper() bool {
	return o.Prior == GaussBernoulli && o.Basis == Identity && o.Denoise == nil
}

// isCompressible reports a prior that promises no exact recovery.
func (o Options) isCompressible() bool {
	return o.Prior == Mixture || o.Prior == Local || o.Denoise != nil || o.Lasso && o.Basis != Identity
}

// isEntrywise reports a prior that can take each block column by itself.
func (o Options) isEntrywise() bool {
	return o.Basis == Identity && o.Prior != Local && o.Denoise == nil
}

// planes returns the plane of a signal, and how many of those it has.
func (o Options) planes(c Config) (plane basis.Plane, count int) {
	plane = basis.Plane{Rows: 1, Columns: c.Length}
	if len(o.Shape) > 1 {
		plane = basis.Plane{Rows: o.Shape[0], Columns: o.Shape[1]}
	}
	if plane.Columns == 1 {
		plane = basis.Plane{Rows: 1, Columns: plane.Rows}
	}
	return plane, c.Length * c.dimensions() / plane.Len()
}

// mostChannels is the longest third dimension.
const mostChannels = 256

func (o Options) checkPrior(c Config, blockColumns int) error {
	entries := 1.0
	for _, side := range o.Shape {
		entries *= float64(max(side, 0))
	}
	switch positive := o.Prior == NonNegative || o.Prior == Binary; {
	case len(o.Shape) > 3 || len(o.Shape) == 3 && o.Shape[2] > mostChannels:
		return invalid.Errorf("Shape", "%v is not rows, columns and at most %d channels, in that order",
			o.Shape, mostChannels)
	case len(o.Shape) > 0 && entries != float64(c.Length):
		return invalid.Errorf("Shape", "%v does not have the signal's %d entries", o.Shape, c.Length)
	case o.Prior != GaussBernoulli && (o.Lasso || o.Denoise != nil), o.Lasso && o.Denoise != nil:
		return invalid.Errorf("Prior", "a prior, the lasso and a denoiser of your own exclude each other; give one")
	case positive && (c.Complex || o.Basis != Identity):
		return invalid.Errorf("Prior", "%v describes the entries of a real signal; use the identity basis, or mixture",
			o.Prior)
	case !o.isEntrywise() && blockColumns > 1:
		return invalid.Errorf(
			"Design",
			"a basis or a local prior needs the whole signal at once; measure with the design full",
		)
	case !o.isPaper() && !o.Lasso && o.knows(KnownDensity|KnownMean|KnownVariance):
		return invalid.Errorf(
			"Prior",
			"rho, mean and variance describe gauss-bernoulli in the identity basis; the others learn their own",
		)
	}
	return cmp.Or(bases.Check(o.Basis), priors.Check(o.Prior))
}

// newPrior returns what the options ask for, having learned nothing, for a signal of power 1.
func (r *Recoverer) newPrior(o Options, floats int) prior.Prior {
	plane, planes := o.planes(r.sensor.config)
	if o.isEntrywise() || o.Denoise != nil && o.Basis == Identity {
		plane, planes = basis.Plane{Rows: 1, Columns: floats}, 1
	}
	transforms := []basis.Transform{basis.Identity{}}
	if o.Basis == DCT {
		transforms[0] = basis.NewCosine(plane)
	} else if o.Basis == Wavelet {
		transforms = prior.Wavelets(plane)
	}
	average := &prior.Average{Plane: plane, Threads: o.Threads}
	density := min(r.sensor.config.alpha(), 1) / 2
	var plain prior.Prior
	switch {
	case o.Denoise != nil:
		plain = scaledFunc{o.Denoise, r.scale}
	case o.Lasso:
		plain = prior.SoftThreshold(r.threshold)
	case o.Prior == NonNegative:
		return &prior.NonNegative{Density: density, Variance: 1 / density}
	case o.Prior == Binary:
		return &prior.Binary{}
	case o.Prior == GaussBernoulli:
		plain = &prior.Sparse{Density: density, Variance: 1 / density}
	default:
		average.Colour, average.Centre = planes == 3 && o.Basis != Identity, o.Basis == Wavelet
		for _, t := range transforms {
			average.Views = append(average.Views, prior.MixtureView(t, plane, planes, o.Prior == Local, average.Colour))
		}
		return average
	}
	average.Views = []prior.View{prior.PlainView(transforms[0], plain)}
	return average
}
