package tanner_test

import (
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/sparcsim/sparc/internal/coding/tanner"
	"github.com/sparcsim/sparc/internal/galois"
	"github.com/sparcsim/sparc/internal/kernel"
	"github.com/sparcsim/sparc/internal/testkit/kerneltest"
)

const lift = kernel.Lift

// stars returns a graph of trees. Each has a centre in some checks, and each of those has two leaves.
// The centres are the first block. With 16 trees the graph is lifted, and with fewer it is not.
func stars(t *testing.T, field *galois.Field, arms, trees int, source *rand.Rand) *tanner.Graph {
	t.Helper()
	starts, edges := []int32{0}, []tanner.Edge(nil)
	for arm := range arms {
		blocks := []int{0, 1 + 2*arm, 2 + 2*arm}
		shifts, values := make([]int, 3), make([]byte, 3)
		for i := range blocks {
			values[i] = byte(1 + source.IntN(field.Size-1))
			if trees == lift {
				shifts[i] = source.IntN(lift)
			}
		}
		for tree := range trees {
			for i, block := range blocks {
				edges = append(edges, tanner.Edge{Column: int32(block*trees + (tree ^ shifts[i])), Value: values[i]})
			}
			starts = append(starts, int32(len(edges)))
		}
	}
	g, err := tanner.New(field, (1+2*arms)*trees, starts, edges, nil)
	if err != nil || g.IsLifted() != (trees == lift) {
		t.Fatalf("%v, or the graph is not of the kind that was meant", err)
	}
	return g
}

// enumerate returns the posterior of each centre, by adding over all values of its leaves.
func enumerate(g *tanner.Graph, trees int, likelihood [][]float64, coset []byte) [][]float64 {
	times, posterior := &g.Field.Times, make([][]float64, trees)
	for centre := range posterior {
		posterior[centre] = slices.Clone(likelihood[centre])
	}
	for i := range g.Rows() {
		row := g.Row(i)
		term := func(j, v int) byte { return times[row[j].Value][byte(v)^coset[row[j].Column]] }
		bySum := make([]float64, g.Field.Size)
		for a, first := range likelihood[row[1].Column] {
			for b, second := range likelihood[row[2].Column] {
				bySum[term(1, a)^term(2, b)] += first * second
			}
		}
		for v := range bySum {
			posterior[row[0].Column][v] *= bySum[term(0, v)]
		}
	}
	return posterior
}

// On a tree, belief propagation is exact. Five arms make a centre merge its messages. With fewer arms and trees, a
// small field is rowwise.
func TestTheCheckUpdateMatchesEnumeration(t *testing.T) {
	kerneltest.Each(t, func(t *testing.T) {
		source := rand.New(rand.NewPCG(1, 1))
		for q := 2; q <= 256; q *= 2 {
			for _, shape := range [][2]int{{1, lift}, {2, lift}, {3, lift}, {5, lift}, {1, 7}, {2, 3}, {3, 11}, {5, 1}, {5, 5}} {
				arms, trees := shape[0], shape[1]
				t.Run(fmt.Sprintf("GF(%d), %d arms, %d trees", q, arms, trees), func(t *testing.T) {
					g := stars(t, galois.Of(q), arms, trees, source)
					checkCentres(t, g, trees, false, layered, source)
				})
			}
		}
	})
}

// method is one way to decode, with the error that it may leave in a probability.
type method struct {
	bind      func(*tanner.Beliefs, *tanner.Graph, []byte)
	pass      func(*tanner.Beliefs)
	tolerance float64
}

var (
	layered   = method{(*tanner.Beliefs).Bind, (*tanner.Beliefs).Sweep, 1e-4}
	roundTrip = method{(*tanner.Beliefs).Bind, (*tanner.Beliefs).RoundTrip, 1e-4}
)

// Each packed message moves the odds of a value by at most 2^−7, and so its probability by a quarter of that.
func TestPackedBeliefsMatchEnumeration(t *testing.T) {
	kerneltest.Each(t, func(t *testing.T) {
		source := rand.New(rand.NewPCG(4, 4))
		for _, q := range []int{16, 64, 256} {
			for _, arms := range []int{1, 2, 5} {
				for _, packed := range []method{layered, roundTrip} {
					packed.bind, packed.tolerance = (*tanner.Beliefs).BindPacked, float64(arms)*0x1p-9
					checkCentres(t, stars(t, galois.Of(q), arms, lift, source), lift, false, packed, source)
				}
			}
		}
	})
}

