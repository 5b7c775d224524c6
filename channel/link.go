package channel

import (
	"cmp"
	"fmt"
	"math"
	"math/rand/v2"

	"github.com/sparcsim/sparc/internal/base/invalid"
	"github.com/sparcsim/sparc/internal/base/random"
	"github.com/sparcsim/sparc/internal/coding/frontend"
	"github.com/sparcsim/sparc/internal/kernel"
)

// Link is a channel with gains and noise, and the equaliser behind it. It serves one goroutine.
type Link struct {
	profile Profile
	floats  int // in a channel use
	awgn    *AWGN
	stream  random.Stream
	source  *rand.Rand
}

// NewLink returns a channel with the given noise variance for each real use. If isComplex,
// each pair of samples is one channel use, with one gain.
func NewLink(profile Profile, noiseVariance float64, isComplex bool, seed uint64) (*Link, error) {
	awgn, err := NewAWGN(noiseVariance, seed)
	if err := cmp.Or(err, profile.Check()); err != nil {
		return nil, err
	}
	l := &Link{profile: profile, floats: 1, awgn: awgn}
	if isComplex {
		l.floats = 2
	}
	l.source = rand.New(&l.stream)
	l.Seed(seed)
	return l, nil
}

// Seed restarts the gains and the noise, as in a new link with that seed.
func (l *Link) Seed(seed uint64) {
	l.awgn.Seed(seed)
	l.stream = random.New(seed, random.Fading, 0)
}

// Transmit sends one frame, which starts a block. It replaces each sample x by y/h, and
// writes its noise variance Δ/h², as codec.Decoder.DecodeVariances takes them. An erased
// sample gets 0 and +Inf. It panics unless the slices have one length.
func (l *Link) Transmit(samples, variances []float32) {
	if len(samples) != len(variances) {
		panic("channel: wrong number of variances")
	}
	if l.profile.IsAWGN() {
		l.awgn.AddNoise(samples)
		kernel.Fill(variances, float32(l.awgn.deviation*l.awgn.deviation))
		return
	}
	uses, block := (len(samples)+l.floats-1)/l.floats, max(l.profile.Block, 1)*l.floats
	burstStart, burstLength := 0, int(math.Round(l.profile.Erasure*float64(uses)))
	if l.profile.Burst {
		burstStart = l.stream.Below(uses)
	}
	for start := 0; start < len(samples); start += block {
		power := 1.0
		if !l.profile.Burst {
			power = l.drawPower()
		} else if (start/l.floats+burstStart)%uses < burstLength {
			power = 0
		}
		deviation := l.awgn.deviation / math.Sqrt(power)
		end := min(start+block, len(samples))
		l.awgn.normals.Add(samples[start:end], deviation)
		for i := start; i < end; i++ {

			variances[i] = float32(deviation * deviation)
			if power == 0 {
				samples[i], variances[i] = 0, float32(math.Inf(1))
			}
		}
	}
}

func (l *Link) drawPower() float64 {
	switch p := l.profile; {
	case p.K > 0:
		re, im := math.Sqrt(2*p.K)+l.source.NormFloat64(), l.source.NormFloat64()
		return (re*re + im*im) / (2 * (p.K + 1))
	case p.Fading:
		return l.source.ExpFloat64()
	case l.stream.Uniform() < p.Erasure:
		return 0
	}
	return 1
}

// Quantise passes received samples through a uniform converter of 1 to 12 bits, in place, or with 0
// bits through none. Each becomes the middle of its cell. The gain control is ideal: a sample's step is
// the best one for a normal value of its received power, which is 1 plus its noise variance.
func Quantise(samples, variances []float32, bits int) error {
	return QuantiseAtGain(samples, variances, bits, 0)
}

// QuantiseAtGain is Quantise with a further gain before the converter, from 0.1 to 10, which divides its
// step. The samples keep their scale. 0 stands for 1.
func QuantiseAtGain(samples, variances []float32, bits int, gain float64) error {
	if gain < 0 {
		return invalid.Errorf("ADCGain", "%v is not allowed; take the best one from the code's Resolve", gain)
	}
	if err := frontend.CheckConverter(bits, gain); err != nil {
		return err
	}
	if len(samples) != len(variances) {
		return fmt.Errorf("got %d variances for %d samples", len(variances), len(samples))
	}
	frontend.Converter{Bits: bits, Gain: gain}.Quantise(samples, variances)
	return nil
}
