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
0,0.65,2,2,0,0,"ldpc:rate=0.63,d3=0.12"
0,0.88,2,2,0,0,"ldpc:rate=0.82,d3=0.12"
0,0.88,1,1,4,1.7,"ldpc:rate=0.44,d3=0.07"
0,1.14,1,1,4,1.7,"ldpc:rate=0.57,d3=0.08"
0,1.14,2,2,0,0,"ldpc:rate=0.95,d3=0.4"
0,1.34,2,2,0,0,"ldpc:rate=0.978,d3=0.6"
0,1.34,1,1,4,2.8,"ldpc:rate=0.67,d3=0.12"
0,1.5,1,1,4,2.2,"ldpc:rate=0.741,d3=0.2"
0,1.75,1,1,4,1.1,"ldpc:rate=0.845,d3=0.2"
0,2,1,1,4,0.6,"ldpc:rate=0.936,d3=0.35"
0,2.2,1,1,4,0.5,"ldpc:rate=0.97,d3=0.55"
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