func TestARoundTripMatchesEnumeration(t *testing.T) {
	kerneltest.Each(t, func(t *testing.T) {
		source := rand.New(rand.NewPCG(2, 2))
		for q := kernel.LeastPartial; q <= 256; q *= 2 {
			for _, arms := range []int{1, 2, 3, 5} {
				g := stars(t, galois.Of(q), arms, lift, source)
				checkCentres(t, g, lift, false, roundTrip, source)
			}
		}
	})
}

// Twelve sure messages are past the range of float32. When the checks take them back, no belief may be left
// from clamping. Five binary trees make a cyclic graph.
func TestChecksCanTakeBackSureMessages(t *testing.T) {
	kerneltest.Each(t, func(t *testing.T) {
		source := rand.New(rand.NewPCG(3, 3))
		for _, shape := range [][2]int{{2, 5}, {2, 1}, {2, lift}, {8, lift}} {
			q, trees := shape[0], shape[1]
			checkCentres(t, stars(t, galois.Of(q), 12, trees, source), trees, true, layered, source)
		}
	})
}

// checkCentres may first let the beliefs become sure of the coset itself.
func checkCentres(t *testing.T, g *tanner.Graph, trees int, sureAtFirst bool, m method, source *rand.Rand) {
	q, slots := g.Field.Size, g.Blocks()*lift
	theta, coset, likelihood := make([]float32, slots*q), make([]byte, slots), make([][]float64, g.Columns)
	for column := range likelihood {
		coset[column] = byte(source.IntN(q))
		for v := range q {
			logit := float32(2 * source.NormFloat64())
			theta[(column/lift*q+v)*lift+column%lift] = logit
			likelihood[column] = append(likelihood[column], math.Exp2(float64(logit)))
		}
	}
	var beliefs tanner.Beliefs
	alphabet, mean := kernel.DirectAlphabet(q), make([]float32, slots*q)
	m.bind(&beliefs, g, coset)
	beliefs.Reset()
	sweep := func(theta []float32) {
		beliefs.Weigh(alphabet, 0, theta, make([]float32, slots))
		m.pass(&beliefs)
	}
	if sureAtFirst {
		sure := make([]float32, len(theta))
		for column, value := range coset {
			sure[(column/lift*q+int(value))*lift+column%lift] = 30
		}
		sweep(sure)
		sweep(theta)
	}
	sweep(theta)
	m.pass(&beliefs) // each check must take its own old message out
	beliefs.Read(alphabet, 0, mean)
	got := make([]float32, q)
	for centre, want := range enumerate(g, trees, likelihood, coset) {
		beliefs.Posterior(got, centre, 0)
		total := 0.0
		for _, p := range want {
			total += p
		}
		for v, p := range want {
			read := mean[v*lift+centre]
			if !(math.Abs(float64(got[v])-p/total) < m.tolerance && math.Abs(float64(read)-p/total) < m.tolerance) {
				t.Fatalf("centre %d, value %d: got %g and the mean %g, want %g", centre, v, got[v], read, p/total)
			}
		}
	}
}

func TestTheSyndromeIsTheSumOfEachRow(t *testing.T) { kerneltest.Each(t, checkSyndromes) }

func checkSyndromes(t *testing.T) {
	source := rand.New(rand.NewPCG(2, 2))
	for q := 2; q <= 256; q *= 2 {
		g := stars(t, galois.Of(q), 4, lift, source)
		word, sums := make([]byte, g.Columns), make([]byte, g.Rows())
		for column := range word {
			word[column] = byte(source.IntN(q))
		}
		g.Syndrome(sums, word)
		for i, got := range sums {
			var want byte
			for _, e := range g.Row(i) {
				want ^= g.Field.Times[e.Value][word[e.Column]]
			}
			if got != want {
				t.Fatalf("GF(%d), row %d: got %d, want %d", q, i, got, want)
			}
		}
	}
}
