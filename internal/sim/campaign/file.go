// Package campaign keeps long runs in result files, which can be continued,
// split into shards and merged (docs/formats.md).
package campaign

import (
	"bytes"
	"cmp"
	"encoding/json"
	"errors"
	"fmt"
	"hash/crc32"
	"regexp"
	"slices"
	"strings"

	"github.com/sparcsim/sparc/decoder"
	"github.com/sparcsim/sparc/internal/base/jsonfile"
	"github.com/sparcsim/sparc/internal/base/version"
	"github.com/sparcsim/sparc/internal/files/codefile"
	"github.com/sparcsim/sparc/internal/kernel"
	"github.com/sparcsim/sparc/internal/sim/frames"
	"github.com/sparcsim/sparc/internal/sim/montecarlo"
)

// header's version also stands for the codebook and the frames that a seed gives. Later versions
// add keys to version 1, and change none.
var header = jsonfile.Header{Format: "sparc-result", Version: 4}

// File is a result file.
type File struct {
	jsonfile.Header
	// Programs and Kernels list all that have added to the counts.
	Programs []string `json:"programs"`
	Kernels  []string `json:"kernels"`
	// Decoders lists the frames.DecoderEdition of each. Before version 4 it was the first.
	Decoders []int        `json:"decoders,omitempty"`
	Setup    frames.Setup `json:"setup"`
	Unit     frames.Unit  `json:"noise_unit"`
	// Frames and Errors are the budget of the last run.
	Frames uint64 `json:"max_frames"`
	Errors uint64 `json:"max_errors"`
	// Shards lists the shares, of ShardCount, that the counts hold.
	Shards     []uint64 `json:"shards"`
	ShardCount uint64   `json:"shard_count"`
	Points     []Record `json:"points"`
	// Checksum is the CRC-32 of the compact JSON of all the rest.
	Checksum string `json:"checksum,omitempty"`

	// places finds the first indexed points.
	places  map[frames.Point]int
	indexed int
}

// Record is one point of a file.
type Record struct {
	frames.Point
	frames.Counts
	End     montecarlo.End `json:"ended_by"`
	Seconds float64        `json:"seconds"`
}

// New returns the file of a run that has counted nothing yet.
func New(cases []frames.Case, unit frames.Unit, budget frames.Budget) *File {
	f := &File{
		Header:     header,
		Programs:   []string{version.Short()},
		Kernels:    []string{kernel.Name()},
		Decoders:   []int{frames.DecoderEdition},
		Setup:      cases[0].Setup,
		Unit:       unit,
		Frames:     budget.Frames,
		Errors:     budget.Errors,
		Shards:     []uint64{budget.Shard.Index},
		ShardCount: budget.Shard.Of(),
	}
	for _, c := range cases {
		f.Points = append(f.Points, Record{Point: c.Point, End: montecarlo.EndInterrupted})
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
func (f *File) checksumAsWritten() (string, error) {
	text, err := json.Marshal(f)
	if err != nil {
		return "", err
	}
	return checksum(text)
}

// matches reports whether the file's checksum is that of its text. A tool such as jq may have
// sorted the keys or respelled the numbers, so the content gets a second chance.
func (f *File) matches(text []byte) bool {
	if sum, err := checksum(text); err == nil && sum == f.Checksum {
		return true
	}
	sum, err := f.checksumAsWritten()
	return err == nil && sum == f.Checksum
}

// Save replaces the file at path atomically.
func (f *File) Save(path string) (err error) {
	f.Checksum, err = f.checksumAsWritten()
	if err != nil {
		return err
	}
	return jsonfile.Write(path, f)
}

// Load reads a result file, and refuses one that was damaged or edited.
func Load(path string) (*File, error) {
	text, err := jsonfile.ReadText(path)
	if err != nil {
		return nil, err
	}
	return Parse(path, text)
}

// Parse is Load for a file's text.
func Parse(path string, text []byte) (*File, error) {
	f, err := jsonfile.Decode[File](text, header, false)
	if err != nil {
		return nil, fmt.Errorf("%s: %v", path, err)
	}
	if err := f.check(text); err != nil {
		return nil, fmt.Errorf("%s: it is damaged: %v", path, err)
	}
	f.migrate()
	return &f, nil
}

// migrate states what an older version left unsaid.
func (f *File) migrate() {
	if f.Version < 4 {
		f.Decoders = []int{1}
	}
	if f.Version < 4 && f.Setup.Scheme == codefile.NR { // it had only the textbook's receiver
		f.Setup.Effort = decoder.Quick
		for i := range f.Points {
			f.Points[i].ReceiverKind = decoder.Once
		}
	}
	f.Header = header
}

// DecoderNote warns of counts that are not all from today's decoder, or returns "".
func (f *File) DecoderNote() string { return decoderNote(f.Decoders) }

func decoderNote(editions []int) string {
	if !slices.ContainsFunc(editions, func(edition int) bool { return edition != frames.DecoderEdition }) {
		return ""
	}
	return fmt.Sprintf("it holds counts from the decoder editions %v, and today's is %d. Their error rates "+
		"may differ on the same frames; name a new file for a curve of one decoder", editions, frames.DecoderEdition)
}

func (f *File) check(text []byte) error {
	if !f.matches(text) {
		return errors.New("its content does not match its checksum")
	}
	if len(f.Points) == 0 || len(f.Points) > montecarlo.MaxPoints || len(f.Kernels) == 0 || len(f.Shards) == 0 ||
		slices.Max(f.Shards) >= f.ShardCount || f.ShardCount > frames.MaxShards {
		return errors.New("its points, kernels or shards are missing or out of range")
	}
	_, err := f.Results()
	return err
}

// Results returns every point, those with no frames too.
func (f *File) Results() ([]frames.Result, error) {
	results := make([]frames.Result, len(f.Points))
	for i, record := range f.Points {
		c, err := f.Setup.Case(record.Point)
		if err != nil {
			return nil, err
		}
		results[i] = frames.Result{Case: c, Counts: record.Counts, End: record.End, Seconds: record.Seconds}
	}
	return results, nil
}

// Counted returns the points that have frames.
func (f *File) Counted() ([]frames.Result, error) {
	results, err := f.Results()
	results = slices.DeleteFunc(results, func(r frames.Result) bool { return r.Frames == 0 })
	if len(results) == 0 {
		return nil, cmp.Or(err, errors.New("no frame has been counted yet"))
	}
	return results, nil
}

// UseKernel selects the kernel that started the file, if this CPU has it. Kernels
// round differently, and that can decide a frame on the edge.
func (f *File) UseKernel() bool { return kernel.Use(f.Kernels[0]) == nil }

// DescribeShards names the shares that the file holds.
func (f *File) DescribeShards() string {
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
