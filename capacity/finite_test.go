package capacity_test

import (
	"math"
	"testing"

	"github.com/sparcsim/sparc/capacity"
	"github.com/sparcsim/sparc/channel"
	"github.com/sparcsim/sparc/internal/testkit"
)

func TestBoundsMatchAnotherQuadrature(t *testing.T) {
	columns := map[capacity.Bound]string{
		capacity.Converse: "converse_db", capacity.Normal: "normal_db", capacity.Achievable: "achievable_db",
	}
	for _, row := range testkit.Table(t, "finite-length.csv") {
		for bound, column := range columns {
			bits, rate := int(row["message_bits"]), row["rate"]
			got := bound.SNR(bits, int(row["message_bits"]/rate), row["fer"]).EbN0dB(rate)
			if !(math.Abs(got-row[column]) <= 0.006) {
				t.Errorf("%v of %v is %v", bound, row, got)
			}
		}
	}
}

// The two bounds keep their order everywhere, and close in on the approximation as frames grow.
func TestBoundsAtTheEnds(t *testing.T) {
	testkit.Slow(t)
	for _, bits := range []int{8, 40, 1000, 1_000_000} {
		for _, rate := range []float64{0.01, 0.5, 2} {
			for _, fer := range []float64{0.1, 1e-9} {
				dB := func(b capacity.Bound) float64 { return b.SNR(bits, int(float64(bits)/rate), fer).DB() }
				converse, normal, achievable := dB(capacity.Converse), dB(capacity.Normal), dB(capacity.Achievable)
				if !(converse <= achievable) ||
					bits == 1_000_000 && !(math.Abs(achievable-normal)+normal-converse < 0.002) {
					t.Errorf("k=%d, R=%v, FER %v: %v, %v and %v dB", bits, rate, fer, converse, normal, achievable)
				}
			}
		}
	}
	if fer := capacity.Converse.FER(1, 100, 1); !math.IsNaN(fer) {
		t.Errorf("one bit gives %v", fer)
	}
}

func TestFrontEndsMatchClosedForms(t *testing.T) {
	for _, snr := range []channel.SNR{0.1, 1, 4} {
		// With one bit, signs are the best input (Singh, Dabeer and Madhow 2009).
		p := math.Erfc(math.Sqrt(float64(snr)/2)) / 2
		want := 1 + p*math.Log2(p) + (1-p)*math.Log2(1-p)
		if got := (capacity.FrontEnd{ADCBits: 1}).Capacity(snr); math.Abs(got-want) > 0.002 {
			t.Errorf("one bit at the snr %v: %v, want %v", snr, got, want)
		}
		got := (capacity.FrontEnd{PeakDB: 30, ADCBits: 12}).Capacity(snr)
		if math.Abs(got-capacity.Shannon(snr)) > 0.003 {
			t.Errorf("nearly ideal hardware at the snr %v: %v", snr, got)
		}
	}
	ideal := capacity.ShannonSNR(1.6)
	six, two := (capacity.FrontEnd{PeakDB: 6}).SNR(1.6), (capacity.FrontEnd{PeakDB: 2}).SNR(1.6)
	if !(ideal < six && six < two) {
		t.Errorf("peaks of 6 and 2 dB need the snrs %v and %v", six, two)
	}
	if snr := (capacity.FrontEnd{ADCBits: 2}).SNR(2); !math.IsInf(float64(snr), 1) {
		t.Errorf("two bits carry a rate of 2 at %v", snr)
	}
}
