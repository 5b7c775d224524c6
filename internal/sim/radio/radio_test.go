package radio_test

import (
	"encoding/json"
	"math"
	"math/cmplx"
	"math/rand/v2"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/mathext"

	"github.com/sparcsim/sparc/capacity"
	"github.com/sparcsim/sparc/channel"
	"github.com/sparcsim/sparc/decoder"
	"github.com/sparcsim/sparc/internal/coding/mimo"
	"github.com/sparcsim/sparc/internal/files/samples"
	"github.com/sparcsim/sparc/internal/sim/radio"
)

func channelOf(t *testing.T, gains string, layers, antennas int) (c radio.Channel) {
	t.Helper()
	if err := c.UnmarshalText([]byte(gains)); err != nil {
		t.Fatal(err)
	}
	c.Array = radio.Array{Layers: layers, Antennas: antennas}
	return c
}

// eachFrame sends some samples through so many frames of a channel.
func eachFrame(t *testing.T, c radio.Channel, noise float64, x []float32, frames int, visit func(decoder.Reception)) {
	t.Helper()
	link, err := radio.NewLink(c, noise)
	if err != nil {
		t.Fatal(err)
	}
	for frame := range uint64(frames) {
		link.Seed(frame, frame)
		visit(link.Transmit(x))
	}
}

// moment returns the mean of T·h[i]·conj(h[j]) over 20,000 frames, for two places among a frame's matrices. Its
// standard deviation is 0.007.
func moment(t *testing.T, c radio.Channel, uses, i, j int) (mean complex128) {
	const frames = 20_000
	eachFrame(t, c, 0, make([]float32, 2*uses*c.Layers()), frames, func(r decoder.Reception) {
		mean += complex128(r.Matrices[i]) * cmplx.Conj(complex128(r.Matrices[j])) * complex(float64(r.Layers)/frames, 0)
	})
	return mean
}

func TestSecondMomentsMatchTheirClosedForms(t *testing.T) {
	correlated := channelOf(t, "rayleigh", 3, 4)
	correlated.Correlation = radio.Correlation{Sender: 0.3, Receiver: 0.9}
	moving := channelOf(t, "tdl:model=A,carriers=1,doppler=2000", 1, 1)
	const symbol = 1e-3 / 28 // at 30 kHz
	for name, c := range map[string]struct {
		radio.Channel
		uses, i, j int
		want       float64
	}{
		"power":               {correlated, 1, 7, 7, 1},
		"outermost layers":    {correlated, 1, 0, 2, 0.3},
		"neighbours, at both": {correlated, 1, 0, 4, math.Pow(0.3, 0.25) * math.Pow(0.9, 1.0/9)},
		"within a block":      {channelOf(t, "rayleigh:block=3", 2, 1), 4, 0, 4, 1},
		"across blocks":       {channelOf(t, "rayleigh:block=3", 2, 1), 4, 0, 6, 0},
		"line of sight":       {channelOf(t, "rician:k=3", 2, 2), 2, 0, 7, 0.75},
		"power of a TDL":      {channelOf(t, "tdl:model=B", 2, 1), 3, 5, 5, 1},
		"direct tap":          {channelOf(t, "tdl:model=D", 2, 1), 1, 0, 1, 0.888},
		"no Doppler":          {channelOf(t, "tdl:model=A,carriers=2", 1, 1), 6, 1, 5, 1},
		"Jakes":               {moving, 9, 0, 8, math.J0(2 * math.Pi * 2000 * 8 * symbol)},
	} {
		if got := moment(t, c.Channel, c.uses, c.i, c.j); cmplx.Abs(got-complex(c.want, 0)) > 0.03 {
			t.Errorf("%s: the moment is %.3f, want %.3f", name, got, c.want)
		}
	}
}

// Between near carriers, the mean |ΔH|² is (2π·Δf)² times the delays' mean square, and the phase turns by their
// mean. The standard's tables have a spread of 1.
func TestTheDelaySpreadIsTheOneAskedFor(t *testing.T) {
	for _, model := range []string{"A", "B", "C", "D", "E"} {
		var power, change float64
		var turn complex128
		c := channelOf(t, "tdl:model="+model+",spread=100e-9,spacing=15e3", 1, 1)
		eachFrame(t, c, 0, make([]float32, 4), 20_000, func(r decoder.Reception) {
			first, second := complex128(r.Matrices[0]), complex128(r.Matrices[1])
			power, change, turn = power+mimo.Square(
				first,
			), change+mimo.Square(
				second-first,
			), turn+second*cmplx.Conj(
				first,
			)
		})
		spread := math.Sqrt(change/power-math.Pow(cmplx.Phase(turn), 2)) / (2 * math.Pi * 15e3)
		if math.Abs(spread/100e-9-1) > 0.03 || cmplx.Phase(turn) >= 0 {
			t.Errorf("TDL-%s has the spread %.3g, and turns by %.3g", model, spread, cmplx.Phase(turn))
		}
	}
}

