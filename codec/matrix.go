package codec

import (
	"github.com/sparcsim/sparc/coupling"
	"github.com/sparcsim/sparc/internal/coding/light"
	"github.com/sparcsim/sparc/internal/coding/tanner"
	"github.com/sparcsim/sparc/ldpc"
)

// matrix returns the outer code's. Sections of one entry share its denoiser, so without one
// they get a matrix of no rows.
func (c Config) matrix(layout *coupling.Layout) (*ldpc.Matrix, error) {
	if matrix, isMatrix := c.Outer.(*ldpc.Matrix); isMatrix {
		return matrix, nil
	}
	ensemble, isEnsemble := c.ensemble()
	if !isEnsemble {
		return ldpc.NewMatrix(1<<c.symbolBits(), layout.Sections, nil, nil)
	}
	matrix, err := ensemble.Draw(1<<c.symbolBits(), c.payloadSymbols(), c.Sections, c.Seed)
	if err != nil || !ensemble.Mend {
		return matrix, err
	}
	return c.mend(matrix, layout)
}

// mend returns a matrix like the drawn one, with fewer light codewords.
func (c Config) mend(drawn *ldpc.Matrix, layout *coupling.Layout) (*ldpc.Matrix, error) {
	samples := float64(layout.Rows)
	metric := light.DesignMetric(c.alphabet(), samples/float64(layout.Sections), float64(c.MessageBits)/samples)
	graph := light.NewGraph(tanner.Of(drawn))
	if !graph.Mend(metric, c.Seed) {
		return drawn, nil
	}
	rows := make([][]ldpc.Entry, drawn.Rows())
	graph.EachEntry(func(row, column int, value byte) {
		rows[row] = append(rows[row], ldpc.Entry{Column: column, Value: value})
	})
	return ldpc.NewMatrix(drawn.FieldSize(), drawn.Columns(), rows, nil)
}
