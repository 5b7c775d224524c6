package frames

import (
	"fmt"
	"math"
	"reflect"
	"runtime"
	"slices"
	"testing"

	"github.com/sparcsim/sparc/channel"
	"github.com/sparcsim/sparc/coupling"
	"github.com/sparcsim/sparc/decoder"
	"github.com/sparcsim/sparc/internal/files/design"
	"github.com/sparcsim/sparc/internal/sim/montecarlo"
	"github.com/sparcsim/sparc/internal/sim/radio"
	"github.com/sparcsim/sparc/internal/testkit"
)

var (
	publishedBand = design.Of(coupling.Band{Omega: 6, Lambda: 32})
	paperSeeded   = design.Of(coupling.Seeded{Columns: 16, Rows: 17, Window: 2, SqrtJ: 0.4, Beta: 1.8})
)

func simulate(t testing.TB, setup Setup, point Point, budget montecarlo.Budget) Result {
	t.Helper()
	setup.Seed = 1
	c, err := setup.Case(point)
	if err != nil {
		t.Fatal(err)
	}
	if budget.Threads == 0 {
		budget.Threads = runtime.GOMAXPROCS(0)
	}
	result := Result{Case: c}
	if err := result.Simulate(t.Context(), budget, nil); err != nil {
		t.Fatal(err)
	}
	return result
}

func TestThreadsChangeNoCount(t *testing.T) {
	for _, fresh := range []bool{false, true} {
		setup, point := Setup{FreshCodebook: fresh}, Point{Sections: 64, SectionSize: 16, Rate: 1.5, SNR: 15}
		want := simulate(t, setup, point, montecarlo.Budget{Frames: 5000, Errors: 40, Threads: 1})
		got := simulate(t, setup, point, montecarlo.Budget{Frames: 5000, Errors: 40, Threads: 7})
		if !reflect.DeepEqual(got.Counts, want.Counts) || got.FrameErrors != 40 || got.End != montecarlo.EndErrors {
			t.Errorf("7 threads: %+v, %s\n1 thread: %+v", got.Counts, got.End, want.Counts)
		}
	}
}

// 40,960 fair bits have a BER of 0.5 ± 0.0025.
func TestPureNoiseGivesHalfTheBitsWrong(t *testing.T) {
	result := simulate(
		t,
		Setup{Family: Family{Design: paperSeeded}},
		Point{Sections: 256, SectionSize: 256, Rate: 1.5, SNR: channel.FromDB(-60)},
		montecarlo.Budget{Frames: 20},
	)
	if ber := result.BER().Value; math.Abs(ber-0.5) > 0.01 {
		t.Errorf("BER %g", ber)
	}
}

func TestLiveModesDecodeSmallSectionsWherePaperModesFail(t *testing.T) {
	testkit.Slow(t)
	point, budget := Point{Sections: 4096, SectionSize: 4, Rate: 1.7, SNR: 100}, montecarlo.Budget{Frames: 30}
	live := simulate(t, Setup{}, point, budget)
	paper := simulate(t, Setup{Family: Family{Modes: coupling.PaperModes}}, point, budget)
	if live.FrameErrors != 0 || paper.FrameErrors < 15 {
		t.Errorf("of 30 frames, %d fail with live modes and %d with the paper's", live.FrameErrors, paper.FrameErrors)
	}
}

// checkPublished simulates the published rows at an Eb/N0 by flooding. Each FER must be
// within a factor of 1.6 of the published one, or 2 with PSK.
//
// 100 errors give a standard deviation of 10%. The B=128 code lies only 15% inside its band at 7 dB,
// so an estimate outside the band goes on to 400 errors, and is judged there.
func checkPublished(t *testing.T, ebN0 float64) {
	elsewhere := func(row map[string]float64) bool { return row["ebn0_db"] != ebN0 }
	rows := slices.DeleteFunc(testkit.Table(t, "published-curve.csv"), elsewhere)
	if len(rows) != 2 {
		t.Fatalf("%d published rows at %g dB", len(rows), ebN0)
	}
	for _, row := range rows {
		setup := Setup{
			Family:        Family{Design: publishedBand, Complex: true, PSK: int(row["psk"])},
			Receiver:      Receiver{Schedule: decoder.Flooding, MaxIterations: 100},
			FreshCodebook: true,
		}
		point := Point{Sections: 960, SectionSize: int(row["section_size"]), Rate: 1.6}
		point.SNR = channel.FromEbN0dB(ebN0, point.Rate)
		factor := map[int]float64{1: 1.6, 4: 2}[setup.PSK]
		inBand := func(fer float64) bool { return fer <= row["fer"]*factor && fer >= row["fer"]/factor }
		result := simulate(t, setup, point, montecarlo.Budget{Frames: 25_000, Errors: 100})
		if !inBand(result.FER().Value) {
			result = simulate(t, setup, point, montecarlo.Budget{Frames: 25_000, Errors: 400})
		}
		if !inBand(result.FER().Value) {
			t.Errorf("%v: FER %+v is not within a factor of %g", row, result.FER(), factor)
		}
	}
}

func TestFloodingLandsOnThePublishedCurve(t *testing.T) {
	testkit.Slow(t)
	checkPublished(t, 6.5)
}

