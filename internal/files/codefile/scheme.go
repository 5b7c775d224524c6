package codefile

import "github.com/sparcsim/sparc/internal/base/invalid"

// Scheme is a kind of code.
type Scheme int

// The schemes.
const (
	SPARC Scheme = iota
	NR
)

var schemes = invalid.Choices[Scheme]{Parameter: "Scheme", Names: []string{"sparc", "nr"}}

func (s Scheme) String() string { return schemes.Name(s) }

// MarshalText returns "sparc" or "nr".
func (s Scheme) MarshalText() ([]byte, error) { return []byte(s.String()), nil }

// UnmarshalText reads what MarshalText writes.
func (s *Scheme) UnmarshalText(name []byte) error { return schemes.Parse(s, name) }

// format is how the codes of a scheme are stored.
type format struct {
	// since is the first version of the file that has the scheme.
	since int
	check func(Code) error
	flags func(Code) string
}

var formats = [...]format{
	SPARC: {1, Code.checkSPARC, Code.sparcFlags},
	NR:    {3, Code.checkNR, Code.nrFlags},
}
