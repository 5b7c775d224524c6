// Make makes a table of tuned codes, as internal/tuned holds them:
//
//	go run ./internal/tuned/make -channel awgn >table.csv
//
// The search is noisy, so it gives codes about as good as the released ones, and not the same.
// Some released knots were then moved after longer runs, to lower their floors.
// A released table never changes. Give a better one a new name.
package main

import (
	"context"
	"flag"
	"log"
	"os"
	"runtime"

	"github.com/sparcsim/sparc/channel"
	"github.com/sparcsim/sparc/internal/sim/tuning"
)

func main() {
	plan := tuning.Plan{
		Bands: [][]float64{{0.1, 0.25, 0.36}, {0.36, 0.5, 0.66}, {0.66, 0.8, 1.02}, {1.02, 1.2, 1.4, 1.62}, {1.62, 1.85, 2.05}, {2.05, 2.3, 2.55}, {2.55, 3}},
		// A search compares kinds to about 0.05 dB. Where longer runs told them apart, or one
		// decodes much faster for as little, the kind is fixed. From 2.05 to 2.55 bit, 16 amplitudes
		// gain 0.1 dB on 8, but floor near 1e-4 and take three times as long.
		Classes: []tuning.Class{
			{FromBits: 4400, TunedBits: 6000, Effort: 60, Kinds: map[float64]int{0.1: 64, 0.36: 16, 1.02: 4, 1.62: -4, 2.05: -8}},
			{FromBits: 1800, TunedBits: 3000, Effort: 60, Kinds: map[float64]int{0.1: 64, 0.36: 16, 1.02: 4, 1.5: -4, 1.75: -8, 2.35: -16},
				Bands: [][]float64{{0.1, 0.25, 0.36}, {0.36, 0.5, 0.66}, {0.66, 0.8, 1.02}, {1.02, 1.2, 1.5}, {1.5, 1.75}, {1.75, 1.9, 2.05, 2.35}, {2.35, 2.55}, {2.55, 3}}},
			{FromBits: 14_000, TunedBits: 30_000, Effort: 14, Kinds: map[float64]int{2.05: -8}},
			{FromBits: 512, TunedBits: 1024, Effort: 8},
			{FromBits: 160, TunedBits: 256, Effort: 8},
			{FromBits: 64, TunedBits: 90, Effort: 3},
		},
		Found: func(class tuning.Class, rate float64, found tuning.Found) {
			log.Printf("k=%d R=%v: kind %d, bend %v, %v, about %.2f dB", class.TunedBits, rate, found.Kind(), found.Bend, found.Outer, found.EbN0dB)
		},
	}
	flag.TextVar(&plan.Channel, "channel", channel.Profile{}, "the channel to tune for")
	flag.IntVar(&plan.Threads, "threads", runtime.GOMAXPROCS(0), "searches to run at once")
	effort := flag.Float64("effort", 1, "multiplies the work, which takes an hour or more of one core")
	flag.Parse()
	if !plan.Channel.IsAWGN() { // the best code changes more slowly with the rate
		plan.Bands = [][]float64{{0.1, 0.45}, {0.45, 0.8, 1}, {1, 1.6, 2}, {2, 2.5, 3}}
		for i := range plan.Classes {
			plan.Classes[i].Kinds, plan.Classes[i].Bands = map[float64]int{0.45: 4}, nil
		}
	}
	for i := range plan.Classes {
		plan.Classes[i].Effort *= *effort
	}
	table, err := plan.Table(context.Background())
	if err == nil {
		err = table.Write(os.Stdout)
	}
	if err != nil {
		log.Fatal(err)
	}
}
