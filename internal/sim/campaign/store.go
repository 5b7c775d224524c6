package campaign

import (
	"errors"
	"io/fs"
	"time"

	"github.com/sparcsim/sparc/internal/base/atomicfile"
	"github.com/sparcsim/sparc/internal/base/jsonfile"
)

// saveInterval is the most work that a crash loses, beside the frames under way.
const saveInterval = 2 * time.Second

// store is the file of a run or a search, which it locks. Without a path it keeps nothing.
type store struct {
	path   string
	write  func(path string) error
	unlock func()
	saved  time.Time
}

// open gives the text of the file to resume, if there is one. A refused file is left as it is.
func (s *store) open(resume func(text []byte) error) (err error) {
	if s.path == "" {
		return nil
	}
	if s.unlock, err = atomicfile.Lock(s.path); err != nil {
		return err
	}
	text, err := jsonfile.ReadText(s.path)
	if err == nil {
		err = resume(text)
	}
	if err == nil || errors.Is(err, fs.ErrNotExist) {
		err = s.save() // a full disk shows now
	}
	if err != nil {
		s.unlock()
	}
	return err
}

func (s *store) save() error {
	s.saved = time.Now()
	return s.write(s.path)
}

// Keep saves the file if that is due. Call it after each frame.
func (s *store) Keep() error {
	if s.path == "" || time.Since(s.saved) < saveInterval {
		return nil
	}
	return s.save()
}

// Close saves the file a last time, and lets it go.
func (s *store) Close() error {
	if s.path == "" {
		return nil
	}
	defer s.unlock()
	return s.save()
}
