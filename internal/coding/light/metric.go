package light

import (
	"math"
	"slices"

	"github.com/sparcsim/sparc/internal/coding/section"
)

// unitsPerBit makes costs whole numbers, so that every machine finds the same codewords.
const unitsPerBit = 8

// Metric tells how easily the channel confuses two values of a section.
type Metric struct {
	// distances has the squared distance from each value to that value XOR a change, by change.
	distances [][]float64
	// costs has −log2 of each change's Bhattacharyya parameter at the design precision, in units.
	costs []int32
	// flat says that most changes share the least cost, as with signed sections. The multiples of a
	// codeword are then about as light as it is, so a search needs only one of them.
	flat bool
}

// NewMetric takes the precision to design for: one over the noise variance on an entry of a
// section, once all other sections are known.
func NewMetric(alphabet section.Alphabet, precision float64) Metric {
	q := alphabet.Values()
	m := Metric{distances: make([][]float64, q), costs: make([]int32, q)}
	for change := 1; change < q; change++ {
		for v := range q {
			m.distances[change] = append(m.distances[change], alphabet.Distance(uint32(v), uint32(v^change)))
		}
		bits := -math.Log2(m.bhattacharyya(change, precision))
		m.costs[change] = int32(min(max(math.Round(unitsPerBit*bits), 1), mostCost))
	}
	cheapest := 0
	for _, cost := range m.costs {
		if cost == m.leastCost() {
			cheapest++
		}
	}
	m.flat = 2*cheapest >= q
	return m
}

// searchCosts returns those that bound a search.
func (m Metric) searchCosts() []int32 {
	if m.flat {
		return slices.Repeat([]int32{m.leastCost()}, len(m.costs))
	}
	return m.costs
}

// multiples returns the last factor of the multiples that a found codeword stands for.
func (m Metric) multiples() int {
	if m.flat {
		return len(m.costs) - 1
	}
	return 1
}

// mostCost stands for a change that the channel never makes.
const mostCost = 200 * unitsPerBit

// bhattacharyya is the mean of exp(−precision·distance/8) over the values, which the masks make uniform.
func (m Metric) bhattacharyya(change int, precision float64) (mean float64) {
	for _, distance := range m.distances[change] {
		mean += math.Exp(-precision * distance / 8)
	}
	return mean / float64(len(m.distances))
}

func (m Metric) leastCost() int32 { return slices.Min(m.costs[1:]) }

// DesignMetric returns that of a code with some samples for each section, a little past the end of a
// good waterfall: at 1.5 times the snr that capacity needs for its rate.
func DesignMetric(alphabet section.Alphabet, samplesPerSection, rate float64) Metric {
	return NewMetric(alphabet, samplesPerSection*1.5*(math.Exp2(2*rate)-1))
}

// Confusion returns the Bhattacharyya parameter of a section at a precision, for a random change.
func Confusion(alphabet section.Alphabet, precision float64) (mean float64) {
	q := uint32(alphabet.Values())
	for first := range q {
		for second := range first {
			mean += math.Exp(-precision * alphabet.Distance(first, second) / 8)
		}
	}
	return mean / float64(q*(q-1)/2)
}
