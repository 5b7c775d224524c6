package codec

import (
	"context"

	"github.com/sparcsim/sparc/coupling"
	"github.com/sparcsim/sparc/decoder"
	"github.com/sparcsim/sparc/internal/coding/receiver"
	"github.com/sparcsim/sparc/internal/coding/roworder"
	"github.com/sparcsim/sparc/internal/kernel"
)

// mixer is the linear step of a detector: an operator and its solver.
type mixer struct {
	padded  bool
	entries int
	// view is the codebook's operator, or for VAMP its Padded view.
	view   *coupling.Operator
	solver *decoder.Solver
}

func newMixer(operator *coupling.Operator, config decoder.Config) (m mixer, err error) {
	m.padded = config.Algorithm == decoder.VAMP
	m.entries = operator.Sections * operator.SectionSize
	m.setOperator(operator)
	m.solver, err = decoder.New(m.view.Layout, config)
	return m, err
}

func (m *mixer) setOperator(operator *coupling.Operator) {
	m.view = operator
	if m.padded {
		m.view = operator.Padded()
	}
}

// Entries implements receiver.Detector.
func (m *mixer) Entries() int { return m.entries }

func (m *mixer) extrinsic(mean, variance []float32) { m.solver.Extrinsic(mean, variance) }

// sortedMixer gives the solver the samples in the order of roworder.Sorted, where it can.
type sortedMixer struct {
	mixer
	sorted *coupling.Operator
	ranks  []uint32
	// isSorted says that the solver's state is in that order. A likelihood needs the samples' own.
	isSorted  bool
	variances []float32
}

func (m *sortedMixer) setOperator(operator *coupling.Operator) {
	m.mixer.setOperator(operator)
	m.sorted, m.ranks = roworder.Sorted(m.view)
}

func (m *sortedMixer) run(
	ctx context.Context,
	p receiver.Pass,
	denoiser decoder.Denoiser,
	rule *decoder.StopRule,
) decoder.Result {
	if !p.Resume {
		m.isSorted = m.ranks != nil && p.Likelihood == nil
	}
	if !m.isSorted {
		return m.solver.Solve(ctx, problem(p, m.view, denoiser, rule))
	}
	p.Samples = m.sort(m.solver.Residual(), p.Samples)
	if p.Variances != nil {
		if m.variances == nil {
			m.variances = kernel.Floats(len(m.ranks))
		}
		p.Variances = m.sort(m.variances, p.Variances)
	}
	return m.solver.Solve(ctx, problem(p, m.sorted, denoiser, rule))
}

func (m *sortedMixer) sort(dst, src []float32) []float32 {
	for row, rank := range m.ranks {
		dst[rank] = src[row]
	}
	return dst
}

func (m *sortedMixer) extrinsic(mean, variance []float32) {
	m.solver.Extrinsic(mean, variance)
	if !m.isSorted {
		return
	}
	common, sortedMean := variance[0], variance // one block has one variance
	copy(sortedMean, mean)
	for row, rank := range m.ranks {
		mean[row] = sortedMean[rank]
	}
	kernel.Fill(variance, common)
}
