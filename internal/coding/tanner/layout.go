package tanner

import "github.com/sparcsim/sparc/internal/kernel"

// layout places the blocks of a decoder's state: a block of ones, the posterior of each block of
// sections, and then the messages.
//
// The posterior of a merged block includes its messages, so a check divides its own out. Any other
// holds the likelihood alone, and a check multiplies the other messages in, which is faster for a few.
type layout struct {
	// first has the number of each block's first message, among all messages.
	first []int
	// mergedDegrees has the degree of each merged block, and 0 for the others. mergedBefore sums them.
	mergedDegrees []int64
	mergedBefore  []int
	// factors has the messages that each posterior lacks. noFactors stands for them before the first sweep.
	factors, noFactors []kernel.Factors
	messages           int
}

const (
	onesBlock, firstPost = 0, 1
	// mostSeparate is the highest degree that the kernels can leave unmerged.
	mostSeparate = 3
)

// placeMessages merges the blocks of more than some degree, and puts their messages first.
func (g *Graph) placeMessages(separateUpTo int64) {
	g.first, g.mergedDegrees = make([]int, g.Blocks()), make([]int64, g.Blocks())
	for block, degree := range g.degrees {
		g.mergedBefore = append(g.mergedBefore, g.messages)
		if degree > separateUpTo {
			g.first[block], g.mergedDegrees[block] = g.messages, degree
			g.messages += int(degree)
		}
	}
	g.mergedBefore = append(g.mergedBefore, g.messages)
	for block, degree := range g.degrees {
		if !g.isMerged(block) {
			g.first[block] = g.messages
			g.messages += int(degree)
		}
		lacking := g.separateMessages(block, -1)
		g.factors = append(g.factors, kernel.FactorsOf(g.Field.Size, firstPost+block, lacking))
		g.noFactors = append(g.noFactors, kernel.FactorsOf(g.Field.Size, firstPost+block, [mostSeparate]int{}))
	}
}

func (g *Graph) isMerged(block int) bool { return g.mergedDegrees[block] > 0 }

// messageBlock returns the place in the state of a block's i-th message.
func (g *Graph) messageBlock(block, i int) int { return firstPost + g.Blocks() + g.first[block] + i }

// separateMessages returns the places of those that a block's posterior lacks, but for one. Ones
// fill the rest.
func (g *Graph) separateMessages(block, except int) [mostSeparate]int {
	places, count := [mostSeparate]int{onesBlock, onesBlock, onesBlock}, 0
	for i := range int(g.degrees[block]) {
		if i != except && !g.isMerged(block) {
			places[count] = g.messageBlock(block, i)
			count++
		}
	}
	return places
}
