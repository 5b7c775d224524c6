package search

import (
	"cmp"
	"context"
	"fmt"
	"math"
	"slices"

	"github.com/sparcsim/sparc/coupling"
	"github.com/sparcsim/sparc/internal/sim/montecarlo"
	"github.com/sparcsim/sparc/internal/sim/stats"
)

// PaperDesign is the paper's hand-picked design, which the winner is reported beside.
var PaperDesign = coupling.Seeded{Columns: 16, Rows: 17, Window: 2, SqrtJ: 0.4, Beta: 1.8}

// member is a design of a named family. State evolution can rank those of one kin,
// which have the same blocks, but not those of different kin.
type member struct {
	coupling.Design
	kin string
}

// leastSections is the smallest block column worth trying. A long chain needs more.
const leastSections = 8

func families(sections int, snr float64) []member {
	all := []member{{coupling.Full{}, "full"}}
	snr = min(snr, coupling.MaxPowerSNR)
	for _, factor := range []float64{0.7, 0.8, 0.9, 0.95, 1, 1.05, 1.1} {
		all = append(
			all,
			member{coupling.Power{SNR: snr, Factor: factor}, "iterative"},
			member{
				coupling.Power{Allocation: coupling.Exponential, SNR: snr, Factor: factor - 0.3, Groups: 32},
				"exponential",
			},
		)
	}
	for _, columns := range []int{2, 4, 8, 16, 32, 64} {
		if columns*max(leastSections, columns/2) > sections {
			break
		}
		for _, width := range []int{1, 2, 3, 5, 8} {
			if width > columns/2 {
				break
			}
			band := coupling.Band{Omega: width + 1, Lambda: columns}
			all = append(all, member{band, fmt.Sprint("band", columns)})
			for _, factor := range []float64{0.6, 0.75} {
				all = append(
					all,
					member{
						coupling.Power{SNR: snr, Factor: factor, Groups: 8, Band: band},
						fmt.Sprint("power", columns),
					},
				)
			}
			for _, design := range taperedDesigns(columns, width, snr) {
				all = append(all, member{design, fmt.Sprint("tapered", columns, width)})
			}
			for rows := columns; rows <= columns+min(width, 3); rows++ {
				for _, sqrtJ := range []float64{0.3, 0.5, 0.7, 0.9} {
					for _, beta := range []float64{0.9, 1.1, 1.3, 1.5, 1.8, 2.2} {
						all = append(
							all,
							member{
								coupling.Seeded{Columns: columns, Rows: rows, Window: width, SqrtJ: sqrtJ, Beta: beta},
								fmt.Sprint("seeded", columns, width),
							},
						)
					}
				}
			}
		}
	}
	return all
}

// screen returns the most promising members by state evolution, taking each kin in turn.
func (s *searcher) screen(ctx context.Context) []*candidate {
	type screened struct {
		*candidate
		kin string
	}
	members := families(s.Sections, float64(s.SNR))
	all, _ := montecarlo.Map(context.WithoutCancel(ctx), s.Threads, len(members), func(i int) (screened, error) {
		if ctx.Err() != nil && i > 0 {
			return screened{}, nil
		}
		return screened{s.newCandidate(members[i].Design, members[i].String()), members[i].kin}, nil
	})
	all = slices.DeleteFunc(all, func(m screened) bool { return m.candidate == nil })
	lowest := math.Inf(1)
	for _, m := range all {
		lowest = min(lowest, m.floor)
	}
	usable := max(3*lowest, 1e-3)
	all = slices.DeleteFunc(all, func(m screened) bool { return m.floor > 100*usable })
	// Among those without a high floor, a faster wave has more room at its bottleneck.
	// What is high depends on how often waves stall, so each turn has another limit.
	var chosen []*candidate
	for _, limit := range []float64{3 * usable, usable, 30 * usable} {
		cost := func(m screened) float64 { return float64(m.iterations) * max(m.floor/limit, 1) }
		slices.SortStableFunc(all, func(a, b screened) int { return cmp.Compare(cost(a), cost(b)) })
		for _, kin := range stats.Group(all, func(m screened) string { return m.kin }) {
			chosen = append(chosen, kin[0].candidate)
		}
		all = slices.DeleteFunc(all, func(m screened) bool { return slices.Contains(chosen, m.candidate) })
	}
	return chosen
}
