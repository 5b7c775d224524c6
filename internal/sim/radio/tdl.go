package radio

import (
	_ "embed"
	"encoding/csv"
	"fmt"
	"math"
	"math/cmplx"
	"strconv"
	"strings"

	"github.com/sparcsim/sparc/channel"
	"github.com/sparcsim/sparc/internal/base/invalid"
	"github.com/sparcsim/sparc/internal/base/textfile"
)

// TDL is a tapped delay line of 3GPP TR 38.901, over the carriers of OFDM.
type TDL struct {
	// Model is from A to E.
	Model string
	// Spread is in seconds. Spacing, that of the carriers, and Doppler are in Hz.
	Spread, Spacing, Doppler float64
	Carriers                 int
}

func (t TDL) String() string {
	return fmt.Sprintf("tdl:model=%s,spread=%v,spacing=%v,carriers=%d,doppler=%v",
		t.Model, t.Spread, t.Spacing, t.Carriers, t.Doppler)
}

func (t *TDL) parse(pairs string) error {
	*t = TDL{Spread: 300e-9, Spacing: 30e3}
	carriers := 612.0
	keys := map[string]struct {
		dst         *float64
		least, most float64
	}{
		"spread": {&t.Spread, 0, 1e-4}, "spacing": {&t.Spacing, 100, 1e7},
		"carriers": {&carriers, 1, 1 << 14}, "doppler": {&t.Doppler, 0, 1e5},
	}
	for pair := range strings.SplitSeq(pairs, ",") {
		name, text, _ := strings.Cut(strings.TrimSpace(pair), "=")
		key, known := keys[name]
		value, err := textfile.Fraction(text)
		isInRange := err == nil && value >= key.least && value <= key.most
		switch {
		case name == "model" && t.Model == "" || pairs == "":
			t.Model = strings.ToUpper(text)
		case !known:
			return invalid.Errorf("Profile", "tdl takes each of the keys model, spread, spacing, carriers and doppler "+
				"once, and not %.40q", name)
		case !isInRange || name == "carriers" && value != math.Trunc(value):
			return invalid.Errorf("Profile", "%s=%.40s: use a number from %v to %v, in seconds, Hz or whole carriers",
				name, text, key.least, key.most)
		default:
			*key.dst = value
			delete(keys, name)
		}
	}
	t.Carriers = int(carriers)
	if len(t.taps()) == 0 {
		return invalid.Errorf("Profile", "tdl needs a model from A to E, as in tdl:model=C,spread=300e-9")
	}
	return nil
}

// tapsText has tables 7.7.2-1 to -5 of TR 38.901.
//
//go:embed tdl.csv
var tapsText string

// tap is a path. Its delay is in cycles from one carrier to the next, and the powers add up to 1.
type tap struct {
	delay, power float64
	direct       bool
}

func (t TDL) taps() (taps []tap) {
	records, _ := csv.NewReader(strings.NewReader(tapsText)).ReadAll() // the file is part of the program
	sum := 0.0
	for _, record := range records {
		if record[0] == "TDL-"+t.Model {
			delay, _ := strconv.ParseFloat(record[2], 64)
			dB, _ := strconv.ParseFloat(record[3], 64)
			power := float64(channel.FromDB(dB))
			taps, sum = append(taps, tap{delay * t.Spread * t.Spacing, power, record[4] == "los"}), sum+power
		}
	}
	for i := range taps {
		taps[i].power /= sum
	}
	return taps
}

// directDoppler is the shift of the line of sight, as a share of the largest (TR 38.901, section 7.7.2).
const directDoppler = 0.7

// turn returns the largest change of phase from one symbol to the next. 14 symbols with their prefixes last
// as long as 15 without.
func (t TDL) turn() float64 { return 2 * math.Pi * t.Doppler * 15 / 14 / t.Spacing }

// covariance returns the mean of T·h[u]·conj(h[v]) for an entry h at two uses.
func (t TDL) covariance(taps []tap, u, v int) (sum complex128) {
	carriers, angle := float64(u%t.Carriers-v%t.Carriers), t.turn()*float64(u/t.Carriers-v/t.Carriers)
	for _, p := range taps {
		inTime := complex(math.J0(angle), 0)
		if p.direct {
			inTime = cmplx.Rect(1, directDoppler*angle)
		}
		sum += inTime * cmplx.Rect(p.power, -2*math.Pi*p.delay*carriers)
	}
	return sum
}

// delayLine draws a TDL. A fading tap is a sum of rays with normal gains, whose angles of arrival are the nodes of
// a quadrature of J₀. So it is exactly normal, and follows Jakes's law.
type delayLine struct {
	TDL
	*scatterer
	paths []tap
	// phasors has the amplitude and phase of each tap on each carrier.
	phasors []complex64
	// rays has the matrix of each ray of each tap, and now that of each tap in the symbol.
	rays, now []complex64
	symbol    int
}

// mostRays keeps Jakes's law over about 80 periods of the Doppler shift.
const mostRays = 256

func newDelayLine(t TDL, s *scatterer) *delayLine {
	l := &delayLine{TDL: t, scatterer: s, paths: t.taps()}
	l.now = make([]complex64, len(l.paths)*s.size())
	for carrier := range t.Carriers {
		for _, p := range l.paths {
			l.phasors = append(
				l.phasors,
				complex64(cmplx.Rect(math.Sqrt(p.power), -2*math.Pi*p.delay*float64(carrier))),
			)
		}
	}
	return l
}

func (l *delayLine) start(uses int) {
	count := 1
	if angle := l.turn() * float64((uses-1)/l.Carriers); angle > 0 {
		count = int(min(0.6*angle+4, mostRays))
	}
	l.rays, l.symbol = resized(l.rays, count*len(l.now)), -1
	for i := range count * len(l.paths) {
		l.draw(l.rays[i*l.size():][:l.size()])
	}
}

func (l *delayLine) matrix(dst []complex64, use int) {
	if symbol := use / l.Carriers; symbol != l.symbol {
		l.move(symbol)
	}
	clear(dst)
	for p, phasor := range l.phasors[use%l.Carriers*len(l.paths):][:len(l.paths)] {
		addScaled(dst, phasor, l.now[p*len(dst):])
	}
}

// move sets the taps to those of a symbol.
func (l *delayLine) move(symbol int) {
	l.symbol = symbol
	clear(l.now)
	count, angle := len(l.rays)/len(l.now), l.turn()*float64(symbol)
	for ray := range count {
		shift := math.Cos(math.Pi * (float64(ray) + 0.5) / float64(count))
		addScaled(l.now, complex64(cmplx.Rect(1/math.Sqrt(float64(count)), angle*shift)), l.rays[ray*len(l.now):])
	}
	for p, path := range l.paths {
		for i := 0; path.direct && i < l.size(); i++ {
			l.now[p*l.size()+i] = complex64(cmplx.Rect(l.directGain(), directDoppler*angle))
		}
	}
}

// addScaled adds a·x. It multiplies in float32, which complex64 does not.
func addScaled(dst []complex64, a complex64, x []complex64) {
	re, im := real(a), imag(a)
	for i, z := range x[:len(dst)] {
		dst[i] += complex(re*real(z)-im*imag(z), re*imag(z)+im*real(z))
	}
}
