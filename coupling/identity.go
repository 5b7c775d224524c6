package coupling

import "github.com/sparcsim/sparc/internal/kernel"

// identityRows is a block column that does not mix: row i is entry i mod the number of entries.
type identityRows struct{ entries int }

func (r identityRows) scratchSize(kernel.Team) int { return r.entries }

func (identityRows) forward(_ kernel.Team, dst, x, _ []float32) {
	for len(dst) > 0 {
		dst = dst[copy(dst, x):]
	}
}

func (r identityRows) adjoint(_ kernel.Team, g, scratch []float32) []float32 {
	clear(scratch[:r.entries])
	for i, value := range g {
		scratch[i%r.entries] += value
	}
	return scratch
}
