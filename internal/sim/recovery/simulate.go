package recovery

import (
	"context"
	"math"
	"math/rand/v2"
	"time"

	"github.com/sparcsim/sparc/channel"
	"github.com/sparcsim/sparc/internal/base/random"
	"github.com/sparcsim/sparc/internal/kernel"
	"github.com/sparcsim/sparc/internal/sim/montecarlo"
	"github.com/sparcsim/sparc/internal/sim/need"
	"github.com/sparcsim/sparc/internal/sim/stats"
	"github.com/sparcsim/sparc/sensing"
)

// outcome is what one trial gave. The MSE adds both parts of a complex entry.
type outcome struct {
	mse        float64
	iterations int
	seconds    float64
}

// experimenter runs trials, for one thread.
type experimenter struct {
	Case
	sensor                         *sensing.Sensor
	recoverer                      *sensing.Recoverer
	awgn                           *channel.AWGN
	signal, measurements, estimate []float32
}

func newExperimenter(c Case, sensor *sensing.Sensor, options sensing.Options) (*experimenter, error) {
	d := c.dimensions()
	e := &experimenter{
		Case:         c,
		sensor:       sensor,
		signal:       kernel.Floats(d * c.Length),
		estimate:     kernel.Floats(d * c.Length),
		measurements: kernel.Floats(d * c.Measurements),
	}
	var err error
	e.recoverer, err = sensor.NewRecoverer(options)
	if err != nil {
		return nil, err
	}
	e.awgn, err = channel.NewAWGN(c.Noise, 0)
	return e, err
}

// drawSignal steps from one non-zero to the next, by geometric gaps.
func (e *experimenter) drawSignal(index uint64) {
	stream := random.New(e.key(), random.Message, index)
	source, d, decay := rand.New(&stream), e.dimensions(), -math.Log1p(-e.Density)
	mean, deviation := [2]float64{real(e.Mean), imag(e.Mean)}, math.Sqrt(e.Variance)
	clear(e.signal)
	zeros := func() float64 { return math.Floor(source.ExpFloat64() / decay) } // before the next non-zero
	for i := zeros(); i < float64(e.Length); i += 1 + zeros() {
		for part := range d {
			e.signal[d*int(i)+part] = float32(mean[part] + deviation*source.NormFloat64())
		}
	}
}

// trial depends only on the case and the index.
func (e *experimenter) trial(ctx context.Context, index uint64) (outcome, error) {
	e.drawSignal(index)
	if err := e.sensor.Measure(e.measurements, e.signal); err != nil {
		return outcome{}, err
	}
	if e.Noise > 0 {
		e.awgn.Seed(random.Key(e.key(), uint64(random.Noise), index))
		e.awgn.AddNoise(e.measurements)
	}
	start := time.Now()
	result, err := e.recoverer.Recover(ctx, e.estimate, e.measurements)
	o := outcome{iterations: result.Iterations, seconds: time.Since(start).Seconds()}
	for i, x := range e.signal {
		miss := float64(e.estimate[i]) - float64(x)
		o.mse += miss * miss
	}
	o.mse /= float64(e.Length)
	return o, err
}

// Counts sums the outcomes of trials.
type Counts struct {
	Trials     uint64  `json:"trials"`
	Successes  uint64  `json:"successes"`
	Iterations uint64  `json:"iterations"`
	SumMSE     float64 `json:"mse_sum"`
	// RecoverySeconds sums the time of recovery alone, and RecoverySquares its square.
	RecoverySeconds float64 `json:"recovery_seconds"`
	RecoverySquares float64 `json:"recovery_squares"`
}

// Result is a case with what has been counted for it, and the wall time.
type Result struct {
	Case
	Counts
	Seconds float64
}

// build returns a plan that fits the memory, and then the sensor.
func (c Case) build(trials uint64, threads int) (montecarlo.Plan, *sensing.Sensor, error) {
	plan := montecarlo.Plan{Last: trials, Threads: threads, Entries: c.Length * c.dimensions()}
	config := c.Sensor(c.Length, c.Measurements)
	if err := plan.Fit(need.Sensor(config)); err != nil {
		return plan, nil, err
	}
	sensor, err := sensing.New(config)
	return plan, sensor, err
}

// Simulate runs trials on one operator until they are done or ctx ends. watch, if
// not nil, is called after each is counted.
func (c Case) Simulate(ctx context.Context, trials uint64, threads int, watch func(*Result)) (Result, error) {
	r, start := Result{Case: c}, time.Now()
	plan, sensor, err := c.build(trials, threads)
	if err != nil {
		return r, err
	}
	options := c.options()
	options.Threads = plan.ThreadsEach()
	newTrial := func() (montecarlo.Trial[outcome], error) {
		e, err := newExperimenter(c, sensor, options)
		return e.trial, err
	}
	_, err = montecarlo.Run(ctx, plan, newTrial, func(_ uint64, o outcome) (bool, error) {
		r.Trials++
		if o.mse < c.goal() {
			r.Successes++
		}
		r.Iterations += uint64(o.iterations)
		r.SumMSE += o.mse
		r.RecoverySeconds += o.seconds
		r.RecoverySquares += o.seconds * o.seconds
		if watch != nil {
			watch(&r)
		}
		return true, nil
	})
	r.Seconds = time.Since(start).Seconds()
	return r, err
}

// SuccessRate returns the share of trials that succeeded.
func (r Result) SuccessRate() stats.Rate {
	return stats.Binomial(float64(r.Successes), float64(r.Trials))
}
