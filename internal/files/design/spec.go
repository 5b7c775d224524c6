// Package design reads the --design flag, and keeps its meaning in files.
package design

import (
	"encoding/json"
	"fmt"
	"os"
	"path/filepath"
	"strconv"
	"strings"

	"github.com/sparcsim/sparc/channel"
	"github.com/sparcsim/sparc/coupling"
	"github.com/sparcsim/sparc/internal/base/invalid"
	"github.com/sparcsim/sparc/internal/base/jsonfile"
	"github.com/sparcsim/sparc/internal/files/samples"
)

// Spec is a design that can be stored as JSON. The zero Spec is the full design.
type Spec struct {
	design coupling.Design
	file   string // for people only
}

// Of wraps a design.
func Of(design coupling.Design) Spec { return Spec{design: design} }

// Parse reads the text of a --design flag: a named design, or else a file.
func Parse(text string) (Spec, error) {
	design, err := coupling.Parse(text)
	if err == nil {
		return Of(design), nil
	}
	name, _, _ := strings.Cut(text, ":")
	if _, missing := os.Stat(text); missing != nil && !strings.ContainsAny(name, `./\`) {
		return Spec{}, err
	}
	matrix, err := load(text)
	return Spec{matrix, filepath.Base(text)}, err
}

// At returns the design for a channel. A power allocation with no snr of its own
// is made for the channel's, or for its default if that is 0.
func (s Spec) At(snr channel.SNR) coupling.Design {
	switch design := s.design.(type) {
	case nil:
		return coupling.Full{}
	case coupling.Power:
		if design.SNR == 0 {
			design.SNR = min(float64(snr), coupling.MaxPowerSNR)
		}
		return design
	}
	return s.design
}

func (s Spec) String() string {
	if s.file != "" {
		return fmt.Sprintf("%s (%v)", s.file, s.design)
	}
	return s.At(0).String()
}

// MarshalJSON writes a matrix whole, and a named design as text with every key.
func (s Spec) MarshalJSON() ([]byte, error) {
	if matrix, isMatrix := s.design.(coupling.Matrix); isMatrix {
		return json.Marshal(matrix)
	}
	return json.Marshal(s.String())
}

// UnmarshalJSON reads what MarshalJSON writes. It never opens a file.
func (s *Spec) UnmarshalJSON(data []byte) (err error) {
	var text string
	if json.Unmarshal(data, &text) == nil {
		s.design, err = coupling.Parse(text)
		return err
	}
	matrix, err := jsonfile.Strict[coupling.Matrix](data)
	if err != nil {
		return err
	}
	s.design, err = matrix.Base(0)
	return err
}

// load also takes a matrix of variances from a binary array, or one variable of several.
func load(text string) (m coupling.Matrix, err error) {
	if path, name := samples.SplitName(text); name == "" && !samples.IsBinary(path) {
		return coupling.Load(path)
	}
	a, err := samples.ReadAll(text, samples.Want{Array: true}, 1<<20)
	if err == nil && (a.Complex || len(a.Shape) != 2) {
		err = fmt.Errorf("%s: it must hold a real matrix with two rows and two columns or more", text)
	}
	if err != nil {
		return m, invalid.Errorf("design", "%v", err)
	}
	m.Variances = make([][]float64, a.Shape[0])
	for i, v := range a.Floats { // by its shortest digits, 0.1 is the same variance as in a text
		exact, _ := strconv.ParseFloat(strconv.FormatFloat(float64(v), 'g', -1, 32), 64)
		m.Variances[i/a.Shape[1]] = append(m.Variances[i/a.Shape[1]], exact)
	}
	return m.Base(0)
}
