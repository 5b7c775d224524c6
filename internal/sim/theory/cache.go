// Package theory applies package capacity to the cases of a simulation.
package theory

import (
	"errors"
	"math"
	"sync"

	"github.com/sparcsim/sparc/capacity"
	"github.com/sparcsim/sparc/channel"
	"github.com/sparcsim/sparc/internal/sim/frames"
)

var ensembles = struct {
	sync.Mutex
	known map[capacity.Ensemble]*capacity.Sections
}{known: map[capacity.Ensemble]*capacity.Sections{}}

// sections keeps each ensemble's table for the life of the process.
func sections(e capacity.Ensemble) (*capacity.Sections, error) {
	ensembles.Lock()
	defer ensembles.Unlock()
	if s := ensembles.known[e]; s != nil {
		return s, nil
	}
	s, err := capacity.NewSections(e)
	ensembles.known[e] = s
	return s, err
}

// optional gives NaN, which a table shows as empty, for a threshold that does not
// exist. It keeps the first other error.
type optional struct{ err error }

func (o *optional) of(value float64, err error) float64 {
	if err == nil {
		return value
	}
	if o.err == nil && !errors.Is(err, capacity.ErrNoTransition) {
		o.err = err
	}
	return math.NaN()
}

func (o *optional) ofSNR(snr channel.SNR, err error) channel.SNR {
	return channel.SNR(o.of(float64(snr), err))
}

type ratesKey struct {
	capacity.Ensemble
	channel.SNR
}

var knownRates = struct {
	sync.Mutex
	known map[ratesKey]Rates
}{known: map[ratesKey]Rates{}}

// RatesOf returns the uncoupled thresholds of a case, which its checks have put in range.
func RatesOf(c frames.Case) Rates {
	if !Describes(c) {
		return Rates{BP: math.NaN(), Optimal: math.NaN()}
	}
	knownRates.Lock()
	defer knownRates.Unlock()
	key := ratesKey{EnsembleOf(c), c.SNR}
	rates, known := knownRates.known[key]
	if !known {
		rates, _ = RatesAt(key.Ensemble, key.SNR, nil, 0)
		knownRates.known[key] = rates
	}
	return rates
}
