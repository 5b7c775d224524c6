package sweep

import (
	"slices"
	"testing"
)

func TestParse(t *testing.T) {
	for text, want := range map[string][]float64{
		"1.5":           {1.5},
		"4, 1,2,1":      {4, 1, 2},
		"0:0.1:0.4":     {0, 0.1, 0.2, 0.3, 0.4},
		"7:-0.5:5.9":    {7, 6.5, 6},
		"2^4,1:1:2,1e3": {16, 1, 2, 1000},
		"3:1:3":         {3},
	} {
		if got, err := Parse(text); err != nil || !slices.Equal(got, want) {
			t.Errorf("%q: got %v, %v", text, got, err)
		}
	}
	for _, text := range []string{
		"", "x", "NaN", "inf", "1,,2", "1:2", "1:0:2", "2:1:1", "0:1e-9:1", "1:1:2:3", "1e999", "2^9999",
		"0:1:9000,1e4:1:2e4",
	} {
		if got, err := Parse(text); err == nil {
			t.Errorf("%q: got %v and no error", text, got)
		}
	}
}

func TestFractionsAndDoubtfulRanges(t *testing.T) {
	if got, err := Parse("1/4:1/4:3/4,2/3"); !slices.Equal(got, []float64{0.25, 0.5, 0.75, 2.0 / 3}) {
		t.Errorf("got %v, %v", got, err)
	}
	for text, doubted := range map[string]bool{
		"0:10:2": true, "1,-4:2:1": true, "0:2:10": false, "0:3:10": false, "-2:1:1": false,
	} {
		if (Doubt(text) != "") != doubted {
			t.Errorf("%s: %q", text, Doubt(text))
		}
	}
}
