package curves

import (
	"bytes"
	"cmp"
	"fmt"
	"math"
	"path/filepath"
	"regexp"
	"slices"
	"strings"

	"github.com/sparcsim/sparc/internal/base/jsonfile"
	"github.com/sparcsim/sparc/internal/files/curvefile"
	"github.com/sparcsim/sparc/internal/sim/campaign"
	"github.com/sparcsim/sparc/internal/sim/frames"
	"github.com/sparcsim/sparc/internal/sim/stats"
	"github.com/sparcsim/sparc/internal/view/table"
)

// Source is the content of one file: our results, or a table's rows.
type Source struct {
	// Label, if set, stands for the file's name and titles.
	Label   string
	path    string
	results []frames.Result
	unit    frames.Unit
	table   curvefile.File
}

var tableFormat = regexp.MustCompile(`"format"\s*:\s*"sparc-table"`)

// Read reads a result file, or any file of package curvefile.
func Read(path string) (source Source, err error) {
	source.path = path
	text, err := jsonfile.ReadText(path)
	if err != nil {
		return source, err
	}
	var files []*campaign.File
	switch {
	case bytes.HasPrefix(bytes.TrimSpace(text), []byte("{")) && !tableFormat.Match(text):
		files, err = campaign.Links.ParseAll(path, text)
	default:
		source.table, err = curvefile.Parse(string(text))
		if err != nil {
			err = fmt.Errorf("%s: %w", path, err)
		}
	}
	for i := 0; i < len(files) && err == nil; i++ {
		results, empty := campaign.CountedResults(files[i])
		if empty != nil {
			return source, fmt.Errorf("%s: %w", path, empty)
		}
		source.unit, source.results = files[i].Unit, append(source.results, results...)
	}
	return source, err
}

func (s Source) label(title string) string {
	return cmp.Or(s.Label, title, Stem(s.path))
}

// Stem is the name that a legend gives a file.
func Stem(path string) string { return strings.TrimSuffix(filepath.Base(path), filepath.Ext(path)) }

func (s Source) rows() (rows []curvefile.Row) {
	for _, part := range s.table.Parts {
		rows = append(rows, part.Rows...)
	}
	return rows
}

func varies(rows []curvefile.Row, v Variable) bool {
	return stats.Varies(rows, func(r curvefile.Row) float64 { return r.Values[string(v)] })
}

// preferred returns the variables that a source can be drawn against, the best first.
func (s Source) preferred() []Variable {
	all := []Variable{EbN0, DB, SNR, EsN0, Rate, MessageBits, Sections, SectionSize}
	if s.results != nil {
		cases := Cases(s.results)
		return append([]Variable{newSweep(cases, s.unit).longest(cases)}, all...)
	}
	rows := s.rows()
	all = slices.DeleteFunc(all, func(v Variable) bool {
		return !slices.ContainsFunc(rows, func(r curvefile.Row) bool { _, found := r.Values[string(v)]; return found })
	})
	if varies(rows, Rate) && slices.Contains(all, SNR) && !varies(rows, SNR) {
		return append([]Variable{Rate}, all...)
	}
	return all
}

// rowCurve is rows that belong together.
type rowCurve struct {
	label string
	rows  []curvefile.Row
}

// splitBy divides curves by a key, which it adds to the labels where it differs.
func splitBy(curves []rowCurve, key func(curvefile.Row) string) (parts []rowCurve) {
	for _, c := range curves {
		groups := stats.Group(c.rows, key)
		for _, group := range groups {
			parts = append(parts, rowCurve{c.label + table.If(len(groups) > 1, key(group[0])), group})
		}
	}
	return parts
}

func cellKey(cells []curvefile.Cell, heading string) string {
	if i := slices.IndexFunc(cells, func(c curvefile.Cell) bool { return c.Heading == heading }); i >= 0 {
		return fmt.Sprintf(", %s = %s", heading, cells[i].Text)
	}
	return ""
}

func (c rowCurve) repeats(x Variable) bool {
	return len(stats.Group(c.rows, func(r curvefile.Row) float64 { return r.Values[string(x)] })) < len(c.rows)
}

