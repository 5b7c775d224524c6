// Package testkit holds what tests share: the reference tables, seeded property
// tests, and ways to run the programs.
package testkit

import (
	"encoding/csv"
	"math"
	"os"
	"path/filepath"
	"runtime"
	"strconv"
	"testing"
)

// path finds a file from the top of the module.
func path(name string) string {
	_, here, _, _ := runtime.Caller(0)
	return filepath.Join(filepath.Dir(here), "..", "..", name)
}

// Table returns the rows of a CSV file by column name. An empty cell is NaN.
func Table(t testing.TB, name string) []map[string]float64 {
	t.Helper()
	file, err := os.Open(path("testdata/" + name))
	if err != nil {
		t.Fatal(err)
	}
	defer file.Close()
	records, err := csv.NewReader(file).ReadAll()
	if err != nil || len(records) < 2 {
		t.Fatalf("%s has %d lines: %v", name, len(records), err)
	}
	rows := make([]map[string]float64, len(records)-1)
	for i, record := range records[1:] {
		rows[i] = map[string]float64{}
		for j, cell := range record {
			value := math.NaN()
			if cell != "" {
				value, err = strconv.ParseFloat(cell, 64)
				if err != nil {
					t.Fatal(err)
				}
			}
			rows[i][records[0][j]] = value
		}
	}
	return rows
}
