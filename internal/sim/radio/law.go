package radio

import (
	"maps"
	"math"
	"math/cmplx"
	"slices"
	"sync"

	"gonum.org/v1/gonum/mat"

	"github.com/sparcsim/sparc/capacity"
	"github.com/sparcsim/sparc/channel"
	"github.com/sparcsim/sparc/internal/base/random"
	"github.com/sparcsim/sparc/internal/coding/harq"
	"github.com/sparcsim/sparc/internal/sim/stats"
)

// To a Gaussian input, a matrix is T parallel channels whose gains h² are the eigenvalues of HᴴH. So their law
// takes the place of a Profile's.

// atom is a gain with its chance.
type atom struct{ power, chance float64 }

// laws has a function that gives the atoms, for each channel that was asked for.
var laws sync.Map

// once returns the value that a table has for a key, and computes it for the first caller.
func once[K comparable, V []atom | []float64](table *sync.Map, key K, compute func() V) V {
	get, _ := table.LoadOrStore(key, sync.OnceValue(compute))
	return get.(func() V)()
}

// Mean returns the expected f(h²). With matrices it is sampled, and is NaN if their file cannot be read.
func (c Channel) Mean(f func(power float64) float64) (mean float64) {
	if !c.HasMatrices() {
		return c.Profile.Mean(f)
	}
	for _, a := range c.law() {
		mean += a.chance * f(a.power)
	}
	return mean
}

func (c Channel) law() []atom {
	c.Block, c.PilotSpacing = 0, 0
	return once(&laws, c, c.sampleLaw)
}

// Parallel returns a function like channel.Link's Transmit, with a seed. With matrices, each sample takes one of
// the parallel channels at random.
func (c Channel) Parallel(noise float64, isComplex bool) (func(samples, variances []float32, seed uint64), error) {
	link, err := channel.NewLink(c.Profile, noise, isComplex, 0)
	return func(samples, variances []float32, seed uint64) {
		if !c.HasMatrices() {
			link.Seed(seed)
			link.Transmit(samples, variances)
			return
		}
		law, stream := c.law(), random.New(seed, random.Fading, 0)
		for i := range samples {
			a, left := 0, stream.Uniform()
			for ; a < len(law)-1 && left > law[a].chance; a++ {
				left -= law[a].chance
			}
			normal, _ := stream.NormalPair()
			variances[i] = float32(min(noise/law[a].power, harq.Erased))
			samples[i] += float32(normal * math.Sqrt(float64(variances[i])))
		}
	}, err
}

// lawGains is the number of eigenvalues that are drawn. It puts the ergodic limit within about 0.02 dB.
const lawGains = 100_000

// sampleLaw merges the gains that are within 5% of each other.
func (c Channel) sampleLaw() (atoms []atom) {
	source, err := c.newSource()
	if err != nil {
		return []atom{{math.NaN(), 1}}
	}
	draws, uses := lawGains/c.Layers(), 1
	if p, isFile := source.(*playback); isFile {
		draws, uses = min(draws, p.frames*p.uses), p.uses
	}
	h, bins := make([]complex64, c.Array.size()), map[int]atom{}
	chance := 1 / float64(draws*c.Layers())
	for draw := range draws {
		place := draw // among all matrices
		if p, isFile := source.(*playback); isFile {
			place = int(int64(draw) * int64(p.frames*p.uses) / int64(draws))
		}
		source.seed(random.Key(uint64(draw)), uint64(place/uses))
		source.start(uses)
		source.matrix(h, place%uses)
		for _, power := range c.Array.eigenvalues(h) {
			bin := int(math.Floor(20 * math.Log(power+1e-12)))
			bins[bin] = atom{bins[bin].power + chance*power, bins[bin].chance + chance}
		}
	}
	for _, bin := range slices.Sorted(maps.Keys(bins)) {
		atoms = append(atoms, atom{bins[bin].power / bins[bin].chance, bins[bin].chance})
	}
	return atoms
}

// gram returns entry (i, j) of HᴴH.
func (a Array) gram(h []complex64, i, j int) (sum complex128) {
	for row := 0; row < len(h); row += a.Layers {
		sum += cmplx.Conj(complex128(h[row+i])) * complex128(h[row+j])
	}
	return sum
}

// eigenvalues returns those of HᴴH. Its real form has each twice.
func (a Array) eigenvalues(h []complex64) (values []float64) {
	t := a.Layers
	form := mat.NewSymDense(2*t, nil)
	for i := range t {
		for j := range t {
			entry := a.gram(h, i, j)
			form.SetSym(i, j, real(entry))
			form.SetSym(t+i, t+j, real(entry))
			form.SetSym(t+i, j, imag(entry))
		}
	}
	var eigen mat.EigenSym
	eigen.Factorize(form, false) // it converges on finite values
	twice := eigen.Values(nil)
	for i := range t {
		values = append(values, twice[2*i])
		if values[i] < 1e-12*twice[2*t-1] { // rounding
			values[i] = 0
		}
	}
	return values
}

// Ergodic returns the capacity in bits for each real sample, with equal powers on the layers.
func (c Channel) Ergodic(snr channel.SNR) float64 {
	if !c.HasMatrices() {
		return capacity.Ergodic(c.Profile, snr)
	}
	return c.Mean(func(power float64) float64 { return capacity.Shannon(snr * channel.SNR(power)) })
}

// ErgodicSNR returns the snr at which Ergodic is a rate. It is +Inf if none is.
func (c Channel) ErgodicSNR(rate float64) channel.SNR {
	if !c.HasMatrices() {
		return capacity.ErgodicSNR(c.Profile, rate)
	}
	isShort := func(dB float64) bool { return c.Ergodic(channel.FromDB(dB)) < rate }
	switch highest := c.Ergodic(channel.FromDB(highestDB)); {
	case math.IsNaN(highest):
		return channel.SNR(highest)
	case highest < rate:
		return channel.SNR(math.Inf(1))
	}
	return channel.FromDB(stats.Crossing(lowestDB, highestDB, isShort))
}

// The range in which a limit is looked for.
const lowestDB, highestDB = -70, 150
