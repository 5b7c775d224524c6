package kernel

import (
	"math"
	"math/bits"
	"slices"
)

// Value is one value of a section, in the layout that the assembly reads.
type Value struct {
	first, second int64 // offsets of its entries' planes, in bytes
	a, b, energy  float32
	number        uint32
}

// Alphabet is the q values that a section of some entries can take.
type Alphabet struct {
	planes int
	values []Value
	// spread is what the unrolled kernels read, in whole planes: the level and the energy of each value, the
	// number of each, and for 4 values the changes in level and energy along each of the graySteps.
	spread []float32
	// signed says that each entry is +1 for an even value and −1 for the next.
	signed bool
}

// NewAlphabet takes value v to be real(points[v]) at the entry places[v], and any
// imaginary part at the next entry.
func NewAlphabet(entries int, places []int, points []complex64) *Alphabet {
	a := &Alphabet{planes: entries, signed: 2*entries == len(points)}
	for v, point := range points {
		first, re, im := int64(planeBytes*places[v]), real(point), imag(point)
		value := Value{first, first, re, im, re*re + im*im, uint32(v)}
		if im != 0 {
			value.second += planeBytes
		}
		a.values = append(a.values, value)
		a.signed = a.signed && places[v] == v/2 && point == complex(float32(1-v%2*2), 0)
	}
	a.spreadValues()
	return a
}

// graySteps go from value to value between neighbouring levels, if 4 levels have Gray labels.
var graySteps = [3][2]int{{1, 0}, {1, 3}, {3, 2}}

// isGray reports whether the values 0, 1, 3 and 2 have rising levels.
func (a *Alphabet) isGray() bool {
	v := a.values
	return len(v) == 4 && v[0].a < v[1].a && v[1].a < v[3].a && v[3].a < v[2].a
}

func (a *Alphabet) change(step [2]int) (level, energy float32) {
	from, to := &a.values[step[0]], &a.values[step[1]]
	return to.a - from.a, to.energy - from.energy
}

func (a *Alphabet) spreadValues() {
	var numbers []float32
	for _, value := range a.values {
		numbers = append(numbers, value.a, value.energy)
	}
	for _, value := range a.values {
		numbers = append(numbers, math.Float32frombits(value.number))
	}
	for _, step := range graySteps {
		if a.isGray() {
			level, energy := a.change(step)
			numbers = append(numbers, level, energy)
		}
	}
	a.spread = Floats(len(numbers) * Lift)
	for i, number := range numbers {
		Fill(a.spread[i*Lift:][:Lift], number)
	}
}

// beliefRoutines are the kernels for one kind of alphabet.
type beliefRoutines struct {
	weigh   weighRoutine
	moments momentsRoutine
}

// routines returns the unrolled kernels if the instruction set has the registers for them.
func (a *Alphabet) routines(r *routines) beliefRoutines {
	q := len(a.values)
	var unrolled [4]beliefRoutines // for 2, 4, 8 and 16 values
	looped := beliefRoutines{r.weighAny, r.momentsAny}
	switch {
	case a.signed:
		looped = beliefRoutines{r.weighSigned, r.momentsSigned}
		unrolled[0] = beliefRoutines{r.weighLevels2, r.momentsLevels2}
		unrolled[1] = beliefRoutines{r.weighSigned4, r.momentsSigned4}
		unrolled[2] = beliefRoutines{r.weighSigned8, r.momentsSigned8}
		unrolled[3] = beliefRoutines{r.weighSigned16, r.momentsSigned16}
	case a.planes == 1 && q > 2:
		looped = beliefRoutines{r.weighLevels, r.momentsLevels}
		if a.isGray() {
			unrolled[1] = beliefRoutines{r.weighLevels4, r.momentsLevels4}
		}
		unrolled[2] = beliefRoutines{r.weighLevels8, r.momentsLevels8}
		unrolled[3] = beliefRoutines{r.weighLevels16, r.momentsLevels16}
	}
	if i := bits.Len(uint(q)) - 2; i < len(unrolled) && unrolled[i].weigh != nil {
		return unrolled[i]
	}
	return looped
}

// DirectAlphabet returns the alphabet whose θ is a logit for each value.
func DirectAlphabet(values int) *Alphabet {
	places := make([]int, values)
	for v := range places {
		places[v] = v
	}
	return NewAlphabet(values, places, slices.Repeat([]complex64{1}, values))
}

// Entries returns the number of entries in a section.
func (a *Alphabet) Entries() int { return a.planes }

// Logit returns the exponent that Weigh gives a value of one section.
func (a *Alphabet) Logit(theta, curvature []float32, section int, value byte) float32 {
	t, x := theta[section/Lift*a.planes*Lift+section%Lift:], &a.values[value]
	return x.a*t[x.first/4] + x.b*t[x.second/4] - x.energy*curvature[section]
}

// Logits is Logit for each value.
func (a *Alphabet) Logits(dst, theta, curvature []float32, section int) {
	t, bend := theta[section/Lift*a.planes*Lift+section%Lift:], curvature[section]
	for v := range dst {
		x := &a.values[v]
		dst[v] = x.a*t[x.first>>2] + x.b*t[x.second>>2] - x.energy*bend
	}
}
