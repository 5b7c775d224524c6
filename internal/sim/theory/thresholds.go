package theory

import (
	"context"
	"fmt"
	"math"

	"github.com/sparcsim/sparc/capacity"
	"github.com/sparcsim/sparc/channel"
	"github.com/sparcsim/sparc/coupling"
	"github.com/sparcsim/sparc/internal/sim/montecarlo"
	"github.com/sparcsim/sparc/internal/view/table"
)

// Rates holds the thresholds of an ensemble at an snr. NaN means no transition.
type Rates struct {
	capacity.Ensemble
	SNR                 channel.SNR
	BP, Optimal, Design float64
}

// SNRs holds the thresholds of an ensemble at a rate. NaN means that no snr gives one.
type SNRs struct {
	capacity.Ensemble
	Rate                float64
	BP, Optimal, Design channel.SNR
}

// fineTolerance gives a design's threshold to four decimals.
const fineTolerance = 2e-5

// RatesAt computes thresholds. base may be nil.
func RatesAt(e capacity.Ensemble, snr channel.SNR, base *coupling.Matrix, tolerance float64) (Rates, error) {
	s, err := sections(e)
	if err != nil {
		return Rates{}, err
	}
	var o optional
	rates := Rates{e, snr, o.of(s.BPRate(snr)), o.of(s.OptimalRate(snr)), math.NaN()}
	if base != nil {
		rates.Design = o.of(s.DesignRate(*base, snr, tolerance))
	}
	return rates, o.err
}

func snrsAt(e capacity.Ensemble, rate float64, base *coupling.Matrix, tolerance float64) (SNRs, error) {
	s, err := sections(e)
	if err != nil {
		return SNRs{}, err
	}
	var o optional
	snrs := SNRs{e, rate, o.ofSNR(s.BPSNR(rate)), o.ofSNR(s.OptimalSNR(rate)), channel.SNR(math.NaN())}
	if base != nil {
		snrs.Design = o.ofSNR(s.DesignSNR(*base, rate, tolerance))
	}
	return snrs, o.err
}

// Request asks for a table of thresholds.
type Request struct {
	capacity.Ensemble // but for its size
	SectionSizes      []int
	// Base, if not nil, gives a design whose threshold is wanted too, at an snr.
	Base     func(channel.SNR) (coupling.Matrix, error)
	BaseName string
	Threads  int
}

func (r Request) base(snr channel.SNR) (*coupling.Matrix, error) {
	if r.Base == nil {
		return nil, nil
	}
	base, err := r.Base(snr)
	return &base, err
}

func (r Request) ensemble(i int) capacity.Ensemble {
	r.SectionSize = r.SectionSizes[i%len(r.SectionSizes)]
	return r.Ensemble
}

// Check reports a bad ensemble, before any work.
func (r Request) Check() error {
	for i := range r.SectionSizes {
		if _, err := sections(r.ensemble(i)); err != nil {
			return err
		}
	}
	return nil
}

// Rates computes a row for each snr and section size.
func (r Request) Rates(ctx context.Context, snrs []channel.SNR) ([]Rates, error) {
	return montecarlo.Map(ctx, r.Threads, len(snrs)*len(r.SectionSizes), func(i int) (Rates, error) {
		snr := snrs[i/len(r.SectionSizes)]
		base, err := r.base(snr)
		if err != nil {
			return Rates{}, err
		}
		return RatesAt(r.ensemble(i), snr, base, fineTolerance)
	})
}

// SNRs computes a row for each rate and section size.
func (r Request) SNRs(ctx context.Context, rates []float64) ([]SNRs, error) {
	base, err := r.base(0)
	if err != nil {
		return nil, err
	}
	return montecarlo.Map(ctx, r.Threads, len(rates)*len(r.SectionSizes), func(i int) (SNRs, error) {
		return snrsAt(r.ensemble(i), rates[i/len(r.SectionSizes)], base, 5*fineTolerance)
	})
}

