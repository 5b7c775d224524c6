package channel

import (
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/sparcsim/sparc/internal/base/invalid"
	"github.com/sparcsim/sparc/internal/base/textfile"
)

// Profile describes the gains h of a channel y = h·x + noise, which the receiver knows. The
// zero Profile has h = 1: the AWGN channel.
type Profile struct {
	// Fading makes h the modulus of a complex normal gain of mean square 1.
	Fading bool
	// K is the Rician factor of the fading, linear, from 0 (Rayleigh) to 300.
	K float64
	// Erasure is the chance that h is 0, in a channel without fading.
	Erasure float64
	// Block is the number of channel uses, real or complex, that share a gain. Default 1.
	Block int
	// Burst erases the share Erasure of each frame in one run, which may wrap around its end.
	Burst bool
}

func channelError(format string, args ...any) error {
	return invalid.Errorf("Profile", format, args...)
}

// Check returns an error for a profile that is not allowed.
func (p Profile) Check() error {
	switch {
	case !(p.K >= 0 && p.K <= 300) || p.K > 0 && !p.Fading:
		return channelError("k=%v: use a linear Rician factor from 0 to 300, with fading", p.K)
	case !(p.Erasure >= 0 && p.Erasure <= 1):
		return channelError("p=%v: use a chance from 0 to 1", p.Erasure)
	case p.Block < 0 || p.Block > 1<<30 || p.Burst && p.Block > 1:
		return channelError("block=%d: use from 1 to 2^30 channel uses, and none with a burst", p.Block)
	case p.Fading && (p.Erasure > 0 || p.Burst):
		return channelError("it has fading or erasures, not both")
	}
	return nil
}

// IsAWGN reports whether every gain is 1.
func (p Profile) IsAWGN() bool { return !p.Fading && p.Erasure == 0 }

// String gives awgn, rayleigh, rician:k=K, erasure:p=P or burst:p=P, with block=N if above 1.
func (p Profile) String() string {
	name, keys := "rayleigh", []string(nil)
	switch {
	case p.IsAWGN():
		return "awgn"
	case p.K > 0:
		name, keys = "rician", []string{fmt.Sprint("k=", p.K)}
	case p.Burst:
		name, keys = "burst", []string{fmt.Sprint("p=", p.Erasure)}
	case !p.Fading:
		name, keys = "erasure", []string{fmt.Sprint("p=", p.Erasure)}
	}
	if p.Block > 1 {
		keys = append(keys, fmt.Sprint("block=", p.Block))
	}
	return strings.TrimSuffix(name+":"+strings.Join(keys, ","), ":")
}

// MarshalText returns String.
func (p Profile) MarshalText() ([]byte, error) { return []byte(p.String()), nil }

// UnmarshalText reads what String writes.
func (p *Profile) UnmarshalText(text []byte) error {
	name, pairs, hasKeys := strings.Cut(string(text), ":")
	keys, known := profileKeys[name]
	if !known {
		return channelError(
			"%.40q is not known; use awgn, rayleigh, rician:k=K, erasure:p=P (each but awgn with block=N) or burst:p=P",
			name,
		)
	}
	values := map[string]float64{}
	for pair := range strings.SplitSeq(pairs, ",") {
		key, number, _ := strings.Cut(strings.TrimSpace(pair), "=")
		value, err := textfile.Fraction(number)
		switch _, twice := values[key]; {
		case !hasKeys:
		case twice || !slices.Contains(keys, key):
			return channelError("%s takes each of the keys %v once, and not %.40q", name, keys, key)
		case err != nil || key == "block" && (value < 1 || value > 1<<30 || value != math.Trunc(value)):
			return channelError("%s=%.40s: use a number, and for block a whole one from 1", key, number)
		default:
			values[key] = value
		}
	}
	for _, key := range keys {
		if _, given := values[key]; !given && key != "block" {
			return channelError("%s needs a value, as in %[1]s:%s=0.1", name, key)
		}
	}
	*p = Profile{
		Fading:  name == "rayleigh" || name == "rician",
		K:       values["k"],
		Erasure: values["p"],
		Block:   int(values["block"]),
		Burst:   name == "burst",
	}
	err := p.Check()
	if p.IsAWGN() {
		*p = Profile{}
	}
	return err
}

// Below returns the chance that h² is less than power.
func (p Profile) Below(power float64) float64 {
	switch y := (p.K + 1) * power; {
	case power <= 0:
		return 0
	case !p.Fading && power <= 1:
		return p.Erasure
	case !p.Fading || y > 700:
		return 1
	case p.K == 0:
		return -math.Expm1(-y)
	default: // a Poisson count of mean y exceeds one of mean K
		sum, count, other, fewer := 0.0, math.Exp(-y), math.Exp(-p.K), 0.0
		for n := 1.0; n < y+12*math.Sqrt(y)+30; n++ {
			fewer, other, count = fewer+other, other*p.K/n, count*y/n
			sum += count * fewer
		}
		return min(sum, 1)
	}
}

// Mean returns the expected f(h²), within about 1e-6 for a smooth f.
func (p Profile) Mean(f func(power float64) float64) float64 {
	if p.IsAWGN() {
		return f(1)
	}
	if !p.Fading {
		return p.Erasure*f(0) + (1-p.Erasure)*f(1)
	}
	// The trapezoid rule in ln h², where the density is smooth and decays at both ends.
	step, sum := 0.4/math.Sqrt(1+p.K), 0.0
	for t := -24/(1+p.K/16) - 0.5; t < 0.5+3/math.Sqrt(1+p.K/16); t += step {
		power := math.Exp(t)
		y := (p.K + 1) * power
		density, term := 0.0, math.Exp(-(p.K+y)/2) // the other half waits, or this would underflow
		for n := 1.0; term > 1e-17*density; n++ {
			density, term = density+term, term*p.K*y/(n*n)
		}
		sum += step * y * density * math.Exp(-(p.K+y)/2) * f(power)
	}
	return sum
}

// profileKeys has the keys that each kind of channel takes.
var profileKeys = map[string][]string{
	"awgn":     {},
	"rayleigh": {"block"},
	"rician":   {"k", "block"},
	"erasure":  {"p", "block"},
	"burst":    {"p"},
}
