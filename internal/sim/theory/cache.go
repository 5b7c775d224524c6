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
// exist, and +Inf for one that no snr reaches. It keeps the first other error.
type optional struct{ err error }

func (o *optional) of(value float64, err error) float64 {
	if err == nil {
		return value
	}
	if errors.Is(err, capacity.ErrOutOfReach) {
		return math.Inf(1)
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

// cache keeps the values of a slow function for the life of the process. The zero cache is empty.
type cache[K comparable, V any] struct {
	sync.Mutex
	known map[K]V
}

// get calls compute only for a key that is new.
func (c *cache[K, V]) get(key K, compute func(K) V) V {
	c.Lock()
	defer c.Unlock()
	if c.known == nil {
		c.known = map[K]V{}
	}
	value, known := c.known[key]
	if !known {
		value = compute(key)
		c.known[key] = value
	}
	return value
}

var knownRates cache[ratesKey, Rates]

func (key ratesKey) rates() Rates {
	rates, _ := RatesAt(key.Ensemble, key.SNR, nil, 0) // a case's checks have put both in range
	return rates
}

// RatesOf returns the uncoupled thresholds of a case.
func RatesOf(c frames.Case) Rates {
	if !Describes(c) {
		return Rates{BP: math.NaN(), Optimal: math.NaN()}
	}
	return knownRates.get(ratesKey{EnsembleOf(c), c.SNR}, ratesKey.rates)
}
