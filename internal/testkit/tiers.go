package testkit

import (
	"os"
	"testing"
)

// longTests is empty for a plain run, "only" for the longest tests without the slow ones that a plain
// run has done, and anything else for all.
func longTests() string { return os.Getenv("SPARC_LONG_TESTS") }

// Slow skips a long statistical test under -short.
func Slow(t testing.TB) {
	t.Helper()
	if testing.Short() || longTests() == "only" {
		t.Skip("a long statistical test")
	}
}

// Long keeps the longest statistical tests out of a plain run.
func Long(t testing.TB) {
	t.Helper()
	if longTests() == "" {
		t.Skip("a very long statistical test; set SPARC_LONG_TESTS=1")
	}
}
