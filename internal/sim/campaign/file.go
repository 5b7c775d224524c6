package campaign

import (
	"bytes"
	"encoding/json"
	"errors"
	"fmt"
	"hash/crc32"
	"regexp"
	"slices"
	"strings"

	"github.com/sparcsim/sparc/internal/base/jsonfile"
	"github.com/sparcsim/sparc/internal/base/version"
	"github.com/sparcsim/sparc/internal/kernel"
	"github.com/sparcsim/sparc/internal/sim/frames"
	"github.com/sparcsim/sparc/internal/sim/montecarlo"
)

// FileOf is a result file.
type FileOf[S any, P Point[P], R Tally[P, R]] struct {
	jsonfile.Header
	// Programs and Kernels list all that have added to the counts.
	Programs []string `json:"programs"`
	Kernels  []string `json:"kernels"`
	// Decoders lists the edition of each.
	Decoders []int       `json:"decoders,omitempty"`
	Setup    S           `json:"setup"`
	Unit     frames.Unit `json:"noise_unit"`
	// Frames and Errors are the budget of the last run.
	Frames uint64 `json:"max_frames"`
	Errors uint64 `json:"max_errors"`
	// Shards lists the shares, of ShardCount, that the counts hold.
	Shards     []uint64 `json:"shards"`
	ShardCount uint64   `json:"shard_count"`
	Points     []R      `json:"points"`
	// Checksum is the CRC-32 of the compact JSON of all the rest.
	Checksum string `json:"checksum,omitempty"`

	kind *Kind[S, P, R]
	// places finds the first indexed points.
	places  map[P]int
	indexed int
}

// New returns the file of a run that has counted nothing yet.
func (k *Kind[S, P, R]) New(setup S, points []P, unit frames.Unit, budget montecarlo.Budget) *FileOf[S, P, R] {
	f := &FileOf[S, P, R]{
		Header:     k.Header,
		Programs:   []string{version.Short()},
		Kernels:    []string{kernel.Name()},
		Decoders:   []int{k.Edition},
		Setup:      setup,
		Unit:       unit,
		Frames:     budget.Frames,
		Errors:     budget.Errors,
		Shards:     []uint64{budget.Shard.Index},
		ShardCount: budget.Shard.Of(),
		kind:       k,
	}
	for _, p := range points {
		f.Points = append(f.Points, k.start(p, montecarlo.EndInterrupted))
	}
	return f
}

// checksumKey is the last key of a file in compact JSON.
var checksumKey = regexp.MustCompile(`,"checksum":"[^"]*"}$`)

// checksum returns that of a file's text. It goes by what is stored, so no later key changes it.
func checksum(text []byte) (string, error) {
	var compact bytes.Buffer
	if err := json.Compact(&compact, text); err != nil {
		return "", err
	}
	rest := checksumKey.ReplaceAll(compact.Bytes(), []byte("}"))
	return fmt.Sprintf("%08x", crc32.ChecksumIEEE(rest)), nil
}

// checksumAsWritten returns the checksum of the text that Save would write.
func (f *FileOf[S, P, R]) checksumAsWritten() (string, error) {
	text, err := json.Marshal(f)
	if err != nil {
		return "", err
	}
	return checksum(text)
}

// matches reports whether the file's checksum is that of its text. A tool such as jq may have
// sorted the keys or respelled the numbers, so the content gets a second chance.
func (f *FileOf[S, P, R]) matches(text []byte) bool {
	if sum, err := checksum(text); err == nil && sum == f.Checksum {
		return true
	}
	sum, err := f.checksumAsWritten()
	return err == nil && sum == f.Checksum
}

// Save replaces the file at path atomically.
func (f *FileOf[S, P, R]) Save(path string) (err error) {
	f.Checksum, err = f.checksumAsWritten()
	if err != nil {
		return err
	}
	return jsonfile.Write(path, f)
}

// Load reads a result file, and refuses one that was damaged or edited.
func (k *Kind[S, P, R]) Load(path string) (*FileOf[S, P, R], error) {
	text, err := jsonfile.ReadText(path)
	if err != nil {
		return nil, err
	}
	return k.Parse(path, text)
}

// Parse is Load for a file's text.
func (k *Kind[S, P, R]) Parse(path string, text []byte) (*FileOf[S, P, R], error) {
	f, err := jsonfile.Decode[FileOf[S, P, R]](text, k.Header, false)
	if err != nil {
		return nil, fmt.Errorf("%s: %v", path, err)
	}
	f.kind = k
	if err := f.check(text); err != nil {
		return nil, fmt.Errorf("%s: it is damaged: %v", path, err)
	}
	if k.Migrate != nil {
		k.Migrate(&f)
	}
	f.Header = k.Header
	return &f, nil
}

// DecoderNote warns of counts that are not all from today's decoder, or returns "".
func (f *FileOf[S, P, R]) DecoderNote() string { return f.kind.decoderNote(f.Decoders) }

func (k *Kind[S, P, R]) decoderNote(editions []int) string {
	if !slices.ContainsFunc(editions, func(edition int) bool { return edition != k.Edition }) {
		return ""
	}
	return fmt.Sprintf("it holds counts from the decoder editions %v, and today's is %d. Their error rates "+
		"may differ on the same frames; name a new file for a curve of one decoder", editions, k.Edition)
}

func (f *FileOf[S, P, R]) check(text []byte) error {
	if !f.matches(text) {
		return errors.New("its content does not match its checksum")
	}
	if len(f.Points) == 0 || len(f.Points) > montecarlo.MaxPoints || len(f.Kernels) == 0 || len(f.Shards) == 0 ||
		slices.Max(f.Shards) >= f.ShardCount || f.ShardCount > montecarlo.MaxShards {
		return errors.New("its points, kernels or shards are missing or out of range")
	}
	for _, record := range f.Points {
		if err := f.kind.Check(f.Setup, record.Place()); err != nil {
			return err
		}
	}
	return nil
}

// Counted returns the points that have frames.
func (f *FileOf[S, P, R]) Counted() ([]R, error) {
	records := slices.DeleteFunc(slices.Clone(f.Points), func(r R) bool { return framesOf(r) == 0 })
	if len(records) == 0 {
		return nil, errors.New("no frame has been counted yet")
	}
	return records, nil
}

// UseKernel selects the kernel that started the file, if this CPU has it. Kernels
// round differently, and that can decide a frame on the edge.
func (f *FileOf[S, P, R]) UseKernel() bool { return kernel.Use(f.Kernels[0]) == nil }

// DescribeShards names the shares that the file holds.
func (f *FileOf[S, P, R]) DescribeShards() string {
	return fmt.Sprintf("%s of %d", ranges(f.Shards), f.ShardCount)
}

// ranges writes sorted numbers as Slurm's --array takes them: 0-3,7.
func ranges(numbers []uint64) string {
	var parts []string
	for len(numbers) > 0 {
		n := 1
		for n < len(numbers) && numbers[n] == numbers[0]+uint64(n) {
			n++
		}
		part := fmt.Sprint(numbers[0])
		if n > 1 {
			part += fmt.Sprint("-", numbers[n-1])
		}
		parts, numbers = append(parts, part), numbers[n:]
	}
	return strings.Join(parts, ",")
}

// union adds the names that are new.
func union[T comparable](names, more []T) []T {
	for _, name := range more {
		if !slices.Contains(names, name) {
			names = append(names, name)
		}
	}
	return names
}
