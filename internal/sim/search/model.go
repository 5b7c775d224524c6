package search

import (
	"math"
	"math/rand/v2"
	"slices"

	"gonum.org/v1/gonum/stat"

	"github.com/sparcsim/sparc/capacity"
	"github.com/sparcsim/sparc/coupling"
	"github.com/sparcsim/sparc/internal/sim/theory"
)

// model predicts stalls a few hundred times faster than frames show them. It is state evolution
// in which each block column of n sections has a luck g of its own, drawn once for a frame:
//
//	E[c] = mmse((√λ[c] + luckReach·g/√n)²)
type model struct {
	mmse                  curve
	sections, bits, noise float64
	rate, spread          float64
	// ahead is the share of the rate that orthogonal rows gain over state evolution.
	ahead float64
}

// curve holds a function of √λ, at steps of curveStep.
type curve [256]float64

const (
	curveStep = 1.0 / 20
	// luckReach is about the deviation of a section's lead over its rivals, and optimism is by how
	// many spreads the model's margins lie above real ones. Both are fitted, at B = 64 and 256.
	luckReach, optimism = 0.95, 0.85
	// modelFrames are drawn for each prediction.
	modelFrames = 32
	// modelWorth is the number of stressed frames that tell as much as a prediction.
	modelWorth = 100
)

func (c *curve) at(root float64) float64 {
	x := min(max(root/curveStep, 0), float64(len(c)-2))
	i := int(x)
	return c[i] + (x-float64(i))*(c[i+1]-c[i])
}

func (s *searcher) newModel() (*model, error) {
	ensemble := theory.EnsembleOf(s.Case)
	sections, err := capacity.NewSections(ensemble)
	if err != nil {
		return nil, err
	}
	m := &model{sections: float64(s.Sections), noise: s.SNR.NoiseVariance(), rate: s.ActualRate(), spread: s.spread()}
	m.bits = m.rate * float64(s.ChannelUses) / m.sections
	if ensemble.LiveModes {
		m.noise *= 1 - 1/float64(s.SectionSize)
	}
	if s.Transform != coupling.Gaussian {
		m.ahead = min(m.bits/m.rate/math.Exp2(m.bits)/2, 0.06)
	}
	for i := range m.mmse {
		m.mmse[i] = sections.MMSE(math.Pow(float64(i)*curveStep, 2))
	}
	return m, nil
}

// chain is a base matrix, as the recursion uses it.
type chain struct {
	blocks []block
	mmse   curve // averaged over the powers
	shares []float64
	rows   int
}

// block holds W·n and W·m of a block that is not zero.
type block struct {
	row, column     int
	toRow, toColumn float64
}

func (m *model) chainOf(base coupling.Matrix) *chain {
	ch, power := &chain{shares: base.ColumnShares, rows: len(base.RowShares)}, 0.0
	for r, row := range base.Variances {
		for c, w := range row {
			power += base.RowShares[r] * w * base.ColumnShares[c]
			if w > 0 {
				ch.blocks = append(ch.blocks, block{r, c, w * base.ColumnShares[c], w * base.RowShares[r]})
			}
		}
	}
	for i := range ch.blocks {
		ch.blocks[i].toRow /= power
		ch.blocks[i].toColumn /= power
	}
	for _, share := range base.Powers { // of the power
		for i := range ch.mmse {
			ch.mmse[i] += share * m.mmse.at(float64(i)*curveStep*math.Sqrt(share*float64(len(base.Powers))))
		}
	}
	return ch
}

// margin returns ln of the highest rate at which one frame's wave passes, over the real rate.
// It starts high, and lowers the rate whenever the wave stands still.
func (m *model) margin(ch *chain, source *rand.Rand) float64 {
	const still, passed = 5e-4, 0.02
	columns := len(ch.shares)
	luck, lambda, mse := make([]float64, columns), make([]float64, columns), slices.Repeat([]float64{1}, columns)
	for c, share := range ch.shares {
		luck[c] = luckReach * source.NormFloat64() / math.Sqrt(share*m.sections)
	}
	phi, before := make([]float64, ch.rows), 1.0
	for margin := 4 * m.spread; ; {
		clear(phi)
		clear(lambda)
		for _, b := range ch.blocks {
			phi[b.row] += b.toRow * mse[b.column]
		}
		load := m.bits / m.rate * math.Exp(-margin)
		for r, theta := range phi {
			phi[r] = load / (m.noise + theta)
		}
		for _, b := range ch.blocks {
			lambda[b.column] += b.toColumn * phi[b.row]
		}
		left := 0.0
		for c, share := range ch.shares {
			mse[c] = ch.mmse.at(math.Sqrt(lambda[c]) + luck[c])
			left += share * mse[c]
		}
		if left < passed || margin < -8*m.spread {
			return margin
		}
		if !(before-left > still) {
			margin -= m.spread / 10
		}
		before = left
	}
}

// stallZ returns the normal quantile of the chance that a frame stalls. It extrapolates from the unluckiest quarter of
// a seed's frames, whose mean is 1.27 deviations below that of all.
func (m *model) stallZ(base coupling.Matrix, seed uint64) float64 {
	ch, source, margins := m.chainOf(base), rand.New(rand.NewPCG(seed, 0)), make([]float64, modelFrames)
	for i := range margins {
		margins[i] = m.margin(ch, source)
	}
	slices.Sort(margins)
	return optimism - 1.27 - (stat.Mean(margins[:modelFrames/4], nil)+m.ahead)/m.spread
}
