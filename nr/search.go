package nr

import (
	"bytes"
	"math"

	"github.com/sparcsim/sparc/internal/coding/tanner"
	"github.com/sparcsim/sparc/internal/galois"
)

// search shows a detector's state to the ordered statistics. A slot is a place among the codewords of all blocks.
type search struct {
	*detector
	ordered tanner.Ordered
	// graphs has that of each number of rounds, once it has been needed.
	graphs   map[int]*searchGraph
	graph    *searchGraph
	syndrome []byte
}

type searchGraph struct {
	*tanner.Graph
	// isFree says which slots a codeword may change: those in some check, but for the known zeros.
	isFree []bool
}

// mostSearchedBlocks bounds the memory of a graph.
const mostSearchedBlocks = 32

func (s *search) Decisions() []byte { return s.words }

func (s *search) Bits() int { return len(s.words) }

func (s *search) checkCount() int { return len(s.blocks) * len(s.rows()) * s.code.matrix.Z }

func (s *search) Mismatch(dst []byte) {
	c, z := s.code, s.code.matrix.Z
	clear(dst)
	for block := range s.blocks {
		for _, row := range s.rows() {
			c.addRow(dst[:z], s.words[block*c.wordBits():], row)
			dst = dst[z:]
		}
	}
}

func (s *search) FailedChecks() int {
	if cap(s.syndrome) < s.checkCount() {
		s.syndrome = make([]byte, s.checkCount())
	}
	s.syndrome = s.syndrome[:s.checkCount()]
	s.Mismatch(s.syndrome)
	return bytes.Count(s.syndrome, []byte{1})
}

func (s *search) Belief(dst []float32, slot int) {
	dst[0], dst[1] = s.posterior[slot], 1
	if !s.graph.isFree[slot] {
		dst[s.words[slot]], dst[1-s.words[slot]] = 1, 0
	}
}

func (s *search) LogLikelihoods(dst []float32, slot int) {
	dst[0], dst[1] = float32(math.Log2(float64(s.channel[slot]))), 0
}

func (s *search) Neighbours(scope tanner.Scope) []tanner.Candidate {
	if len(s.blocks) > mostSearchedBlocks {
		return nil
	}
	if s.graphs == nil {
		s.graphs = map[int]*searchGraph{}
	}
	if s.graphs[s.rounds] == nil {
		s.graphs[s.rounds] = s.newGraph()
	}
	s.graph = s.graphs[s.rounds]
	return s.ordered.Search(s.graph.Graph, s, scope)
}

// newGraph lists the checks in the order of Mismatch.
func (s *search) newGraph() *searchGraph {
	c, z := s.code, s.code.matrix.Z
	g, starts, edges := &searchGraph{isFree: make([]bool, len(s.words))}, []int32{0}, []tanner.Edge{}
	for block := range s.blocks {
		first := block * c.wordBits()
		for _, row := range s.rows() {
			for t := range z {
				for _, circulant := range c.matrix.Rows[row] {
					slot := first + circulant.Column*z + (t+circulant.Shift)%z
					edges, g.isFree[slot] = append(edges, tanner.Edge{Column: int32(slot), Value: 1}), true
				}
				starts = append(starts, int32(len(edges)))
			}
		}
		for _, zeros := range c.knownZeros(block) {
			clear(g.isFree[first+zeros.first : first+zeros.end])
		}
	}
	g.Graph = tanner.ForSearch(galois.Of(2), len(s.words), starts, edges)
	return g
}
