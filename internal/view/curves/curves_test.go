package curves

import (
	"bytes"
	"fmt"
	"os"
	"path/filepath"
	"regexp"
	"strings"
	"testing"

	"github.com/sparcsim/sparc/internal/sim/frames"
	"github.com/sparcsim/sparc/internal/sim/montecarlo"
	"github.com/sparcsim/sparc/internal/view/table"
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
	var out strings.Builder
	panels, err := Compare([]Source{source}, Auto, []Measure{FER}, func(string) { out.WriteString("note;") })
	if err != nil {
		return "", err
	}
	for _, series := range panels[0].Series {
		out.WriteString(series.Label + ":")
		for _, p := range series.Points {
			fmt.Fprintf(&out, " %.3g %s%.3g;", p.X, table.If(p.Bound, "<"), p.Y)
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
		"Eb/No in dB\tFER\n1.5\t0.2\n2\t1e-3\n":                                             plain,
		"Eb/N₀,FER\n1.5,0.2\n2,1e-3\n":                                                      plain,
		"# EbN0   FER\n 1.5  0.2\n% gap\n 2  .001\n":                                        plain,
		"\"note\",\"fer\",\"ebn0\"\n\"a, b\",\"0,2\",1.5\n,0.001,2\n":                       plain,
		"ebn0_db\tfer\tframes\n1.5\t0.2\t10\n2\t0\t1000\n":                                  "ldpc: 1.5 0.2; 2 <0.00368;",
		"Eb/N0 [dB]  Packet error rate (%)\n1.5  20\n2  0.1\n":                              plain,
		"| Eb/N0 in dB | BLER (FER) |\n|---|--:|\n| 1.5 dB | 20% |\n| 2 | 0.001 |\n":        plain,
		",Es/N0,log10(PER)\n0,1.5,-0.699\n1,2,-3\n2,3,nan\nTotal,3.5,-3.7\n":                "note;note;" + plain,
		"ebn0,FER a,b_FER\n1,0.1,0.2\n":                                                     "ldpc, a: 1 0.1;ldpc, b: 1 0.2;",
		"kind,ebn0,fer\n#1,1,0.1\n#1,2,0.01\nx,3,0.2\nx,4,0.02\n":                           "ldpc, kind = #1: 1 0.1; 2 0.01;ldpc, kind = x: 3 0.2; 4 0.02;",
		"loops,ebn0,fer\n5,1,0.1\n9,1,0.2\n5,2,0.01\n":                                      "ldpc, loops = 5: 1 0.1; 2 0.01;ldpc, loops = 9: 1 0.2;",
		"ebn0,fer\n1,0.1\n1,0.2\n":                                                          "note;ldpc, from line 2: 1 0.1;ldpc, from line 3: 1 0.2;",
		"ebn0,fer\n1,0.1\nebn0,fer\n2,0.2\n":                                                "ldpc: 1 0.1;ldpc (2): 2 0.2;",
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
		"1,0.1\n2,0.01\n":                               "no line is a header",
		"ebn0_db,fer\n1,0.1\n,0.2\n":                    "line 3 has no ebn0_db",
		"ebn0_db,fer\n#REF!,0.2\n":                      `"#REF!" is not`,
		"ebn0_db,fer\n":                                 "no rows",
		"# EP || FRA | FER\n 0.2 || 9 | 1\n":            "no Eb/N0 column",
		"ebn0_db,fer\n1,5,0,2\n":                        "line 2 has 4 fields",
		"ebn0_db,fer\n1,20\n":                           `line 2, column "fer": 20 is not an error rate`,
		"ebn0_db,fer\n1,n/a\n":                          `"n/a" is not a finite number`,
		"ebn0_db;fer;frames\n1;0;10.000\n":              "no thousands separator",
		"ebn0_db,fer,bler\n1,0.1,0.2\n":                 "means the same",
		"ebn0_db,ber\n1,0.1\n":                          "no file has a value",
		"{\"format\": \"sparc-code\"}\n":                `not "sparc-result"`,
		"name,ebn0,fer\n\xf2\xf3,1,0.1\n":               "as UTF-8",
		"ebn0,fer\n1,1e-320\n":                          "is not an error rate",
		"ebn0,fer\n" + strings.Repeat("1,0.1\n", 10001): "past the limit",
		"ebn0_db,fer\n\"1,0.1\n2,0.2\n":                 "line 2: its quotes",
		"ebn0_db,fer\n1,0.1\nfive,0.1\n":                `line 3, column "ebn0_db"`,
		"ebn0_db,fer\n(1.5),0.1\n2,0.01\n":              `"(1.5)" is not`,
	} {
		if _, err := drawn(t, text); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%q: got %v, want %q", text, err, want)
		}
	}
}