func TestLimitsMatchTheirClosedForms(t *testing.T) {
	near := func(name string, got, want channel.SNR, dB float64) {
		if !(math.Abs(got.DB()-want.DB()) <= dB) {
			t.Errorf("%s: %.3f dB, want %.3f", name, got.DB(), want.DB())
		}
	}
	near(
		"1×1",
		channelOf(t, "rayleigh", 1, 1).ErgodicSNR(1.5),
		capacity.ErgodicSNR(channel.Profile{Fading: true}, 1.5),
		0.05,
	)

	// Telatar's density of an eigenvalue of 2×2 is (1 + (1 − x)²)·exp(−x)/2, for entries of power 1.
	rate := 0.0
	for x := 0.0005; x < 40; x += 0.001 {
		rate += 0.001 * (1 + (1-x)*(1-x)) * math.Exp(-x) / 2 * capacity.Shannon(channel.SNR(10*x/2))
	}
	near("2×2", channelOf(t, "rayleigh", 2, 2).ErgodicSNR(rate), 10, 0.05)

	// One matrix of 4×1 for a frame has a gain of the law Gamma(4)/4, and carries 4·R bits in two real samples.
	want := capacity.ShannonSNR(4*0.5) / channel.SNR(mathext.GammaIncRegInv(4, 0.05)/4)
	outages := channelOf(t, "rayleigh:block=1000", 4, 1).Outages(400, []int{800})
	near("4×1", outages.SNR(0.05), want, 0.1)
	if got := outages.At(want); math.Abs(got-0.05) > 0.003 || !math.IsNaN(float64(outages.SNR(1e-7))) {
		t.Errorf("the outage is %v at its quantile, and a far one is %v", got, outages.SNR(1e-7))
	}
}

// The error that the estimator claims must be the one that it makes, with pilots alone and with known data.
func TestTheEstimatorKnowsItsError(t *testing.T) {
	const noise, uses = 0.1, 100
	source, x := rand.New(rand.NewPCG(1, 2)), make([]float32, 4*uses)
	for i := range x {
		x[i] = float32(source.NormFloat64())
	}
	zeros, ones := make([]float32, len(x)), slices.Repeat([]float32{1}, len(x))
	for _, gains := range []string{"rayleigh:block=20", "tdl:model=C,carriers=72,doppler=300"} {
		told := channelOf(t, gains, 2, 2)
		blind := told
		blind.PilotSpacing = 10
		var truths [][]complex64
		eachFrame(
			t,
			told,
			noise,
			x,
			300,
			func(r decoder.Reception) { truths = append(truths, slices.Clone(r.Matrices)) },
		)
		var made, claimed [2]float64
		eachFrame(t, blind, noise, x, 300, func(r decoder.Reception) {
			for known, belief := range [][2][]float32{{zeros, ones}, {x, zeros}} {
				r.Estimate(belief[0], belief[1])
				for use, samples := range mimo.AppendUses(nil, []int{len(x)}, 2) {
					at := 4 * use // the first antenna
					miss := complex128(r.Matrices[at]-truths[0][at])*samples.Symbol(x, 0) +
						complex128(r.Matrices[at+1]-truths[0][at+1])*samples.Symbol(x, 1)
					made[known], claimed[known] = made[known]+mimo.Square(
						miss,
					)/2, claimed[known]+float64(
						r.ExtraNoise[use],
					)
				}
			}
			truths = truths[1:]
		})
		if math.Abs(made[0]/claimed[0]-1) > 0.12 || math.Abs(made[1]/claimed[1]-1) > 0.12 || made[1] > made[0]/3 {
			t.Errorf("%s: it makes the errors %.0f, and claims %.0f", gains, made, claimed)
		}
	}
}

func TestAFileIsScaledAsAWholeAndPinned(t *testing.T) {
	path := filepath.Join(t.TempDir(), "h.npy")
	save := func(values ...float32) {
		array := samples.Array{Floats: values, Shape: []int{2, 1, 1, 1}}
		if err := (samples.Output{Path: path}).WriteArray(array); err != nil {
			t.Fatal(err)
		}
	}
	save(1, 7)
	c, err := channelOf(t, "file:"+path, 0, 0).Resolve(true)
	if err != nil {
		t.Fatal(err)
	}
	var gains []complex64
	eachFrame(t, c, 0, make([]float32, 4), 3, func(r decoder.Reception) { gains = append(gains, r.Matrices...) })
	if want := []complex64{0.2, 0.2, 1.4, 1.4, 0.2, 0.2}; !slices.Equal(gains, want) {
		t.Errorf("the gains are %v, want %v", gains, want)
	}
	if got := c.Outages(4, []int{4}).At(10); got != 0.5 {
		t.Errorf("the outage is %v, but just the weak frame is lost", got)
	}
	var stored radio.Channel
	if text, _ := json.Marshal(c); json.Unmarshal(text, &stored) != nil || stored != c {
		t.Errorf("%s comes back as %+v", text, stored)
	}
	stored.File.Digest = "that of other values"
	if _, err := radio.NewLink(stored, 1); err == nil || !strings.Contains(err.Error(), "has changed") {
		t.Errorf("a changed file gives %v", err)
	}
	save(1, float32(math.NaN()))
	if _, err := c.Resolve(true); err == nil || !strings.Contains(err.Error(), "NaN") {
		t.Errorf("a NaN gives %v", err)
	}
}
