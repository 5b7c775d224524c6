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
	graph             *tanner.Graph
	beliefs           tanner.Beliefs
	alphabet          *kernel.Alphabet
	theta, mean, flat []float32
	// Scratch: the logits of one column, and by how much each column's best value leads.
	logits, margins []float32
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
	slots := g.Blocks() * kernel.Lift
	d := &Decoder{graph: g, alphabet: kernel.DirectAlphabet(q)}
	d.theta, d.mean, d.flat = kernel.Floats(slots*q), kernel.Floats(slots*q), kernel.Floats(slots)
	d.logits, d.margins = make([]float32, q), make([]float32, g.Columns)
	d.beliefs.Bind(g, nil)
	return d
}

// Decode writes the likeliest symbol of each column to dst. It stops when they meet every
// check, or after maxIterations sweeps.
//
// llrs has ln(P(0)/P(1)) for each bit of each column, the most significant bit first. Give 0
// for a punctured or erased bit, and ±Inf for a known one. True LLRs decode best, but any scale
// will do: values that cannot be true ones, such as ±127 on a word with errors, are scaled to fit.
func (d *Decoder) Decode(dst []byte, llrs []float32, maxIterations int) (Result, error) {
	width := d.graph.Field.Bits
	if err := d.check(dst, llrs, width); err != nil {
		return Result{}, err
	}
	return d.decode(dst, maxIterations, typicalSize(llrs), func(logits []float32, column int, scale float64) {
		llrs := llrs[column*width:][:width]
		logits[0] = 0
		for v := 1; v < len(logits); v++ {
			logits[v] = logits[v&(v-1)] - scaled(llrs[width-1-bits.TrailingZeros(uint(v))], scale)
		}
	}), nil
}

// DecodeSymbols is Decode for the log-likelihood of each of the FieldSize values of each
// column. −Inf rules a value out.
func (d *Decoder) DecodeSymbols(dst []byte, logLikelihoods []float32, maxIterations int) (Result, error) {
	q := d.graph.Field.Size
	if err := d.check(dst, logLikelihoods, q); err != nil {
		return Result{}, err
	}
	for column := range d.margins {
		d.margins[column] = margin(logLikelihoods[column*q:][:q])
	}
	return d.decode(dst, maxIterations, typicalSize(d.margins), func(logits []float32, column int, scale float64) {
		given := logLikelihoods[column*q:][:q]
		peak := slices.Max(given)
		for v, x := range given {
			logits[v] = 0
			if x < peak {
				logits[v] = scaled(x-peak, scale)
			}
		}
	}), nil
}

func (d *Decoder) check(dst []byte, input []float32, each int) error {
	columns := d.graph.Columns
	if len(dst) != columns || len(input) != each*columns {
		return fmt.Errorf("got %d values and room for %d symbols, but the code has %d and %d",
			len(input), len(dst), each*columns, columns)
	}
	if i := slices.IndexFunc(input, func(x float32) bool { return x != x }); i >= 0 {
		return fmt.Errorf("value %d is NaN", i)
	}
	return nil
}

// decode takes the input's typical size, and a function that writes a column's logits at a scale.
func (d *Decoder) decode(
	dst []byte, maxIterations int, size float64, convert func(logits []float32, column int, scale float64),
) Result {
	scale := 1.0
	if size > 0 && (size < leastSize || size > mostSize) {
		scale = mostSize / size
	}
	d.load(scale, convert)
	if factor := d.scaleError(); factor != 1 {
		d.load(scale*factor, convert)
	}
	result := d.iterate(maxIterations)
	for column := range dst {
		dst[column] = d.beliefs.Hard[d.graph.Slot(column)]
	}
	return result
}

// load sets the beliefs to the input alone.
func (d *Decoder) load(scale float64, convert func(logits []float32, column int, scale float64)) {
	g, q := d.graph, d.graph.Field.Size
	for column := range g.Columns {
		convert(d.logits, column, scale)
		slot := g.Slot(column)
		for v, logit := range d.logits {
			d.theta[(slot/kernel.Lift*q+v)*kernel.Lift+slot%kernel.Lift] = logit * math.Log2E
		}
	}
	d.beliefs.Reset()
	d.weigh()
}

func (d *Decoder) weigh() {
	d.beliefs.Weigh(d.alphabet, 0, d.theta, d.flat)
	d.beliefs.Read(d.alphabet, 0, d.mean)
}

func (d *Decoder) iterate(maxIterations int) (result Result) {
	for {
		result.Satisfied = d.beliefs.Satisfied() && !d.anyTie()
		if result.Satisfied || result.Iterations >= maxIterations {
			return result
		}
		d.beliefs.Sweep()
		d.weigh()
		result.Iterations++
	}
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
