package curves

import (
	"bytes"
	"cmp"
	"errors"
	"fmt"
	"math"
	"path/filepath"
	"regexp"
	"slices"
	"strings"

	"github.com/sparcsim/sparc/channel"
	"github.com/sparcsim/sparc/internal/files/jsonfile"
	"github.com/sparcsim/sparc/internal/files/textfile"
	"github.com/sparcsim/sparc/internal/sim/campaign"
	"github.com/sparcsim/sparc/internal/sim/frames"
	"github.com/sparcsim/sparc/internal/sim/stats"
)

// Source is the content of one file: our results, or another tool's rows.
type Source struct {
	Label   string
	path    string
	results []frames.Result
	unit    frames.Unit
	rows    []row
}

// row holds the numbers of a line by their column's usual name, and its other
// columns that tell curves apart.
type row struct {
	values map[string]float64
	group  string
	line   int
}

// Read reads a result file, an AFF3CT trace or a CSV table.
func Read(path string) (Source, error) {
	source := Source{path: path, Label: strings.TrimSuffix(filepath.Base(path), filepath.Ext(path))}
	text, err := jsonfile.ReadText(path)
	if err != nil {
		return source, err
	}
	if bytes.HasPrefix(bytes.TrimSpace(text), []byte("{")) {
		file, err := campaign.Load(path)
		if err != nil {
			return source, err
		}
		source.unit = file.Unit
		source.results, err = file.Counted()
		return source, named(path, err)
	}
	title, records := parseTrace(string(text))
	if source.Label = cmp.Or(title, source.Label); records == nil {
		if records, err = textfile.Records(string(text), isHeader); err != nil {
			return source, named(path, err)
		}
	} else if !isHeader(records[0].Cells) {
		return source, fmt.Errorf("%s: line %d: the trace has no Eb/N0 column, so it cannot stand beside an AWGN curve", path, records[0].Line)
	}
	source.rows, err = parseRows(records)
	return source, named(path, err)
}

func named(path string, err error) error {
	if err == nil {
		return nil
	}
	return fmt.Errorf("%s: %w", path, err)
}

var (
	notAlphanumeric = regexp.MustCompile(`[^a-z0-9]`)
	// usualNames maps a heading, without its case and punctuation, to our column.
	usualNames = map[string]string{
		"ebn0db": string(EbN0), "ebn0": string(EbN0), "ebno": string(EbN0), "ebnodb": string(EbN0),
		"snrdb": string(DB), "snr": string(SNR), "rate": string(Rate), "r": string(Rate),
		"sections": string(Sections), "sectionsize": string(SectionSize),
		"fer": "FER", "bler": "FER", "wer": "FER", "cer": "FER", "ber": "BER", "ser": "SER",
		"frames": "frames", "fra": "frames", "frameerrors": "errors", "fe": "errors",
		"ferlow": "FER low", "ferhigh": "FER high", "berlow": "BER low", "berhigh": "BER high", "serlow": "SER low", "serhigh": "SER high",
	}
	groupNames = []string{"label", "name", "code", "curve", "series", "decoder", "design", "psk", "n", "k", "l", "b", "modulation"}
)

func squeeze(heading string) string {
	return notAlphanumeric.ReplaceAllString(strings.ToLower(heading), "")
}

func isHeader(cells []string) bool {
	has := func(names ...string) bool {
		return slices.ContainsFunc(cells, func(cell string) bool { return slices.Contains(names, usualNames[squeeze(cell)]) })
	}
	return has("FER", "BER", "SER") && has(string(EbN0), string(DB), string(SNR), string(Rate), string(Sections), string(SectionSize))
}

func parseRows(records []textfile.Record) (rows []row, err error) {
	if len(records) == 0 {
		return nil, errors.New("it is no result file or AFF3CT trace, and no line is a header such as ebn0_db,fer,ber (or snr_db, snr or rate, and ser)")
	}
	header := records[0].Cells
	for _, record := range records[1:] {
		if slices.Equal(record.Cells, header) {
			continue
		}
		r, err := parseRow(header, record.Cells)
		if err != nil {
			return nil, fmt.Errorf("line %d, %w", record.Line, err)
		}
		r.line = record.Line
		rows = append(rows, r)
	}
	if len(rows) == 0 {
		return nil, errors.New("it has a header but no rows")
	}
	return rows, nil
}

func parseRow(header, cells []string) (row, error) {
	r := row{values: map[string]float64{}}
	for i, cell := range cells[:min(len(cells), len(header))] {
		name := usualNames[squeeze(header[i])]
		if slices.Contains(groupNames, squeeze(header[i])) {
			r.group += fmt.Sprintf(", %s = %s", header[i], cell)
		}
		if name == "" || cell == "" {
			continue
		}
		read := textfile.Real
		if name == "frames" || name == "errors" {
			read = textfile.Whole
		}
		value, err := read(cell)
		if _, twice := r.values[name]; twice {
			err = errors.New("an earlier column means the same; keep one")
		} else if strings.Contains(name, "ER") && err == nil && (value < 0 || value > 1) {
			err = fmt.Errorf("%g is not an error rate from 0 to 1", value)
		}
		if err != nil {
			return r, fmt.Errorf("column %.40q: %w", header[i], err)
		}
		r.values[name] = value
	}
	r.deriveNoise()
	return r, nil
}

// deriveNoise adds the units of noise that follow from those given. A lone column
// "snr" is left as it is, since other tools often mean dB by it.
func (r row) deriveNoise() {
	rate, hasRate := r.values[string(Rate)]
	dB, hasDB := r.values[string(DB)]
	ebN0, hasEbN0 := r.values[string(EbN0)]
	switch {
	case hasDB && !hasEbN0 && hasRate:
		r.values[string(EbN0)] = channel.FromDB(dB).EbN0dB(rate)
	case hasEbN0 && !hasDB && hasRate:
		r.values[string(DB)] = channel.FromEbN0dB(ebN0, rate).DB()
	}
}

// rate returns a measure with whatever interval the row allows. With no errors and
// no count of frames, nothing is known.
func (r row) rate(m Measure) (stats.Rate, bool) {
	value, found := r.values[m.Name]
	frames, events := r.values["frames"], r.values["errors"]
	rate := stats.Rate{Value: value, Low: r.values[m.Name+" low"], High: r.values[m.Name+" high"]}
	if _, counted := r.values["errors"]; rate.High == 0 && frames > 0 && events <= frames && (value == 0 || m.Name == FER.Name && counted) {
		bounds := stats.Binomial(min(events, frames*math.Ceil(value)), frames)
		rate.Low, rate.High = bounds.Low, bounds.High
	}
	return rate, found && (value > 0 || rate.High > 0)
}