func ensembleName(e capacity.Ensemble) string {
	switch {
	case e.PSK > 1:
		return fmt.Sprintf("independent entries, %d-PSK", e.PSK)
	case e.LiveModes:
		return "live modes: independent entries at snr·B/(B-1)"
	}
	return "independent entries, as in the paper"
}

func (r Request) settings(units string) []table.Setting {
	settings := []table.Setting{{Name: "ensemble", Value: ensembleName(r.Ensemble)}, {Name: "units", Value: units}}
	if r.Base != nil {
		settings = append(settings, table.Setting{Name: "design", Value: r.BaseName})
	}
	return settings
}

// thresholdColumn says so where there is no threshold.
func thresholdColumn[R any](name, title, verb, none string, value func(R) float64) table.Column[R] {
	return table.Column[R]{Name: name, Title: title, Width: len(none) + 1, Cell: func(row R) table.Cell { return table.Number(value(row), verb).Or(none) }}
}

// RatesTable is the table of Rates.
func (r Request) RatesTable() table.Table[Rates] {
	const none = "no transition"
	shape := table.Table[Rates]{Settings: r.settings("rates in bits per real use; gaps to capacity in dB"), Columns: []table.Column[Rates]{
		table.Numbers("snr", "snr", 7, "%.6g", func(r Rates) float64 { return float64(r.SNR) }),
		table.Counts("section_size", "B", 5, func(r Rates) int { return r.SectionSize }),
		table.Numbers("capacity", "capacity", 0, "%.5f", func(r Rates) float64 { return capacity.Shannon(r.SNR) }),
		thresholdColumn("r_bp", "R_BP", "%.5f", none, func(r Rates) float64 { return r.BP }),
		thresholdColumn("r_opt", "R_opt", "%.5f", none, func(r Rates) float64 { return r.Optimal }),
		table.Numbers("gap_bp_db", "gap BP", 7, "%.3f", func(r Rates) float64 { return capacity.GapdB(r.SNR, r.BP) }),
		table.Numbers("gap_opt_db", "gap opt", 0, "%.3f", func(r Rates) float64 { return capacity.GapdB(r.SNR, r.Optimal) }),
		table.Numbers("r_bp_limit", "R_BP, large B", 0, "%.5f", func(r Rates) float64 { return capacity.LargeSectionBP(r.SNR) }),
	}}
	if r.Base != nil {
		shape.Columns = append(shape.Columns, thresholdColumn("r_design", "R_design", "%.4f", none, func(r Rates) float64 { return r.Design }))
	}
	return shape
}

// SNRsTable is the table of SNRs.
func (r Request) SNRsTable() table.Table[SNRs] {
	shape := table.Table[SNRs]{Settings: r.settings("linear snr, and Eb/N0 in dB; none where no snr puts a transition at that rate"), Columns: []table.Column[SNRs]{
		table.Numbers("rate", "R", 7, "%.6g", func(s SNRs) float64 { return s.Rate }),
		table.Counts("section_size", "B", 5, func(s SNRs) int { return s.SectionSize }),
	}}
	add := func(name, title string, snr func(SNRs) channel.SNR) {
		shape.Columns = append(shape.Columns,
			thresholdColumn("snr_"+name, "snr "+title, "%.5g", "    none", func(s SNRs) float64 { return float64(snr(s)) }),
			table.Numbers("ebn0_"+name+"_db", "Eb/N0", 7, "%.3f", func(s SNRs) float64 { return snr(s).EbN0dB(s.Rate) }))
	}
	add("capacity", "capacity", func(s SNRs) channel.SNR { return capacity.ShannonSNR(s.Rate) })
	add("bp", "BP", func(s SNRs) channel.SNR { return s.BP })
	add("opt", "opt", func(s SNRs) channel.SNR { return s.Optimal })
	if r.Base != nil {
		add("design", "design", func(s SNRs) channel.SNR { return s.Design })
	}
	return shape
}
