package tuned

import (
	"crypto/sha256"
	"fmt"
	"strings"
	"testing"
)

// The tables are part of the codebook.
func TestReleasedTablesNeverChange(t *testing.T) {
	for _, table := range []struct {
		name    string
		edition int
		hash    string
	}{
		{AWGN, 1, "a5734fdc69b77ee77828a9fcbfc42e44df9588cf5255592242ca58d96de8bed9"},
		{Rayleigh, 1, "70b9f2af23d2a1acff0f0e91e83e1007d382d22849e6e8cd6f2229d36a38aa96"},
		{AWGN, 2, "554bdc2aa97ade5d58ab64d931de5343e58ff9c25fd159c3de3624193089b281"},
		{Rayleigh, 2, "ac785e3a40278cd597656ad1e43d5f9d0f027b6c94c2a9332a28f9602bb6ccc2"},
		{MIMO, 1, "5b6bfa056aed27b4e3d1b9911d0e0b20ce24c948aa619d6e71bd258d1955bcfc"},
		{MIMO, 2, "5b6bfa056aed27b4e3d1b9911d0e0b20ce24c948aa619d6e71bd258d1955bcfc"},
	} {
		var text strings.Builder
		if err := Get(table.name, table.edition).Write(&text); err != nil {
			t.Fatal(err)
		}
		if got := fmt.Sprintf("%x", sha256.Sum256([]byte(text.String()))); got != table.hash {
			t.Errorf("edition %d of %s has the hash %s", table.edition, table.name, got)
		}
	}
}

func TestGoldenBlends(t *testing.T) {
	table, err := Read(strings.NewReader(`from_bits,rate,section_size,psk,pam,bend,outer
64,1,2,2,0,0,"ldpc:rate=0.6,d3=0.2"
64,2,2,2,0,0,"ldpc:rate=0.8,d3=0.5,d8=0.1"
64,2,1,1,8,1,ldpc:rate=0.5
64,3,1,1,8,0.5,ldpc:rate=0.9
500,1,4,2,0,0,ldpc:rate=0.3
500,3,4,2,0,0,ldpc:rate=0.4`))
	if err != nil {
		t.Fatal(err)
	}
	for _, c := range []struct {
		bits int
		rate float64
		want string
	}{
		{64, 1.25, "{2 2 0 0 ldpc:rate=0.65,d3=0.275,d8=0.025}"},
		{499, 2, "{1 1 8 1 ldpc:rate=0.5}"},
		{100, 2.3333, "{1 1 8 0.833 ldpc:rate=0.633}"},
		{500, 3, "{4 2 0 0 ldpc:rate=0.4}"},
	} {
		at := table.At(c.bits, c.rate)
		if got := fmt.Sprintf("{%v %v %v %v %v}", at.SectionSize, at.PSK, at.PAM, at.Bend, at.Outer); got != c.want {
			t.Errorf("%+v: got %s", c, got)
		}
	}
}

func TestKnotsJoinUpAndBlendOneKind(t *testing.T) {
	for name, table := range tables() {
		before := Knot{Rate: MaxRate}
		for _, k := range table {
			starts := k.FromBits > before.FromBits && before.Rate == MaxRate && k.Rate == MinRate
			continues := k.FromBits == before.FromBits &&
				(k.Rate == before.Rate || k.Rate > before.Rate && k.Kind() == before.Kind())
			if !starts && !continues {
				t.Errorf("%v: %v follows %v", name, k, before)
			}
			before = k
		}
		if table[0].FromBits != MinBits || before.Rate != MaxRate {
			t.Errorf("%v does not cover its range", name)
		}
	}
}
