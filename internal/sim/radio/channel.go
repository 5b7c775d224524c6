// Package radio has the channels of a simulation: those of package channel, and those with a matrix for each use.
// It draws them, estimates them from pilots, and gives their limits.
package radio

import (
	"cmp"
	"encoding/json"
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/sparcsim/sparc/channel"
	"github.com/sparcsim/sparc/internal/base/invalid"
	"github.com/sparcsim/sparc/internal/base/textfile"
	"github.com/sparcsim/sparc/internal/coding/mimo"
)

// Channel is a Profile, unless it HasMatrices. The profile then has Fading, and gives the factor and the block of
// a channel that is neither a TDL nor a File.
type Channel struct {
	channel.Profile
	Array       Array
	Correlation Correlation
	TDL         TDL
	File        File
	// PilotSpacing is the number of data uses after each group of pilots. With 0 the receiver is told the matrices.
	PilotSpacing int
}

// Array is the antennas of a link.
type Array struct{ Layers, Antennas int }

func (a Array) String() string { return fmt.Sprintf("%dx%d", a.Layers, a.Antennas) }

// MarshalText returns TxN.
func (a Array) MarshalText() ([]byte, error) { return []byte(a.String()), nil }

// UnmarshalText reads TxN.
func (a *Array) UnmarshalText(text []byte) error {
	layers, antennas, _ := strings.Cut(strings.NewReplacer("X", "x", "×", "x", " ", "").Replace(string(text)), "x")
	t, firstErr := strconv.Atoi(layers)
	n, secondErr := strconv.Atoi(antennas)
	if cmp.Or(firstErr, secondErr) != nil || t < 1 || t > mimo.MostLayers || n < 1 || n > mimo.MostAntennas {
		return invalid.Errorf("antennas", "%.40q is not allowed; use 1 to %d layers and 1 to %d receiving antennas, "+
			"as in 2x4", text, mimo.MostLayers, mimo.MostAntennas)
	}
	*a = Array{t, n}
	return nil
}

// Correlation is that of the outermost antennas, at each end.
type Correlation struct{ Sender, Receiver float64 }

// namedCorrelations are those of 3GPP TS 38.101-4.
var namedCorrelations = map[string]Correlation{
	"low": {}, "medium-a": {0.3, 0.3874}, "medium": {0.3, 0.9}, "high": {0.9, 0.9},
}

func (c Correlation) String() string {
	for name, named := range namedCorrelations {
		if c == named {
			return name
		}
	}
	return fmt.Sprintf("%v,%v", c.Sender, c.Receiver)
}

// MarshalText returns String.
func (c Correlation) MarshalText() ([]byte, error) { return []byte(c.String()), nil }

// UnmarshalText reads a name, or A,B.
func (c *Correlation) UnmarshalText(text []byte) error {
	if named, isNamed := namedCorrelations[strings.ToLower(string(text))]; isNamed {
		*c = named
		return nil
	}
	first, second, _ := strings.Cut(string(text), ",")
	a, firstErr := textfile.Fraction(strings.TrimSpace(first))
	b, secondErr := textfile.Fraction(strings.TrimSpace(second))
	if cmp.Or(firstErr, secondErr) != nil || !(min(a, b) >= 0 && max(a, b) <= 1) {
		return invalid.Errorf("correlation", "%.40q is not allowed; use low, medium-a, medium, high, "+
			"or two numbers from 0 to 1, as in 0.3,0.9", text)
	}
	*c = Correlation{a, b}
	return nil
}

// HasMatrices reports a channel that needs an equaliser.
func (c Channel) HasMatrices() bool { return c.Array.Layers > 0 }

// Layers returns the samples that are sent at once.
func (c Channel) Layers() int { return max(c.Array.Layers, 1) }

// InBlocks reports a channel that a frame does not average over, so that its limit is an outage.
func (c Channel) InBlocks() bool { return c.Block > 1 || c.TDL.Model != "" || c.File.Path != "" }

// Gains names the channel as its flag does.
func (c Channel) Gains() string {
	switch {
	case c.TDL.Model != "":
		return c.TDL.String()
	case c.File.Path != "":
		return "file:" + c.File.Path
	}
	return c.Profile.String()
}

// Detail is Gains with any correlation and pilots.
func (c Channel) Detail() string {
	text := c.Gains()
	if c.Correlation != (Correlation{}) {
		text += fmt.Sprint(", correlation ", c.Correlation)
	}
	if c.PilotSpacing > 0 {
		text += fmt.Sprintf(", pilots before every %d uses", c.PilotSpacing)
	}
	return text
}

func (c Channel) String() string {
	if c.HasMatrices() {
		return fmt.Sprint(c.Array, " ", c.Detail())
	}
	return c.Gains()
}

