package coupling

import (
	"bytes"
	"encoding/json"
	"errors"
	"regexp"

	"github.com/sparcsim/sparc/internal/base/invalid"
	"github.com/sparcsim/sparc/internal/base/jsonfile"
	"github.com/sparcsim/sparc/internal/base/textfile"
)

var designHeader = jsonfile.Header{Format: "sparc-design", Version: 1}

type designFile struct {
	jsonfile.Header
	Comment string `json:"comment,omitempty"`
	Matrix
}

// Load reads a JSON design file, or a plain table of variances with a line for
// each block row.
func Load(path string) (Matrix, error) {
	text, err := jsonfile.ReadText(path)
	if err != nil {
		return Matrix{}, designError("%v", err)
	}
	m, err := parseFile(text)
	if cause := new(invalid.Error); errors.As(err, &cause) {
		return Matrix{}, designError("%s: %s", path, cause.Reason)
	} else if err != nil {
		return Matrix{}, designError("%s: %v", path, err)
	}
	return m, nil
}

var nestedList = regexp.MustCompile(`^\s*\[\s*\[`)

func parseFile(text []byte) (m Matrix, err error) {
	switch {
	case bytes.HasPrefix(bytes.TrimSpace(text), []byte("{")):
		var file designFile
		file, err = jsonfile.Decode[designFile](text, designHeader, true)
		m = file.Matrix
	case nestedList.Match(text) && (json.Valid(text) || bytes.Contains(text, []byte("null"))):
		m.Variances, err = jsonfile.Strict[[][]float64](text)
	default:
		m.Variances, err = textfile.Table(bytes.NewReader(text), maxBlocks*maxBlocks)
	}
	if err != nil {
		return Matrix{}, err
	}
	return m.Base(0)
}

// Save writes a JSON design file, whole or not at all. The comment is for people.
func (m Matrix) Save(path, comment string) error {
	base, err := m.Base(0)
	if err != nil {
		return err
	}
	return jsonfile.Write(path, designFile{designHeader, comment, base})
}
