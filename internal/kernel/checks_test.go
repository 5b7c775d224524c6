package kernel_test

import (
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"

	"github.com/sparcsim/sparc/internal/kernel"
	"github.com/sparcsim/sparc/internal/testkit/kerneltest"
)

const lift = kernel.Lift

// positive returns weights that span a few powers of ten.
func positive(n int, seed uint64) []float32 {
	x := kerneltest.Normals(n, seed)
	for i := range x {
		x[i] = float32(math.Exp(1.5 * float64(x[i])))
	}
	return x
}

// section returns the q weights of one lane of a block.
func section(state []float32, q, block, lane int) []float64 {
	weights := make([]float64, q)
	for v := range weights {
		weights[v] = float64(state[(block*q+v)*lift+lane])
	}
	return weights
}

func unitSum(x []float64) []float64 {
	floats.Scale(1/floats.Sum(x), x)
	return x
}

// valueOf is the value that gives a term. Coefficient 1 is the identity, and 2 another linear map.
func valueOf(coefficient byte, term int) int { return term ^ term>>1*int(coefficient-1) }

// randomRow has links of every kind in turn: merged, and with no, one and two factors. Block 0 holds ones.
func randomRow(degree int, source *rand.Rand) (links []kernel.Link) {
	for j := range degree {
		l := kernel.Link{Post: 1 + 4*j, Message: 2 + 4*j, Shift: source.IntN(lift), Coefficient: byte(1 + source.IntN(2))}
		l.Merged = j%4 == 0
		for i := range j%4 - 1 {
			l.Factors[i] = 3 + 4*j + i
		}
		links = append(links, l)
	}
	return links
}

// extrinsic returns what a link knows of its section without the check.
func extrinsic(state []float32, q int, l kernel.Link, lane int) []float64 {
	p := section(state, q, l.Post, lane^l.Shift)
	for _, factor := range l.Factors {
		floats.Mul(p, section(state, q, factor, lane^l.Shift))
	}
	if l.Merged {
		floats.Div(p, section(state, q, l.Message, lane^l.Shift))
	}
	return unitSum(p)
}

// convolved returns the message to link j of one check, by summing over the other terms one after another.
func convolved(state []float32, q int, links []kernel.Link, j, lane int, sum byte) []float64 {
	chances := make([]float64, q)
	chances[sum] = 1
	for _, l := range slices.Delete(slices.Clone(links), j, j+1) {
		p, next := extrinsic(state, q, l, lane), make([]float64, q)
		for term := range q {
			for partial, chance := range chances {
				next[partial^term] += chance * p[valueOf(l.Coefficient, term)]
			}
		}
		chances = next
	}
	message := make([]float64, q)
	for term, chance := range chances {
		message[valueOf(links[j].Coefficient, term)] = max(chance, kernel.LeastMessage)
	}
	return message
}

// The degrees cover each way in which the kernels multiply spectra.
func TestSweepIsAConvolution(t *testing.T) {
	for q := 2; q <= 256; q *= 2 {
		for degree := 1; degree <= 9; degree++ {
			t.Run(fmt.Sprintf("GF(%d)-%d", q, degree), func(t *testing.T) { checkSweep(t, q, degree, degree) })
		}
	}
}

// With one message to send, the kernel does not even read that link.
func TestASweepLeavesKeptMessages(t *testing.T) {
	for q := kernel.LeastPartial; q <= 256; q *= 2 {
		for _, c := range [][2]int{{2, 1}, {3, 1}, {3, 2}, {4, 1}, {4, 3}, {9, 5}} {
			t.Run(fmt.Sprintf("GF(%d)-%v", q, c), func(t *testing.T) { checkSweep(t, q, c[0], c[1]) })
		}
	}
}

// checkSweep keeps the messages of the links that are not merged, from the first that is not sent on.
func checkSweep(t *testing.T, q, degree, sent int) {
	source := rand.New(rand.NewPCG(uint64(q), uint64(degree)))
	checks, links := kernel.Checks{Q: q}, randomRow(degree, source)
	for i := range 3 * q {
		checks.Planes = append(checks.Planes, int64(4*lift*valueOf(byte(max(i/q, 1)), i%q)))
	}
	for j := sent; j < degree; j++ {
		links[j].Kept = !links[j].Merged
	}
	checks.AddRow(0, links)
	before, signs := positive((1+4*degree)*q*lift, 1), kernel.Floats(kernel.SignFloats(q))
	kernel.Fill(before[:q*lift], 1)
	sums := make([]byte, lift)
	for lane := range sums {
		sums[lane] = byte(source.IntN(q))
		kernel.SetSigns(signs, lane, sums[lane])
	}
	want := map[[2]int][]float64{} // by link and lane
	for lane := range lift {
		for j := range links {
			if (lane*degree+j)%(q*q/1024+1) == 0 { // a large field takes too long for all
				want[[2]int{j, lane}] = convolved(before, q, links, j, lane, sums[lane])
			}
		}
	}
	kerneltest.Each(t, func(t *testing.T) {
		state := kernel.Floats(len(before))
		copy(state, before)
		checks.Sweep(state, signs, kernel.Floats(kernel.CheckScratch(q, degree)))
		for at, message := range want {
			l, lane := links[at[0]], at[1]
			got := section(state, q, l.Message, lane^l.Shift)
			if l.Kept && !slices.Equal(got, section(before, q, l.Message, lane^l.Shift)) {
				t.Fatalf("link %d has a new message in lane %d", at[0], lane)
			}
			for v := 0; v < q && !l.Kept; v++ {
				near(t, "message", got[v], float64(q)*message[v], 1e-5*float64(q)*(message[v]+0.01))
			}
			if !floats.EqualApprox(extrinsic(state, q, l, lane), extrinsic(before, q, l, lane), 1e-5) {
				t.Fatalf("link %d knows something else of lane %d now", at[0], lane)
			}
		}
	})
}

