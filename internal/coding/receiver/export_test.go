package receiver

import (
	"slices"
	"testing"

	"github.com/sparcsim/sparc/decoder"
)

// AttemptNames follows the order of the normal effort.
var AttemptNames = []string{"relearn", "persist", "list", "replay", "restart"}

// Without takes an attempt out of the normal effort, until a benchmark ends. Any other name takes none out.
func Without(b *testing.B, name string) {
	normal := &policies[decoder.Normal]
	if i := slices.Index(AttemptNames, name); i >= 0 {
		normal.attempts = slices.Delete(slices.Clone(searching), i, i+1)
		b.Cleanup(func() { normal.attempts = searching })
	}
}
