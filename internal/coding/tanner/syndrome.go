package tanner

import (
	"bytes"

	"github.com/sparcsim/sparc/internal/galois"
	"github.com/sparcsim/sparc/internal/kernel"
)

func productsOf(f *galois.Field) kernel.Products {
	products := make(kernel.Products, f.Size)
	for value := range products {
		for i := range 16 {
			products[value][0][i], products[value][1][i] = f.Times[value][i%f.Size], f.Times[value][16*i%f.Size]
		}
	}
	return products
}

// runningSums writes the sums of the checks from first on, as many as dst holds. It keeps one sum through all
// edges, and takes its differences. The loop then has no branch at the end of a row, which would be mispredicted.
func (g *Graph) runningSums(dst []byte, first int, word []byte) {
	var running [256]byte
	times, starts := &g.Field.Times, g.starts[first:][:len(dst)+1]
	sum, before, row := byte(0), byte(0), 0
	for at, end := starts[0], starts[len(dst)]; row < len(dst); {
		edges := g.slotEdges[at:min(at+int32(len(running))-1, end)]
		running[0] = sum
		for i, e := range edges {
			sum ^= times[e.Value][word[e.Column]]
			running[byte(i+1)] = sum
		}
		for ; row < len(dst) && int(starts[row+1]-at) <= len(edges); row++ {
			after := running[byte(starts[row+1]-at)]
			dst[row], before = before^after, after
		}
		at += int32(len(edges))
	}
}

// Syndrome writes the sum of each check. word has a symbol for each slot, and 0 in the empty ones.
func (g *Graph) Syndrome(dst, word []byte) {
	if g.blocks == nil {
		g.runningSums(dst, 0, word)
		return
	}
	word, rest := word[:g.Blocks()*lift], g.blocks
	for i, degree := range g.rowDegrees {
		g.products.SumTerms((*[lift]byte)(dst[i*lift:]), rest[:degree], word)
		rest = rest[degree:]
	}
}

// hasSyndrome stops at the first 16 checks that differ. It overwrites sums.
func (g *Graph) hasSyndrome(word, want []byte, sums *[lift]byte) bool {
	for first := 0; g.blocks == nil && first < len(want); first += lift {
		got := sums[:min(lift, len(want)-first)]
		if g.runningSums(got, first, word); !bytes.Equal(got, want[first:][:len(got)]) {
			return false
		}
	}
	rest := g.blocks
	for i, degree := range g.rowDegrees {
		g.products.SumTerms(sums, rest[:degree], word)
		if !bytes.Equal(sums[:], want[i*lift:][:lift]) {
			return false
		}
		rest = rest[degree:]
	}
	return true
}
