package campaign

import (
	"bytes"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"hash/crc32"
	"os"
	"path/filepath"
	"reflect"
	"strings"
	"testing"

	"github.com/sparcsim/sparc/decoder"
	"github.com/sparcsim/sparc/internal/link"
	"github.com/sparcsim/sparc/internal/sim/frames"
	"github.com/sparcsim/sparc/internal/sim/montecarlo"
)

func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

// command is a small run, whose points fail now and then.
type command struct {
	seed  uint64
	rates []float64
	montecarlo.Budget
}

func (c command) open(path string) (*Run, error) {
	c.Threads = 3
	setup := frames.Setup{
		Family:   frames.Family{Seed: c.seed},
		Receiver: frames.Receiver{MaxIterations: decoder.DefaultMaxIterations},
	}
	grid := frames.Grid{Sizes: link.Sizes{Sections: []int{32}, SectionSizes: []int{16}, Rates: c.rates},
		Levels: []float64{15}, Unit: frames.Linear}
	return Open(path, must(grid.Cases(setup)), frames.Linear, c.Budget, false)
}

// run is interrupted after so many frames, unless that is 0.
func (c command) run(t *testing.T, path string, count int) string {
	t.Helper()
	r := must(c.open(path))
	ctx, cancel := context.WithCancel(t.Context())
	defer cancel()
	for i := 0; i < len(c.rates) && ctx.Err() == nil; i++ {
		must(r.Simulate(ctx, i, func(*frames.Result) {
			count--
			if count == 0 {
				cancel()
			}
		}))
	}
	if err := r.Close(); err != nil {
		t.Fatal(err)
	}
	return path
}

func sameCounts(t *testing.T, got, want *File) {
	t.Helper()
	for _, record := range want.Points {
		if other := got.Points[got.find(record.Point)]; !reflect.DeepEqual(other.Counts, record.Counts) ||
			other.End != record.End ||
			record.FrameErrors == 0 {
			t.Errorf("got %+v\nwant %+v", other, record)
		}
	}
}

func wantError(t *testing.T, err error, text string) {
	t.Helper()
	if err == nil || !strings.Contains(err.Error(), text) {
		t.Errorf("got %v, want %q", err, text)
	}
}

func TestABrokenAndExtendedRunEndsAsAnUnbrokenOne(t *testing.T) {
	dir := t.TempDir()
	whole := command{rates: []float64{1.6, 1.3, 1.4}, Budget: montecarlo.Budget{Frames: 20000, Errors: 1500}}
	path := command{
		rates:  []float64{1.3},
		Budget: montecarlo.Budget{Frames: 700, Errors: 10},
	}.run(t, filepath.Join(dir, "broken"), 0)
	for _, frames := range []int{1, 500, 3000, 0} {
		whole.run(t, path, frames)
	}
	sameCounts(t, must(Links.Load(path)), must(Links.Load(whole.run(t, filepath.Join(dir, "unbroken"), 0))))
	if entries := must(os.ReadDir(dir)); len(entries) != 2 {
		t.Errorf("left behind: %v", entries)
	}
}

func TestOtherOrDamagedFilesAreRefusedAndKept(t *testing.T) {
	first := command{rates: []float64{1.4}, Budget: montecarlo.Budget{Frames: 100}}
	path := first.run(t, filepath.Join(t.TempDir(), "result"), 0)
	good := must(os.ReadFile(path))
	for want, c := range map[string]struct {
		command
		content []byte
	}{
		"seed is 0, not 5":         {command{5, first.rates, first.Budget}, good},
		"the nearest has rate 1.5": {command{0, []float64{1.5}, first.Budget}, good},
		"shard 0 of 1, not 1 of 2": {
			command{0, first.rates, montecarlo.Budget{Frames: 100, Shard: montecarlo.Shard{Index: 1, Count: 2}}}, good,
		},
		"does not match its checksum": {
			first, bytes.Replace(good, []byte(`"frames": 100`), []byte(`"frames": 101`), 1),
		},
		"damaged, or is not JSON": {first, good[:len(good)/2]},
		"line 1: it is damaged":   {first, nil},
		"use a newer release":     {first, bytes.Replace(good, []byte(`"version": 4`), []byte(`"version": 5`), 1)},
	} {
		os.WriteFile(path, c.content, 0o644)
		_, err := c.open(path)
		wantError(t, err, want)
		if !bytes.Equal(must(os.ReadFile(path)), c.content) {
			t.Errorf("%s: the file was changed", want)
		}
	}
	os.WriteFile(path, append([]byte("\ufeff"), bytes.ReplaceAll(good, []byte("\n"), []byte("\r\n"))...), 0o644)
	holder := must(first.open(path))
	_, err := first.open(path)
	wantError(t, err, "in use by another run")
	if err := holder.Close(); err != nil || holder.Resumed != 100 {
		t.Errorf("resumed %d frames, %v", holder.Resumed, err)
	}
}

