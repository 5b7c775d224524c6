package nr

import (
	"cmp"
	"context"
	"math"

	"github.com/sparcsim/sparc/decoder"
	"github.com/sparcsim/sparc/internal/base/invalid"
	"github.com/sparcsim/sparc/internal/coding/harq"
	"github.com/sparcsim/sparc/internal/coding/tanner"
	"github.com/sparcsim/sparc/internal/kernel"
)

// DefaultMaxIterations is what a MaxIterations of 0 stands for.
const DefaultMaxIterations = 50

// Decoder decodes one frame at a time, for one goroutine. After Decode, its other methods read
// the result.
type Decoder struct {
	code     *Code
	config   decoder.Config
	buffer   harq.Buffer
	demapper *demapper
	state    checks
	// channel and posterior have the odds P(0)/P(1) of every bit of every block's codeword.
	channel, posterior []float32
	// data is the decided message with its CRC, and block is scratch for one code block.
	data, block []byte
	// unread, if not 0, is the length of the last block, whose posterior has only its message so far.
	unread int
}

// checks is layered decoding on some block rows, by one rule or another.
type checks interface {
	Reset(rows []int)
	Set(odds []float32)
	Get(odds []float32)
	Sweep(rows []int)
	Satisfied(rows []int) bool
}

// NewDecoder returns a decoder. Of the configuration it uses MaxIterations, and the Schedule:
// Sequential is layered. The rule is sum-product, unless the Algorithm is decoder.MinSum.
func (c *Code) NewDecoder(config decoder.Config) (*Decoder, error) {
	if err := invalid.Range("MaxIterations", config.MaxIterations, 0, 1_000_000_000); err != nil {
		return nil, err
	}
	config.MaxIterations = cmp.Or(config.MaxIterations, DefaultMaxIterations)
	d := &Decoder{code: c, config: config, buffer: harq.NewBuffer(c.ends), demapper: newDemapper(c)}
	switch {
	case config.Algorithm != decoder.MinSum:
		d.state = tanner.NewOdds(c.matrix)
	case config.Schedule == decoder.Flooding:
		return nil, invalid.Errorf("Schedule", "min-sum is always layered; leave out flooding")
	default:
		d.state = tanner.NewMinSum(c.matrix)
	}
	d.channel, d.posterior = kernel.Floats(c.blocks*c.wordBits()), kernel.Floats(c.blocks*c.wordBits())
	d.data, d.block = make([]byte, c.blocks*c.dataBits), make([]byte, c.blockBits())
	kernel.Fill(d.posterior, 1)
	return d, nil
}

// Decode estimates the message from ChannelUses samples, given the noise variance of each, which
// may be 0. The samples may also run on to a later one of RoundEnds.
//
// The result is decoder.Converged if every parity check and every CRC holds, and no bit of the
// message is a pure guess. Its Iterations are the most of any code block. A frame that fails is no error.
func (d *Decoder) Decode(ctx context.Context, samples []float32, noiseVariance float64) (decoder.Result, error) {
	if err := d.buffer.Start(samples, noiseVariance); err != nil {
		return decoder.Result{}, err
	}
	result, err := d.decode(ctx)
	result.NoiseVariance = noiseVariance
	return result, err
}

// DecodeVariances is Decode with a noise variance for each sample. +Inf marks an erased one.
func (d *Decoder) DecodeVariances(ctx context.Context, samples, variances []float32) (decoder.Result, error) {
	if err := d.buffer.StartUnequal(samples, variances); err != nil {
		return decoder.Result{}, err
	}
	return d.decode(ctx)
}

// DecodeRound is DecodeVariances for the samples of one round, as in codec.Decoder.
func (d *Decoder) DecodeRound(ctx context.Context, round int, samples, variances []float32) (decoder.Result, error) {
	if err := d.buffer.Add(round, samples, variances); err != nil {
		return decoder.Result{}, err
	}
	return d.decode(ctx)
}

func (d *Decoder) decode(ctx context.Context) (decoder.Result, error) {
	c := d.code
	kernel.Fill(d.channel, 1)
	d.demapper.demap(d.channel, d.buffer.Samples, d.buffer.Variances())
	result := decoder.Result{Stop: decoder.Converged}
	for block := range c.blocks {
		iterations, stop := d.decodeBlock(ctx, block)
		result.Iterations = max(result.Iterations, iterations)
		result.Updates += iterations
		result.Stop = max(result.Stop, stop) // the later a reason is listed, the worse
		if stop == decoder.Cancelled {
			return result, ctx.Err()
		}
	}
	if result.Stop == decoder.Converged && !c.check.Holds(d.data[:c.MessageBits()+c.check.Bits]) {
		result.Stop = decoder.Stalled
	}
	return result, nil
}

