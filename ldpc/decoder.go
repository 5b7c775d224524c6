package ldpc

import (
	"fmt"
	"math"
	"math/bits"
	"slices"

	"github.com/sparcsim/sparc/internal/coding/tanner"
	"github.com/sparcsim/sparc/internal/kernel"
)

// Decoder does layered sum-product decoding, for one goroutine.
type Decoder struct {
	graph                  *tanner.Graph
	beliefs                tanner.Beliefs
	alphabet               *kernel.Alphabet
	theta, mean, flat, sum []float32
}

// Result describes one decoding.
type Result struct {
	// Satisfied says that the estimate meets every check.
	Satisfied  bool
	Iterations int
}

// NewDecoder returns a decoder.
func (m *Matrix) NewDecoder() *Decoder {
	g, q := tanner.Of(m), m.FieldSize()
	places, slots := make([]int, q), g.Blocks()*kernel.Lift
	for v := range places {
		places[v] = v
	}
	d := &Decoder{graph: g, alphabet: kernel.NewAlphabet(q, places, slices.Repeat([]complex64{1}, q)),
		theta: kernel.Floats(slots * q), mean: kernel.Floats(slots * q), flat: kernel.Floats(slots), sum: make([]float32, q)}
	d.beliefs.Bind(g, nil)
	return d
}

// sureLLR stands for any larger one, infinity too.
const sureLLR = 1e4

// Decode writes the likeliest symbol of each column to dst. It stops when they meet every
// check, or after maxIterations sweeps.
//
// llrs has ln(P(0)/P(1)) for each bit of each column, the most significant bit first. Give 0
// for a punctured or erased bit.
func (d *Decoder) Decode(dst []byte, llrs []float32, maxIterations int) (Result, error) {
	width := d.graph.Field.Bits
	return d.decode(dst, llrs, width, maxIterations, func(logits, llrs []float32) {
		logits[0] = 0
		for v := 1; v < len(logits); v++ {
			logits[v] = logits[v&(v-1)] - min(max(llrs[width-1-bits.TrailingZeros(uint(v))], -sureLLR), sureLLR)
		}
	})
}

// DecodeSymbols is Decode for the log-likelihood of each of the FieldSize values of each
// column. −Inf rules a value out.
func (d *Decoder) DecodeSymbols(dst []byte, logLikelihoods []float32, maxIterations int) (Result, error) {
	return d.decode(dst, logLikelihoods, d.graph.Field.Size, maxIterations, func(logits, given []float32) {
		peak := slices.Max(given)
		for v, x := range given {
			if logits[v] = 0; x < peak {
				logits[v] = max(x-peak, -sureLLR)
			}
		}
	})
}

func (d *Decoder) decode(dst []byte, input []float32, each, maxIterations int, convert func(logits, input []float32)) (result Result, err error) {
	g, q := d.graph, d.graph.Field.Size
	if len(dst) != g.Columns || len(input) != each*g.Columns {
		return result, fmt.Errorf("got %d values and room for %d symbols, but the code has %d and %d", len(input), len(dst), each*g.Columns, g.Columns)
	}
	if i := slices.IndexFunc(input, func(x float32) bool { return x != x }); i >= 0 {
		return result, fmt.Errorf("value %d is NaN", i)
	}
	for column := range g.Columns {
		convert(d.sum, input[column*each:][:each])
		slot := g.Slot(column)
		for v, logit := range d.sum {
			d.theta[(slot/kernel.Lift*q+v)*kernel.Lift+slot%kernel.Lift] = logit * math.Log2E
		}
	}
	d.beliefs.Reset()
	for {
		d.beliefs.Weigh(d.alphabet, 0, d.theta, d.flat)
		d.beliefs.Read(d.alphabet, 0, d.mean)
		if result.Satisfied = d.beliefs.Satisfied() && !d.anyTie(); result.Satisfied || result.Iterations >= maxIterations {
			break
		}
		d.beliefs.Sweep()
		result.Iterations++
	}
	for column := range dst {
		dst[column] = d.beliefs.Hard[g.Slot(column)]
	}
	return result, nil
}

// anyTie reports a column of which nothing is known: its guess could meet the checks by chance.
func (d *Decoder) anyTie() bool {
	blank := 0.9999 * (1 - 1/float32(d.graph.Field.Size))
	for column := range d.graph.Columns {
		if d.beliefs.Doubt[d.graph.Slot(column)] > blank {
			return true
		}
	}
	return false
}

// Posteriors writes the probability that column j holds the value v to dst[j·FieldSize + v],
// as the last decoding left it. It panics unless dst holds that many.
func (d *Decoder) Posteriors(dst []float32) {
	q := d.graph.Field.Size
	if len(dst) != q*d.graph.Columns {
		panic("ldpc: wrong number of posteriors")
	}
	for column := range d.graph.Columns {
		d.beliefs.Posterior(dst[column*q:][:q], d.graph.Slot(column), 0)
	}
}
