package curves

import (
	"bytes"
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/sparcsim/sparc/internal/sim/frames"
)

// drawn lists each curve of a file's FER panel, as "label: x y; ...". A bound is "<y".
func drawn(t *testing.T, text string) (string, error) {
	path := filepath.Join(t.TempDir(), "ldpc.csv")
	if err := os.WriteFile(path, []byte(text), 0o644); err != nil {
		t.Fatal(err)
	}
	source, err := Read(path)
	if err != nil {
		return "", err
	}
	panels, err := Compare([]Source{source}, Auto, []Measure{FER})
	if err != nil {
		return "", err
	}
	var out strings.Builder
	for _, series := range panels[0].Series {
		out.WriteString(series.Label + ":")
		for _, p := range series.Points {
			fmt.Fprintf(&out, " %.3g %s%.3g;", p.X, map[bool]string{true: "<"}[p.Bound], p.Y)
		}
	}
	return out.String(), nil
}

func TestCurvesAsPeopleSaveThem(t *testing.T) {
	const plain = "ldpc: 1.5 0.2; 2 0.001;"
	for text, want := range map[string]string{
		"ebn0_db,fer\n1.5,0.2\n2,1e-3\n":                                                    plain,
		"# LDPC | FER\nebn0_db,fer\n1.5,0.2\n2,1e-3\n":                                      plain,
		"\ufeffFER against Eb/N0\r\n\r\nEb/N0 (dB);BER;BLER\r\n1,5;;0,2\r\n;;\r\n2;0;1E-03": plain,
		"# EbN0   FER\n 1.5  0.2\n% gap\n 2  .001\n":                                        plain,
		"\"note\",\"fer\",\"ebn0\"\n\"a, b\",\"0,2\",1.5\n,0.001,2\n":                       plain,
		"ebn0_db\tfer\tframes\n1.5\t0.2\t10\n2\t0\t1000\n":                                  "ldpc: 1.5 0.2; 2 <0.00368;",
		"code,ebn0_db,fer\nA,1,0.1\nB,1,0.2\nA,2,0.01\n":                                    "ldpc, code = A: 1 0.1; 2 0.01;ldpc, code = B: 1 0.2;",
		"rate,snr,ebn0_db,fer\n1.5,15,6.99,0.1\n1.6,15,6.71,0.2\n":                          "ldpc: 1.5 0.1; 1.6 0.2;",
		"[metadata]\ntitle=Polar\n[trace]\n# SNR || Bit Error Rate (BER) and Frame Error Rate (FER)\n# Es/N0 | Eb/N0 || FRA | BE | FE | BER | FER || SIM_THR | ET/RT\n" +
			"#  (dB) | (dB) || | | | | || (Mb/s) | (hhmmss)\n -1.51 | 1.50 || 500 | 9 | 100 | 1e-2 | 2.00e-01 || 1.2 | 00h00'01 x\n# End\n": "Polar: 1.5 0.2;",
	} {
		if got, err := drawn(t, text); got != want {
			t.Errorf("%q: got %q, %v", text, got, err)
		}
	}
	for text, want := range map[string]string{
		"1,0.1\n2,0.01\n":                     "no line is a header",
		"ebn0_db,fer\n1,0.1\n,0.2\n":          "line 3 has no ebn0_db",
		"ebn0_db,fer\n#REF!,0.2\n":            `"#REF!" is not`,
		"ebn0_db,fer\n":                       "no rows",
		"# EP || FRA | FER\n 0.2 || 9 | 1\n":  "no Eb/N0 column",
		"ebn0_db,fer\n1,5,0,2\n":              "line 2 has 4 fields",
		"ebn0_db,fer\n1,20\n":                 `line 2, column "fer": 20 is not an error rate`,
		"ebn0_db,fer\n1,n/a\n":                `"n/a" is not a finite number`,
		"ebn0_db;fer;frames\n1;0;10.000\n":    "no thousands separator",
		"ebn0_db,fer,bler\n1,0.1,0.2\n":       "means the same",
		"ebn0_db,ber\n1,0.1\n":                "no file has a value",
		"{\"format\": \"sparc-table\"}\n":     `not "sparc-result"`,
		"ebn0_db,fer\n\"1,0.1\n2,0.2\n":       "line 2: its quotes",
		"ebn0_db,fer\n1,0.1\nTotal,0.1\n":     `line 3, column "ebn0_db"`,
		"ebn0_db,fer\n(1.5),0.1\n2,0.01\n":    `"(1.5)" is not`,
		"ebn0_db,fer\n1,10%\n2,0.01\n3,0.1\n": `"10%" is not`,
	} {
		if _, err := drawn(t, text); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%q: got %v, want %q", text, err, want)
		}
	}
}

func TestTraceKeepsUsersTextOnItsLine(t *testing.T) {
	c, _ := frames.Setup{}.Case(frames.Point{Sections: 100, SectionSize: 4, Rate: 1, SNR: 20})
	var out bytes.Buffer
	w, err := Open(&out, FormatAFF3CT, []string{"run", "x\n[trace]\n 1 | 2"}, []frames.Case{c})
	if err != nil {
		t.Fatal(err)
	}
	w.Write(frames.Result{Case: c, Counts: frames.Counts{Frames: 1e6, FrameErrors: 50, BitErrors: 400}, Seconds: 3725})
	row := strings.Join(strings.Fields(out.String()[strings.Index(out.String(), "ET/RT\n")+6:]), " ")
	if strings.Count(out.String(), "\n[trace]\n") != 1 || row != "10.000 | 10.000 | 1000000 | 400 | 50 | 2.000e-06 | 5.000e-05 || 0.054 | 01h02'05" {
		t.Errorf("got:\n%s", out.String())
	}
	if !strings.Contains(out.String(), "\n#     Es/N0 |") {
		t.Error("PyBER would take the legend for a section's title")
	}
	if got, err := drawn(t, out.String()); !strings.HasSuffix(got, "full: 10 5e-05;") {
		t.Errorf("read back as %q, %v", got, err)
	}
}
