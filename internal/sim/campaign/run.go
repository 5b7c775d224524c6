package campaign

import (
	"fmt"
	"slices"

	"github.com/sparcsim/sparc/internal/kernel"
	"github.com/sparcsim/sparc/internal/sim/montecarlo"
)

// RunOf keeps the counts of some points that are known from the start.
type RunOf[S any, P Point[P], R Tally[P, R]] struct {
	*FileOf[S, P, R]
	// Resumed is the number of frames that the file held.
	Resumed uint64
	store
}

// Open starts the run of a new file, or continues the one at path. That needs the same setup and shard, and all
// of the stored points. Unless keepKernel is set, it selects the stored kernel.
func (f *FileOf[S, P, R]) Open(path string, keepKernel bool) (*RunOf[S, P, R], error) {
	r := &RunOf[S, P, R]{FileOf: f, store: store{path: path, write: f.Save}}
	return r, r.open(func(text []byte) error {
		old, err := f.kind.Parse(path, text)
		if err != nil {
			return err
		}
		return r.resume(old, keepKernel)
	})
}

func (r *RunOf[S, P, R]) resume(old *FileOf[S, P, R], keepKernel bool) error {
	refuse := func(format string, args ...any) error {
		return fmt.Errorf("%s was made by another command: %s. Repeat that command, or name another file",
			r.path, fmt.Sprintf(format, args...))
	}
	if difference := setupDifference(old.Setup, r.Setup); difference != "" {
		return refuse("its %s", difference)
	}
	if old.ShardCount != r.ShardCount || !slices.Equal(old.Shards, r.Shards) {
		return refuse("it holds shard %s, not %s", old.DescribeShards(), r.DescribeShards())
	}
	if missing := old.missingPoint(r.FileOf); missing != "" {
		return refuse("this one lacks %s", missing)
	}
	if !keepKernel {
		old.UseKernel()
	} else if !slices.Contains(old.Kernels, kernel.Name()) {
		return refuse("its kernel is %s, not %s", old.Kernels[0], kernel.Name())
	}
	r.Kernels, r.Programs = union(old.Kernels, []string{kernel.Name()}), union(old.Programs, r.Programs)
	r.Decoders = union(old.Decoders, r.Decoders)
	r.takeCounts(old)
	return nil
}

func (r *RunOf[S, P, R]) takeCounts(old *FileOf[S, P, R]) {
	points := make([]P, len(r.Points))
	for i, record := range r.Points {
		points[i] = record.Place()
	}
	old.adopt(points)
	for i, p := range points {
		r.Points[i] = r.kind.start(p, montecarlo.EndInterrupted)
	}
	for _, record := range old.Points {
		frames, progress := record.Standing()
		if progress.End == montecarlo.EndFrames && r.Frames > old.Frames ||
			progress.End == montecarlo.EndErrors && (r.Errors == 0 || r.Errors > old.Errors) {
			progress.End = montecarlo.EndInterrupted // it has a new budget to finish
		}
		r.Points[r.find(record.Place())] = record.With(progress)
		r.Resumed += frames
	}
}
