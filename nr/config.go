package nr

import (
	"cmp"
	"math"
	"math/bits"
	"slices"

	"github.com/sparcsim/sparc/codec"
	"github.com/sparcsim/sparc/decoder"
	"github.com/sparcsim/sparc/internal/base/invalid"
	"github.com/sparcsim/sparc/internal/coding/crc"
	"github.com/sparcsim/sparc/internal/coding/frontend"
	"github.com/sparcsim/sparc/internal/coding/harq"
)

const (
	leastBits, mostBits = 40, 1 << 21
	mostCodedBits       = 1 << 27
)

// Config defines a code. MessageBits and Rate are enough.
type Config struct {
	// MessageBits is k, from 40 to 2^21. Above one code block it is segmented, and each block gets
	// the standard's 24 check bits.
	MessageBits int
	// Rate is in message bits per real channel use. The length is rounded to whole QAM symbols.
	Rate float64
	// QAM is 4, 16, 64, 256 or 1024, or 2 for one bit on each real sample. The default goes by the rate,
	// and never changes. BestQAM gives the one that needs the least Eb/N0 with a receiver.
	QAM int
	// TunedFor is the channel that the default QAM is best on: "awgn" (the default), "rayleigh" or "mimo".
	TunedFor string
	// RV is the redundancy version of the first transmission, from 0 to 3. Only 0, and at low
	// rates 3, can be decoded alone.
	RV int
	// CRC, Increments, PeakDB and ADCBits are as in codec.Config. Each increment takes the
	// redundancy version that sends the most bits for the first time.
	CRC        int
	Increments codec.Increments
	PeakDB     float64
	ADCBits    int
	// ADCGain is as in codec.Config.
	ADCGain float64
}

// qamFrom lists the rates from which 16, 64, 256 and 1024 points are the default.
var qamFrom = map[string][]float64{
	"awgn":     {0.73, 1.68, 2.66, 3.65},
	"rayleigh": {0.44, 1.17, 1.97, 2.9},
	"mimo":     {0.72, 1.43, 2.12, 3.05},
}

// Resolve checks the configuration against every limit, and fills in the QAM and the gain.
func (c Config) Resolve() (Config, error) {
	_, crcErr := crc.Of(c.CRC)
	err := cmp.Or(
		invalid.Range("MessageBits", c.MessageBits, leastBits, mostBits),
		invalid.Range("Rate", c.Rate, 0.001, 5),
		invalid.Range("RV", c.RV, 0, 3),
		crcErr, frontend.CheckPeak(c.PeakDB), frontend.CheckConverter(c.ADCBits, c.ADCGain))
	if err != nil {
		return c, err
	}
	thresholds := qamFrom[cmp.Or(c.TunedFor, "awgn")]
	switch {
	case thresholds == nil:
		return c, invalid.Errorf("TunedFor", "%.40q is not known; use awgn, rayleigh or mimo", c.TunedFor)
	case c.QAM == 0:
		c.QAM = c.orderBy(thresholds)
	case !slices.Contains([]int{2, 4, 16, 64, 256, 1024}, c.QAM):
		return c, invalid.Errorf("QAM", "%d is not allowed; use 4, 16, 64, 256 or 1024, or 2 for real signs", c.QAM)
	}
	if c.ADCGain == codec.BestADCGain && c.ADCBits == 0 {
		c.ADCGain = 0
	} else if c.ADCGain == codec.BestADCGain {
		c.ADCGain, _ = c.input(decoder.Joint).Best(c.ADCBits, c.checkedRate())
	}
	c.TunedFor = ""
	ends, err := c.RoundEnds()
	if err == nil && ends[len(ends)-1] > mostCodedBits/c.sampleBits() {
		err = invalid.Errorf("Rate", "%v takes the frame past the limit of 2^27 coded bits", c.Rate)
	}
	return c, err
}

func (c Config) orderBy(thresholds []float64) int {
	rate, order := c.checkedRate(), 4
	for _, from := range thresholds {
		if rate >= from {
			order *= 4
		}
	}
	return order
}

// RoundEnds returns what Code.RoundEnds would, without building the code.
func (c Config) RoundEnds() ([]int, error) {
	unit := c.symbolSamples()
	first := unit * int(max(math.Round(float64(c.MessageBits)/c.Rate/float64(unit)), 1))
	return harq.Ends(first, c.Increments[:], unit)
}

func (c Config) symbolSamples() int {
	if c.QAM == 2 {
		return 1
	}
	return 2
}

// symbolBits is the standard's Qm.
func (c Config) symbolBits() int { return bits.TrailingZeros(uint(c.QAM)) }

func (c Config) sampleBits() int { return c.symbolBits() / c.symbolSamples() }

// checkedRate counts the CRC too.
func (c Config) checkedRate() float64 {
	return c.Rate * float64(c.MessageBits+c.CRC) / float64(c.MessageBits)
}

func (c Config) converter() frontend.Converter {
	return frontend.Converter{Bits: c.ADCBits, Gain: c.ADCGain}
}

// levels returns the amplitudes that are sent.
func (c Config) levels() []float32 {
	levels := grayLevels(c.sampleBits())
	frontend.ForLevels(c.PeakDB, levels).Apply(levels)
	return levels
}
