package transfer

import (
	"math"
	"slices"
	"sort"

	"github.com/sparcsim/sparc/channel"
	"github.com/sparcsim/sparc/internal/sim/frames"
	"github.com/sparcsim/sparc/internal/sim/radio"
	"github.com/sparcsim/sparc/internal/sim/stats"
)

// Linear is the linear step of VAMP.
type Linear struct {
	// Entries and Rows are the transform's length and the channel uses, for each section.
	Entries, Rows float64
	Channel       radio.Channel
	// hardware is nil without a peak limit or a converter.
	hardware *hardware
}

// LinearOf returns the step of a case.
func LinearOf(c frames.Case) Linear {
	rows, entries := float64(c.ChannelUses)/float64(c.Sections), float64(c.SectionSize)
	if config, _ := c.SPARC(); config.PSK > 2 {
		entries *= 2
	}
	l := Linear{Entries: max(entries, rows), Rows: rows, Channel: c.Channel}
	if c.HasFrontEnd() {
		l.hardware = newHardware(c)
	}
	return l
}

// precision returns the one that the step gives for an extrinsic variance e of each entry.
func (l Linear) precision(e float64, snr channel.SNR) float64 {
	theta := e * l.Entries
	return 1 / max(1/(l.Rows*l.information(theta, snr))-e, 1e-12)
}

// information returns the mean d of a sample whose prediction has the variance θ.
func (l Linear) information(theta float64, snr channel.SNR) float64 {
	if l.hardware != nil {
		return l.hardware.information(theta, snr)
	}
	return l.Channel.Mean(func(power float64) float64 { return power / (power*theta + snr.NoiseVariance()) })
}

// extrinsic returns the variance that the denoiser passes on at a point.
func (l Linear) extrinsic(p Point) float64 {
	return min(1/max(l.Entries/p.MSE-p.Precision, 1e-9), 1/l.Entries)
}

// Curve returns the step's own, from the first iteration to the last that there could be.
func (l Linear) Curve(snr channel.SNR) (curve Curve) {
	for e := 1 / l.Entries; e > endMSE/l.Entries; e *= 0.9 {
		precision := l.precision(e, snr)
		curve = append(curve, Point{precision, l.Entries / (precision + 1/e)})
	}
	return curve
}

// Threshold returns the least snr at which the tunnel is open, or +Inf if none does that.
func (l Linear) Threshold(denoiser Curve) channel.SNR {
	const highest = 70
	closed := func(dB float64) bool {
		// The curve may fall anywhere up to the next point.
		for i, p := range slices.Backward(denoiser[:len(denoiser)-1]) {
			needed := p.Precision
			if denoiser[i+1].MSE < p.MSE/2 {
				needed = math.Sqrt(p.Precision * denoiser[i+1].Precision)
			}
			if l.precision(l.extrinsic(p), channel.FromDB(dB)) < needed {
				return true
			}
		}
		return false
	}
	if closed(highest) {
		return channel.SNR(math.Inf(1))
	}
	return channel.FromDB(stats.Crossing(-30, highest, closed))
}

// Path returns the iterations that the two curves predict, up to a limit.
func (l Linear) Path(denoiser Curve, snr channel.SNR, limit int) (path Curve) {
	for e := 1 / l.Entries; len(path) < limit; {
		p := Point{Precision: l.precision(e, snr)}
		p.MSE = denoiser.At(p.Precision)
		path = append(path, p)
		if p.MSE <= endMSE || l.extrinsic(p) > e*(1-1e-4) {
			break
		}
		e = l.extrinsic(p)
	}
	return path
}

// At returns the error at a precision.
func (c Curve) At(precision float64) float64 {
	i := sort.Search(len(c), func(i int) bool { return c[i].Precision >= precision })
	switch i {
	case 0:
		return c[0].MSE
	case len(c):
		return 0
	}
	share := (precision - c[i-1].Precision) / (c[i].Precision - c[i-1].Precision)
	return c[i-1].MSE + share*(c[i].MSE-c[i-1].MSE)
}
