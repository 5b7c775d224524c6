package paper

import (
	"errors"
	"fmt"
	"io/fs"
	"time"

	"github.com/sparcsim/sparc/internal/base/atomicfile"
	"github.com/sparcsim/sparc/internal/base/jsonfile"
	"github.com/sparcsim/sparc/internal/sim/frames"
	"github.com/sparcsim/sparc/internal/sim/recovery"
)

var stateHeader = jsonfile.Header{Format: "sparc-reproduce", Version: 2}

// state holds the counts of each point of a full run, by its parameters. The zero
// state keeps nothing.
type state struct {
	jsonfile.Header
	Seed    uint64                     `json:"seed"`
	Frames  map[string]frameCounts     `json:"frames"`
	Sensing map[string]recovery.Counts `json:"sensing"`

	path   string
	unlock func()
	saved  time.Time
}

// frameCounts adds the frames that a protocol calls bad.
type frameCounts struct {
	frames.Counts
	Bad uint64 `json:"bad_frames"`
}

func openState(path string, seed uint64) (*state, error) {
	unlock, err := atomicfile.Lock(path)
	if err != nil {
		return nil, err
	}
	s, err := jsonfile.Read[state](path, stateHeader)
	if errors.Is(err, fs.ErrNotExist) {
		s = state{
			Header:  stateHeader,
			Seed:    seed,
			Frames:  map[string]frameCounts{},
			Sensing: map[string]recovery.Counts{},
		}
		err = nil
	}
	if err == nil && (s.Seed != seed || s.Frames == nil || s.Sensing == nil) {
		err = fmt.Errorf("%s is damaged, or was made with the seed %d; use that seed, or another --out", path, s.Seed)
	}
	if err != nil {
		unlock()
		return nil, err
	}
	s.Header, s.path, s.unlock = stateHeader, path, unlock
	return &s, nil
}

// keep records counts, and saves them every few seconds.
func keep[T any](s *state, points map[string]T, key string, counts T) error {
	if s.path == "" {
		return nil
	}
	points[key] = counts
	if time.Since(s.saved) < 2*time.Second {
		return nil
	}
	s.saved = time.Now()
	return jsonfile.Write(s.path, s)
}

func (s *state) close() error {
	if s.path == "" {
		return nil
	}
	defer s.unlock()
	return jsonfile.Write(s.path, s)
}
