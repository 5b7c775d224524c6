package ldpc_test

import (
	"bytes"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"
	"pgregory.net/rapid"

	"github.com/sparcsim/sparc/internal/kernel"
	"github.com/sparcsim/sparc/internal/testkit"
	"github.com/sparcsim/sparc/internal/testkit/kerneltest"
	"github.com/sparcsim/sparc/ldpc"
)

func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

// times multiplies polynomials, and shares nothing with the package's tables.
func times(q int, a, b byte) (product byte) {
	modulus := map[int]int{2: 3, 4: 7, 8: 11, 16: 19, 32: 37, 64: 67, 128: 137, 256: 285}[q]
	for x := int(a); b != 0; b >>= 1 {
		product ^= byte(x) * (b & 1)
		x <<= 1
		if x >= q {
			x ^= modulus
		}
	}
	return product
}

func rowsOf(m *ldpc.Matrix) (rows [][]ldpc.Entry) {
	for i := range m.Rows() {
		rows = append(rows, m.Row(i))
	}
	return rows
}

func isCodeword(q int, rows [][]ldpc.Entry, word []byte) bool {
	return !slices.ContainsFunc(rows, func(row []ldpc.Entry) bool {
		var sum byte
		for _, e := range row {
			sum ^= times(q, e.Value, word[e.Column])
		}
		return sum != 0
	})
}

func rank(q, columns int, rows [][]ldpc.Entry) int {
	pivots := map[int][]byte{}
	for _, entries := range rows {
		row := make([]byte, columns)
		for _, e := range entries {
			row[e.Column] = e.Value
		}
		for j := range row {
			if pivot, factor := pivots[j], row[j]; factor != 0 && pivot == nil {
				pivots[j] = row
				break
			} else if factor != 0 {
				for i := range row {
					row[i] = times(q, row[i], pivot[j]) ^ times(q, pivot[i], factor)
				}
			}
		}
	}
	return len(pivots)
}

func checkEncoder(t interface{ Fatalf(string, ...any) }, m *ldpc.Matrix, source *rand.Rand) {
	message, word := make([]byte, m.Dimension()), make([]byte, m.Columns())
	for i := range message {
		message[i] = byte(source.IntN(m.FieldSize()))
	}
	if err := m.NewEncoder().Encode(word, message); err != nil || !isCodeword(m.FieldSize(), rowsOf(m), word) {
		t.Fatalf("%v: no codeword: %v", m, err)
	}
	for i, column := range m.MessageColumns() {
		if word[column] != message[i] {
			t.Fatalf("%v is not systematic", m)
		}
	}
}

func TestAnyMatrixEncodes(t *testing.T) {
	testkit.Property(t, func(t *rapid.T) {
		q, columns := 1<<rapid.IntRange(1, 8).Draw(t, "bits"), rapid.IntRange(1, 150).Draw(t, "columns")
		source := rand.New(rand.NewPCG(rapid.Uint64().Draw(t, "seed"), 0))
		density := rapid.Float64Range(0, 0.6).Draw(t, "density")
		rows := make([][]ldpc.Entry, source.IntN(columns+3))
		for i := range rows {
			for column := range columns {
				if source.Float64() < density {
					rows[i] = append(rows[i], ldpc.Entry{Column: column, Value: byte(1 + source.IntN(q-1))})
				}
			}
			if source.IntN(8) == 0 {
				rows[i] = rows[source.IntN(i+1)]
			}
		}
		m, err := ldpc.NewMatrix(q, columns, rows, []int{source.IntN(columns)}[:min(source.IntN(2), columns-1)])
		if want := columns - rank(q, columns, rows); want == 0 && err != nil {
			return
		} else if err != nil || m.Dimension() != want {
			t.Fatalf("got %v, %v; want the dimension %d", m, err, want)
		}
		checkEncoder(t, m, source)
	})
}

func TestDrawnMatricesEncodeAndHaveTheirWeights(t *testing.T) {
	testkit.Property(t, func(t *rapid.T) {
		e := ldpc.Ensemble{
			Rate:   rapid.Float64Range(0.2, 0.9).Draw(t, "rate"),
			Shares: map[int]float64{3: 0.25, 4: rapid.Float64Range(0, 0.75).Draw(t, "d4")},
		}
		symbols := rapid.IntRange(60, 600).Draw(t, "symbols")
		m := must(e.Draw(1<<rapid.IntRange(1, 8).Draw(t, "bits"), symbols, 0, rapid.Uint64().Draw(t, "seed")))
		edges := len(slices.Concat(rowsOf(m)...))
		if want := float64(m.Columns()) * (2.25 + 2*e.Shares[4]); m.Dimension() < symbols ||
			math.Abs(float64(edges)-want) > 48 {
			t.Fatalf("%v has %d non-zeros, want %v", m, edges, want)
		}
		checkEncoder(t, m, rand.New(rand.NewPCG(1, 2)))
	})
}

