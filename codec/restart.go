package codec

import (
	"context"
	"math"

	"github.com/sparcsim/sparc/internal/base/random"
	"github.com/sparcsim/sparc/internal/coding/tanner"
	"github.com/sparcsim/sparc/internal/kernel"
)

// A little noise on the samples takes belief propagation down another path, near other codewords. The
// distance to the true samples picks among them all.

const (
	// ditherShare is the deviation of that noise, as a share of the channel's.
	ditherShare = 0.28
	// enoughHits ends the restarts: so many searches have then agreed on the best codeword.
	enoughHits = 5
	// mostRestartedBits is the longest codeword of the outer code that gains enough for the time.
	mostRestartedBits = 900
)

// restartLengths are the iterations that the restarts take in turn.
var restartLengths = [...]int{10, 5, 14, 7}

var restartScope = tanner.Scope{Slots: 1024, Pairs: 16, Keep: 2}

// restarts returns how many a failed frame gets. Near its limit most frames fail and few can be saved,
// so the number grows with the standard deviations by which the samples' capacity exceeds the message.
func (d *outerDetector) restarts(r reception, l listing) int {
	if l.always {
		return l.restarts
	}
	samples, capacity := float64(len(r.samples)), r.capacity(0)
	if d.Operator().Sections*d.width > mostRestartedBits || !(capacity > 0) {
		return 0
	}
	spare := (samples*capacity+math.Log(samples))/2 - math.Ln2*float64(d.Symbols()*d.width) // in nats
	deviations := spare / math.Sqrt(-samples*math.Expm1(-2*capacity)/2)
	return int(min(max(12*(deviations-2.8), 0), float64(l.restarts)))
}

func (d *outerDetector) restart(ctx context.Context, r reception, l listing) (iterations int) {
	stream, dithered := random.New(0, random.Dither, 0), r
	for i := range d.restarts(r, l) {
		if d.closest.hits >= enoughHits || ctx.Err() != nil {
			break
		}
		dithered.samples = d.dither(r, &stream)
		length := restartLengths[i%len(restartLengths):][:1]
		atEnd := revisit{reception: r, scope: restartScope, visits: length, last: length[0]}
		iterations += d.decodeAgain(ctx, dithered, atEnd)
	}
	return iterations
}

// dither returns the samples with more noise, until its next call.
func (d *outerDetector) dither(r reception, stream *random.Stream) []float32 {
	if d.dithered == nil {
		d.dithered = kernel.Floats(len(r.samples))
	}
	for i, y := range r.samples {
		variance := r.noise
		if r.variances != nil {
			variance = float64(r.variances[i])
		}
		normal, _ := stream.NormalPair()
		d.dithered[i] = y + float32(ditherShare*normal*math.Sqrt(min(variance, 1e4)))
	}
	return d.dithered
}
