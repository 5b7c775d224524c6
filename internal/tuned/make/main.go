// Make makes a table of tuned codes, as internal/tuned holds them:
//
//	go run ./internal/tuned/make -channel awgn >table.csv
//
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
		Bands: [][]float64{{0.1, 0.25, 0.4}, {0.4, 0.55, 0.7}, {0.7, 0.85, 1.05}, {1.05, 1.35, 1.62}, {1.62, 1.85, 2.1}, {2.1, 2.35, 2.6}, {2.6, 3}},
		Classes: []tuning.Class{{FromBits: 4400, TunedBits: 6400, Effort: 22}, {FromBits: 1800, TunedBits: 3000, Effort: 12}, {FromBits: 14_000, TunedBits: 30_000, Effort: 16},
			{FromBits: 512, TunedBits: 1024, Effort: 8}, {FromBits: 160, TunedBits: 256, Effort: 8}, {FromBits: 64, TunedBits: 90, Effort: 3}},
		Found: func(class tuning.Class, rate float64, found tuning.Found) {
			log.Printf("k=%d R=%v: kind %d, bend %v, %v, about %.2f dB", class.TunedBits, rate, found.Kind(), found.Bend, found.Outer, found.EbN0dB)
		},
	}
	flag.TextVar(&plan.Channel, "channel", channel.Profile{}, "the channel to tune for")
	flag.IntVar(&plan.Threads, "threads", runtime.GOMAXPROCS(0), "searches to run at once")
	effort := flag.Float64("effort", 1, "multiplies the work; 1 is about 20 minutes of one core")
	flag.Parse()
	if !plan.Channel.IsAWGN() { // the best code changes more slowly with the rate
		plan.Bands = [][]float64{{0.1, 0.45}, {0.45, 0.8, 1.1}, {1.1, 1.6, 2}, {2, 2.5, 3}}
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
