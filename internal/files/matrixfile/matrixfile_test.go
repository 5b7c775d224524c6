package matrixfile

import (
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/sparcsim/sparc/ldpc"
)

// NumPy, SciPy and Octave wrote the files in testdata. Each holds this prototype, lifted by 8.
const prototype = "0 3 -1 5 1 0 -1 -1\n2 -1 7 1 -1 0 0 -1\n-1 4 2 -1 0 -1 0 0\n6 1 5 3 1 -1 -1 0\n"

func content(m *ldpc.Matrix) string {
	text := fmt.Sprint(m.FieldSize(), m.Columns())
	for i := range m.Rows() {
		text += fmt.Sprint(m.Row(i))
	}
	return text
}

func TestArraysOfOtherTools(t *testing.T) {
	want, _, err := ldpc.Dialect{Lifting: 8}.Read(strings.NewReader(prototype), "")
	if err != nil {
		t.Fatal(err)
	}
	for _, name := range []string{"uint8.npy", "csr.npz", "full.mat", "sparse.mat"} {
		if got, _, err := Load(filepath.Join("testdata", name), ldpc.Dialect{}); err != nil ||
			content(got) != content(want) {
			t.Errorf("%s: got %v, %v", name, got, err)
		}
	}
}

func TestASavedMatrixComesBack(t *testing.T) {
	for _, fieldSize := range []int{2, 8} {
		want, err := ldpc.Ensemble{Rate: 0.6, Shares: map[int]float64{3: 0.5}}.Draw(fieldSize, 60, 0, 1)
		if err != nil {
			t.Fatal(err)
		}
		for _, name := range []string{"h.alist", "h.npz"} {
			path := filepath.Join(t.TempDir(), name)
			if _, err := Save(path, want); err != nil {
				t.Fatal(err)
			}
			if got, _, err := Load(path, ldpc.Dialect{Coefficients: ldpc.Values}); err != nil ||
				content(got) != content(want) {
				t.Errorf("%s over GF(%d): got %v, %v", name, fieldSize, got, err)
			}
		}
	}
}

func FuzzLoad(f *testing.F) {
	paths, _ := filepath.Glob("testdata/*.*")
	for _, path := range paths {
		data, _ := os.ReadFile(path)
		f.Add(data)
	}
	f.Fuzz(func(t *testing.T, data []byte) {
		path := filepath.Join(t.TempDir(), "h")
		if err := os.WriteFile(path, data, 0o644); err != nil {
			t.Fatal(err)
		}
		if m, _, err := Load(path, ldpc.Dialect{}); err == nil && m.Dimension() < 1 {
			t.Errorf("%v has no message", m)
		}
	})
}
