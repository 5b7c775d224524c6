// Package wave holds the error of each block by iteration, predicted and measured.
package wave

import (
	"context"
	"iter"
	"math"
	"slices"

	"github.com/sparcsim/sparc/capacity"
	"github.com/sparcsim/sparc/internal/base/invalid"
	"github.com/sparcsim/sparc/internal/sim/montecarlo"
)

// Block is the error of one block column. SER is NaN in sensing.
type Block struct{ MSE, SER float64 }

// Trace has the blocks after each iteration.
type Trace [][]Block

// Wave lays a measured trace over a predicted one. Either may be empty.
type Wave struct {
	Predicted, Measured Trace
	// Unit is what an MSE is the mean over: "section" or "entry".
	Unit string
}

// maxCells limits the blocks of all iterations of a trace.
const maxCells = 1 << 24

// CheckSize refuses a trace that could outgrow memory.
func CheckSize(iterations, blocks int) error {
	if iterations > maxCells/blocks {
		return invalid.Errorf(
			"max-iter", "%d iterations of %d blocks are past the limit of 2^24 values in a trace; use at most %d",
			iterations, blocks, maxCells/blocks)
	}
	return nil
}

// Predict collects state evolution. ser may be nil.
func Predict(
	ctx context.Context,
	states iter.Seq[capacity.State],
	iterations int,
	ser func(lambda float64) float64,
) (trace Trace, err error) {
	for state := range states {
		if err := CheckSize(iterations, len(state.MSE)); err != nil {
			return nil, err
		}
		blocks := make([]Block, len(state.MSE))
		for c, mse := range state.MSE {
			blocks[c] = Block{mse, math.NaN()}
			if ser != nil {
				blocks[c].SER = ser(state.Lambda[c])
			}
		}
		trace = append(trace, blocks)
		if len(trace) == iterations || ctx.Err() != nil {
			break
		}
	}
	return trace, ctx.Err()
}

// Mean averages the traces of a plan's trials. A trial that ended early keeps its last values.
func Mean(
	ctx context.Context,
	plan montecarlo.Plan,
	newTrial func() (montecarlo.Trial[Trace], error),
) (mean Trace, err error) {
	share := 1 / float64(plan.Last-plan.First)
	_, err = montecarlo.Run(ctx, plan, newTrial, func(_ uint64, trace Trace) (bool, error) {
		for len(mean) < len(trace) {
			row := make([]Block, len(trace[0]))
			copy(row, mean.At(len(mean)))
			mean = append(mean, row)
		}
		for i, row := range mean {
			for c, block := range trace.At(i) {
				row[c].MSE += share * block.MSE
				row[c].SER += share * block.SER
			}
		}
		return true, nil
	})
	if err == nil {
		err = ctx.Err()
	}
	return mean, err
}

// At returns the blocks after iteration i+1, or the last ones.
func (t Trace) At(i int) []Block {
	if len(t) == 0 {
		return nil
	}
	return t[min(i, len(t)-1)]
}

// Iterations is the length of the longer trace.
func (w Wave) Iterations() int { return max(len(w.Predicted), len(w.Measured)) }
func (w Wave) Blocks() int     { return max(len(w.Predicted.At(0)), len(w.Measured.At(0))) }

// Scaled multiplies every MSE, in place.
func (t Trace) Scaled(factor float64) Trace {
	for _, blocks := range t {
		for c := range blocks {
			blocks[c].MSE *= factor
		}
	}
	return t
}

// Until ends a trace at the first iteration with every MSE below a floor.
func (t Trace) Until(floor float64) Trace {
	for i, blocks := range t {
		if !slices.ContainsFunc(blocks, func(b Block) bool { return b.MSE >= floor }) {
			return t[:i+1]
		}
	}
	return t
}

// Cell is one block at one iteration, both counted from 1.
type Cell struct {
	Iteration, Block    int
	Predicted, Measured Block
}

// Cells lists the wave by iteration and block. What is missing is NaN.
func (w Wave) Cells() (cells []Cell) {
	pick := func(t Trace, i, c int) Block {
		if len(t) == 0 {
			return Block{math.NaN(), math.NaN()}
		}
		return t.At(i)[c]
	}
	for i := range w.Iterations() {
		for c := range w.Blocks() {
			cells = append(cells, Cell{i + 1, c + 1, pick(w.Predicted, i, c), pick(w.Measured, i, c)})
		}
	}
	return cells
}
