// Package thresholds shows the thresholds of codes, as tables and phase diagrams.
package thresholds

import (
	"fmt"
	"math"

	"github.com/sparcsim/sparc/capacity"
	"github.com/sparcsim/sparc/channel"
	"github.com/sparcsim/sparc/internal/sim/theory"
	"github.com/sparcsim/sparc/internal/view/table"
)

// EnsembleName says which matrices a theory is for, in short and with any detail.
func EnsembleName(e capacity.Ensemble) (name, detail string) {
	switch {
	case e.PSK > 1:
		return fmt.Sprintf("independent entries, %d-PSK", e.PSK), ""
	case e.LiveModes:
		return "live modes", ": independent entries at snr·B/(B-1)"
	}
	return "independent entries, as in the paper", ""
}

// Missing returns the words for a threshold that does not exist, or "".
func Missing(value float64) string {
	switch {
	case math.IsNaN(value):
		return "no transition"
	case math.IsInf(value, 1):
		return "never decodes"
	}
	return ""
}

func settings(r theory.Request, units string) []table.Setting {
	name, detail := EnsembleName(r.Ensemble)
	settings := []table.Setting{{Name: "ensemble", Value: name + detail}, {Name: "units", Value: units}}
	if r.Base != nil {
		settings = append(settings, table.Setting{Name: "design", Value: r.BaseName})
	}
	return settings
}

// thresholdColumn says so where there is no threshold.
func thresholdColumn[R any](name, title, verb string, value func(R) float64) table.Column[R] {
	return table.Column[R]{Name: name, Title: title, Width: len(Missing(math.NaN())), Cell: func(row R) table.Cell {
		return table.Number(value(row), verb).Or(Missing(value(row)))
	}}
}

// RatesTable is the table of Rates.
func RatesTable(r theory.Request) table.Table[theory.Rates] {
	shape := table.Table[theory.Rates]{
		Settings: settings(r, "rates in bits per real use; gaps to capacity in dB"),
		Columns: []table.Column[theory.Rates]{
			table.Numbers("snr", "snr", 7, "%.6g", func(r theory.Rates) float64 { return float64(r.SNR) }),
			table.Counts("section_size", "B", 5, func(r theory.Rates) int { return r.SectionSize }),
			table.Numbers(
				"capacity",
				"capacity",
				0,
				"%.5f",
				func(r theory.Rates) float64 { return capacity.Shannon(r.SNR) },
			),
			thresholdColumn("r_bp", "R_BP", "%.5f", func(r theory.Rates) float64 { return r.BP }),
			thresholdColumn("r_opt", "R_opt", "%.5f", func(r theory.Rates) float64 { return r.Optimal }),
			table.Numbers(
				"gap_bp_db",
				"gap BP",
				7,
				"%.3f",
				func(r theory.Rates) float64 { return capacity.GapdB(r.SNR, r.BP) },
			),
			table.Numbers(
				"gap_opt_db",
				"gap opt",
				0,
				"%.3f",
				func(r theory.Rates) float64 { return capacity.GapdB(r.SNR, r.Optimal) },
			),
			table.Numbers(
				"r_bp_limit",
				"R_BP, large B",
				0,
				"%.5f",
				func(r theory.Rates) float64 { return capacity.LargeSectionBP(r.SNR) },
			),
		},
	}
	if r.Base != nil {
		shape.Columns = append(
			shape.Columns,
			thresholdColumn("r_design", "R_design", "%.4f", func(r theory.Rates) float64 { return r.Design }),
		)
	}
	return shape
}

// SNRsTable is the table of SNRs.
func SNRsTable(r theory.Request) table.Table[theory.SNRs] {
	shape := table.Table[theory.SNRs]{
		Settings: settings(
			r,
			"linear snr, and Eb/N0 in dB. With no transition the errors fall smoothly as the snr rises",
		),
		Columns: []table.Column[theory.SNRs]{
			table.Numbers("rate", "R", 7, "%.6g", func(s theory.SNRs) float64 { return s.Rate }),
			table.Counts("section_size", "B", 5, func(s theory.SNRs) int { return s.SectionSize }),
		},
	}
	add := func(name, title string, snr func(theory.SNRs) channel.SNR) {
		shape.Columns = append(
			shape.Columns,
			thresholdColumn("snr_"+name, "snr "+title, "%.5g", func(s theory.SNRs) float64 { return float64(snr(s)) }),
			table.Numbers(
				"ebn0_"+name+"_db",
				"Eb/N0",
				7,
				"%.3f",
				func(s theory.SNRs) float64 { return snr(s).EbN0dB(s.Rate) },
			),
		)
	}
	add("capacity", "capacity", func(s theory.SNRs) channel.SNR { return capacity.ShannonSNR(s.Rate) })
	add("bp", "BP", func(s theory.SNRs) channel.SNR { return s.BP })
	add("opt", "opt", func(s theory.SNRs) channel.SNR { return s.Optimal })
	if r.Base != nil {
		add("design", "design", func(s theory.SNRs) channel.SNR { return s.Design })
	}
	return shape
}
