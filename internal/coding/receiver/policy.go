package receiver

import (
	"context"

	"github.com/sparcsim/sparc/decoder"
	"github.com/sparcsim/sparc/internal/coding/tanner"
)

// policy is what one effort does for a frame, whatever its observation. docs/architecture.md says
// what each attempt earns.
type policy struct {
	// attempts follow the first run of the detector, in this order. Each passes over a frame that it cannot help.
	attempts []attempt
	// budget is the most iterations of a frame, as a multiple of MaxIterations.
	budget int

	// scope is that of the ordered statistics, and visits are the iterations at which a replay makes them.
	scope  tanner.Scope
	visits []int
	// A frame is short up to shortBits in its message and shortSlots in its graph. The ordered statistics
	// then reach every slot. Up to restartBits in its graph, it also gets at most so many restarts.
	shortBits, shortSlots, restartBits, restarts int
	// exhaustive gives a failed frame all restarts at any snr, and searches a short one even if it has converged.
	exhaustive bool
}

type attempt func(*Receiver, context.Context)

var (
	passing   = []attempt{(*Receiver).relearn, (*Receiver).persist}
	searching = append(passing, (*Receiver).listNeighbours, (*Receiver).replay, (*Receiver).restart)
)

var policies = [...]policy{
	decoder.Quick: {attempts: passing, budget: 1},
	decoder.Normal: {
		attempts: searching, budget: 16,
		scope: tanner.Scope{Bits: 1024, Pairs: 32, Keep: 6}, visits: []int{3, 6, 10},
		shortBits: 640, shortSlots: 384, restartBits: 900, restarts: 32,
	},
	decoder.Thorough: {
		attempts: searching, budget: 64,
		scope: tanner.Scope{Bits: 4096, Pairs: 128, Keep: 24}, visits: []int{1, 2, 3, 4, 5, 6, 8, 10, 13, 16, 20},
		shortBits: 3000, shortSlots: 1024, restartBits: 1 << 13, restarts: 128, exhaustive: true,
	},
}

// resumed returns the policy of Resume. The caller goes on from the detector's state, so it never decodes again.
func (p policy) resumed() policy {
	p.attempts, p.budget = onlyListing, 1
	return p
}

var onlyListing = []attempt{(*Receiver).listNeighbours}

// What a code bears. The gaps are factors on the snr.
const (
	// A long frame works checkedGap from capacity if it has checks, and uncheckedGap if not.
	checkedGap, uncheckedGap = 1.25, 2
	// halfwayGap is where the best long codes lose half their frames.
	halfwayGap = 1.13
	// A frame of M samples needs a further gap of exp(waterfallWidth/√M)/waterfallStart.
	waterfallStart, waterfallWidth = 1.17, 6
)

// Learning the noise and the gain. The shares are of the noise at the waterfall.
const (
	// quietShare is assumed where that noise has failed and none can be learned, and failedShare
	// where a learned one has failed too.
	quietShare, failedShare = 1.0 / 3, 0.9
	// gainStep is the step between guesses of the gain, in deviations of the noise. Half a step adds 1% to the noise.
	gainStep = 0.2
)

// Several antennas.
const (
	// antennasGap is the further factor on the snr that codes need there.
	antennasGap = 1.1
	// A belief moves beliefStep of the way to its new value. It stays if the code leaves mostKeptShare of the
	// equaliser's variance, or more.
	beliefStep, mostKeptShare = 0.6, 0.95
)

// Persisting after a stall.
const (
	// A frame gets persistIterations at a margin of persistMargin, and twice as many for each further deviation.
	persistIterations, persistMargin = 75, 2
	// Fewer than leastPersistence would not leave the stall.
	leastPersistence                  = 35
	persistDamping, persistSharpening = 0.5, 0.15
)

// Searching for codewords.
const (
	// fewFailedChecks is the most that a long frame may fail for a search to be worth its time.
	fewFailedChecks = 24
	// A frame gets restartsPerDeviation for each by which its margin exceeds restartMargin.
	restartMargin, restartsPerDeviation = 1.8, 12
	// Each takes restartIterations, with a dither whose variance is ditherShare of the noise at the waterfall.
	restartIterations, ditherShare = 8, 0.06
	// enoughHits ends the restarts: so many searches have then agreed on the best codeword.
	enoughHits = 5
	// A listed codeword becomes the estimate if it fits at most adoptMargin bits worse than the best of as
	// many random ones would.
	adoptMargin = 4
)

// crcTrials is the number of codewords that a frame may try against its CRC, over all its attempts.
// A wrong one passes with a chance of 2^−bits.
func crcTrials(bits int) int {
	if bits < 24 {
		return 3
	}
	return 64
}
