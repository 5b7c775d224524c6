package campaign

import (
	"cmp"
	"errors"
	"fmt"
	"io/fs"
	"slices"
	"strings"

	"github.com/sparcsim/sparc/internal/base/atomicfile"
	"github.com/sparcsim/sparc/internal/sim/montecarlo"
)

type namedFile[S any, P Point[P], R Tally[P, R]] struct {
	*FileOf[S, P, R]
	path string
}

// Merge joins the shards of one run, given in any order. Unless partial is set, all
// must be there and finished.
func (k *Kind[S, P, R]) Merge(paths []string, partial bool) (*FileOf[S, P, R], error) {
	files := make([]namedFile[S, P, R], len(paths))
	for i, path := range paths {
		file, err := k.Load(path)
		if err != nil {
			return nil, err
		}
		files[i] = namedFile[S, P, R]{file, path}
	}
	slices.SortStableFunc(files, func(a, b namedFile[S, P, R]) int { return cmp.Compare(a.Shards[0], b.Shards[0]) })
	merged := *files[0].FileOf
	merged.Shards, merged.Points = nil, make([]R, len(merged.Points))
	merged.places, merged.indexed = nil, 0
	for i := range merged.Points {
		merged.Points[i] = k.start(files[0].Points[i].Place(), montecarlo.EndFrames)
	}
	owners := map[uint64]string{}
	for _, file := range files {
		if difference := file.difference(files[0].FileOf); difference != "" {
			return nil, fmt.Errorf("%s is not from the same run as %s: %s", file.path, files[0].path, difference)
		}
		for _, shard := range file.Shards {
			if owner, taken := owners[shard]; taken {
				return nil, fmt.Errorf("%s and %s overlap: both hold shard %d of %d",
					owner, file.path, shard, file.ShardCount)
			}
			owners[shard] = file.path
		}
		merged.add(file.FileOf)
	}
	if err := merged.complete(files); err != nil && !partial {
		return nil, fmt.Errorf("%w; finish them, or give --partial to merge what there is", err)
	}
	if merged.isPrefix(files) {
		merged.Shards, merged.ShardCount = []uint64{0}, 1
	}
	return &merged, nil
}

func (f *FileOf[S, P, R]) difference(other *FileOf[S, P, R]) string {
	if difference := setupDifference(f.Setup, other.Setup); difference != "" {
		return "its " + difference
	}
	if f.ShardCount != other.ShardCount {
		return fmt.Sprintf("it is one of %d shards, not of %d, so their frames overlap", f.ShardCount, other.ShardCount)
	}
	if f.Frames != other.Frames || f.Errors != other.Errors {
		return fmt.Sprintf("its --frames and --errors are %d and %d, not %d and %d",
			f.Frames, f.Errors, other.Frames, other.Errors)
	}
	if missing := other.missingPoint(f); missing != "" {
		return "it lacks " + missing
	}
	if extra := f.missingPoint(other); extra != "" {
		return "only it has " + extra
	}
	return ""
}

// endOrder runs from the most complete end to the least, which a merged point takes.
var endOrder = []montecarlo.End{
	montecarlo.EndFrames,
	montecarlo.EndErrors,
	montecarlo.EndTime,
	montecarlo.EndInterrupted,
}

func (f *FileOf[S, P, R]) add(other *FileOf[S, P, R]) {
	f.Shards = slices.Sorted(slices.Values(append(f.Shards, other.Shards...)))
	f.Kernels, f.Programs = union(f.Kernels, other.Kernels), union(f.Programs, other.Programs)
	f.Decoders = union(f.Decoders, other.Decoders)
	for _, record := range other.Points {
		sum := &f.Points[f.find(record.Place())]
		_, progress := (*sum).Standing()
		_, more := record.Standing()
		progress.Seconds += more.Seconds
		if slices.Index(endOrder, more.End) > slices.Index(endOrder, progress.End) {
			progress.End = more.End
		}
		*sum = (*sum).Plus(record).With(progress)
	}
}

func (f *FileOf[S, P, R]) complete(files []namedFile[S, P, R]) error {
	var missing, unfinished []uint64
	for shard := range f.ShardCount {
		if _, found := slices.BinarySearch(f.Shards, shard); !found {
			missing = append(missing, shard)
		}
	}
	for _, file := range files {
		if slices.ContainsFunc(file.Points, func(r R) bool { return endOf(r) == montecarlo.EndInterrupted }) {
			unfinished = append(unfinished, file.Shards...)
		}
	}
	var faults []string
	if len(missing) > 0 {
		faults = append(faults, "missing: "+ranges(missing))
	}
	if len(unfinished) > 0 {
		faults = append(faults, "unfinished: "+ranges(unfinished))
	}
	if len(faults) == 0 {
		return nil
	}
	return fmt.Errorf("of %d shards, these are %s", f.ShardCount, strings.Join(faults, ", and these "))
}

// isPrefix reports whether each point has exactly its first frames, as in a single
// run, which can then continue it.
func (f *FileOf[S, P, R]) isPrefix(files []namedFile[S, P, R]) bool {
	for _, file := range files {
		for _, record := range file.Points {
			total, share := framesOf(f.Points[f.find(record.Place())]), uint64(0)
			for _, shard := range file.Shards {
				share += montecarlo.Shard{Index: shard, Count: f.ShardCount}.Share(total)
			}
			// A file of several shards hides how they divide a point that ended early.
			if framesOf(record) != share || len(file.Shards) > 1 && endOf(record) != montecarlo.EndFrames {
				return false
			}
		}
	}
	return uint64(len(f.Shards)) == f.ShardCount
}

// SaveMerged writes a merged file. It replaces only a result of the same run that
// holds no more than this one, so that no count is lost.
func (f *FileOf[S, P, R]) SaveMerged(path string) error {
	unlock, err := atomicfile.Lock(path)
	if err != nil {
		return err
	}
	defer unlock()
	old, err := f.kind.Load(path)
	if errors.Is(err, fs.ErrNotExist) {
		return f.Save(path)
	}
	if err != nil {
		return fmt.Errorf("%w; name another file", err)
	}
	if difference := cmp.Or(setupDifference(old.Setup, f.Setup), old.missingPoint(f)); difference != "" {
		return fmt.Errorf("%s holds another run (%s); name another file", path, difference)
	}
	if slices.ContainsFunc(old.Points, func(r R) bool { return framesOf(r) > framesOf(f.Points[f.find(r.Place())]) }) {
		return fmt.Errorf("%s holds more frames than this merge; name another file", path)
	}
	return f.Save(path)
}
