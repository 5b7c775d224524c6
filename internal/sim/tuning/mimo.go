package tuning

import (
	"slices"
	"strings"

	"github.com/sparcsim/sparc/internal/coding/tuned"
	"github.com/sparcsim/sparc/internal/sim/radio"
)

// mimoStarts has the kinds that the transfer curves favour on 4×4. Its gains spread so far that the denoiser's
// curve must fall slowly, which takes few values in a section and few columns of weight 3.
const mimoStarts = `from_bits,rate,section_size,psk,pam,bend,outer
0,0.1,4,2,0,0,"ldpc:rate=0.24,d3=0.15"
0,0.4,4,2,0,0,"ldpc:rate=0.42,d3=0.1"
0,0.4,2,2,0,0,"ldpc:rate=0.4,d3=0.15"
0,0.75,2,2,0,0,"ldpc:rate=0.68,d3=0.18"
0,1.1,2,2,0,0,"ldpc:rate=0.9,d3=0.3"
0,1.1,1,1,4,1.8,"ldpc:rate=0.56,d3=0.1"
0,1.5,1,1,4,1.2,"ldpc:rate=0.76,d3=0.1"
0,2,1,1,4,0.6,"ldpc:rate=0.93,d3=0.35"
0,2.2,1,1,4,0.3,"ldpc:rate=0.965,d3=0.5"
0,2.2,1,1,8,1.6,"ldpc:rate=0.8,d3=0.03"
0,2.6,1,1,8,1.2,"ldpc:rate=0.9,d3=0.08"
0,3,1,1,8,0.6,"ldpc:rate=0.965,d3=0.3"
`

// MIMO returns the plan of that table, which is tuned on 4×4 Rayleigh fading. Its short codes start from those of
// the table for one antenna.
func MIMO() (Plan, error) {
	plan := Plan{KeepsKinds: true, FloorLimit: 3e-5}
	plan.Channel.Fading, plan.Channel.Array = true, radio.Array{Layers: 4, Antennas: 4}
	plan.Classes = []Class{
		{FromBits: 64, TunedBits: 96, Effort: 1, MostFloor: 8e-5},
		{FromBits: 160, TunedBits: 256, Effort: 1.5},
		{FromBits: 512, TunedBits: 1024, Effort: 2.5},
		{FromBits: 1800, TunedBits: 3000, FloorBits: 2400, Effort: 4},
		{FromBits: 4400, TunedBits: 6000, FloorBits: 5000, Effort: 6},
	}
	isLong := func(k tuned.Knot) bool { return k.FromBits >= plan.Classes[2].FromBits }
	plan.Base = slices.DeleteFunc(slices.Clone(tuned.Get(tuned.Rayleigh, 2)), isLong)
	starts, err := tuned.Read(strings.NewReader(mimoStarts))
	for _, class := range plan.Classes[2:] {
		for _, knot := range starts {
			knot.FromBits = class.FromBits
			plan.Base = append(plan.Base, knot)
		}
	}
	return plan, err
}