// alphabets returns each kind with q values: levels of one entry, both signs of each entry, an entry for each,
// and levels with Gray labels.
func alphabets(q int) (places [][]int, points [][]complex64) {
	places, points = make([][]int, 4), make([][]complex64, 4)
	places[3], points[3] = make([]int, q), make([]complex64, q)
	for v := range q {
		level, sign := float32(2*v+1-q)/float32(q-1), float32(1-v%2*2)
		points[3][v^v>>1] = complex(level, 0)
		for kind, place := range []int{0, v / 2, v} {
			places[kind] = append(places[kind], place)
			points[kind] = append(points[kind], complex([]float32{-level, sign, 1}[kind], 0))
		}
	}
	return places, points
}

// A punctured section says nothing, so its spectrum is 0. The sweep divides by spectra.
func TestASweepBearsSectionsThatSayNothing(t *testing.T) {
	kerneltest.Each(t, func(t *testing.T) {
		for _, q := range []int{2, 4, 8} {
			for silent := 1; silent <= 4; silent++ {
				checks, links := kernel.Checks{Q: q}, make([]kernel.Link, 5)
				for i := range 2 * q {
					checks.Planes = append(checks.Planes, int64(4*lift*(i%q)))
				}
				for j := range links {
					links[j] = kernel.Link{Post: 1 + j, Message: 6 + j, Coefficient: 1}
				}
				checks.AddRow(0, links)
				state, signs := kernel.Floats(11*q*lift), kernel.Floats(kernel.SignFloats(q))
				copy(state, positive(len(state), 1))
				kernel.Fill(state[:(1+silent)*q*lift], 1)
				kernel.Fill(signs, 1)
				checks.Sweep(state, signs, kernel.Floats(kernel.CheckScratch(q, len(links))))
				for j, l := range links {
					for v, want := range convolved(state, q, links, j, 3, 0) {
						near(t, "message", section(state, q, l.Message, 3)[v], float64(q)*want, 1e-5)
					}
				}
			}
		}
	})
}

func TestWeighAndMomentsAreBayesRule(t *testing.T) {
	for q := 2; q <= 256; q *= 2 {
		places, points := alphabets(q)
		for kind := range places {
			t.Run(fmt.Sprintf("GF(%d)-%d", q, kind), func(t *testing.T) {
				kerneltest.Each(t, func(t *testing.T) { checkPosterior(t, places[kind], points[kind]) })
			})
		}
	}
}

// checkPosterior has a state of 2 posteriors, 5 messages that the first includes, and 3 that both lack.
func checkPosterior(t *testing.T, places []int, points []complex64) {
	const blocks = 2
	q, entries := len(places), slices.Max(places)+1
	a, state := kernel.NewAlphabet(entries, places, points), positive(10*q*lift, 1)
	theta, curvature := normals(t, blocks*entries*lift, 2), positive(blocks*lift, 3)
	a.Weigh(state[:blocks*q*lift], state[blocks*q*lift:], theta, curvature, []int64{5, 0})
	mean, variance, doubt := normals(t, len(theta), 4), normals(t, blocks*lift, 5), normals(t, blocks*lift, 6)
	hard, lacking := make([]byte, blocks*lift), [3]int{7, 8, 9}
	factors := []kernel.Factors{kernel.FactorsOf(q, 0, lacking), kernel.FactorsOf(q, 1, lacking)}
	a.Moments(mean, variance, doubt, hard, state, 0, factors)
	for l := range hard {
		block, lane := l/lift, l%lift
		p, thetas := make([]float64, q), section(theta, entries, block, lane)
		for v, point := range points {
			x := float64(real(point))
			p[v] = math.Exp2(x*thetas[places[v]] - x*x*float64(curvature[l]))
		}
		for message := 2 + 5*block; message < 10; message++ {
			floats.Mul(p, section(state, q, message, lane))
		}
		wantMean, energy := make([]float64, entries), 0.0
		for v, chance := range unitSum(p) {
			x := float64(real(points[v]))
			wantMean[places[v]] += chance * x
			energy += chance * x * x
		}
		for j, got := range section(mean, entries, block, lane) {
			near(t, "mean", got, wantMean[j], 2e-5)
		}
		near(t, "variance", float64(variance[l]), energy-floats.Dot(wantMean, wantMean), 2e-5)
		near(t, "doubt", float64(doubt[l]), 1-floats.Max(p), 1e-4)
		near(t, "chance of the decision", p[hard[l]], floats.Max(p), 1e-4)
	}
}
