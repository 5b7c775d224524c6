package table

import (
	"cmp"
	"encoding/json"
	"math"
	"strings"
	"testing"
)

type sample struct {
	label string
	value float64
}

func render(t *testing.T, format Format) string {
	var out strings.Builder
	table := Table[sample]{
		Settings: []Setting{{"file", "a\nb"}},
		Columns: []Column[sample]{
			{Name: "label", Cell: func(s sample) Cell { return Text(s.label) }},
			{Name: "value", Title: "v", Width: 5, Cell: func(s sample) Cell { return Number(s.value, "%.2f") }},
		},
	}
	if err := table.WriteAll(&out, format, []sample{{`=cmd("a,b")`, -1.0 / 3}, {"plain", math.NaN()}}); err != nil {
		t.Fatal(err)
	}
	return out.String()
}

func TestTableAndCSV(t *testing.T) {
	for format, want := range map[Format]string{
		FormatTable:    "# file      a b\n     v\n -0.33\n     -\n",
		FormatMarkdown: "- **file**: a b\n\n|     v |\n| ----: |\n| -0.33 |\n|     - |\n",
		FormatCSV:      "label,value\n\"'=cmd(\"\"a,b\"\")\",-0.3333333333333333\nplain,\n",
	} {
		if got := render(t, format); got != want {
			t.Errorf("%s:\n%s\nwant:\n%s", format, got, want)
		}
	}
}

func TestJSON(t *testing.T) {
	var document struct {
		Version  int
		Settings map[string]string
		Rows     []struct {
			Label string
			Value *float64
		}
	}
	if err := json.Unmarshal([]byte(render(t, FormatJSON)), &document); err != nil {
		t.Fatal(err)
	}
	rows := document.Rows
	if document.Version != 1 || document.Settings["file"] != "a\nb" || rows[0].Label != `=cmd("a,b")` ||
		*rows[0].Value != -1.0/3 ||
		rows[1].Value != nil {
		t.Errorf("got %+v", document)
	}
}

func TestRowsAppearAtOnceWholeAndAsText(t *testing.T) {
	shape := Table[string]{
		Columns: []Column[string]{
			Texts("", "a", 3, func(s string) string { return s }),
			Texts("", "b", 2, func(string) string { return "x" }),
		},
	}
	for format, want := range map[Format][]string{
		FormatTable:    {"   1  x\n", " <b>|wide cell  x\n", "   2  x\n"},
		FormatMarkdown: {"|   1 |   x |\n", "| \\<b>\\|wide cell |   x |\n", "|   2 |   x |\n"},
	} {
		var out strings.Builder
		w, err := shape.Open(&out, format)
		for i, row := range []string{"1", "<b>|wide cell", "2"} {
			out.Reset()
			if err = cmp.Or(err, w.Write(row)); err != nil || out.String() != want[i] {
				t.Errorf("%s: got %q, %v; want %q", format, out.String(), err, want[i])
			}
		}
	}
}
