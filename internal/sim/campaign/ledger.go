package campaign

import (
	"encoding/json"
	"fmt"
	"os"

	"github.com/sparcsim/sparc/internal/base/jsonfile"
	"github.com/sparcsim/sparc/internal/base/version"
	"github.com/sparcsim/sparc/internal/kernel"
	"github.com/sparcsim/sparc/internal/sim/frames"
	"github.com/sparcsim/sparc/internal/sim/montecarlo"
)

// storedLedger holds a whole result file for each setup.
type storedLedger[F any] struct {
	jsonfile.Header
	Results []F `json:"results"`
}

// LedgerOf keeps the counts of a search, which chooses its points as it goes. Any command may add to it.
type LedgerOf[S any, P Point[P], R Tally[P, R]] struct {
	kind  *Kind[S, P, R]
	files []*FileOf[S, P, R]
	store
}

// OpenLedger starts a ledger, or continues the one at path. Without a path it keeps no file.
func (k *Kind[S, P, R]) OpenLedger(path string) (*LedgerOf[S, P, R], error) {
	l := &LedgerOf[S, P, R]{kind: k}
	l.store = store{path: path, write: l.saveAs}
	return l, l.open(func(text []byte) (err error) {
		l.files, err = k.ParseLedger(path, text)
		return err
	})
}

// ParseLedger returns the result files in a ledger's text.
func (k *Kind[S, P, R]) ParseLedger(path string, text []byte) (files []*FileOf[S, P, R], err error) {
	stored, err := jsonfile.Decode[storedLedger[json.RawMessage]](text, k.LedgerHeader, false)
	if err != nil {
		return nil, fmt.Errorf("%s: %v", path, err)
	}
	for _, result := range stored.Results {
		file, err := k.Parse(path, result)
		if err != nil {
			return nil, err
		}
		files = append(files, file)
	}
	return files, nil
}

// ParseAll returns those in the text of a ledger, or of one result file.
func (k *Kind[S, P, R]) ParseAll(path string, text []byte) ([]*FileOf[S, P, R], error) {
	if jsonfile.FormatOf(text) == k.LedgerHeader.Format {
		return k.ParseLedger(path, text)
	}
	file, err := k.Parse(path, text)
	return []*FileOf[S, P, R]{file}, err
}

// Holds reports whether a regular file is a result file or a ledger of this kind.
func (k *Kind[S, P, R]) Holds(path string) bool {
	if info, err := os.Stat(path); err != nil || !info.Mode().IsRegular() { // a pipe can be read only once
		return false
	}
	text, _ := jsonfile.ReadText(path) // its reader names any fault
	format := jsonfile.FormatOf(text)
	return format == k.Header.Format || format == k.LedgerHeader.Format
}

func (l *LedgerOf[S, P, R]) saveAs(path string) (err error) {
	for _, f := range l.files {
		f.Checksum, err = f.checksumAsWritten()
		if err != nil {
			return err
		}
	}
	files := append([]*FileOf[S, P, R]{}, l.files...) // never null
	return jsonfile.Write(path, storedLedger[*FileOf[S, P, R]]{l.kind.LedgerHeader, files})
}

// Frames returns all that the ledger holds.
func (l *LedgerOf[S, P, R]) Frames() (total uint64) {
	for _, f := range l.files {
		for _, record := range f.Points {
			total += framesOf(record)
		}
	}
	return total
}

// DecoderNote is that of a file, for all counts that are of one of some setups.
func (l *LedgerOf[S, P, R]) DecoderNote(setups ...S) string {
	var editions []int
	for _, setup := range setups {
		if f := l.fileOf(setup); f != nil {
			editions = union(editions, f.Decoders)
		}
	}
	return l.kind.decoderNote(editions)
}

// Adopt gives a point the choices that made any counts of its curve.
func (l *LedgerOf[S, P, R]) Adopt(setup S, p P) P {
	points := []P{p}
	if f := l.fileOf(setup); f != nil {
		f.adopt(points)
	}
	return points[0]
}

// fileOf returns the file of a setup, or nil.
func (l *LedgerOf[S, P, R]) fileOf(setup S) *FileOf[S, P, R] {
	for _, f := range l.files {
		if setupDifference(f.Setup, setup) == "" {
			return f
		}
	}
	return nil
}

// Records returns the points that differ from one only in their snr.
func (l *LedgerOf[S, P, R]) Records(setup S, p P) (records []R) {
	f := l.fileOf(setup)
	if f == nil {
		return nil
	}
	for _, record := range f.Points {
		if record.Place().Curve() == p.Curve() {
			records = append(records, record)
		}
	}
	return records
}

// Record returns the counts of a point, and starts them if it is new. It holds until the next call.
func (l *LedgerOf[S, P, R]) Record(setup S, p P) *R {
	f := l.fileOf(setup)
	if f == nil {
		f = l.kind.New(setup, nil, frames.EbN0, montecarlo.Budget{})
		l.files = append(l.files, f)
	}
	f.Kernels, f.Programs = union(f.Kernels, []string{kernel.Name()}), union(f.Programs, []string{version.Short()})
	f.Decoders = union(f.Decoders, []int{l.kind.Edition})
	if f.find(p) < 0 {
		f.Points = append(f.Points, l.kind.start(p, montecarlo.EndInterrupted))
	}
	return &f.Points[f.find(p)]
}