func TestFloodingLandsOnThePublishedTail(t *testing.T) {
	testkit.Long(t)
	checkPublished(t, 7)
}

func TestDefaultDecoderBeatsThePublishedCurve(t *testing.T) {
	testkit.Long(t)
	result := simulate(
		t,
		Setup{Family: Family{Design: publishedBand}},
		Point{Sections: 960, SectionSize: 128, Rate: 1.6, SNR: channel.FromEbN0dB(7, 1.6)},
		montecarlo.Budget{Frames: 5000},
	)
	if fer := result.FER(); fer.Value > 6e-3 {
		t.Errorf("FER %+v, want at most 6e-3", fer)
	}
}

// kuanhsieh/sparc_public at 769e779, with B=16 power blocks and R_PA_ratio 0.9, failed
// 110 of 810 such frames, with 13996 wrong sections. Each rate must agree within 3
// standard deviations of the difference. Its DCT rows are like the paper's modes.
func TestPowerAllocationAgreesWithThePythonSimulator(t *testing.T) {
	testkit.Slow(t)
	const peerFrames, peerFER, peerSections, peerSquares = 810, 110.0 / 810, 13996.0 / 810, 1869884.0 / 810
	setup := Setup{
		Family{Design: design.Of(coupling.Power{Groups: 16, Factor: 0.9}), Modes: coupling.PaperModes},
		Receiver{Schedule: decoder.Flooding, MaxIterations: 100},
		true,
		radio.Channel{},
	}
	r := simulate(t, setup, Point{Sections: 256, SectionSize: 256, Rate: 1.5, SNR: 15}, montecarlo.Budget{Frames: 1500})
	spread := 3 * math.Sqrt(1.0/peerFrames+1/float64(r.Frames))
	if math.Abs(r.FER().Value-peerFER) > spread*math.Sqrt(peerFER*(1-peerFER)) ||
		math.Abs(256*r.SER().Value-peerSections) > spread*math.Sqrt(peerSquares-peerSections*peerSections) {
		t.Errorf("FER %+v, SER %+v", r.FER(), r.SER())
	}
}

// The FER falls by about a third for each 0.1 dB here, which 2000 frames resolve.
func TestEstimatingTheNoiseCostsUnderATenthOfADecibel(t *testing.T) {
	testkit.Long(t)
	family, budget := Family{Design: design.Of(coupling.Band{Omega: 3, Lambda: 8})}, montecarlo.Budget{Frames: 2000}
	told := simulate(
		t,
		Setup{Family: family},
		Point{Sections: 512, SectionSize: 64, Rate: 1.5, SNR: channel.FromDB(11)},
		budget,
	)
	blind := simulate(
		t,
		Setup{Family: family, Receiver: Receiver{EstimateNoise: true}},
		Point{Sections: 512, SectionSize: 64, Rate: 1.5, SNR: channel.FromDB(11.1)},
		budget,
	)
	if blind.FrameErrors > told.FrameErrors || told.FrameErrors < 100 {
		t.Errorf("%d errors when told, and %d when blind at 0.1 dB more", told.FrameErrors, blind.FrameErrors)
	}
}

// A result file of version 1 can be continued only while a seed gives the same frames.
func TestFramesArePinned(t *testing.T) {
	c, _ := Setup{
		Family:        Family{Seed: 1},
		FreshCodebook: true,
	}.Case(Point{Sections: 16, SectionSize: 16, Rate: 1, SNR: 15})
	code, _ := c.Build()
	link, _ := newTransceiver(c, code, decoder.Config{})
	if _, err := link.frame(t.Context(), 5); err != nil {
		t.Fatal(err)
	}
	if got := fmt.Sprintf("%v %.5f", link.sent[:4], link.samples[61:]); got != "[8 14 2 2] [0.95527 -1.55469 0.51423]" {
		t.Errorf("got %s", got)
	}
}

// In small blocks at a high snr a column can be sure and wrong. A schedule that
// never returns to it loses over a tenth of these frames.
func TestSequentialLosesNoMoreThanFlooding(t *testing.T) {
	testkit.Slow(t)
	point := Point{Sections: 512, SectionSize: 4, Rate: 2.2, SNR: 100}
	budget := montecarlo.Budget{Frames: 600}
	family := Family{Design: paperSeeded}
	sequential := simulate(t, Setup{Family: family}, point, budget)
	flooding := simulate(
		t,
		Setup{Family: family, Receiver: Receiver{Schedule: decoder.Flooding, MaxIterations: 200}},
		point,
		budget,
	)
	if sequential.FER().Low > flooding.FER().High {
		t.Errorf("sequential %+v, flooding %+v", sequential.FER(), flooding.FER())
	}
}

// Its rate is hopeless, but finding that out would take a matrix of 400 MB.
func TestALargeDenseCodeIsNotProbed(t *testing.T) {
	setup := Setup{Family: Family{Transform: coupling.Gaussian}}
	for sections, warns := range map[int]bool{32: true, 1024: false} {
		c, err := setup.Case(Point{Sections: sections, SectionSize: 64, Rate: 4, SNR: 1})
		if err != nil || (c.HopelessLink(t.Context()) != "") != warns {
			t.Errorf("%d sections: %v, %q", sections, err, c.HopelessLink(t.Context()))
		}
	}
}