func (d *Decoder) decodeBlock(ctx context.Context, block int) (iterations int, stop decoder.Stop) {
	c, rows := d.code, d.code.rows[d.buffer.Rounds-1]
	used := (c.graph.messageColumns + rows[len(rows)-1] + 1) * c.matrix.Z
	channel := d.channel[block*c.wordBits():][:used]
	kernel.Fill(channel[c.blockBits():c.graph.messageColumns*c.matrix.Z], kernel.MostOdds)
	if padding := (block+1)*c.dataBits - c.MessageBits() - c.check.Bits; padding > 0 {
		kernel.Fill(channel[c.dataBits-padding:c.dataBits], kernel.MostOdds)
	}
	d.state.Reset(rows)
	d.state.Set(channel)
	for stop == 0 {
		if exact, isExact := d.state.(*tanner.Odds); isExact && d.config.Schedule == decoder.Flooding {
			exact.Flood(rows, channel)
		} else {
			d.state.Sweep(rows)
		}
		iterations++
		switch {
		case ctx.Err() != nil:
			stop = decoder.Cancelled
		case d.state.Satisfied(rows) && d.readBlock(block, used):
			return iterations, d.blockVerdict()
		case iterations == d.config.MaxIterations:
			stop = decoder.IterationLimit
		}
	}
	d.readBlock(block, used)
	return iterations, stop
}

// guessOdds is how near to 1 the odds of a bit are if nothing is known of it.
const guessOdds = 1e-5

// readBlock keeps a block's posterior and decisions. It reports false if any decision is a guess,
// since guesses of 0 meet every check.
func (d *Decoder) readBlock(block, used int) (decided bool) {
	c := d.code
	d.unread = 0
	if block == c.blocks-1 { // its parity stays in the state, until Extrinsic asks for it
		d.unread, used = used, c.graph.messageColumns*c.matrix.Z
	}
	posterior := d.posterior[block*c.wordBits():][:used]
	d.state.Get(posterior)
	decided = true
	for i, odds := range posterior[:len(d.block)] {
		d.block[i] = byte(math.Float32bits(odds-1) >> 31)
		if (odds-1)*(odds-1) < guessOdds*guessOdds {
			decided = false
		}
	}
	copy(d.data[block*c.dataBits:], d.block[:c.dataBits])
	return decided
}

func (d *Decoder) blockVerdict() decoder.Stop {
	if d.code.blockCheck.Holds(d.block) {
		return decoder.Converged
	}
	return decoder.Stalled
}

func mustHold(got, want int) {
	if got != want {
		panic("nr: a slice has the wrong length")
	}
}

// Bits writes the likeliest bits of the message. It panics unless dst holds MessageBits values.
func (d *Decoder) Bits(dst []byte) {
	mustHold(len(dst), d.code.MessageBits())
	copy(dst, d.data)
}

// Bytes writes the bytes of Bits. It panics unless dst holds MessageBytes values.
func (d *Decoder) Bytes(dst []byte) {
	mustHold(len(dst), d.code.MessageBytes())
	for i, bit := range d.data[:8*len(dst)] {
		dst[i/8] = dst[i/8]<<1 | bit
	}
}

// LLRs writes ln(P(0)/P(1)) for each bit of the message, as belief propagation left it. It panics
// unless dst holds MessageBits values.
func (d *Decoder) LLRs(dst []float32) {
	c := d.code
	mustHold(len(dst), c.MessageBits())
	for i := range dst {
		dst[i] = float32(math.Log(float64(d.posterior[i/c.dataBits*c.wordBits()+i%c.dataBits])))
	}
}

// Extrinsic writes the mean and the variance of each sample, as the code and all other samples
// predict it. It panics unless both slices are as long as what was last decoded.
func (d *Decoder) Extrinsic(mean, variance []float32) {
	mustHold(len(mean), len(d.buffer.Samples))
	mustHold(len(variance), len(mean))
	d.state.Get(d.posterior[(d.code.blocks-1)*d.code.wordBits():][:d.unread])
	d.demapper.predict(mean, variance, d.posterior)
}
