package campaign

import (
	"context"
	"errors"
	"fmt"
	"io/fs"
	"slices"
	"time"

	"github.com/sparcsim/sparc/internal/base/atomicfile"
	"github.com/sparcsim/sparc/internal/kernel"
	"github.com/sparcsim/sparc/internal/sim/frames"
	"github.com/sparcsim/sparc/internal/sim/montecarlo"
)

// saveInterval is the most work that a crash loses, beside the frames under way.
const saveInterval = 2 * time.Second

// Run simulates cases, and keeps their counts in a file if it has a path.
type Run struct {
	// Resumed is the number of frames that the file held.
	Resumed uint64
	// EndsAtZero passes over the points of a code that come after one without errors.
	EndsAtZero bool

	file   *File
	cases  []frames.Case
	budget frames.Budget
	path   string
	unlock func()
	saved  time.Time
}

// Open starts a run, or continues the one in the file at path. That needs the same
// setup and shard, and all of the file's points. Unless keepKernel is set, it
// selects the file's kernel. It gives the cases the file's QAM and gain. A refused file is left as it is.
func Open(path string, cases []frames.Case, unit frames.Unit, budget frames.Budget, keepKernel bool) (*Run, error) {
	r := &Run{file: New(cases, unit, budget), cases: cases, budget: budget, path: path, unlock: func() {}}
	if path == "" {
		return r, nil
	}
	var err error
	r.unlock, err = atomicfile.Lock(path)
	if err != nil {
		return nil, err
	}
	old, err := Load(path)
	if err == nil {
		err = r.resume(old, keepKernel)
	}
	if err == nil || errors.Is(err, fs.ErrNotExist) {
		err = r.save() // a full disk shows now
	}
	if err != nil {
		r.unlock()
		return nil, err
	}
	return r, nil
}

func (r *Run) resume(old *File, keepKernel bool) error {
	refuse := func(format string, args ...any) error {
		return fmt.Errorf("%s was made by another command: %s. Repeat that command, or name another file",
			r.path, fmt.Sprintf(format, args...))
	}
	if difference := setupDifference(old.Setup, r.file.Setup); difference != "" {
		return refuse("its %s", difference)
	}
	if old.ShardCount != r.file.ShardCount || !slices.Equal(old.Shards, r.file.Shards) {
		return refuse("it holds shard %s, not %s", old.DescribeShards(), r.file.DescribeShards())
	}
	if missing := old.missingPoint(r.file); missing != "" {
		return refuse("this one lacks %s", missing)
	}
	if err := old.adopt(r.cases); err != nil {
		return err
	}
	for i, c := range r.cases {
		r.file.Points[i].Chosen = c.Chosen
	}
	if !keepKernel {
		old.UseKernel()
	} else if !slices.Contains(old.Kernels, kernel.Name()) {
		return refuse("its kernel is %s, not %s", old.Kernels[0], kernel.Name())
	}
	r.file.Kernels, r.file.Programs = union(old.Kernels, []string{kernel.Name()}), union(old.Programs, r.file.Programs)
	r.file.Decoders = union(old.Decoders, r.file.Decoders)
	for _, record := range old.Points {
		if record.End == montecarlo.EndFrames && r.budget.Frames > old.Frames ||
			record.End == montecarlo.EndErrors && (r.budget.Errors == 0 || r.budget.Errors > old.Errors) {
			record.End = montecarlo.EndInterrupted // it has a new budget to finish
		}
		r.file.Points[r.file.find(record.Point)] = record
		r.Resumed += record.Frames
	}
	return nil
}

// HoldsFirstDecoder reports a result file with counts from the first edition of the decoder.
func HoldsFirstDecoder(path string) bool {
	f, err := Load(path)
	return err == nil && slices.Contains(f.Decoders, 1)
}

// Kernels lists all that have added to the counts.
func (r *Run) Kernels() []string { return r.file.Kernels }

// DecoderNote is the file's.
func (r *Run) DecoderNote() string { return r.file.DecoderNote() }

func (r *Run) save() error {
	r.saved = time.Now()
	if r.path == "" {
		return nil
	}
	return r.file.Save(r.path)
}

// Simulate finishes case i, or counts until ctx ends. watch is called after each frame.
func (r *Run) Simulate(ctx context.Context, i int, watch func(*frames.Result)) (frames.Result, error) {
	record := &r.file.Points[i]
	if r.EndsAtZero && record.Frames == 0 && slices.ContainsFunc(r.file.Points[:i], record.followsClean) {
		record.End = montecarlo.EndFrames
		return frames.Result{}, nil
	}
	return record.simulate(ctx, r.cases[i], r.budget, watch, func() error {
		if time.Since(r.saved) < saveInterval {
			return nil
		}
		return r.save()
	})
}

// followsClean reports whether another point of the same code lost no first transmission at a lower snr.
func (record *Record) followsClean(other Record) bool {
	sameCode := other.Bits == record.Bits && other.SectionSize == record.SectionSize && other.Rate == record.Rate
	sameCode = sameCode && other.ReceiverKind == record.ReceiverKind
	clean := other.Frames > 0 && other.FrameErrors == 0
	return sameCode && clean && other.Rounds() == 1 && other.SNR < record.SNR
}

// Close saves the file a last time, and lets it go.
func (r *Run) Close() error {
	defer r.unlock()
	return r.save()
}
