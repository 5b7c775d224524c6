package access

import (
	"math"

	"github.com/sparcsim/sparc/internal/coding/tanner"
	"github.com/sparcsim/sparc/internal/kernel"
)

// workspace is the scratch for the visit of one group.
type workspace struct {
	// logits and posterior have a row of chips for each lane, stride apart.
	logits, posterior []float32
	stride            int
	// theta has log2 of the likelihood of each entry, and mean its posterior mean. Both are in planes.
	theta, mean []float32
	// These have a plane for each section: its largest |θ|, its largest likelihood and their sum. The curvature is 0.
	peaks, tops, totals, curvature []float32
	// These have a value for each chip.
	zeros, values  []float32
	mismatch, word []byte
	ordered        tanner.Ordered
}

func (c *Code) newWorkspace() workspace {
	// Rows a power of two apart would share a set of the cache.
	w := workspace{stride: c.chips | kernel.Lift}
	w.logits, w.posterior = kernel.Floats(kernel.Lift*w.stride), kernel.Floats(kernel.Lift*w.stride)
	w.theta, w.mean = kernel.Floats(kernel.Lift*c.chips), kernel.Floats(kernel.Lift*c.chips)
	slots := kernel.Lift * c.sections
	w.peaks, w.tops = kernel.Floats(slots), kernel.Floats(slots)
	w.totals = kernel.Floats(slots)
	w.zeros, w.values, w.curvature = kernel.Floats(c.chips), kernel.Floats(c.chips), kernel.Floats(slots)
	w.mismatch, w.word = make([]byte, c.copies.Rows()), make([]byte, c.sections)
	return w
}

func (d *Decoder) row(rows []float32, lane int) []float32 { return rows[lane*d.stride:][:d.code.chips] }

// observe finds the likelihoods of each candidate's sections, and from them its odds.
func (d *Decoder) observe(g *group) {
	c := d.code
	for lane, u := range g.users {
		if logits := d.row(d.logits, lane); u == nil {
			clear(logits)
		} else {
			u.snr = u.Observe(logits, d.residual, float32(d.noise))
		}
	}
	kernel.ToPlanes(d.theta, d.logits, d.stride)
	kernel.Stages(d.theta, kernel.Lift, kernel.Lift*c.entries())
	for lane, u := range g.users {
		if u != nil && u.shared {
			d.allowForSecondSender(lane, u.snr/float64(c.sections))
		}
	}
	g.beliefs.Weigh(c.alphabet, 0, d.theta, d.curvature)
	kernel.PeaksAndSums(d.peaks, d.totals, d.theta)
	kernel.PeaksAndSums(d.tops, d.totals, g.beliefs.Likelihoods())
	for lane, u := range g.users {
		if u != nil {
			u.activeLogOdds = u.logOdds + d.sectionEvidence(lane) - u.snr/2
		}
	}
}

// sectionEvidence returns ln of the product, over the sections, of the mean likelihood of their values.
func (d *Decoder) sectionEvidence(lane int) float64 {
	bits, product := 0.0, 1.0
	for slot := lane; slot < len(d.peaks); slot += kernel.Lift {
		bits += float64(d.peaks[slot]) - float64(d.code.config.symbolBits())
		product *= float64(d.totals[slot] / d.tops[slot])
		if product > 1e300 {
			bits, product = bits+math.Log2(product), 1
		}
	}
	return bits*math.Ln2 + math.Log(product)
}

// allowForSecondSender is for a preamble of two users, so that each section has two non-zeros. The likelihood that
// one of them has the value a is e^θa·(Σ e^θb over b ≠ a + e^(θa − snr)). That about lowers the largest θ to
// the sum of all others. The first section stays as it is, and so picks one of the two users.
func (d *Decoder) allowForSecondSender(lane int, snr float64) {
	size := kernel.Lift * d.code.entries()
	for start := lane; start < len(d.theta); start += size {
		top, rest := start, math.Inf(-1)
		magnitude := func(i int) float64 { return math.Abs(float64(d.theta[i])) * math.Ln2 }
		for i := start + kernel.Lift; i < start+size; i += kernel.Lift {
			lesser := i
			if magnitude(i) > magnitude(top) {
				top, lesser = i, top
			}
			if magnitude(lesser) > rest-negligibleNats {
				rest = logSum(rest, magnitude(lesser))
			}
		}
		limit := min(magnitude(top), logSum(rest, magnitude(top)-snr))
		if start == lane {
			limit += tieBreak
		}
		d.theta[top] = float32(math.Copysign(limit/math.Ln2, float64(d.theta[top])))
	}
}

// visit updates the sections and the checks of a group, and then its part of the residual.
func (d *Decoder) visit(g *group, search bool) {
	c := d.code
	d.observe(g)
	for i := c.config.dataSymbols() - 1; i < len(c.message); i++ {
		g.beliefs.RuleOut(c.message[i], 1<<c.symbolWidth(i))
	}
	if c.copies.HasRoundTrip() {
		g.beliefs.RoundTrip()
	} else {
		g.beliefs.Sweep()
	}
	g.beliefs.Read(c.alphabet, 0, d.mean)
	g.beliefs.Mismatch(d.mismatch)
	kernel.Stages(d.mean, kernel.Lift, kernel.Lift*c.entries())
	kernel.FromPlanes(d.posterior, d.mean, d.stride)
	for lane, u := range g.users {
		switch state := (laneState{d, g, lane}); {
		case u == nil:
		case u.activeLogOdds < droppedLogOdds:
			u.Replace(d.residual, d.zeros, d.zeros, 0)
			d.release(u)
			g.users[lane] = nil
		case state.isSureByChecks() || search && state.isSureBySearch():
			d.settle(u)
			g.users[lane] = nil
		default:
			u.Replace(d.residual, d.row(d.posterior, lane), d.row(d.logits, lane), u.activity())
		}
	}
}