func TestTheTablesOfReproduceAreCurves(t *testing.T) {
	const header, rate = "panel,series,x_name,x,y_name,y,y_low,y_high\n", ",Rate R (bits per real channel use),"
	got, err := drawn(
		t,
		header+"p,a"+rate+"1,Block error rate,0,0,0.01\np,a"+rate+"2,Block error rate,0.5,0.4,0.6\np,capacity"+rate+"3,Block error rate,,,\n"+
			"p,a"+rate+"2,Section error rate,0.1,,\nq,a"+rate+"1,Block error rate,0.2,,\n",
	)
	if got != "note;ldpc, p, a: 1 <0.01; 2 0.5;ldpc, q, a: 1 0.2;" {
		t.Errorf("got %q, %v", got, err)
	}
	if _, err := drawn(t, strings.ToUpper(header)+"p,a,Section size B,4,Seconds,1,,\n"); err == nil ||
		!strings.Contains(err.Error(), "holds no error rates") {
		t.Errorf("got %v", err)
	}
}

func TestTraceKeepsUsersTextOnItsLine(t *testing.T) {
	c, _ := frames.Setup{}.Case(frames.Point{Sections: 100, SectionSize: 4, Rate: 1, SNR: 20})
	var out bytes.Buffer
	w, err := Open(&out, FormatAFF3CT, []string{"run", "x\n[trace]\n 1 | 2"}, []frames.Case{c})
	if err != nil {
		t.Fatal(err)
	}
	w.Write(frames.Result{Case: c, Counts: frames.Counts{Frames: 1e6, FrameErrors: 50, BitErrors: 400}, Progress: montecarlo.Progress{Seconds: 3725}})
	row := strings.Join(strings.Fields(out.String()[strings.Index(out.String(), "ET/RT\n")+6:]), " ")
	if strings.Count(out.String(), "\n[trace]\n") != 1 ||
		row != "10.000 | 10.000 | 1000000 | 400 | 50 | 2.000e-06 | 5.000e-05 || 0.054 | 01h02'05" {
		t.Errorf("got:\n%s", out.String())
	}
	if !strings.Contains(out.String(), "\n#     Es/N0 |") {
		t.Error("PyBER would take the legend for a section's title")
	}
	if got, err := drawn(t, out.String()); !strings.HasSuffix(got, "full: 10 5e-05;") {
		t.Errorf("read back as %q, %v", got, err)
	}
}

func TestEveryFormatOfOursIsReadBack(t *testing.T) {
	for want, points := range map[string][]frames.Point{
		"ldpc: 3.01 0.25; 6.99 <0.0362;": {{Rate: 1, SNR: 4}, {Rate: 1, SNR: 10}},
		"ldpc: 2 0.25; 1 <0.0362;":       {{Rate: 2, SNR: 4}, {Rate: 1, SNR: 4}},
	} {
		var results []frames.Result
		for i, p := range points {
			p.Sections, p.SectionSize = 100, 4
			c, _ := frames.Setup{}.Case(p)
			results = append(
				results,
				frames.Result{
					Case:     c,
					Counts:   frames.Counts{Frames: 100, FrameErrors: uint64(25 - 25*i)},
					Progress: montecarlo.Progress{End: "frames"},
				},
			)
		}
		for _, format := range []table.Format{
			table.FormatTable, table.FormatCSV, table.FormatJSON, table.FormatMarkdown,
		} {
			var out strings.Builder
			_ = Table(Cases(results)).WriteAll(&out, format, results)
			if got, err := drawn(t, out.String()); strings.ReplaceAll(got, "<0.036;", "<0.0362;") != want {
				t.Errorf("%s: got %q, %v from\n%s", format, got, err, out.String())
			}
		}
	}
}

func FuzzCurves(f *testing.F) {
	for _, text := range []string{
		"code,ebn0_db,fer\nA,1,0.1\nB,1,0.2\n", "title=a\n# Eb/N0 | FRA | FER\n 1 | 9 | 0\n",
		"R  snr (dB)  BER x\n1/2 3 <1%\n", `{"format":"sparc-table","version":1,"rows":[{"snr":1,"fer":0.1}]}`,
	} {
		f.Add(text)
	}
	f.Fuzz(func(t *testing.T, text string) {
		if got, _ := drawn(t, text); regexp.MustCompile(`(NaN|Inf);`).MatchString(got) &&
			!regexp.MustCompile("NaN|Inf").MatchString(text) {
			t.Errorf("drew %s", got)
		}
	})
}
