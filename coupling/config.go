package coupling

import "github.com/sparcsim/sparc/internal/base/invalid"

// Transform is the kind of matrix inside the blocks.
type Transform int

const (
	// Hadamard takes rows of a Walsh-Hadamard transform.
	Hadamard Transform = iota
	// Fourier takes rows of a discrete Fourier transform, for complex signals.
	Fourier
	// Gaussian stores independent normal entries: the slow baseline that theory describes.
	Gaussian
	// Orthogonal takes rows of a hadamard.Orthogonal, which needs no padding at any length.
	Orthogonal
	// Identity does not mix: row i is entry i, and any further rows repeat the entries. It is for
	// codes with sections of one entry, and one block.
	Identity
)

var transforms = invalid.Choices[Transform]{
	Parameter: "Transform",
	Names:     []string{"hadamard", "fourier", "gaussian", "orthogonal", "identity"},
}

func (t Transform) String() string { return transforms.Name(t) }

// MarshalText returns "hadamard", "fourier", "gaussian", "orthogonal" or "identity".
func (t Transform) MarshalText() ([]byte, error) { return []byte(t.String()), nil }

// UnmarshalText reads what MarshalText writes.
func (t *Transform) UnmarshalText(name []byte) error { return transforms.Parse(t, name) }

// Modes says which Hadamard rows may be drawn for one-hot sections.
type Modes int

const (
	// LiveModes leaves out the rows that are constant on every section, which
	// carry no information.
	LiveModes Modes = iota
	// PaperModes draws any row but the first, as the paper does.
	PaperModes
)

var modeRules = invalid.Choices[Modes]{Parameter: "Modes", Names: []string{"live", "paper"}}

func (m Modes) String() string { return modeRules.Name(m) }

// MarshalText returns "live" or "paper".
func (m Modes) MarshalText() ([]byte, error) { return []byte(m.String()), nil }

// UnmarshalText reads what MarshalText writes.
func (m *Modes) UnmarshalText(name []byte) error { return modeRules.Parse(m, name) }

// Signal is what an operator is applied to.
type Signal int

const (
	// OneHot sections hold one positive entry each.
	OneHot Signal = iota
	// Real sections have random signs, so every mode carries information.
	Real
	// Complex sections are pairs (re, im), and so are the rows.
	Complex
)

// Config describes an operator, apart from its seed. All sizes count floats.
type Config struct {
	Base        Matrix
	Rows        int // at most 2^27
	Sections    int
	SectionSize int // a power of two; Sections·SectionSize is at most 2^28
	Signal      Signal
	Transform   Transform
	Modes       Modes // for OneHot signals on Hadamard
}