// MarshalText returns Gains.
func (c Channel) MarshalText() ([]byte, error) { return []byte(c.Gains()), nil }

// UnmarshalText reads Gains, and leaves the other settings.
func (c *Channel) UnmarshalText(text []byte) error {
	c.Profile, c.TDL, c.File = channel.Profile{Fading: true}, TDL{}, File{}
	switch name, rest, _ := strings.Cut(string(text), ":"); {
	case name == "tdl":
		return c.TDL.parse(rest)
	case name == "file" && rest != "":
		c.File.Path = rest
		return nil
	case !slices.Contains([]string{"awgn", "rayleigh", "rician", "erasure", "burst"}, name):
		return invalid.Errorf("Profile", "%.40q is not known; use %s", name, Choices)
	}
	return c.Profile.UnmarshalText(text)
}

// Choices lists the channels.
const Choices = "awgn, rayleigh, rician:k=K, erasure:p=P (each but awgn with block=N), burst:p=P, " +
	"tdl:model=C,spread=300e-9 or file:PATH"

// stored is the JSON form of a channel with matrices.
type stored struct {
	Gains        string      `json:"gains"`
	Array        Array       `json:"antennas"`
	Correlation  Correlation `json:"correlation,omitzero"`
	PilotSpacing int         `json:"pilot_spacing,omitzero"`
	Digest       string      `json:"sha256,omitzero"`
}

// MarshalJSON gives an object for a channel with matrices, and otherwise its text.
func (c Channel) MarshalJSON() ([]byte, error) {
	if !c.HasMatrices() {
		return json.Marshal(c.Gains())
	}
	return json.Marshal(stored{c.Gains(), c.Array, c.Correlation, c.PilotSpacing, c.File.Digest})
}

// UnmarshalJSON reads either form. It does not open a File.
func (c *Channel) UnmarshalJSON(text []byte) error {
	var s stored
	if json.Unmarshal(text, &s.Gains) != nil {
		if err := json.Unmarshal(text, &s); err != nil {
			return err
		}
	}
	err := c.UnmarshalText([]byte(s.Gains))
	c.Array, c.Correlation, c.PilotSpacing, c.File.Digest = s.Array, s.Correlation, s.PilotSpacing, s.Digest
	return err
}

// Resolve completes what a user gave. It reads any file, which then says what the antennas are.
func (c Channel) Resolve(gainsStated bool) (_ Channel, err error) {
	if c.File.Path != "" {
		c.File, c.Array, err = openFile(c.File.Path, c.Array)
	}
	if !c.HasMatrices() && c.Correlation != (Correlation{}) && err == nil {
		return c, invalid.Errorf("correlation", "it needs %v", invalid.Field("antennas"))
	}
	if !c.HasMatrices() && (c.TDL.Model != "" || c.PilotSpacing > 0) {
		c.Array = Array{1, 1}
	}
	if c.HasMatrices() && !gainsStated {
		c.Profile = channel.Profile{Fading: true}
	}
	return c, cmp.Or(err, c.Check())
}

// Check refuses settings that do not go together.
func (c Channel) Check() error {
	switch {
	case !c.HasMatrices():
	case !c.Fading:
		return invalid.Errorf("Profile", "antennas and pilots need fading; use rayleigh, rician, tdl or file")
	case c.File.Path != "" && c.Correlation != (Correlation{}):
		return invalid.Errorf("correlation", "a file's matrices have their own; leave it out")
	case c.PilotSpacing < 0 || c.PilotSpacing > MostPilotSpacing:
		return invalid.Range("pilot-spacing", c.PilotSpacing, 0, MostPilotSpacing)
	case c.TDL.Model == "" && c.File.Path == "" && c.PilotSpacing > max(c.Block, 1):
		return invalid.Errorf("pilot-spacing", "the matrix changes after %d uses, so some would have no pilot; "+
			"give the channel block=%d or more", max(c.Block, 1), c.PilotSpacing)
	}
	return c.Profile.Check()
}

// EnergyRate returns the rate at which an snr converts to Eb/N0: the bits for each real sample of unit power
// at a receiving antenna. The rounds of the frame end at some real samples.
func (c Channel) EnergyRate(bits int, ends []int) float64 {
	samples, start := float64(ends[len(ends)-1])/float64(c.Layers()), 0
	for _, end := range ends {
		if c.PilotSpacing > 0 { // each group of pilots is as many uses as there are layers
			groups := (mimo.UsesFor(end-start, c.Layers()) + c.PilotSpacing - 1) / c.PilotSpacing
			samples += float64(2 * groups * c.Layers())
		}
		start = end
	}
	return float64(bits) / samples
}
