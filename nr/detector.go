package nr

import (
	"context"
	"math"

	"github.com/sparcsim/sparc/decoder"
	"github.com/sparcsim/sparc/internal/coding/receiver"
	"github.com/sparcsim/sparc/internal/coding/tanner"
	"github.com/sparcsim/sparc/internal/kernel"
)

// detector is belief propagation on every code block of a frame. It is a receiver.Scheme, and its own Detector.
type detector struct {
	code   *Code
	config decoder.Config
	// demapper is that of the samples or of the LLRs, whichever are being decoded.
	demapper *demapper
	rounds   int
	blocks   []block
	// channel and posterior have the odds P(0)/P(1) of every bit of every block's codeword, and words the decisions.
	channel, posterior []float32
	words              []byte
	// data is scratch for the decided message with its CRC.
	data   []byte
	search search
	// mean and variance are scratch for an equaliser, and equalised is what it last gave.
	mean, variance []float32
	equalised      receiver.Gaussian
}

// block is the state of one code block.
type block struct {
	checks
	// satisfied says that its decisions meet every check.
	satisfied bool
}

// checks is layered decoding on some block rows, by one rule or another.
type checks interface {
	Reset(rows []int)
	Set(odds []float32)
	Get(odds []float32)
	Sweep(rows []int)
	Satisfied(rows []int) bool
}

func newDetector(c *Code, config decoder.Config) *detector {
	d := &detector{code: c, config: config, rounds: 1, blocks: make([]block, c.blocks)}
	rows := c.rows[len(c.rows)-1]
	sent := &tanner.Cyclic{Z: c.matrix.Z, Rows: c.matrix.Rows[:rows[len(rows)-1]+1]}
	sent.Columns = c.graph.messageColumns + len(sent.Rows)
	for i := range d.blocks {
		if config.Algorithm == decoder.MinSum {
			d.blocks[i].checks = tanner.NewMinSum(sent)
		} else {
			d.blocks[i].checks = tanner.NewOdds(sent)
		}
	}
	bits := c.blocks * c.wordBits()
	d.channel, d.posterior, d.words = kernel.Floats(bits), kernel.Floats(bits), make([]byte, bits)
	kernel.Fill(d.posterior, 1)
	d.data, d.search.detector = make([]byte, c.blocks*c.dataBits), d
	return d
}

func (d *detector) Detector(rounds int) (receiver.Detector, error) {
	d.rounds = rounds
	return d, nil
}

func (*detector) Entries() int             { return 0 }
func (d *detector) Graph() receiver.Graph  { return &d.search }
func (d *detector) Codeword(dst []float32) { d.demapper.modulate(dst, d.words) }

// rows lists the block rows that say anything of the rounds that are being decoded.
func (d *detector) rows() []int { return d.code.rows[d.rounds-1] }

// used returns the bits of one block's codeword that those rows reach.
func used[T float32 | byte](d *detector, all []T, block int) []T {
	c, rows := d.code, d.rows()
	return all[block*c.wordBits():][:(c.graph.messageColumns+rows[len(rows)-1]+1)*c.matrix.Z]
}

const (
	// The joint receiver demaps again after firstBurst iterations, and then after each laterBurst. A frame
	// that decodes at once pays nothing.
	firstBurst, laterBurst = 6, 3
	// With several antennas, it also equalises again, before each equalisedBurst.
	equalisedBurst = 2
	// progressStep is the relative fall in the doubt that counts as progress. Unless the effort is quick, a frame
	// stalls once it has made none for leastPatience iterations, or for as many as it took to get there.
	progressStep, leastPatience = 0.05, 30
)

// Run takes the blocks in turn, for a burst of iterations each.
func (d *detector) Run(ctx context.Context, p receiver.Pass) (result decoder.Result) {
	d.start(&p)
	joint := d.config.Receiver == decoder.Joint && d.demapper.width > 1 || p.Equaliser != nil
	lowest, lowestAt := math.Inf(1), 0
	for burst := firstBurst; result.Stop == 0; burst = laterBurst {
		if !joint && d.config.Effort == decoder.Quick {
			burst = p.MaxIterations
		} else if p.Equaliser != nil {
			burst = equalisedBurst
		}
		iterations, updates, satisfied := d.sweep(ctx, min(burst, p.MaxIterations-result.Iterations))
		result.Iterations += iterations
		result.Updates += updates
		if !satisfied {
			result.Uncertainty = d.doubt()
		}
		if result.Uncertainty < (1-progressStep)*lowest {
			lowest, lowestAt = result.Uncertainty, result.Iterations
		}
		switch {
		case ctx.Err() != nil:
			result.Stop = decoder.Cancelled
		case satisfied:
			result.Stop, result.Uncertainty = decoder.Converged, 0
		case result.Iterations == p.MaxIterations:
			result.Stop = decoder.IterationLimit
		case d.config.Effort != decoder.Quick && result.Iterations-lowestAt > max(leastPatience, lowestAt):
			result.Stop = decoder.Stalled
		case p.Equaliser != nil:
			d.equalise(&p.Evidence)
		case joint:
			d.demapAgain(&p.Evidence, true)
		}
	}
	for block := range d.blocks {
		word := used(d, d.words, block)
		for i, odds := range used(d, d.posterior, block) {
			word[i] = byte(math.Float32bits(odds-1) >> 31)
		}
	}
	return result
}

