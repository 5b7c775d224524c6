package users

import (
	"context"
	"fmt"
	"math"
	"math/rand/v2"
	"testing"

	"github.com/sparcsim/sparc/internal/files/accessfile"
	"github.com/sparcsim/sparc/internal/sim/montecarlo"
	"github.com/sparcsim/sparc/internal/testkit"
)

var setup = Setup{Choices: accessfile.Choices{Seed: 21}}

func point(users, bits, uses int, ebN0dB float64) Point {
	size := accessfile.Size{Users: users, MessageBits: bits, ChannelUses: uses}
	p, err := Point{Size: size, Senders: users}.At(ebN0dB)
	if err != nil {
		panic(err)
	}
	return p
}

func simulate(t testing.TB, r Record, budget montecarlo.Budget) Record {
	if err := r.Simulate(context.Background(), setup, budget, func() error { return nil }); err != nil {
		t.Fatal(err)
	}
	return r
}

func TestCountsDependOnNoThreadShardOrPause(t *testing.T) {
	start := Record{Point: point(12, 48, 1500, 1)}
	whole := simulate(t, start, montecarlo.Budget{Frames: 12, Threads: 1})
	begun := simulate(t, start, montecarlo.Budget{Frames: 5, Threads: 3})
	paused := simulate(t, begun, montecarlo.Budget{Frames: 12, Threads: 2})
	merged := start
	for index := range uint64(2) {
		shard := montecarlo.Shard{Index: index, Count: 2}
		merged = merged.Plus(simulate(t, start, montecarlo.Budget{Frames: 12, Threads: 2, Shard: shard}))
	}
	if paused.Counts != whole.Counts || merged.Counts != whole.Counts || whole.Missed.Count == 0 {
		t.Errorf("one run %+v\npaused %+v\nmerged %+v", whole.Counts, paused.Counts, merged.Counts)
	}
	if math.Abs(whole.Power()-1) > 0.05 {
		t.Errorf("the power is %v", whole.Power())
	}
}

// A frame of 200 users loses about 2% of them, or with some chance 80%. The interval of 30 frames must hold the true
// error in at least 92% of 1,000 runs, also where most runs see no such frame.
func TestTheIntervalCoversFramesThatFailWhole(t *testing.T) {
	source := rand.New(rand.NewPCG(1, 2))
	for _, chance := range []float64{0, 0.01, 0.04, 0.3} {
		truth, covered := 0.02*(1-chance)+0.8*chance, 0
		for range 1000 {
			r := Record{Point: Point{Senders: 200}}
			for range 30 {
				missed := source.IntN(9)
				if source.Float64() < chance {
					missed = 160
				}
				r.Counts = r.plus(Counts{Frames: 1, Missed: errorsOfFrame(missed)})
			}
			if rate := r.PUPE(); rate.Low <= truth && truth <= rate.High {
				covered++
			}
		}
		if covered < 920 {
			t.Errorf("with the chance %v, %d intervals hold %v", chance, covered, truth)
		}
	}
}

// Each level is about 0.2 dB above the manual's for a per-user error of 0.05. About one frame in 30 still fails
// whole there, so the test goes by frames: at most 2 of 8 may lose over 5% of their messages.
func TestTheRuleWorksAcrossTheLoads(t *testing.T) {
	testkit.Slow(t)
	for _, p := range []Point{
		point(100, 100, 30000, 0.5), point(200, 100, 30000, 1.45), point(400, 100, 30000, 3.95),
		point(100, 32, 3200, 2.9), point(30, 512, 30000, 1.3),
	} {
		r, before, poor := Record{Point: p}, uint64(0), 0
		err := r.Simulate(t.Context(), setup, montecarlo.Budget{Frames: 8, Threads: 2}, func() error {
			if 20*(r.Missed.Count-before) > uint64(p.Users) {
				poor++
			}
			before = r.Missed.Count
			return nil
		})
		if err != nil || poor > 2 || r.FalseAlarmRate(p.Users).Value > 0.02 {
			t.Errorf("%v: %d poor frames, %d false alarms, %v", p.Describe(), poor, r.FalseAlarms.Count, err)
		}
	}
}

// BenchmarkUsers times whole frames, with their encoding and noise.
func BenchmarkUsers(b *testing.B) {
	for _, p := range []Point{
		point(100, 100, 30000, 0.55), point(1000, 100, 300000, 0.55), point(100, 100, 30000, 0.3),
		point(300, 100, 30000, 2.5), point(200, 100, 30000, 0.9),
	} {
		b.Run(fmt.Sprintf("users=%d/ebn0=%g", p.Users, p.EbN0dB()), func(b *testing.B) {
			r := simulate(b, Record{Point: p}, montecarlo.Budget{Frames: uint64(b.N), Threads: 1})
			b.ReportMetric(r.PUPE().Value, "PUPE")
		})
	}
}