// split divides a part by its labels and its other variables. rateMovesNoise says that its rate
// was swept at one snr.
func split(whole rowCurve, x Variable, rateMovesNoise bool, note func(string)) (curves []rowCurve) {
	curves = []rowCurve{whole}
	tuned := x == Rate || x == MessageBits || rateMovesNoise // there an outer code may follow the size
	for _, cell := range whole.rows[0].Labels {
		if !tuned || cell.Heading != "outer" {
			curves = splitBy(curves, func(r curvefile.Row) string { return cellKey(r.Labels, cell.Heading) })
		}
	}
	for _, v := range []Variable{Sections, SectionSize, MessageBits, Rate, SNR} {
		follows := v == MessageBits && (x == Sections || x == SectionSize) || v == Sections && x == MessageBits ||
			(v == Sections || v == SectionSize) && tuned && whole.rows[0].HasDrawnOuter()
		if v != x && !follows && !(x.isNoise() && (v == SNR || v == Rate && rateMovesNoise)) {
			if _, hasEbN0 := whole.rows[0].Values[string(EbN0)]; v == SNR && hasEbN0 && !varies(whole.rows, EbN0) {
				continue
			}
			otherRate := func(r curvefile.Row) bool {
				return math.Abs(r.Values["rate"]/whole.rows[0].Values["rate"]-1) > 0.01
			}
			if v == Rate && !x.isNoise() && !slices.ContainsFunc(whole.rows, otherRate) {
				continue // it differs by the rounding of the length
			}
			curves = splitBy(
				curves,
				func(r curvefile.Row) string { return fmt.Sprintf(", %s = %.4g", v, r.Values[string(v)]) },
			)
		}
	}
	var apart []rowCurve
	for _, c := range curves {
		apart = append(apart, c.withoutRepeats(x, note)...)
	}
	return apart
}

// withoutRepeats divides a curve that has an x twice: by the column that does so into the
// fewest curves, or else by the order of the rows.
func (c rowCurve) withoutRepeats(x Variable, note func(string)) (best []rowCurve) {
	if !c.repeats(x) {
		return []rowCurve{c}
	}
	for _, cell := range c.rows[0].Others {
		parts := splitBy([]rowCurve{c}, func(r curvefile.Row) string { return cellKey(r.Others, cell.Heading) })
		if len(parts) < len(c.rows) && (best == nil || len(parts) < len(best)) &&
			!slices.ContainsFunc(parts, func(p rowCurve) bool { return p.repeats(x) }) {
			best = parts
		}
	}
	if best != nil {
		return best
	}
	seen := map[float64]int{}
	for _, r := range c.rows {
		i := seen[r.Values[string(x)]]
		seen[r.Values[string(x)]]++
		if i == len(best) {
			best = append(best, rowCurve{label: fmt.Sprintf("%s, from line %d", c.label, r.Line)})
		}
		best[i].rows = append(best[i].rows, r)
	}
	note(
		fmt.Sprintf(
			"line %d repeats a value of %s, and no column tells why; the rows are drawn as %d curves",
			best[1].rows[0].Line,
			x,
			len(best),
		),
	)
	return best
}

// rate returns a measure with whatever interval the row allows. With no errors and
// no count of frames, nothing is known.
func rate(r curvefile.Row, m Measure) (stats.Rate, bool) {
	value, found := r.Values[m.String()]
	frames, events := r.Values["frames"], r.Values["errors"]
	rate := stats.Rate{Value: value, Low: r.Values[m.String()+" low"], High: r.Values[m.String()+" high"]}
	if _, counted := r.Values["errors"]; rate.High == 0 && frames > 0 && events <= frames &&
		(value == 0 || m == FER && counted) {
		bounds := stats.Binomial(min(events, frames*math.Ceil(value)), frames)
		rate.Low, rate.High = bounds.Low, bounds.High
	}
	return rate, found && (value > 0 || rate.High > 0 || m == Throughput)
}