// start gives every block the odds of the samples.
func (d *detector) start(p *receiver.Pass) {
	for i := range d.blocks {
		d.blocks[i].satisfied = false
	}
	if p.Resume && p.Equaliser != nil { // it has the samples that the odds came from
		p.Gaussian = d.equalised
		d.equalise(&p.Evidence)
		return
	}
	if p.Resume {
		d.demapAgain(&p.Evidence, d.config.Receiver == decoder.Joint)
		return
	}
	kernel.Fill(d.channel, 1)
	d.demapper.demap(d.channel, &p.Evidence)
	for i, block := range d.blocks {
		channel := used(d, d.channel, i)
		for _, zeros := range d.code.knownZeros(i) {
			kernel.Fill(channel[zeros.first:zeros.end], kernel.MostOdds)
		}
		block.Reset(d.rows())
		block.Set(channel)
	}
	if p.Equaliser != nil {
		copy(d.posterior, d.channel)
		p.Equaliser.Restart()
		d.equalise(&p.Evidence)
	}
}

// equalise demaps the samples that the equaliser gives with the present posterior.
func (d *detector) equalise(e *receiver.Evidence) {
	if len(d.mean) != len(e.Samples) {
		d.mean, d.variance = kernel.Floats(len(e.Samples)), kernel.Floats(len(e.Samples))
	}
	d.demapper.moments(d.mean, d.variance, d.posterior, e)
	d.equalised = e.Equaliser.Refine(d.mean, d.variance)
	e.Gaussian = d.equalised
	d.demapAgain(e, true)
}

func (d *detector) demapAgain(e *receiver.Evidence, joint bool) {
	for i, block := range d.blocks {
		if block.satisfied {
			continue
		}
		for _, samples := range d.demapper.spans[i][:d.rounds] {
			d.demapper.demapAgain(d.channel, d.posterior, e, samples, joint)
		}
		block.Set(used(d, d.posterior, i))
	}
}

// sweep gives each block that fails its checks up to so many iterations, and reads its posterior. It returns
// the most iterations of any, and their sum.
func (d *detector) sweep(ctx context.Context, limit int) (most, sum int, satisfied bool) {
	satisfied = true
	for i := range d.blocks {
		block, iterations := &d.blocks[i], 0
		for ; !block.satisfied && iterations < limit && ctx.Err() == nil; iterations++ {
			if exact, isExact := block.checks.(*tanner.Odds); isExact && d.config.Schedule == decoder.Flooding {
				exact.Flood(d.rows(), used(d, d.channel, i))
			} else {
				block.Sweep(d.rows())
			}
			if block.Satisfied(d.rows()) {
				block.Get(used(d, d.posterior, i))
				block.satisfied = !d.guesses(i)
			}
		}
		if !block.satisfied {
			block.Get(used(d, d.posterior, i))
		}
		most, sum, satisfied = max(most, iterations), sum+iterations, satisfied && block.satisfied
	}
	return most, sum, satisfied
}

// guessOdds is how near to 1 the odds of a bit are if nothing is known of it.
const guessOdds = 1e-5

// guesses reports a block with a decision that is a guess. Guesses of 0 meet every check.
func (d *detector) guesses(block int) bool {
	for _, odds := range used(d, d.posterior, block)[:d.code.blockBits()] {
		if (odds-1)*(odds-1) < guessOdds*guessOdds {
			return true
		}
	}
	return false
}

// doubt returns about the number of wrong message bits that the posterior expects.
func (d *detector) doubt() (sum float64) {
	for i, block := range d.blocks {
		if !block.satisfied {
			var own float32
			for _, odds := range used(d, d.posterior, i)[:d.code.blockBits()] {
				own += 1 / (odds + 2 + 1/odds) // P(0)·P(1)
			}
			sum += float64(own)
		}
	}
	return sum
}

// message returns the decided one with its CRC, until the next call.
func (d *detector) message() []byte {
	c := d.code
	for block := range c.blocks {
		copy(d.data[block*c.dataBits:], d.words[block*c.wordBits():][:c.dataBits])
	}
	return d.data[:c.MessageBits()+c.check.Bits]
}

func (d *detector) CRCHolds() bool {
	c := d.code
	for block := range c.blocks {
		if !c.blockCheck.Holds(d.words[block*c.wordBits():][:c.blockBits()]) {
			return false
		}
	}
	return c.check.Bits == 0 || c.check.Holds(d.message())
}
