package frames

import (
	"math"
	"slices"

	"github.com/sparcsim/sparc/decoder"
)

// maxFailed is the number of failed frames whose indices are kept.
const maxFailed = 32

// Counts sums the outcomes of frames.
type Counts struct {
	Frames        uint64 `json:"frames"`
	FrameErrors   uint64 `json:"frame_errors"`
	SectionErrors uint64 `json:"section_errors"`
	BitErrors     uint64 `json:"bit_errors"`
	Iterations    uint64 `json:"iterations"`
	// The sums of each frame's squared count measure how errors cluster.
	SectionSquares float64 `json:"section_error_squares"`
	BitSquares     float64 `json:"bit_error_squares"`
	// PowerSum adds multiples of 2^−20, so that it is exact in any order.
	PowerSum float64 `json:"power_sum"`
	// Failed lists the lowest indices of frames with errors.
	Failed []uint64 `json:"failed_frames,omitempty"`
	// Undetected counts the frame errors that were Converged, among the Judged frames. Files
	// of version 1 judged none.
	Undetected uint64 `json:"undetected_errors,omitempty"`
	Judged     uint64 `json:"judged_frames,omitempty"`
	// Resent counts the samples that were sent in increments.
	Resent uint64 `json:"increment_samples,omitempty"`
}

func (c *Counts) count(index uint64, o Outcome) {
	frame := Counts{
		Frames:         1,
		Judged:         1,
		FrameErrors:    uint64(min(o.SectionErrors, 1)),
		SectionErrors:  uint64(o.SectionErrors),
		BitErrors:      uint64(o.BitErrors),
		Iterations:     uint64(o.Iterations),
		SectionSquares: float64(o.SectionErrors) * float64(o.SectionErrors),
		BitSquares:     float64(o.BitErrors) * float64(o.BitErrors),
		PowerSum:       math.Round(o.Power*(1<<20)) / (1 << 20),
		Resent:         uint64(o.Resent),
	}
	if o.Stop == decoder.Converged {
		frame.Undetected = frame.FrameErrors
	}
	c.Add(frame)
	if o.SectionErrors > 0 && len(c.Failed) < maxFailed {
		c.Failed = append(c.Failed, index)
	}
}

// Add joins the counts of other frames.
func (c *Counts) Add(other Counts) {
	c.Frames += other.Frames
	c.Undetected += other.Undetected
	c.Resent += other.Resent
	c.Judged += other.Judged
	c.FrameErrors += other.FrameErrors
	c.SectionErrors += other.SectionErrors
	c.BitErrors += other.BitErrors
	c.Iterations += other.Iterations
	c.SectionSquares += other.SectionSquares
	c.BitSquares += other.BitSquares
	c.PowerSum += other.PowerSum
	if len(other.Failed) > 0 {
		all := slices.Sorted(slices.Values(slices.Concat(c.Failed, other.Failed)))
		c.Failed = all[:min(len(all), maxFailed)]
	}
}

// Counted returns what a budget limits.
func (c *Counts) Counted() (frames, errors uint64) { return c.Frames, c.FrameErrors }
