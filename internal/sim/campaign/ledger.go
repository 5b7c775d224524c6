package campaign

import (
	"cmp"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"io/fs"
	"time"

	"github.com/sparcsim/sparc/internal/base/atomicfile"
	"github.com/sparcsim/sparc/internal/base/jsonfile"
	"github.com/sparcsim/sparc/internal/base/version"
	"github.com/sparcsim/sparc/internal/kernel"
	"github.com/sparcsim/sparc/internal/sim/frames"
	"github.com/sparcsim/sparc/internal/sim/montecarlo"
)

// LedgerFormat names the files of a Ledger.
const LedgerFormat = "sparc-required"

var ledgerHeader = jsonfile.Header{Format: LedgerFormat, Version: 1}

// storedLedger holds a whole result file for each setup.
type storedLedger[R interface{ *File | json.RawMessage }] struct {
	jsonfile.Header
	Results []R `json:"results"`
}

// Ledger keeps the counts of a search, which chooses its points as it goes. Any command may add to it.
type Ledger struct {
	files  []*File
	path   string
	unlock func()
	saved  time.Time
}

// OpenLedger starts a ledger, or continues the one at path. Without a path it keeps no file.
func OpenLedger(path string) (l *Ledger, err error) {
	l = &Ledger{path: path, unlock: func() {}}
	if path == "" {
		return l, nil
	}
	l.unlock, err = atomicfile.Lock(path)
	if err != nil {
		return nil, err
	}
	text, err := jsonfile.ReadText(path)
	if err == nil {
		l.files, err = ParseLedger(path, text)
	}
	if err == nil || errors.Is(err, fs.ErrNotExist) {
		err = l.save() // a full disk shows now
	}
	if err != nil {
		l.unlock()
		return nil, err
	}
	return l, nil
}

// ParseLedger returns the result files in a ledger's text.
func ParseLedger(path string, text []byte) (files []*File, err error) {
	stored, err := jsonfile.Decode[storedLedger[json.RawMessage]](text, ledgerHeader, false)
	if err != nil {
		return nil, fmt.Errorf("%s: %v", path, err)
	}
	for _, result := range stored.Results {
		file, err := Parse(path, result)
		if err != nil {
			return nil, err
		}
		files = append(files, file)
	}
	return files, nil
}

func (l *Ledger) save() (err error) {
	l.saved = time.Now()
	if l.path == "" {
		return nil
	}
	for _, f := range l.files {
		f.Checksum, err = f.checksumAsWritten()
		if err != nil {
			return err
		}
	}
	return jsonfile.Write(l.path, storedLedger[*File]{ledgerHeader, append([]*File{}, l.files...)})
}

// Frames returns all that the ledger holds.
func (l *Ledger) Frames() (total uint64) {
	for _, f := range l.files {
		for _, record := range f.Points {
			total += record.Frames
		}
	}
	return total
}

// DecoderNote is File.DecoderNote for all counts that are of the setup of some case.
func (l *Ledger) DecoderNote(cases []frames.Case) string {
	var editions []int
	for _, c := range cases {
		if f := l.fileOf(c.Setup); f != nil {
			editions = union(editions, f.Decoders)
		}
	}
	return decoderNote(editions)
}

// Adopt gives the cases the QAM and the gain that made any counts of theirs.
func (l *Ledger) Adopt(cases []frames.Case) error {
	for i, c := range cases {
		if f := l.fileOf(c.Setup); f != nil {
			if err := f.adopt(cases[i : i+1]); err != nil {
				return err
			}
		}
	}
	return nil
}

// fileOf returns the file of a setup, or nil.
func (l *Ledger) fileOf(setup frames.Setup) *File {
	for _, f := range l.files {
		if setupDifference(f.Setup, setup) == "" {
			return f
		}
	}
	return nil
}

// Records returns the points that differ from a case only in their snr.
func (l *Ledger) Records(c frames.Case) (records []Record) {
	f := l.fileOf(c.Setup)
	if f == nil {
		return nil
	}
	for _, record := range f.Points {
		if sameCurve(record.Point, c.Point) {
			records = append(records, record)
		}
	}
	return records
}

// Record returns the counts of a case, and starts them if it is new. It holds until the next call.
func (l *Ledger) Record(c frames.Case) *Record {
	f := l.fileOf(c.Setup)
	if f == nil {
		f = New([]frames.Case{c}, frames.EbN0, frames.Budget{})
		l.files = append(l.files, f)
	}
	f.Kernels, f.Programs = union(f.Kernels, []string{kernel.Name()}), union(f.Programs, []string{version.Short()})
	f.Decoders = union(f.Decoders, []int{frames.DecoderEdition})
	if f.find(c.Point) < 0 {
		f.Points = append(f.Points, Record{Point: c.Point, End: montecarlo.EndInterrupted})
	}
	return &f.Points[f.find(c.Point)]
}

// Simulate adds frames to a case until the budget is spent or ctx ends.
func (l *Ledger) Simulate(ctx context.Context, c frames.Case, budget frames.Budget, watch func(*frames.Result)) error {
	_, err := l.Record(c).simulate(ctx, c, budget, watch, func() error {
		if time.Since(l.saved) < saveInterval {
			return nil
		}
		return l.save()
	})
	return err
}

// Close saves the file a last time, and lets it go.
func (l *Ledger) Close() error {
	defer l.unlock()
	return l.save()
}

// simulate adds frames to the record. After each it calls watch, and then keep.
func (record *Record) simulate(
	ctx context.Context, c frames.Case, budget frames.Budget, watch func(*frames.Result), keep func() error,
) (frames.Result, error) {
	result := frames.Result{Case: c, Counts: record.Counts, Seconds: record.Seconds}
	update := func() error {
		record.Counts, record.End, record.Seconds = result.Counts, cmp.Or(result.End, record.End), result.Seconds
		return keep()
	}
	err := result.Simulate(ctx, budget, func(frames.Outcome) error {
		watch(&result)
		return update()
	})
	return result, cmp.Or(err, update())
}
