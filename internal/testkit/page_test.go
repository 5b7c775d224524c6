package testkit

import (
	"strings"
	"testing"
)

func TestAPageWithAWrongFigureFails(t *testing.T) {
	const table = "  k converse needs  95% interval\n100     4.39  5.12    5.09..5.19\n"
	if err := CompareRows(table, "# a header\n"+strings.Replace(table, "5.12    5.09..5.19", "5.2 5.1..5.4", 1)); err != nil {
		t.Error(err)
	}
	for _, change := range [][2]string{{"4.39", "4.40"}, {"5.12", "5.02"}, {"5.12    5.09..5.19", "4.9 4.8..5.0"}} {
		if CompareRows(strings.Replace(table, change[0], change[1], 1), table) == nil {
			t.Errorf("a page with %s passed", change[1])
		}
	}
}
