package samples

import (
	"bytes"
	"errors"
	"maps"
	"math"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"golang.org/x/text/encoding/unicode"
)

func readText(t *testing.T, name, content string, wantComplex bool) (Array, error) {
	path := filepath.Join(t.TempDir(), name)
	if err := os.WriteFile(path, []byte(content), 0o644); err != nil {
		t.Fatal(err)
	}
	return ReadAll(path, Want{Complex: wantComplex}, 1<<20)
}

func utf16(order unicode.Endianness, mark unicode.BOMPolicy, text string) string {
	encoded, _ := unicode.UTF16(order, mark).NewEncoder().String(text)
	return encoded
}

var realTexts = []string{
	"0\n1.5\n-0.25\n30\n",
	"\ufeffvalue\r\n0\r\n1.5\r\n\r\n-0.25\r\n30",
	"0\r1.5\r−0.25\r3e1\r",
	"Run 3 of 2026\nMessgr\xf6\xdfe (V)\n\n 0 \n+1.5\n-.25\n3.0D+01 # last\n",
	"# made by numpy\n% or MATLAB\n0,1.5,-0.25,30,\n",
	"[0, 1.5, -0.25, 30]",
	"a\tb\tc\td\n0\t1,5\t-0,25\t30\n",
	"sep=;\n0;1,5;-0,25;30\n;;;\n",
	"x\n0\n1,5\n-0,25\n30\n",
	"0,00;\n1,50;\n-0,25;\n30,00;\n",
	"\"0\",\"1,5\",\"-0,25\",\"30\"\n",
	"Title,,\n,,\n0,,\n1.5,,\n-0.25,,\n30,,\n",
	"   0   1.5  -0.25  30",
	utf16(unicode.LittleEndian, unicode.UseBOM, "x\r\n0\r\n1.5\r\n-0.25\r\n30\r\n"),
	utf16(unicode.BigEndian, unicode.IgnoreBOM, "0\t1.5\t-0.25\t30"),
}

func TestTextAsPeopleSaveIt(t *testing.T) {
	for _, text := range realTexts {
		for _, name := range []string{"x.csv", "unnamed"} {
			if v, err := readText(t, name, text, false); err != nil || v.Complex ||
				!slices.Equal(v.Floats, []float32{0, 1.5, -0.25, 30}) {
				t.Errorf("%s %q: got %v, %v", name, text, v, err)
			}
		}
	}
	for text, pairs := range map[string]bool{
		"0j\n(1.5-2j)\n3j\n":                    false,
		"0,1.5-2i,0+3i":                         false,
		"   0 + 0i   1.5000 - 2.0000i   0 + 3i": false,
		"z\n0\n1,5+-2i\n3i\n":                   false,
		"re,im\n0,0\n1.5,-2\n0,3\n":             true,
		"0;0\n1,5;-2\n0;3\n":                    true,
	} {
		if v, err := readText(t, "z.txt", text, pairs); err != nil || !v.Complex ||
			!slices.Equal(v.Floats, []float32{0, 0, 1.5, -2, 0, 3}) {
			t.Errorf("%q: got %v, %v", text, v, err)
		}
	}
}

func TestALongRowStreams(t *testing.T) {
	if v, err := readText(t, "row.csv", strings.Repeat("0,", 600_000)+"1.5", false); err != nil || v.Len() != 600_001 {
		t.Errorf("%d values, %v", v.Len(), err)
	}
}

func TestDoubtfulTextIsRefusedWithItsPlace(t *testing.T) {
	for text, want := range map[string]string{
		"":                    "no numbers",
		"only words\n":        "no numbers",
		"NaN\n1\n":            `line 1, field 1: "NaN"`,
		"O.5\n1\n":            `line 1, field 1: "O.5"`,
		"1\r\n#N/A\r\n2":      `line 2, field 1: "#N/A"`,
		"1\n2\nTotal\n":       `line 3, field 1: "Total"`,
		"1,2,abc,4":           `field 3: "abc"`,
		"1,,2":                "field before it is empty",
		"0,5\n1,25\n":         "could mark decimals",
		"1,234\n0\n12,500\n":  "could mark decimals",
		"1.234\n0,5\n":        "one decimal mark",
		"a,b\n4,0.5\n1,0.7\n": "line 3, field 1: there are several rows and several columns",
		"1\n2 3\n":            "line 2, field 2: there are several rows",
		"0\n(1.5)\n":          "could be negative",
		"0;1 198,5;0":         "no spaces inside a number",
		"0;1.198,5;0":         `"1.198,5" is not`,
		"x\nabout 0\n1\n":     `line 2, field 1: "about"`,
		"１\n2\n":              "line 1, field 1",
		"1e39\n":              "does not fit float32",
		"0x10\n":              "not a finite number",
	} {
		if _, err := readText(t, "x.txt", text, false); err == nil || !strings.Contains(err.Error(), want) ||
			!strings.Contains(err.Error(), "x.txt") {
			t.Errorf("%q: got %v, want %q", text, err, want)
		}
	}
}

