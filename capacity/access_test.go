package capacity

import (
	"math"
	"testing"

	"github.com/sparcsim/sparc/internal/testkit"
)

func TestAccessBoundAgreesWithThePublishedOne(t *testing.T) {
	rows := testkit.Table(t, "access-bound.csv")
	if testing.Short() {
		rows = rows[:4]
	}
	for _, row := range rows {
		a := Access{int(row["users"]), int(row["message_bits"]), int(row["channel_uses"])}
		got, least := a.AchievableEbN0dB(row["pupe"]), a.SumCapacityEbN0dB(row["pupe"])
		if math.Abs(got-row["ebn0_db"]) > 0.1 || !(least < got) {
			t.Errorf("%d users: %.3f dB for %v, and the sum capacity is at %.3f", a.Users, got, row["ebn0_db"], least)
		}
	}
}

func TestAccessLimitsAtTheirEnds(t *testing.T) {
	// One user is a single link. A Gaussian codebook cannot beat the converse, and loses little against spheres.
	for _, size := range [][2]int{{100, 30000}, {512, 1024}, {32, 200}} {
		got, converse := Access{1, size[0], size[1]}.AchievableEbN0dB(0.01), Converse.SNR(size[0], size[1], 0.01)
		if gap := got - converse.EbN0dB(float64(size[0])/float64(size[1])); !(gap > 0 && gap < 1.5) {
			t.Errorf("%v: %.2f dB above the converse", size, gap)
		}
	}
	if got := (Access{100, 1 << 20, 100 << 20}).SumCapacityEbN0dB(1e-12); math.Abs(got-LeastEbN0dB(1)) > 1e-3 {
		t.Errorf("long messages at 1 bit need %v dB", got)
	}
	if got := (Access{100, 512, 100}).AchievableEbN0dB(0.05); !math.IsInf(got, 1) {
		t.Errorf("512 bits for each use need %v dB", got)
	}
	if !math.IsNaN(Access{0, 100, 100}.AchievableEbN0dB(0.05)) ||
		!math.IsNaN(Access{1, 100, 100}.SumCapacityEbN0dB(1)) {
		t.Error("no NaN outside the domain")
	}
}
