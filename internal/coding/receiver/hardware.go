package receiver

import (
	"github.com/sparcsim/sparc/decoder"
	"github.com/sparcsim/sparc/internal/coding/frontend"
)

// hardware is a frame that has passed the code's limiter and converter, with any kind of Gaussian noise
// between them.
type hardware struct {
	Observation
	code *traits
	// stage is loaded with the noise that the observation now assumes.
	stage frontend.Stage
	score decoder.Likelihood // the stage's
	cells frontend.Cells
}

func (o *hardware) start(noise Observation) {
	o.Observation = noise
	o.load()
}

func (o *hardware) load() {
	e := o.Observation.Evidence()
	o.cells.Load(o.code.Converter, e.Samples, e.Noise, e.Variances)
	if o.code.Levels != nil {
		return
	}
	o.stage.Load(o.code.Limiter, o.cells, e.Samples, e.Noise, e.Variances)
	if o.score == nil {
		o.score = o.stage.Score
	}
}

func (o *hardware) Evidence() Evidence {
	e := o.Observation.Evidence()
	e.Cells, e.Likelihood = o.cells, o.score
	return e
}

// Fit takes the distance from each sample's cell for the least noise that the codeword needs.
func (o *hardware) Fit(codeword []float32) Fit {
	o.code.Limiter.Apply(codeword)
	o.cells.Absorb(codeword, o.Observation.Evidence().Samples)
	return o.Observation.Fit(codeword)
}

func (o *hardware) Misfit(codeword []float32) float64 {
	o.code.Limiter.Apply(codeword)
	if !o.cells.Active() {
		return o.Observation.Misfit(codeword)
	}
	e, misfit := o.Observation.Evidence(), 0.0
	for i, x := range codeword {
		misfit -= o.cells.LogChance(i, x, e.Variance(i))
	}
	return misfit
}

func (o *hardware) Learn(a Attempt) bool {
	again := o.Observation.Learn(a)
	if again {
		o.load()
	}
	return again
}
