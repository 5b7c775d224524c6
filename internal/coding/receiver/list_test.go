package receiver

import (
	"math/rand/v2"
	"slices"
	"testing"
)

func TestTheListKeepsTheBestInOrder(t *testing.T) {
	var l list
	source := rand.New(rand.NewPCG(1, 2))
	for most := 1; most < 6; most++ {
		l.start(most)
		word := make([]byte, 1) // the caller reuses it
		for _, rank := range source.Perm(20) {
			word[0] = byte(rank)
			l.add(listed{values: word, misfit: float64(rank)})
		}
		var got []byte
		for _, entry := range l.entries {
			got = append(got, entry.values...)
		}
		if !slices.Equal(got, []byte{0, 1, 2, 3, 4}[:most]) || l.find([]byte{19}) != nil {
			t.Errorf("the best %d are %v", most, got)
		}
	}
}
