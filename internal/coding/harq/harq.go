// Package harq keeps the rounds of a frame that is sent in increments. Both schemes receive
// through it, with one round or many.
package harq

import (
	"cmp"
	"fmt"
	"math"
	"slices"

	"github.com/sparcsim/sparc/internal/base/invalid"
	"github.com/sparcsim/sparc/internal/kernel"
)

// MostShare limits the sum of the increments, in lengths of the first round.
const MostShare = 8

// Ends returns the samples that have been sent after each round. Each increment is a share of the
// first round, rounded to a multiple of unit. A share of 0 ends the list.
func Ends(first int, shares []float64, unit int) ([]int, error) {
	ends, total := []int{first}, 0.0
	for i, share := range shares {
		if share == 0 && slices.Max(shares[i:]) == 0 {
			break
		}
		total += share
		if !(share > 0 && total <= MostShare) {
			return nil, invalid.Errorf("Increments", "%v is not allowed; use shares above 0 that add up to at most %d",
				share, MostShare)
		}
		length := unit * int(max(math.Round(share*float64(first)/float64(unit)), 1))
		ends = append(ends, ends[i]+length)
	}
	return ends, nil
}

// Rounds returns how many rounds hold so many samples.
func Rounds(ends []int, what string, samples int) (int, error) {
	if i := slices.Index(ends, samples); i >= 0 {
		return i + 1, nil
	}
	if len(ends) == 1 {
		return 0, fmt.Errorf("got %d %s, but a frame of this code has %d", samples, what, ends[0])
	}
	return 0, fmt.Errorf("got %d %s, but the rounds of this code end at %v", samples, what, ends)
}

const (
	// MostPower keeps sums of squared samples inside float32.
	MostPower = 1e24
	// Erased is the variance from which a sample counts for nothing.
	Erased = 1e12
)

// Buffer holds the rounds that have come in. An erased sample is 0, with the variance Erased.
type Buffer struct {
	Samples   []float32
	variances []float32
	// shared is the variance of every sample, if those have not been written yet, and otherwise negative.
	shared float32
	// Rounds is the number of the last round that it holds.
	Rounds int
	ends   []int
}

// NewBuffer returns an empty buffer.
func NewBuffer(ends []int) Buffer {
	n := ends[len(ends)-1]
	return Buffer{Samples: kernel.Floats(n)[:0], variances: kernel.Floats(n)[:0], shared: -1, ends: ends}
}

// Variances returns that of each sample. The caller may change them.
func (b *Buffer) Variances() []float32 {
	if b.shared >= 0 {
		kernel.Fill(b.variances, b.shared)
		b.shared = -1
	}
	return b.variances
}

func (b *Buffer) resize(rounds int) {
	n := 0
	if rounds > 0 {
		n = b.ends[rounds-1]
	}
	b.Rounds, b.Samples, b.variances = rounds, b.Samples[:n], b.variances[:n]
}

// Start takes the first rounds of a new frame, with one noise variance.
func (b *Buffer) Start(samples []float32, noise float64) error {
	rounds, err := Rounds(b.ends, "samples", len(samples))
	if err := cmp.Or(invalid.Range("NoiseVariance", noise, 0, MostPower), err); err != nil {
		return err
	}
	if err := checkSamples(samples); err != nil {
		return err
	}
	b.resize(rounds)
	copy(b.Samples, samples)
	b.shared = float32(min(noise, Erased))
	return nil
}

// StartUnequal is Start with a variance for each sample.
func (b *Buffer) StartUnequal(samples, variances []float32) error {
	rounds, err := Rounds(b.ends, "samples", len(samples))
	if err != nil {
		return err
	}
	return b.store(rounds, 0, samples, variances)
}

// Add takes one round, counted from 1. The first starts a new frame, and a round that was passed
// over is erased.
func (b *Buffer) Add(round int, samples, variances []float32) error {
	switch {
	case round < 1 || round > len(b.ends):
		return fmt.Errorf("there is no round %d; this code has rounds 1 to %d", round, len(b.ends))
	case round == 1 && len(samples) == b.ends[0]:
		return b.StartUnequal(samples, variances)
	}
	start := 0
	if round > 1 {
		start = b.ends[round-2]
	}
	if want := b.ends[round-1] - start; len(samples) != want {
		return fmt.Errorf("got %d samples, but round %d of this code has %d", len(samples), round, want)
	}
	held := len(b.Samples)
	err := b.store(max(round, b.Rounds), start, samples, variances)
	if err == nil && held < start {
		clear(b.Samples[held:start])
		kernel.Fill(b.variances[held:start], Erased)
	}
	return err
}

// store changes nothing if it returns an error.
func (b *Buffer) store(rounds, start int, samples, variances []float32) error {
	if len(variances) != len(samples) {
		return fmt.Errorf("got %d variances for %d samples", len(variances), len(samples))
	}
	for i, variance := range variances {
		if !(variance >= 0) {
			return fmt.Errorf("the variance of sample %d is %v; use 0 or more, or +Inf if it is erased", i, variance)
		}
		if variance < Erased && !inRange(samples[i]) {
			return sampleError(i, samples[i])
		}
	}
	b.resize(rounds)
	ownSamples, ownVariances := b.Samples[start:][:len(samples)], b.Variances()[start:][:len(samples)]
	for i, variance := range variances {
		ownSamples[i], ownVariances[i] = samples[i], variance
		if variance >= Erased {
			ownSamples[i], ownVariances[i] = 0, Erased
		}
	}
	return nil
}

func inRange(y float32) bool { return y*y <= 100*MostPower }

func sampleError(i int, y float32) error {
	return fmt.Errorf("sample %d is %v; samples must be finite and on the scale of a codeword of power 1", i, y)
}

func checkSamples(samples []float32) error {
	if kernel.Energy(samples) < MostPower {
		return nil
	}
	for i, y := range samples {
		if !inRange(y) {
			return sampleError(i, y)
		}
	}
	return nil
}