func TestMergedShardsAreASingleRun(t *testing.T) {
	dir := t.TempDir()
	single := command{rates: []float64{1.3, 1.6}, Budget: montecarlo.Budget{Frames: 10001}}
	shard := func(c command, index, count uint64, stopAt int) string {
		c.Shard = montecarlo.Shard{Index: index, Count: count}
		return c.run(t, filepath.Join(dir, fmt.Sprint(c.seed, index, count, stopAt)), stopAt)
	}
	a, b, c := shard(single, 0, 3, 0), shard(single, 1, 3, 0), shard(single, 2, 3, 0)
	want, half, whole := must(Links.Load(shard(single, 0, 1, 0))), filepath.Join(dir, "half"), filepath.Join(dir, "whole")
	sameCounts(t, must(Links.Merge([]string{c, a, b}, false)), want)
	err := errors.Join(
		must(Links.Merge([]string{c, a}, true)).SaveMerged(half),
		must(Links.Merge([]string{b, half}, false)).SaveMerged(whole),
	)
	if err != nil {
		t.Fatal(err)
	}
	sameCounts(t, must(Links.Load(whole)), want)

	longer := command{rates: single.rates, Budget: montecarlo.Budget{Frames: 10500}}
	sameCounts(t, must(Links.Load(longer.run(t, whole, 0))), must(Links.Load(longer.run(t, filepath.Join(dir, "longer"), 0))))
	wantError(t, want.SaveMerged(whole), "holds more frames")

	for want, paths := range map[string][]string{
		"missing: 0-1":       {c},
		"unfinished: 1":      {a, shard(single, 1, 3, 5), c},
		"both hold shard 2":  {half, b, c},
		"one of 2 shards":    {a, shard(single, 1, 2, 0)},
		"seed is 9, not 0":   {a, shard(command{9, single.rates, single.Budget}, 1, 3, 5)},
		"are 10500 and 0":    {a, shard(longer, 1, 3, 6)},
		"it lacks the point": {a, shard(command{0, single.rates[:1], single.Budget}, 1, 3, 7)},
	} {
		_, err := Links.Merge(paths, false)
		wantError(t, err, want)
	}
}

func TestSlurmShard(t *testing.T) {
	for values, want := range map[string]string{
		"2 4 0 3 1": "{2 4}", "1 4 1 4 1": "{0 4}", "30 3 10 30 10": "{2 3}",
		"3 1 3 3 1": "no clear share", "1 1 1 1 1": "no clear share", "2 2 2 3 1": "no clear share", "3 2 1 3 2": "no clear share",
		"7 3 0 7 1": "no clear share", "x 3 0 2 1": `"x", not a whole number`,
	} {
		for i, name := range []string{"ID", "COUNT", "MIN", "MAX", "STEP"} {
			t.Setenv("SLURM_ARRAY_TASK_"+name, strings.Fields(values)[i])
		}
		if got := fmt.Sprint(SlurmShard("")); !strings.Contains(got, want) {
			t.Errorf("%s: got %s, want %s", values, got, want)
		}
	}
}

// The file is version 1, and must open in every release.
func TestReleasedResultOpens(t *testing.T) {
	results := must(CountedResults(must(Links.Load("../../../testdata/released/result-v1.json"))))
	if r := results[len(results)-1]; len(results) != 2 || r.Frames != 300 || r.Seed != 7 ||
		r.Design.String() != "2×2 matrix" {
		t.Errorf("got %+v", results)
	}
}

