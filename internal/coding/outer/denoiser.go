package outer

import (
	"math"

	"github.com/sparcsim/sparc/coupling"
	"github.com/sparcsim/sparc/decoder"
	"github.com/sparcsim/sparc/internal/coding/tanner"
	"github.com/sparcsim/sparc/internal/kernel"
)

// Denoiser is the posterior of the sections given their checks, by layered sweeps in each
// iteration. The checks' messages are kept from one to the next. It serves one goroutine.
type Denoiser struct {
	*Code
	view    *coupling.Operator // the code's operator, or its Padded view
	beliefs tanner.Beliefs
	ordered tanner.Ordered
	// input reads theta: as a view of the sections, or without mixing as logits.
	input *kernel.Alphabet
	// theta, curvature and mean are in planes, and sent is 1 for each slot that is a section.
	theta, curvature, mean, sent []float32
	// flat and decisions are scratch for Extrinsic.
	flat      []float32
	decisions []byte
	// doubt is the result of Doubt, or negative if that must be summed again.
	doubt    float64
	schedule schedule
}

// Bind sets the code, and keeps what memory it can.
func (d *Denoiser) Bind(c *Code, view *coupling.Operator) {
	d.Code, d.view, d.input = c, view, c.planar
	if view.Transform == coupling.Identity {
		d.input = kernel.DirectAlphabet(c.alphabet.Values())
	}
	if c.interleaved && c.added == 0 && c.graph.PacksWell() {
		d.beliefs.BindPacked(c.graph, c.masks)
	} else {
		d.beliefs.Bind(c.graph, c.masks)
	}
	slots := len(c.masks)
	if len(d.sent) == slots {
		return
	}
	d.theta, d.curvature = kernel.Floats(slots*d.input.Entries()), kernel.Floats(slots)
	d.sent = kernel.Floats(slots)
	d.mean = kernel.Floats(c.meanSlots() * c.alphabet.Floats())
	for column, start := range c.starts {
		kernel.Fill(d.sent[start:][:c.operator.Columns[column].Sections], 1)
	}
}

// meanSlots returns how many the denoiser's own means need. An interleaved code that mixes writes them into
// the solver's, but for a last short block and the punctured ones.
func (c *Code) meanSlots() int {
	if c.interleaved && c.operator.Transform != coupling.Identity {
		return len(c.masks) - c.graph.Sent/lift*lift + lift
	}
	return len(c.masks)
}

// Reset starts a frame.
func (d *Denoiser) Reset() {
	d.beliefs.Reset()
	kernel.Fill(d.beliefs.Doubt, firstDoubt)
	d.doubt, d.schedule = -1, schedule{}
	if len(d.starts) == 1 {
		return
	}
	clear(d.theta)
	clear(d.curvature)
	d.beliefs.Weigh(d.input, 0, d.theta, d.curvature)
	if d.coupled() {
		d.read(0, d.mean)
	}
}

func (d *Denoiser) coupled() bool { return len(d.starts) > 1 && d.added == 0 }

// Energy implements decoder.Denoiser.
func (d *Denoiser) Energy(column int) float64 { return kernel.Energy(d.operator.Amplitudes(column)) }

// Denoise implements decoder.Denoiser. In a coupled code the checks wait for Finished.
func (d *Denoiser) Denoise(mean []float32, o decoder.Observation) float64 {
	if d.interleaved {
		return d.denoiseInterleaved(mean, o)
	}
	size, gain, step := d.alphabet.Floats(), float32(math.Log2E/o.Variance), float32(o.Step)
	d.eachSection(o.Column, func(l, at, planar int, amplitude float32) {
		d.curvature[l] = gain * amplitude * amplitude / 2
		for j, x := range o.Estimate[at:][:size] {
			d.theta[planar+j*lift] = gain * amplitude * (x + step*o.Field[at+j])
		}
	})
	first, last := d.slotRange(o.Column)
	if !d.coupled() {
		last = len(d.sent) // with the punctured ones
	}
	d.weigh(first, last)
	if !d.coupled() {
		d.sweep()
	}
	d.read(first/lift, d.mean[first*size:last*size])
	variance := 0.0
	d.eachSection(o.Column, func(l, at, planar int, amplitude float32) {
		variance += float64(amplitude * amplitude * d.beliefs.Variance[l])
		for j := range size {
			mean[at+j] = amplitude * d.mean[planar+j*lift]
		}
	})
	return variance
}

// slotRange returns the slots of a block column, widened to whole blocks.
func (d *Denoiser) slotRange(column int) (first, last int) {
	end := d.starts[column] + d.operator.Columns[column].Sections
	return d.starts[column] / lift * lift, (end + lift - 1) / lift * lift
}

func (d *Denoiser) weigh(first, last int) {
	size := d.alphabet.Floats()
	d.beliefs.Weigh(d.planar, first/lift, d.theta[first*size:last*size], d.curvature[first:last])
}

