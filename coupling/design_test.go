package coupling_test

import (
	"fmt"
	"math"
	"strings"
	"testing"

	"github.com/sparcsim/sparc/coupling"
)

func ExampleParse() {
	design, _ := coupling.Parse("seeded:lc=4,w=1,sqrtj=0.5,beta=2")
	base, _ := design.Base(1.5)
	fmt.Println(design)
	for r, row := range base.Variances {
		fmt.Println(row, base.RowShares[r])
	}
	// Output:
	// seeded:lc=4,lr=5,w=1,sqrtj=0.5,beta=2
	// [1 0.25 0 0] 0.5
	// [1 1 0.25 0] 0.125
	// [0 1 1 0.25] 0.125
	// [0 0 1 1] 0.125
	// [0 0 0 1] 0.125
}

func ExampleBand() {
	base, _ := coupling.Band{Omega: 2, Lambda: 3}.Base(1.5)
	fmt.Println(base.Variances)
	// Output: [[1 0 0] [1 1 0] [0 1 1] [0 0 1]]
}

func TestParseNamesTheMend(t *testing.T) {
	for text, want := range map[string]string{
		"seeded:lc=8,lr=10,w=1":             "use lr=9 or w=2",
		"seeded:lc=8,lr=6":                  "use lr=8 or more",
		"seeded:beta=16":                    "below lc=16",
		"seeded:sqrtj=NaN":                  "finite number",
		"seeded:lc=2.5":                     "whole number",
		"seeded:lc=99999999999999999999999": "from 2 to 1024",
		"band:omega=0":                      "1 or more",
		"band:w=3":                          "omega, lambda",
		"band:omega=2,omega=3":              "twice",
		"band:6":                            "key=value",
		"banded":                            "band, full",
	} {
		if _, err := coupling.Parse(text); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%s: got %v, want %q", text, err, want)
		}
	}
}

func TestBadMatricesAreRefused(t *testing.T) {
	for want, m := range map[string]coupling.Matrix{
		"is empty":              {},
		"row 2 is empty":        {Variances: [][]float64{{1}, {0}}},
		"column 2 is empty":     {Variances: [][]float64{{1, 0}}},
		"row 2 has 1 variances": {Variances: [][]float64{{1, 1}, {1}}},
		"column 2 is NaN":       {Variances: [][]float64{{1, math.NaN()}}},
		"column 1 is -1":        {Variances: [][]float64{{-1, 1}}},
		"within a factor":       {Variances: [][]float64{{1e-30, 1}}},
		"2 row shares for 1":    {Variances: [][]float64{{1}}, RowShares: []float64{1, 2}},
		"powers run from 0":     {Variances: [][]float64{{1}}, Powers: []float64{1, 0}},
	} {
		if _, err := m.Base(1); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %q", err, want)
		}
	}
}