func TestSlurmTasksNeverShareAFrame(t *testing.T) {
	set := func(pairs string) {
		for _, pair := range strings.Fields(pairs) {
			name, value, _ := strings.Cut(pair, "=")
			t.Setenv("SLURM_"+name, value)
		}
	}
	path := command{
		rates:  []float64{1.3},
		Budget: montecarlo.Budget{Frames: 8, Shard: montecarlo.Shard{Index: 3, Count: 4}},
	}.run(t, filepath.Join(t.TempDir(), "3.json"), 0)
	set("ARRAY_TASK_ID=3 ARRAY_TASK_COUNT=1 ARRAY_TASK_MIN=3 ARRAY_TASK_MAX=3")
	if got := fmt.Sprint(SlurmShard(path)); got != "{3 4} <nil>" {
		t.Errorf("a task that is submitted again got %s", got)
	}
	set(
		"ARRAY_TASK_COUNT=4 ARRAY_TASK_MIN=0 STEP_NUM_TASKS=2 PROCID=1 STEP_TASKS_PER_NODE=2(x1) CPUS_ON_NODE=8 CPUS_PER_TASK=",
	)
	if got := fmt.Sprint(must(SlurmShard("")), must(SlurmThreads(64)), must(SlurmThreads(2))); got != "{7 8} 4 2" {
		t.Errorf("an srun in an array got %s", got)
	}
	for pairs, want := range map[string]string{
		"PROCID=0 PTY_PORT=4000":      "{0 1} 8",
		"PROCID=0 STEP_ID=4294967290": "{0 1} 8",
		"PROCID=0 GTIDS=0":            "{0 1} 8",
		"PROCID=4 STEP_NUM_TASKS=5 STEP_TASKS_PER_NODE=2(x2),1 NODEID=2": "{4 5} 8",
		"PROCID=3 STEP_TASKS_PER_NODE=2(x2) NODEID=1 GTIDS=2,3":          "{3 4} 4",
	} {
		set("ARRAY_TASK_ID= STEP_NUM_TASKS=2 STEP_TASKS_PER_NODE=2 PTY_PORT= STEP_ID=0 GTIDS= NODEID=0 " + pairs)
		if got := fmt.Sprint(must(SlurmShard("")), must(SlurmThreads(64))); got != want {
			t.Errorf("%s: got %s, want %s", pairs, got, want)
		}
	}
}

// A file that lacks a key of today's struct stands for one that is older than that key.
func TestTheChecksumCoversWhatWasStored(t *testing.T) {
	text, err := os.ReadFile("../../../testdata/released/result-v2.json")
	if err != nil {
		t.Fatal(err)
	}
	var compact bytes.Buffer
	if err := json.Compact(&compact, text); err != nil {
		t.Fatal(err)
	}
	older := strings.Replace(compact.String(), `"fresh_codebook":false,`, "", 1)
	body, _, _ := strings.Cut(older, `,"checksum"`)
	stored := fmt.Sprintf(`%s,"checksum":"%08x"}`, body, crc32.ChecksumIEEE([]byte(body+"}")))
	if _, err := Links.Parse("older.json", []byte(stored)); err != nil {
		t.Error(err)
	}
	_, err = Links.Parse("edited.json", []byte(strings.Replace(stored, `"frame_errors":38`, `"frame_errors":37`, 1)))
	if err == nil {
		t.Error("an edited file was accepted")
	}
}

func TestCountsOfAnOlderDecoderAreMarkedForGood(t *testing.T) {
	path := filepath.Join(t.TempDir(), "result.json")
	old := must(Links.Load("../../../testdata/released/result-v3.json"))
	if err := old.Save(path); err != nil {
		t.Fatal(err)
	}
	var cases []frames.Case
	for _, result := range must(Results(old.Setup, old.Points)) {
		cases = append(cases, result.Case)
	}
	run := must(Open(path, cases, old.Unit, montecarlo.Budget{Frames: old.Frames + 1}, false))
	if err := run.Close(); err != nil {
		t.Fatal(err)
	}
	for _, note := range []string{run.DecoderNote(), must(Links.Merge([]string{path}, true)).DecoderNote()} {
		if !strings.Contains(note, "editions [1 2]") {
			t.Errorf("the note is %q", note)
		}
	}
	if note := Links.New(old.Setup, nil, old.Unit, montecarlo.Budget{}).DecoderNote(); note != "" {
		t.Errorf("a new file has the note %q", note)
	}
}