// read takes the means of the blocks from first on, and their decisions.
func (d *Denoiser) read(first int, mean []float32) {
	d.beliefs.Read(d.planar, first, mean)
	d.doubt = -1
}

// eachSection visits the sections of a block column, with their places in it and in the planes.
func (d *Denoiser) eachSection(column int, visit func(section, at, planar int, amplitude float32)) {
	size, l := d.alphabet.Floats(), d.starts[column]
	for i, amplitude := range d.view.Amplitudes(column) {
		if amplitude != 0 {
			visit(l, i*size, l/lift*lift*size+l%lift, amplitude)
			l++
		}
	}
}

// denoiseInterleaved works on the signal as it is, but for a last block of fewer than 16 sections.
// The first transmission sweeps all checks. An increment only adds its own view to what they said.
func (d *Denoiser) denoiseInterleaved(mean []float32, o decoder.Observation) float64 {
	size, gain := d.alphabet.Floats(), float32(math.Log2E/o.Variance)
	sections := d.operator.Columns[o.Column].Sections
	whole, rest := sections/lift*lift*size, sections%lift
	first, last := d.slotRange(o.Column)
	if o.Column == 0 {
		last = len(d.sent) // with the punctured ones
	}
	theta, tail := d.theta[first*size:], d.mean[:(last-first)*size-whole]
	scale := func(dst []float32, start, n int) {
		x := o.Estimate[start:][:n]
		kernel.Combine(dst[:n], x, o.Field[start:][:n], x, gain, gain*float32(o.Step), 0)
	}
	scale(theta, 0, whole)
	for j := 0; j < size && rest > 0; j++ {
		scale(theta[whole+j*lift:], whole+j*rest, rest)
	}
	if size == 1 {
		kernel.Scale(d.curvature[first:last], d.sent[first:last], gain/2)
	}
	d.weigh(first, last)
	if o.Column == 0 {
		d.sweep()
	}
	d.read(first/lift, mean[:whole])
	d.read(first/lift+sections/lift, tail)
	for j := 0; j < size && rest > 0; j++ {
		copy(mean[whole+j*rest:][:rest], tail[j*lift:])
	}
	return kernel.Sum(d.beliefs.Variance[first:][:sections])
}

// Doubt returns the number of wrong sections that the posterior expects.
func (d *Denoiser) Doubt() float64 {
	if d.doubt < 0 {
		d.doubt = 0
		for column, start := range d.starts {
			d.doubt += kernel.Sum(d.beliefs.Doubt[start:][:d.operator.Columns[column].Sections])
		}
	}
	return d.doubt
}

// Finished reports whether the decisions meet every check. Few checks can hold by chance,
// so it allows only as much doubt as they have bits to spare.
func (d *Denoiser) Finished() bool {
	holds := func() bool {
		return d.Doubt() <= 0.5+float64(d.graph.Rows()*d.graph.Field.Bits)/32 && d.beliefs.Satisfied()
	}
	if finished := holds(); finished || !d.coupled() {
		return finished
	}
	if d.silent() {
		return false
	}
	d.beliefs.Weigh(d.planar, 0, d.theta, d.curvature)
	d.beliefs.Sweep()
	d.read(0, d.mean)
	return holds()
}

// Values returns the likeliest value of each section.
func (d *Denoiser) Values() []byte { return d.beliefs.Hard[:d.graph.Sent] }

// Message writes the likeliest message symbols.
func (d *Denoiser) Message(dst []uint32) {
	hard := d.beliefs.Hard
	masks, dst := d.masks[:len(hard)], dst[:len(d.message)]
	for i, slot := range d.message {
		dst[i] = uint32(hard[slot] ^ masks[slot])
	}
}

// Posterior writes the probabilities of a message symbol.
func (d *Denoiser) Posterior(dst []float32, symbol int) {
	d.beliefs.Posterior(dst, int(d.message[symbol]), d.masks[d.message[symbol]])
}

// BlockErrors adds each block column's mean squared error for a section, and its wrong
// sections, given the values that were sent.
func (d *Denoiser) BlockErrors(mse []float64, wrong []int, values []byte) {
	if floats := len(d.sent) * d.alphabet.Floats(); len(d.mean) < floats {
		d.mean = kernel.Floats(floats)
	}
	d.read(0, d.mean)
	for c := range mse {
		d.eachSection(c, func(l, _, planar int, amplitude float32) {
			place, point := d.alphabet.Point(uint32(values[l]))
			squared := float32(0)
			for j := range d.alphabet.Floats() {
				miss := d.mean[planar+j*lift]
				if j == place {
					miss -= real(point)
				} else if j == place+1 {
					miss -= imag(point)
				}
				squared += miss * miss
			}
			mse[c] += float64(amplitude*amplitude*squared) / float64(d.operator.Columns[c].Sections)
			if d.beliefs.Hard[l] != values[l] {
				wrong[c]++
			}
		})
	}
}

// Satisfied reports whether the decisions meet every check.
func (d *Denoiser) Satisfied() bool { return d.beliefs.Satisfied() }
