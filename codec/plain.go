package codec

import (
	"context"

	"github.com/sparcsim/sparc/coupling"
	"github.com/sparcsim/sparc/decoder"
	"github.com/sparcsim/sparc/internal/coding/receiver"
	"github.com/sparcsim/sparc/internal/coding/section"
	"github.com/sparcsim/sparc/internal/kernel"
)

// plainCode is the SPARC of the paper: each symbol, XORed with a mask, picks the non-zero of a section.
type plainCode struct {
	operator *coupling.Operator
	alphabet section.Alphabet
	masks    []uint32
	phases   int
	width    int // the bits in a symbol
}

func newPlainCode(config Config, operator *coupling.Operator) *plainCode {
	alphabet := config.alphabet()
	return &plainCode{
		operator,
		alphabet,
		alphabet.Masks(config.Seed, operator.Sections),
		config.phases(),
		config.symbolBits(),
	}
}

func (c *plainCode) encode(dst []float32, m message) {
	first := 0
	c.operator.Apply(dst, func(column int, x []float32) { first = c.place(x, column, m, first) })
}

// place writes the sections of a block column, from the symbol first on. It returns where the
// next column starts.
func (c *plainCode) place(x []float32, column int, m message, first int) int {
	var symbols [64]uint32
	size, amplitudes := c.operator.SectionSize, c.operator.Amplitudes(column)
	for i, amplitude := range amplitudes {
		if i%len(symbols) == 0 {
			unpack(symbols[:min(len(symbols), len(amplitudes)-i)], m, first+i, c.width)
		}
		c.alphabet.Place(x[i*size:][:size], symbols[i%len(symbols)]^c.masks[first+i], amplitude)
	}
	return first + len(amplitudes)
}

func (c *plainCode) newDetector(config decoder.Config) (detector, error) {
	m, err := newMixer(c.operator, config)
	if err != nil {
		return nil, err
	}
	d := &plainDetector{mixer: m, rule: decoder.StopRule{Doubt: tornSection}, symbols: make([]uint32, len(c.masks))}
	d.bind(c)
	return d, nil
}

// plainDetector denoises each section by itself, and stops when the estimate settles.
type plainDetector struct {
	*plainCode
	mixer
	denoiser *decoder.Sections
	rule     decoder.StopRule
	// sure has the samples of a frame whose mean is its decision, if the residual is y − F·mean.
	sure    []float32
	symbols []uint32
}

func (d *plainDetector) bind(book codebook) {
	d.plainCode = book.(*plainCode)
	d.setOperator(d.operator)
	d.denoiser = decoder.NewSections(d.view, d.phases)
}

// sureFrame is the posterior variance of a frame below which its mean is its decision.
const sureFrame = 0.01

func (d *plainDetector) Run(ctx context.Context, p receiver.Pass) decoder.Result {
	result := d.solver.Solve(ctx, problem(p, d.view, d.denoiser, &d.rule))
	d.sure = nil
	if result.Uncertainty < sureFrame && !d.padded && p.Likelihood == nil {
		d.sure = p.Samples
	}
	return result
}

func (*plainDetector) Graph() receiver.Graph { return nil }

func (d *plainDetector) decide(symbols []uint32) {
	d.eachSection(func(_, l int, mean []float32, _ float32) {
		symbols[l] = d.alphabet.Nearest(mean) ^ d.masks[l]
	})
}

func (d *plainDetector) Codeword(dst []float32) {
	if d.sure != nil { // AMP's residual saves an encoding
		kernel.Combine(dst, d.sure, d.solver.Residual(), d.sure, 1, -1, 0)
		return
	}
	d.decide(d.symbols)
	d.encode(dst, message{symbols: d.symbols})
}

var unitAmplitude = []float32{1}

func (d *plainDetector) writeSoft(w *softWriter, _ *receiver.Receiver) {
	size, l, p := d.view.SectionSize, 0, w.p
	d.solver.Observe(func(o decoder.Observation) {
		kernel.Combine(o.Field, o.Estimate, o.Field, o.Field, 1, float32(o.Step), 0)
		for i, amplitude := range d.view.Amplitudes(o.Column) {
			if amplitude == 0 {
				continue
			}
			for symbol := range p {
				p[symbol] = d.alphabet.Projection(o.Field[i*size:][:size], uint32(symbol)^d.masks[l])
			}
			softmax := kernel.Softmax{Size: len(p), Amplitudes: unitAmplitude, XGain: amplitude / float32(o.Variance)}
			softmax.Apply(p, p, p)
			w.next()
			l++
		}
	})
}

func (d *plainDetector) blockErrors(mse []float64, wrong []int, sent message) {
	d.eachSection(func(c, l int, mean []float32, amplitude float32) {
		symbol := sent.symbols[l] ^ d.masks[l]
		squared := kernel.Energy(mean) + float64(amplitude*(amplitude-2*d.alphabet.Projection(mean, symbol)))
		mse[c] += max(squared, 0) / float64(d.operator.Columns[c].Sections)
		if d.alphabet.Nearest(mean) != symbol {
			wrong[c]++
		}
	})
}

// eachSection visits the posterior mean of each section, and passes over empty slots.
func (d *plainDetector) eachSection(visit func(column, section int, mean []float32, amplitude float32)) {
	size, l := d.view.SectionSize, 0
	for c := range d.view.Columns {
		for i, amplitude := range d.view.Amplitudes(c) {
			if amplitude != 0 {
				visit(c, l, d.solver.Mean(c)[i*size:][:size], amplitude)
				l++
			}
		}
	}
}
