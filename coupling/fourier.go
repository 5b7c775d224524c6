package coupling

import "github.com/sparcsim/sparc/internal/kernel"

// fourierRows is a block column made of rows of one discrete Fourier transform.
type fourierRows struct {
	*kernel.FourierRows
	floats int
}

func newFourierRows(modes kernel.Modes, length int) fourierRows {
	return fourierRows{kernel.NewFourierRows(length, modes), 2 * length}
}

func (f fourierRows) scratchSize(kernel.Team) int { return f.floats }

func (f fourierRows) forward(team kernel.Team, dst, x, scratch []float32) {
	f.Forward(team, dst, x, scratch)
}

func (f fourierRows) adjoint(team kernel.Team, g, scratch []float32) []float32 {
	return f.Adjoint(team, g, scratch)
}
