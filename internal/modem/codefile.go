package modem

import (
	"fmt"

	"github.com/sparcsim/sparc/codec"
	"github.com/sparcsim/sparc/internal/files/jsonfile"
	"github.com/sparcsim/sparc/internal/sim/frames"
)

// codeHeader's version 1 stands for version 1 of the codebook and of the framing.
var codeHeader = jsonfile.Header{Format: "sparc-code", Version: 1}

// Code is all that the two ends of a link must share.
type Code struct {
	Sections    int     `json:"sections"`
	SectionSize int     `json:"section_size"`
	Rate        float64 `json:"rate"`
	frames.Family
}

type codeFile struct {
	jsonfile.Header
	Code
}

// Config returns the code's configuration. It never depends on a channel, which
// the two ends need not agree on.
func (c Code) Config() codec.Config {
	return c.Family.Code(frames.Point{Sections: c.Sections, SectionSize: c.SectionSize, Rate: c.Rate})
}

// LoadCode reads and checks a code file.
func LoadCode(path string) (Code, error) {
	file, err := jsonfile.Read[codeFile](path, codeHeader)
	if err != nil {
		return Code{}, err
	}
	if _, err := file.Config().Layout(); err != nil {
		return Code{}, fmt.Errorf("%s: %v", path, err)
	}
	return file.Code, nil
}

// Save writes a code file.
func (c Code) Save(path string) error { return jsonfile.Write(path, codeFile{codeHeader, c}) }