// plainSumProduct is layered decoding in float64 by direct convolution. The checks of each run
// of so many read before any of them writes.
func plainSumProduct(q int, rows [][]ldpc.Entry, logits []float32, together, sweeps int) (post []float64) {
	normalised := func(p []float64) []float64 { floats.Scale(1/floats.Sum(p), p); return p }
	for _, logit := range logits {
		post = append(post, math.Exp(float64(logit)))
	}
	messages := map[[2]int][]float64{}
	for range sweeps {
		for first := 0; first < len(rows); first += together {
			before := slices.Clone(post)
			for i := first; i < min(first+together, len(rows)); i++ {
				old := func(j int) []float64 {
					return append(slices.Clone(messages[[2]int{i, j}]), slices.Repeat([]float64{1}, q)...)[:q]
				}
				var fresh [][]float64
				for j, to := range rows[i] {
					sum := append([]float64{1}, make([]float64, q-1)...)
					for k, from := range rows[i] {
						if k == j {
							continue
						}
						next := make([]float64, q)
						for v, p := range normalised(floats.DivTo(make([]float64, q), before[from.Column*q:][:q], old(k))) {
							term := int(times(q, from.Value, byte(v)))
							for s, chance := range sum {
								next[s^term] += p * chance
							}
						}
						sum = next
					}
					message := make([]float64, q)
					for v := range message {
						message[v] = sum[times(q, to.Value, byte(v))]
					}
					fresh = append(fresh, message)
				}
				for j, to := range rows[i] {
					floats.Mul(post[to.Column*q:][:q], floats.DivTo(make([]float64, q), fresh[j], old(j)))
					messages[[2]int{i, j}] = fresh[j]
				}
			}
		}
	}
	for p := range slices.Chunk(post, q) {
		normalised(p)
	}
	return post
}

func TestThePlainDecoderIsExactOnATree(t *testing.T) {
	const q, columns = 4, 7
	rows := [][]ldpc.Entry{
		{{Column: 0, Value: 1}, {Column: 1, Value: 2}, {Column: 2, Value: 3}},
		{{Column: 2, Value: 2}, {Column: 3, Value: 1}, {Column: 4, Value: 2}},
		{{Column: 2, Value: 1}, {Column: 5, Value: 3}, {Column: 6, Value: 3}},
	}
	logits, exact, total := kerneltest.Normals(q*columns, 1), make([]float64, q*columns), 0.0
	for n := range 1 << (2 * columns) {
		word, weight := make([]byte, columns), 1.0
		for j := range word {
			word[j] = byte(n >> (2 * j) & 3)
			weight *= math.Exp(float64(logits[j*q+int(word[j])]))
		}
		if isCodeword(q, rows, word) {
			for j, v := range word {
				exact[j*q+int(v)] += weight
			}
			total += weight
		}
	}
	floats.Scale(1/total, exact)
	if got := plainSumProduct(q, rows, logits, 1, 3); !floats.EqualApprox(got, exact, 1e-12) {
		t.Errorf("got %v, want %v", got, exact)
	}
}

// Lifted graphs have 128 rows or more. The others go by rising weight, 16 rows at a time.
func TestTheVectorDecoderMatchesThePlainOne(t *testing.T) {
	for _, c := range []struct{ q, symbols int }{
		{2, 133}, {4, 150}, {8, 131}, {16, 129}, {32, 128}, {2, 41}, {8, 30}, {256, 4},
	} {
		m := must(ldpc.Ensemble{Rate: 0.5, Shares: map[int]float64{3: 0.3, 4: 0.1}}.Draw(c.q, c.symbols, 0, 1))
		rows, logits := rowsOf(m), kerneltest.Normals(c.q*m.Columns(), 2)
		kernel.Scale(logits, logits, 1.5)
		if m.Rows() < 128 {
			slices.SortStableFunc(rows, func(a, b []ldpc.Entry) int { return len(a) - len(b) })
		}
		want := plainSumProduct(c.q, rows, logits, 16, 2)
		kerneltest.Each(t, func(t *testing.T) {
			d, got := m.NewDecoder(), make([]float32, len(want))
			must(d.DecodeSymbols(make([]byte, m.Columns()), logits, 2))
			d.Posteriors(got)
			for i := range got {
				if !(math.Abs(float64(got[i])-want[i]) < 1e-4) {
					t.Fatalf("%v: posterior %d is %g, want %g", m, i, got[i], want[i])
				}
			}
		})
	}
}

func TestTheDecoderTakesInfinitiesAndRefusesNaN(t *testing.T) {
	m := must(ldpc.Ensemble{Rate: 0.5}.Draw(8, 20, 0, 1))
	d := m.NewDecoder()
	word := make([]byte, m.Columns())
	got := make([]byte, m.Columns())
	llrs := make([]float32, 3*m.Columns())
	if must(d.Decode(got, llrs, 5)).Satisfied {
		t.Error("satisfied with nothing known")
	}
	_ = m.NewEncoder().Encode(word, bytes.Repeat([]byte{6}, m.Dimension()))
	for i := range llrs[6:] {
		llrs[i] = float32(math.Inf(-int(word[i/3] >> (2 - i%3) & 1)))
	}
	if !must(d.Decode(got, llrs, 5)).Satisfied || !slices.Equal(got, word) {
		t.Errorf("got %v, want %v", got, word)
	}
	llrs[4] = float32(math.NaN())
	if _, err := d.Decode(got, llrs, 5); err == nil {
		t.Error("NaN gave no error")
	}
}
