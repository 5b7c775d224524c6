package access

import (
	"bytes"
	"cmp"
	"math"
	"slices"

	"github.com/sparcsim/sparc/internal/coding/tanner"
	"github.com/sparcsim/sparc/internal/kernel"
)

// laneState is one candidate during the visit of its group. It implements tanner.State on the outer code's graph.
type laneState struct {
	*Decoder
	group *group
	lane  int
}

func (s laneState) slot(section int) int { return section*kernel.Lift + s.lane }

func (s laneState) Decisions() []byte { return s.word }

func (s laneState) Mismatch(dst []byte) {
	for row := range dst {
		dst[row] = s.mismatch[s.slot(row)]
	}
}

func (s laneState) Belief(dst []float32, section int) { s.group.beliefs.Belief(dst, s.slot(section)) }

func (s laneState) LogLikelihoods(dst []float32, section int) {
	s.code.alphabet.Logits(dst, s.theta, s.curvature, s.slot(section))
}

// decide sets the decisions, and returns the number that the beliefs expect to be wrong.
func (s laneState) decide() (doubt float64) {
	for section := range s.word {
		s.word[section] = s.group.beliefs.Hard[s.slot(section)]
		doubt += float64(s.group.beliefs.Doubt[s.slot(section)])
	}
	return doubt
}

// logOdds returns ln of the odds of a codeword against silence.
func (s laneState) logOdds(word []byte) float64 {
	u, bits := s.group.users[s.lane], -float64(s.code.config.dataBits())
	for section, value := range word {
		bits += float64(s.code.alphabet.Logit(s.theta, s.curvature, s.slot(section), value))
	}
	return u.logOdds + bits*math.Ln2 - u.snr/2
}

// confidence returns the chance of the first of some codewords. Its rivals are silence, the others, and all that have
// not been met. The sections alone say what those would weigh in a random code.
func (s laneState) confidence(words ...[]byte) float64 {
	total := logSum(0, s.group.users[s.lane].activeLogOdds+sparseRivals)
	for _, word := range words {
		total = logSum(total, s.logOdds(word))
	}
	return math.Exp(s.logOdds(words[0]) - total)
}

// guess notes a word of the outer code, if it is new and holds a message.
func (s laneState) guess(word []byte) {
	u := s.group.users[s.lane]
	isKnown := slices.ContainsFunc(u.guesses, func(old []byte) bool { return bytes.Equal(old, word) })
	if !isKnown && s.code.holdsMessage(word) {
		u.guesses = append(u.guesses, bytes.Clone(word))
	}
}

// isSure ranks the guesses, and reports whether the best one is beyond doubt.
func (s laneState) isSure() bool {
	u := s.group.users[s.lane]
	if len(u.guesses) == 0 {
		return false
	}
	slices.SortStableFunc(u.guesses, func(a, b []byte) int { return cmp.Compare(s.logOdds(b), s.logOdds(a)) })
	u.guesses = u.guesses[:min(len(u.guesses), keptGuesses)]
	u.confidence = s.confidence(u.guesses...)
	return u.confidence >= sureConfidence
}

// isSureByChecks takes the decisions for a guess, if they meet every check with little doubt.
func (s laneState) isSureByChecks() bool {
	for i := s.lane; i < len(s.mismatch); i += kernel.Lift {
		if s.mismatch[i] != 0 {
			return false
		}
	}
	if s.decide() > sureDoubt {
		return false
	}
	s.guess(s.word)
	return s.isSure()
}

// isSureBySearch takes the codewords near the decisions for guesses. It finds them by ordered statistics.
func (s laneState) isSureBySearch() bool {
	c, u := s.code, s.group.users[s.lane]
	// Capacity is at most snr/2 nats.
	if u.snr/2 < math.Ln2*float64(c.config.dataBits()) || u.activeLogOdds < searchLogOdds {
		return s.isSure()
	}
	s.decide()
	scope := tanner.Scope{Bits: c.sections * c.config.symbolBits(), Pairs: searchPairs, Keep: keptGuesses}
	for _, near := range s.ordered.Search(tanner.Of(c.matrix), s, scope) {
		near.Toggle(s.word)
		s.guess(s.word)
		near.Toggle(s.word)
	}
	return s.isSure()
}
