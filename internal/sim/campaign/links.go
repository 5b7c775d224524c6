package campaign

import (
	"cmp"
	"context"
	"slices"

	"github.com/sparcsim/sparc/decoder"
	"github.com/sparcsim/sparc/internal/base/jsonfile"
	"github.com/sparcsim/sparc/internal/files/codefile"
	"github.com/sparcsim/sparc/internal/sim/frames"
	"github.com/sparcsim/sparc/internal/sim/montecarlo"
)

// The campaigns of single links.
type (
	File   = FileOf[frames.Setup, frames.Point, Record]
	Ledger = LedgerOf[frames.Setup, frames.Point, Record]
)

// Links is their kind. Later versions of its files add keys to version 1, and change none.
var Links = &Kind[frames.Setup, frames.Point, Record]{
	Header:       jsonfile.Header{Format: "sparc-result", Version: 4},
	LedgerHeader: jsonfile.Header{Format: "sparc-required", Version: 1},
	Edition:      frames.DecoderEdition,
	Start:        func(p frames.Point) Record { return Record{Point: p} },
	Check: func(setup frames.Setup, p frames.Point) error {
		_, err := setup.Case(p)
		return err
	},
	Adopt: func(p, stored frames.Point) frames.Point {
		p.Chosen = stored.Chosen
		return p
	},
	Migrate: migrate,
}

func migrate(f *File) {
	if f.Version < 4 {
		f.Decoders = []int{1}
	}
	if f.Version < 4 && f.Setup.Scheme == codefile.NR { // it had only the textbook's receiver
		f.Setup.Effort = decoder.Quick
		for i := range f.Points {
			f.Points[i].ReceiverKind = decoder.Once
		}
	}
}

// HoldsFirstDecoder reports a result file with counts from the first edition of the decoder.
func HoldsFirstDecoder(path string) bool {
	f, err := Links.Load(path)
	return err == nil && slices.Contains(f.Decoders, 1)
}

// Record is the Tally of a link.
type Record struct {
	frames.Point
	frames.Counts
	montecarlo.Progress
}

func (r Record) Place() frames.Point { return r.Point }

func (r Record) Standing() (uint64, montecarlo.Progress) { return r.Frames, r.Progress }

func (r Record) With(progress montecarlo.Progress) Record { return Record{r.Point, r.Counts, progress} }

func (r Record) Plus(other Record) Record {
	r.Add(other.Counts)
	return r
}

// Results gives some records of a setup their cases.
func Results(setup frames.Setup, records []Record) (_ []frames.Result, err error) {
	results := make([]frames.Result, len(records))
	for i, record := range records {
		results[i] = frames.Result{Counts: record.Counts, Progress: record.Progress}
		if results[i].Case, err = setup.Case(record.Point); err != nil {
			return nil, err
		}
	}
	return results, nil
}

// CountedResults returns those of a file's points that have frames.
func CountedResults(f *File) ([]frames.Result, error) {
	records, err := f.Counted()
	if err != nil {
		return nil, err
	}
	return Results(f.Setup, records)
}

// Simulate adds frames of its case to the record. After each it calls watch, and then keep.
func (r *Record) Simulate(
	ctx context.Context, c frames.Case, budget montecarlo.Budget, watch func(*frames.Result), keep func() error,
) (frames.Result, error) {
	result := frames.Result{Case: c, Counts: r.Counts, Progress: r.Progress}
	update := func() error {
		r.Counts, r.Progress = result.Counts, result.Progress
		return keep()
	}
	err := result.Simulate(ctx, budget, func(frames.Outcome) error {
		watch(&result)
		return update()
	})
	return result, cmp.Or(err, update())
}

// Run simulates cases, and keeps their counts in a file if it has a path.
type Run struct {
	*RunOf[frames.Setup, frames.Point, Record]
	// EndsAtZero passes over the points of a code that come after one without errors.
	EndsAtZero bool

	cases  []frames.Case
	budget montecarlo.Budget
}

// Open is FileOf.Open for some cases. It gives them the file's QAM and gain.
func Open(path string, cases []frames.Case, unit frames.Unit, budget montecarlo.Budget, keepKernel bool) (*Run, error) {
	points := make([]frames.Point, len(cases))
	for i, c := range cases {
		points[i] = c.Point
	}
	run, err := Links.New(cases[0].Setup, points, unit, budget).Open(path, keepKernel)
	if err != nil {
		return nil, err
	}
	for i, c := range cases {
		if cases[i], err = c.Choosing(run.Points[i].Chosen); err != nil {
			return nil, cmp.Or(run.Close(), err)
		}
	}
	return &Run{RunOf: run, cases: cases, budget: budget}, nil
}

// Simulate finishes case i, or counts until ctx ends. watch is called after each frame.
func (r *Run) Simulate(ctx context.Context, i int, watch func(*frames.Result)) (frames.Result, error) {
	record := &r.Points[i]
	if r.EndsAtZero && record.Frames == 0 && slices.ContainsFunc(r.Points[:i], record.followsClean) {
		record.End = montecarlo.EndFrames
		return frames.Result{}, nil
	}
	return record.Simulate(ctx, r.cases[i], r.budget, watch, r.Keep)
}

// followsClean reports whether another point of the same code lost no first transmission at a lower snr.
func (r Record) followsClean(other Record) bool {
	sameCode := other.Bits == r.Bits && other.SectionSize == r.SectionSize && other.Rate == r.Rate
	sameCode = sameCode && other.ReceiverKind == r.ReceiverKind
	clean := other.Frames > 0 && other.FrameErrors == 0
	return sameCode && clean && other.Rounds() == 1 && other.SNR < r.SNR
}
