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
