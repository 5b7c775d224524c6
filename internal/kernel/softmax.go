package kernel

import (
	"math"
	"math/bits"
)

type (
	wideSoftmax func(dst, x, field, amplitudes *float32, xGain, fieldGain float32, rotations *float32,
		turns, size, sections int) float32
	narrowSoftmax func(dst, x, field, amplitudes *float32, xGain, fieldGain float32, rotations *float32,
		turns, size, n, step int, owners *int32) float32
)

// maxSectionsPerCall is the room in the stack frame of the wide routines.
const maxSectionsPerCall = 256

// softmaxChains is the most vectors that an unrolled routine takes at a time.
const softmaxChains = 4

// laneOwners[k][i] is the run of 2^k lanes that lane i belongs to.
var laneOwners = func() (table [5][16]int32) {
	for k := range table {
		for i := range table[k] {
			table[k][i] = int32(i >> k)
		}
	}
	return table
}()

// Softmax describes the posterior mean of sections that hold one non-zero each.
// A section of amplitude s has the logits s·(XGain·x + FieldGain·field).
type Softmax struct {
	Size             int       // floats in a section: a power of two, at least 2
	Amplitudes       []float32 // one for each section
	XGain, FieldGain float32
	// Rotations, if not empty, lists pairs (cos θ, sin θ). The non-zero is then
	// ± one axis of a pair of floats (re, im) turned by one of these angles.
	Rotations []float32
	Team      Team
}

// Apply writes the posterior mean to dst, which may be x, and returns Σ dst².
func (s Softmax) Apply(dst, x, field []float32) float64 {
	sameLength(len(s.Amplitudes)*s.Size, len(dst), len(x), len(field))
	s.XGain *= math.Log2E
	s.FieldGain *= math.Log2E
	return total(s.Team, len(dst), softmaxCall{s, dst, x, field})[0]
}

type softmaxCall struct {
	Softmax
	dst, x, field []float32
}

func (c softmaxCall) sums(start, end int) sums {
	c.Amplitudes = c.Amplitudes[start/c.Size : end/c.Size]
	return sums{c.apply(c.dst[start:end], c.x[start:end], c.field[start:end])}
}

func (s Softmax) apply(dst, x, field []float32) float64 {
	energy, done := active.Load().softmax(s, dst, x, field)
	for section := done; section < len(s.Amplitudes); section++ {
		start, end, amplitude := section*s.Size, (section+1)*s.Size, s.Amplitudes[section]
		logits := dst[start:end]
		for i := range logits {
			logits[i] = amplitude * (s.XGain*x[start+i] + s.FieldGain*field[start+i])
		}
		var total float64
		if len(s.Rotations) == 0 {
			total = weighPlain(logits)
		} else {
			total = weighKeyed(logits, s.Rotations)
		}
		factor := amplitude / float32(total)
		for i, weight := range logits {
			logits[i] = factor * weight
			energy += float64(logits[i] * logits[i])
		}
	}
	return energy
}

// softmax does the leading sections that suit the vectors, and says how many.
func (r *routines) softmax(s Softmax, dst, x, field []float32) (energy float64, done int) {
	if r.lanes == 0 {
		return 0, 0
	}
	wide, narrow, unrolled := r.softmaxWide, r.softmaxNarrow, r.softmaxNarrows
	var rotations *float32
	turns := len(s.Rotations) / 2
	if turns > 0 {
		wide, narrow, unrolled, rotations = r.keyedWide, r.keyedNarrow, r.keyedNarrow, &s.Rotations[0]
	} else if s.Size >= softmaxChains*r.lanes {
		wide = r.softmaxWider
	}
	sections := len(s.Amplitudes)
	if s.Size > r.lanes {
		batch := min(max(tile/s.Size, 1), maxSectionsPerCall)
		for ; done < sections; done += batch {
			i := done * s.Size
			energy += float64(wide(&dst[i], &x[i], &field[i], &s.Amplitudes[done], s.XGain, s.FieldGain,
				rotations, turns, s.Size, min(batch, sections-done)))
		}
		return energy, sections
	}
	// The narrow routines load a whole vector of amplitudes at a time.
	step, owners := r.lanes/s.Size, &laneOwners[bits.TrailingZeros(uint(s.Size))][0]
	sections = max(0, min(sections, cap(s.Amplitudes)-r.lanes+step)) / step * step
	for done < sections {
		i, batch, routine := done*s.Size, min(tile/s.Size, sections-done), narrow
		if whole := batch &^ (softmaxChains*step - 1); whole > 0 {
			batch, routine = whole, unrolled
		}
		energy += float64(routine(&dst[i], &x[i], &field[i], &s.Amplitudes[done], s.XGain, s.FieldGain,
			rotations, turns, s.Size, batch*s.Size, step, owners))
		done += batch
	}
	return energy, sections
}

// weighPlain replaces logits by 2^(logit − peak), and returns their sum.
func weighPlain(logits []float32) (total float64) {
	peak := logits[0]
	for _, t := range logits {
		if t > peak {
			peak = t
		}
	}
	for i, t := range logits {
		logits[i] = exp2(t - peak)
		total += float64(logits[i])
	}
	return total
}

// weighKeyed replaces logits by the weighted sum of the constellation's points,
// and returns the sum of the weights.
func weighKeyed(logits, rotations []float32) (total float64) {
	var peak float32
	for i := 0; i < len(logits); i += 2 {
		for k := 0; k < len(rotations); k += 2 {
			along, across := rotate(logits[i], logits[i+1], rotations[k], -rotations[k+1])
			peak = max(peak, along, -along, across, -across)
		}
	}
	balance := func(t float32) float32 {
		plus, minus := exp2(t-peak), exp2(-t-peak)
		total += float64(plus + minus)
		return plus - minus
	}
	for i := 0; i < len(logits); i += 2 {
		var sumRe, sumIm float32
		for k := 0; k < len(rotations); k += 2 {
			along, across := rotate(logits[i], logits[i+1], rotations[k], -rotations[k+1])
			re, im := rotate(balance(along), balance(across), rotations[k], rotations[k+1])
			sumRe, sumIm = sumRe+re, sumIm+im
		}
		logits[i], logits[i+1] = sumRe, sumIm
	}
	return total
}

// rotate rounds each product, so that a logit is the same number wherever it is
// computed, with or without fused multiply-adds.
func rotate(re, im, cos, sin float32) (float32, float32) {
	return float32(re*cos) - float32(im*sin), float32(re*sin) + float32(im*cos)
}

// Argmax returns the position of the largest entry, the last one in a tie.
// Entries are probabilities times an amplitude, and len(x) is a power of two.
func Argmax(x []float32) int {
	if r := active.Load(); r.vectorPart(len(x)) == len(x) {
		return int(r.argmax(&x[0], len(x)))
	}
	best := 0
	for i, v := range x {
		if v >= x[best] {
			best = i
		}
	}
	return best
}
