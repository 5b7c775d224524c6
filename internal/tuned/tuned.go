// Package tuned holds the tables of the best codes that we know. A table is part of the
// codebook, and never changes once it is released.
package tuned

import (
	"errors"

	"github.com/sparcsim/sparc/ldpc"
)

// The tables.
const (
	AWGN     = "awgn"
	Rayleigh = "rayleigh"
)

// What every table offers.
const (
	MinBits, MaxBits = 64, 1 << 20
	MinRate, MaxRate = 0.1, 3.0
)

// Choice is a section and an outer code.
type Choice struct {
	SectionSize, PSK, PAM int
	Bend                  float64
	Outer                 ldpc.Ensemble
}

func Pick(name string, bits int, rate float64) (Choice, error) {
	return Choice{}, errors.New("no table")
}