// NumPy wrote the files in testdata.
func TestNumPyFiles(t *testing.T) {
	paths, _ := filepath.Glob("testdata/*_*")
	if len(paths) != 13 {
		t.Fatalf("found %d files", len(paths))
	}
	for _, path := range paths {
		v, err := ReadAll(path, Want{}, 100)
		kind, detail, _ := strings.Cut(filepath.Base(path), "_")
		want := map[string][]float32{"real": {0, 3, 0, 100}, "complex": {0, 0, 1.5, -2, 0, 3}}[kind]
		cause := map[string]string{
			"matrix.npy": "shape [2 2]", "nan.npy": "index 1 is NaN", "strings.npy": "the type",
		}[detail]
		if !slices.Equal(v.Floats, want) || v.Complex != (kind == "complex") || (err != nil) != (cause != "") ||
			err != nil && !strings.Contains(err.Error(), cause) {
			t.Errorf("%s: got %v, %v", path, v, err)
		}
	}
	whole, _ := os.ReadFile("testdata/complex_c8.npy")
	var ours bytes.Buffer
	_ = writeNPY(&ours, data{true, 6, []int{3}, func(func([]float32) error) error { return nil }})
	if !bytes.HasPrefix(whole, ours.Bytes()) {
		t.Errorf("our header %q is not NumPy's", ours.Bytes())
	}
	for cut := 1; cut < len(whole); cut++ {
		if _, err := readText(t, "cut.npy", string(whole[:cut]), false); err == nil ||
			cut >= npyHeaderSize && !errors.Is(err, ErrTruncated) {
			t.Errorf("cut at %d: %v", cut, err)
		}
	}
	if _, err := ReadAll("testdata/real_f4.npy", Want{}, 3); err == nil {
		t.Error("the limit was passed")
	}
}

func TestWhatIsWrittenReadsBackExactly(t *testing.T) {
	floats := []float32{math.Pi, -1e-30, 0, 3e38, -7, float32(math.Copysign(0, -1))}
	for name, isComplex := range map[string]bool{"r.f32": false, "r.npy": false, "r.txt": false, "c.cf32": true, "c.npy": true, "c.csv": true,
		"r.mat": false, "c.mat": true, "c.npz": true, "r.wav": false, "c.wav": true, "c.sigmf-data": true, "r.sigmf-meta": false, "c.cf64": true} {
		out := Output{Path: filepath.Join(t.TempDir(), name), Complex: isComplex}
		err := out.Stream(
			func(write func([]float32) error) error { return errors.Join(write(floats[:2]), write(floats[2:])) },
		)
		if err != nil {
			t.Fatal(err)
		}
		if v, err := ReadAll(out.Path, Want{}, 10); err != nil || v.Complex != isComplex ||
			!slices.Equal(v.Floats, floats) {
			t.Errorf("%s: got %v, %v", name, v, err)
		}
	}
}

// No input may panic, or give a value that is not finite.
func FuzzReader(f *testing.F) {
	paths, _ := filepath.Glob("testdata/*_*")
	more, _ := filepath.Glob("testdata/tools/*")
	for _, path := range append(paths, more...) {
		data, _ := os.ReadFile(path)
		f.Add(data, false, false)
	}
	for _, text := range slices.Concat(realTexts, slices.Sorted(maps.Keys(printedTexts))) {
		f.Add([]byte(text), true, false)
	}
	for file := range streamedWAVs {
		f.Add([]byte(file), false, false)
	}
	f.Fuzz(func(t *testing.T, data []byte, isText, wantComplex bool) {
		name := ""
		if isText {
			name = "x.txt"
		}
		r, err := NewReader(bytes.NewReader(data), name, "", Want{Complex: wantComplex, Array: isText})
		for chunk, total := make([]float32, 7), 0; err == nil; {
			var n int
			n, err = r.Read(chunk)
			total += n
			if total > 1<<25+2048*len(data) ||
				slices.ContainsFunc(
					chunk[:n],
					func(v float32) bool { return math.IsNaN(float64(v)) || math.IsInf(float64(v), 0) },
				) {
				t.Fatalf("%d floats from %d bytes, ending in %v", total, len(data), chunk[:n])
			}
		}
	})
}
