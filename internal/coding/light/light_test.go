package light

import (
	"math"
	"slices"
	"testing"

	"github.com/sparcsim/sparc/internal/coding/section"
	"github.com/sparcsim/sparc/internal/coding/tanner"
	"github.com/sparcsim/sparc/internal/testkit"
	"github.com/sparcsim/sparc/ldpc"
)

func draw(t *testing.T, ensemble string, q, symbols int, seed uint64) *ldpc.Matrix {
	t.Helper()
	e, err := ldpc.ParseEnsemble(ensemble)
	if err != nil {
		t.Fatal(err)
	}
	matrix, err := e.Draw(q, symbols, 0, seed)
	if err != nil {
		t.Fatal(err)
	}
	return matrix
}

// unionBound adds Q(√(precision·distance)/2) over every codeword, and averages over the masks.
func unionBound(matrix *ldpc.Matrix, alphabet section.Alphabet, precision float64) (sum float64) {
	q := matrix.FieldSize()
	encoder, message, word := matrix.NewEncoder(), make([]byte, matrix.Dimension()), make([]byte, matrix.Columns())
	for n := 1; n < int(math.Pow(float64(q), float64(len(message)))); n++ {
		for i, rest := 0, n; i < len(message); i, rest = i+1, rest/q {
			message[i] = byte(rest % q)
		}
		if err := encoder.Encode(word, message); err != nil {
			panic(err)
		}
		chances := map[float64]float64{0: 1} // by squared distance
		for _, change := range word {
			next := map[float64]float64{}
			for distance, chance := range chances {
				for v := range uint32(q) {
					if total := distance + alphabet.Distance(v, v^uint32(change)); precision*total < 200 {
						next[math.Round(total*1e3)/1e3] += chance / float64(q)
					}
				}
			}
			chances = next
		}
		for distance, chance := range chances {
			sum += chance * math.Erfc(math.Sqrt(precision*distance/8)) / 2
		}
	}
	return sum
}

// The search passes over codewords with three symbols in a check, which are among the heavier ones.
func TestTheFloorIsTheUnionBoundOverAllCodewords(t *testing.T) {
	for _, c := range []struct {
		alphabet  section.Alphabet
		symbols   int
		precision float64
	}{{section.New(2, 2, 0, 0), 5, 6}, {section.New(1, 1, 4, 0.5), 5, 16}, {section.New(1, 2, 0, 0), 10, 3}} {
		for seed := range uint64(3) {
			matrix := draw(t, "ldpc:rate=0.4,d3=0.2", c.alphabet.Values(), c.symbols, seed)
			spectrum := NewGraph(tanner.Of(matrix)).Spectrum(NewMetric(c.alphabet, c.precision))
			got, want := spectrum.Floor(c.precision), unionBound(matrix, c.alphabet, c.precision)
			if !(got > 0.9*want && got < 1.02*want) {
				t.Errorf("%d values, seed %d: got %.3g, want 0.9 to 1.02 of %.3g", matrix.FieldSize(), seed, got, want)
			}
		}
	}
}

// The last block of these lifted graphs is short.
func TestEveryCopyOfAFoundWordIsACodeword(t *testing.T) {
	for _, alphabet := range []section.Alphabet{section.New(4, 2, 0, 0), section.New(1, 1, 8, 0.5)} {
		source := tanner.Of(draw(t, "ldpc:rate=0.75,d3=0.2", 8, 390, 1))
		g := NewGraph(source)
		words := newFinder(g, NewMetric(alphabet, 12), limits{20_000, 2000}).find()
		if len(words) == 0 || g.lanes() != 16 {
			t.Fatalf("%d codewords on %d lanes", len(words), g.lanes())
		}
		for _, w := range words {
			present := 0
			for lane := range int32(16) {
				word, sums := make([]byte, 16*source.Blocks()), make([]byte, source.Rows())
				for _, x := range w.symbols {
					word[x.place^lane] = x.value
				}
				if slices.Max(word[source.Columns:]) > 0 {
					continue
				}
				present++
				source.Syndrome(sums, word)
				if slices.Max(sums) > 0 {
					t.Fatalf("%v fails a check in lane %d", w.symbols, lane)
				}
			}
			if w.copies > present || w.copies == 0 && present > 0 {
				t.Fatalf("%v has %d copies in %d lanes", w.symbols, w.copies, present)
			}
		}
	}
}

func TestMendingLowersTheFloorOfUnluckySeeds(t *testing.T) {
	testkit.Slow(t)
	const precision = 45
	metric := NewMetric(section.New(1, 1, 16, 0.8), precision)
	var before, after []float64
	for seed := range uint64(6) {
		g := NewGraph(tanner.Of(draw(t, "ldpc:rate=0.58", 16, 400, seed)))
		before = append(before, g.Spectrum(metric).Floor(precision))
		g.Mend(metric, seed)
		after = append(after, g.Spectrum(metric).Floor(precision))
	}
	if slices.Max(after) > slices.Max(before)/3 {
		t.Errorf("the floors went from %.1e to %.1e", before, after)
	}
}
