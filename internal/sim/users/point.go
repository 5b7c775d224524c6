// Package users simulates many users on one codebook, and counts the messages that the receiver's list lacks.
package users

import (
	"cmp"
	"fmt"
	"math"
	"slices"

	"github.com/sparcsim/sparc/access"
	"github.com/sparcsim/sparc/capacity"
	"github.com/sparcsim/sparc/channel"
	"github.com/sparcsim/sparc/internal/base/invalid"
	"github.com/sparcsim/sparc/internal/base/random"
	"github.com/sparcsim/sparc/internal/files/accessfile"
	"github.com/sparcsim/sparc/internal/sim/frames"
)

// MostSenders limits those of a frame, and the length of a list.
const MostSenders = 4000

// Setup is what all points of a run share.
type Setup struct {
	accessfile.Choices
	// ListSize is the most messages that the receiver lists. With 0 it is the users or the senders, whichever are more.
	ListSize int `json:"list_size,omitempty"`
}

// Point is one place on a curve.
type Point struct {
	accessfile.Size
	// Senders is the number that do send. The receiver does not know it.
	Senders int `json:"senders"`
	// SNR is that of one user of mean power.
	SNR channel.SNR `json:"snr"`
}

// Key drops the last bits of the snr, on which the frames do not depend.
func (p Point) Key() Point {
	p.SNR = channel.SNR(float32(p.SNR))
	return p
}

// Curve drops the snr.
func (p Point) Curve() Point { return Point{Size: p.Size, Senders: p.Senders} }

// Describe names each coordinate.
func (p Point) Describe() []string {
	return []string{fmt.Sprint("users ", p.Users), fmt.Sprint("message bits ", p.MessageBits),
		fmt.Sprint("channel uses ", p.ChannelUses), fmt.Sprint("senders ", p.Senders),
		fmt.Sprintf("Eb/N0 %g dB", p.EbN0dB())}
}

func (p Point) rate() float64 { return float64(p.MessageBits) / float64(p.ChannelUses) }

// EbN0dB returns the noise level.
func (p Point) EbN0dB() float64 { return frames.AsAsked(p.SNR.EbN0dB(p.rate())) }

// At returns the point at an Eb/N0 in dB.
func (p Point) At(level float64) (_ Point, err error) {
	p.SNR, err = frames.EbN0.SNR(level, p.rate())
	return p, err
}

// Theory returns the problem of the senders.
func (p Point) Theory() capacity.Access {
	return capacity.Access{Users: p.Senders, MessageBits: p.MessageBits, ChannelUses: p.ChannelUses}
}

// Config returns the code of a point.
func (s Setup) Config(p Point) access.Config {
	return accessfile.Code{Size: p.Size, Choices: s.Choices}.Config()
}

// Check refuses a point that cannot be simulated.
func (s Setup) Check(p Point) error {
	_, err := s.Config(p).Resolve()
	return cmp.Or(err, invalid.Range("Senders", p.Senders, 0, MostSenders),
		invalid.Range("ListSize", s.ListSize, 0, MostSenders))
}

// Most returns the length to which the list of a point is limited.
func (s Setup) Most(p Point) int { return cmp.Or(s.ListSize, max(p.Users, p.Senders)) }

// key seeds the frames. It leaves out the choices of the code, so that they can be compared on the same frames.
func (s Setup) key(p Point) uint64 {
	return random.Key(s.Seed, uint64(p.Senders), uint64(p.MessageBits), uint64(p.ChannelUses),
		uint64(math.Float32bits(float32(p.SNR))))
}

// Warnings names the codes and the points that cannot work.
func Warnings(setup Setup, points []Point) (warnings []string) {
	const most = 8
	for _, p := range points {
		warning := setup.Config(p).Warning()
		if warning == "" && p.SNR > 0 && p.EbN0dB() < p.Theory().SumCapacityEbN0dB(0.5) {
			warning = fmt.Sprintf("%d senders are past the sum capacity at Eb/N0 %g dB; most messages will be lost",
				p.Senders, p.EbN0dB())
		}
		if warning == "" && setup.Most(p) < p.Senders {
			warning = fmt.Sprintf("a list of %d cannot hold the messages of %d senders", setup.Most(p), p.Senders)
		}
		if warning != "" && len(warnings) < most && !slices.Contains(warnings, warning) {
			warnings = append(warnings, warning)
		}
	}
	return warnings
}
