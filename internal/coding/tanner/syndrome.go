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

func (g *Graph) rowSum(i int, word []byte) (sum byte) {
	for _, e := range g.Row(i) {
		sum ^= g.Field.Times[e.Value][word[g.Slot(int(e.Column))]]
	}
	return sum
}

// Syndrome writes the sum of each check. word has a symbol for each slot, and 0 in the empty ones.
func (g *Graph) Syndrome(dst, word []byte) {
	if g.blocks == nil {
		for i := range dst {
			dst[i] = g.rowSum(i, word)
		}
		return
	}
	word, rest := word[:g.Blocks()*lift], g.blocks
	for i, degree := range g.rowDegrees {
		g.products.SumTerms((*[lift]byte)(dst[i*lift:]), rest[:degree], word)
		rest = rest[degree:]
	}
}

// hasSyndrome stops at the first check that differs. It overwrites sums.
func (g *Graph) hasSyndrome(word, want []byte, sums *[lift]byte) bool {
	for i := 0; g.blocks == nil && i < len(want); i++ {
		if g.rowSum(i, word) != want[i] {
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
