package light

import (
	"math"
	"slices"

	"github.com/sparcsim/sparc/internal/galois"
)

// Spectrum is what is known of the light codewords of one graph: those that a search has found,
// and beyond its reach the cycles that a graph like it has on average.
type Spectrum struct {
	field  *galois.Field
	metric Metric
	found  []codeword
	reach  int32
	// ways is the mean number of weight-2 columns that lead on from the check at the end of one.
	ways float64
}

// mostWeight is the length of the longest cycle that counts.
const mostWeight = 60

// spectrumLimits take about a tenth of a second.
var spectrumLimits = limits{clusters: 100_000, pairs: 10_000}

// Spectrum searches the graph.
func (g *Graph) Spectrum(m Metric) *Spectrum {
	f := newFinder(g, m, spectrumLimits)
	words := f.find()
	s := &Spectrum{field: g.field, metric: m, reach: 2 * f.paths.reached, ways: g.ways()}
	for _, w := range words {
		if w.cost <= s.reach || !g.isCycle(w) {
			s.found = append(s.found, w)
		}
	}
	return s
}

func (g *Graph) hasWeightTwo(block int32) bool { return len(g.byBlock[block]) == 2 }

func (g *Graph) isCycle(w codeword) bool {
	return !slices.ContainsFunc(w.symbols, func(x symbol) bool { return !g.hasWeightTwo(x.place >> g.laneBits) })
}

func (g *Graph) ways() float64 {
	ends, onward := 0, 0
	for _, row := range g.byRow {
		degree := 0
		for _, place := range row {
			if g.hasWeightTwo(g.links[place].block) {
				degree++
			}
		}
		ends += degree
		onward += degree * (degree - 1)
	}
	return float64(onward) / float64(max(ends, 1))
}

// craigNodes is the number of angles in Craig's formula Q(x) = 1/π·∫ exp(−x²/(2·sin²θ)) dθ, up to π/2.
// Under that integral, the symbols of a codeword contribute a factor each.
const craigNodes = 8

// Floor returns the union bound on the frame error rate from light codewords at a precision, or 1 if
// that is more. A graph has about ways^ℓ/2ℓ cycles of ℓ weight-2 columns, with one codeword on each.
func (s *Spectrum) Floor(precision float64) float64 {
	var found, beyond float64
	for node := range craigNodes {
		sin := math.Sin(math.Pi / 2 * (float64(node) + 0.5) / craigNodes)
		factors := make([]float64, len(s.metric.costs))
		for change := 1; change < len(factors); change++ {
			factors[change] = s.metric.bhattacharyya(change, precision/(sin*sin))
		}
		found += s.sumFound(factors) / (2 * craigNodes)
		chances := s.beyondReach(factors)
		for weight := 2; weight <= mostWeight; weight++ {
			cycles := math.Pow(s.ways, float64(weight)) / float64(2*weight)
			beyond += cycles * chances[weight] / (2 * craigNodes)
		}
	}
	return min(found+beyond, 1)
}

func (s *Spectrum) sumFound(factors []float64) (sum float64) {
	for _, w := range s.found {
		for multiple := 1; multiple <= s.metric.multiples(); multiple++ {
			product := float64(w.copies)
			for _, x := range w.symbols {
				product *= factors[s.field.Times[multiple][x.value]]
			}
			sum += product
		}
	}
	return sum
}

// beyondReach returns the mean product of the factors for a word of random changes, by its weight. A word
// within the search's reach counts as 0.
func (s *Spectrum) beyondReach(factors []float64) (means [mostWeight + 1]float64) {
	beyond := s.reach + 1
	costs := s.metric.searchCosts()
	oneSymbol := make([]float64, beyond+1) // by cost; the last stands for all beyond
	for change := 1; change < len(factors); change++ {
		oneSymbol[min(costs[change], beyond)] += factors[change] / float64(len(factors)-1)
	}
	word, longer := make([]float64, beyond+1), make([]float64, beyond+1)
	word[0] = 1
	for weight := 1; weight <= mostWeight; weight++ {
		clear(longer)
		for cost, factor := range oneSymbol {
			for sum := 0; factor > 0 && sum < len(word); sum++ {
				longer[min(sum+cost, int(beyond))] += word[sum] * factor
			}
		}
		word, longer = longer, word
		means[weight] = word[beyond]
	}
	return means
}
