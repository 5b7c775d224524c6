package coupling

import (
	"math"
	"os"
	"path/filepath"
	"reflect"
	"strings"
	"testing"
)

var designTexts = []string{
	"1,0\n2,1\n",
	"\ufeffMy design\r\nc1;c2\r\n1,0;0\r\n\r\n2;1\r\n",
	"1.0e+00 0\n2  1\n",
	"[[1, 0], [2, 1]]",
	`{"variances": [[1, 0], [2, 1]]}`,
	`{"format": "sparc-design", "version": 1, "comment": "v1", "variances": [[1, 0], [2, 1]], "row_shares": [3, 3]}`,
}

func loadText(t *testing.T, text string) (Matrix, error) {
	path := filepath.Join(t.TempDir(), "design.txt")
	if err := os.WriteFile(path, []byte(text), 0o644); err != nil {
		t.Fatal(err)
	}
	return Load(path)
}

func TestLoad(t *testing.T) {
	want := Matrix{[][]float64{{1, 0}, {2, 1}}, []float64{0.5, 0.5}, []float64{0.5, 0.5}, []float64{1}}
	for _, text := range designTexts {
		if got, err := loadText(t, text); err != nil || !reflect.DeepEqual(got, want) {
			t.Errorf("%q: got %#v, %v", text, got, err)
		}
	}
	for text, cause := range map[string]string{
		"1,0\n2\n":                             "line 2 has 1 numbers",
		"1,0\n0,0\n":                           "block row 2 is empty",
		"[[1, null]]":                          "null is not a value",
		"1,1\n1,2i\n":                          "a real number",
		"{\n\"variances\": [[1],\n":            "line 3: it is damaged",
		`{"variance": [[1]]}`:                  `unknown field "variance"`,
		`{"variances": [["1"]]}`:               "string does not belong",
		`{"version": 2, "variances": [[1]]}`:   "newer release",
		`{"format": "sparc-code", "seed": 1 }`: `"sparc-code", not "sparc-design"`,
	} {
		if _, err := loadText(t, text); err == nil || !strings.Contains(err.Error(), cause) ||
			!strings.Contains(err.Error(), "design.txt") {
			t.Errorf("%q: got %v, want %q", text, err, cause)
		}
	}
}

func TestSaveKeepsEveryBit(t *testing.T) {
	want, _ := Power{Band: Band{2, 3}}.Base(1.5)
	path := filepath.Join(t.TempDir(), "design.json")
	if err := want.Save(path, "a \"comment\" [\n1,\n2]"); err != nil {
		t.Fatal(err)
	}
	if got, err := Load(path); err != nil || !reflect.DeepEqual(got, want) {
		t.Errorf("got %#v, %v", got, err)
	}
}

func TestAllocationsMatchTheirClosedForms(t *testing.T) {
	exponential, _ := Power{Allocation: Exponential, SNR: 15, Groups: 4}.Base(1)
	// At snr 15 and R = 1/ln2, the greedy powers are 2·(16/15)·(1 − 2/8)^g. They
	// give way to an equal share after six of eight groups.
	iterative, _ := Power{SNR: 15, Groups: 8}.Base(1 / math.Ln2)
	for g, got := range exponential.Powers {
		if want := []float64{8, 4, 2, 1}[g] / 15; math.Abs(got-want) > 1e-12 {
			t.Errorf("exponential group %d: %g, want %g", g, got, want)
		}
	}
	for g, got := range iterative.Powers {
		left := 16.0/15*math.Pow(0.75, 6) - 1.0/15
		want := 2 * 16.0 / 15 * math.Pow(0.75, float64(g)) / 8
		if g >= 6 {
			want = left / 2
		}
		if math.Abs(got-want) > 1e-12 {
			t.Errorf("iterative group %d: %g, want %g", g, got, want)
		}
	}
}

// What is accepted must give a layout with finite variances, or an error.
func FuzzDesign(f *testing.F) {
	for _, text := range append(designTexts, "seeded:lc=4,w=1", "band:omega=2", "power:kind=exponential,snr=3,omega=2,lambda=3") {
		f.Add(text)
	}
	f.Fuzz(func(t *testing.T, text string) {
		base, err := parseFile([]byte(text))
		if design, parseErr := Parse(text); parseErr == nil {
			if again, _ := Parse(design.String()); again == nil || again.String() != design.String() {
				t.Fatalf("%v parses as %v", design, again)
			}
			base, err = design.Base(1)
		}
		if err != nil {
			return
		}
		layout, err := NewLayout(Config{Base: base, Rows: 5000, Sections: 2000, SectionSize: 4})
		if err != nil {
			return
		}
		for _, column := range layout.Columns {
			for _, block := range column.Blocks {
				if !(block.Variance > 1e-30 && block.Variance < 1e30) {
					t.Fatalf("variance %g", block.Variance)
				}
			}
		}
	})
}
