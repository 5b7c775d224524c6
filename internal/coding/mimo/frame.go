package mimo

import (
	"cmp"
	"fmt"
	"math"

	"github.com/sparcsim/sparc/decoder"
	"github.com/sparcsim/sparc/internal/base/invalid"
)

// The largest arrays.
const MostLayers, MostAntennas = 8, 64

// Use is the real samples that one use of the channel carries, from First to before End.
type Use struct{ First, End int }

// Symbol returns the complex sample of a layer, which is 0 past the end.
func (u Use) Symbol(samples []float32, layer int) complex128 {
	switch i := u.First + 2*layer; {
	case i+1 < u.End:
		return complex(float64(samples[i]), float64(samples[i+1]))
	case i < u.End:
		return complex(float64(samples[i]), 0)
	}
	return 0
}

// AppendUses appends those of the rounds that end at some samples.
func AppendUses(uses []Use, ends []int, layers int) []Use {
	start := 0
	for _, end := range ends {
		for first := start; first < end; first += 2 * layers {
			uses = append(uses, Use{first, min(first+2*layers, end)})
		}
		start = end
	}
	return uses
}

// UsesFor returns the number that a round of so many real samples takes.
func UsesFor(samples, layers int) int { return (samples + 2*layers - 1) / (2 * layers) }

// Rounds checks a reception, and returns the rounds that it holds of a code with those ends.
func Rounds(r decoder.Reception, ends []int) (int, error) {
	if err := cmp.Or(invalid.Range("Layers", r.Layers, 1, MostLayers),
		invalid.Range("Antennas", r.Antennas, 1, MostAntennas)); err != nil {
		return 0, err
	}
	uses, start := 0, 0
	for round, end := range ends {
		uses, start = uses+UsesFor(end-start, r.Layers), end
		if len(r.Vectors) == uses*r.Antennas {
			return round + 1, checkValues(r, uses)
		}
	}
	return 0, fmt.Errorf("got %d received values, but a frame of this code has %d uses of %d layers, "+
		"each with %d antennas", len(r.Vectors), UsesFor(ends[0], r.Layers), r.Layers, r.Antennas)
}

func checkValues(r decoder.Reception, uses int) error {
	size := r.Antennas * r.Layers
	switch {
	case len(r.Matrices) != size && len(r.Matrices) != uses*size:
		return fmt.Errorf("got %d entries of matrices; give %d×%d for each of %d uses, or once for all",
			len(r.Matrices), r.Antennas, r.Layers, uses)
	case !(r.NoiseVariance >= 0 && r.NoiseVariance <= math.MaxFloat64):
		return invalid.Errorf("NoiseVariance", "%v is not allowed; use a finite one from 0 on", r.NoiseVariance)
	case r.ExtraNoise != nil && len(r.ExtraNoise) != uses:
		return fmt.Errorf("got %d extra noise variances for %d uses", len(r.ExtraNoise), uses)
	}
	for use, variance := range r.ExtraNoise {
		if !(variance >= 0) {
			return fmt.Errorf("the extra noise of use %d is %v; it must be from 0 on", use, variance)
		}
	}
	if i := firstNotFinite(r.Vectors); i >= 0 {
		return fmt.Errorf("the vector of use %d holds %v; it must be finite", i/r.Antennas, r.Vectors[i])
	}
	if i := firstNotFinite(r.Matrices); i >= 0 {
		return fmt.Errorf("the matrix of use %d holds %v; it must be finite", i/size, r.Matrices[i])
	}
	return nil
}

func firstNotFinite(values []complex64) int {
	for i, z := range values {
		if zero := real(z)*0 + imag(z)*0; zero != 0 {
			return i
		}
	}
	return -1
}

// Square returns |z|².
func Square(z complex128) float64 { return real(z)*real(z) + imag(z)*imag(z) }
