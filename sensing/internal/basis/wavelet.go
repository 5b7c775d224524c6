package basis

import (
	"slices"

	"github.com/sparcsim/sparc/internal/kernel"
)

// Low-pass filters, from I. Daubechies, "Ten Lectures on Wavelets" (1992), to the digits
// of PyWavelets.
var (
	Haar    = []float32{0.707106781187, 0.707106781187}
	Symlet4 = []float32{
		0.032223100604,
		-0.012603967262,
		-0.0992195435768,
		0.297857795605,
		0.803738751806,
		0.497618667632,
		-0.029635527646,
		-0.0757657147893,
	}
	Symlet8 = []float32{
		0.00188995033276,
		-0.000302920514721,
		-0.014952258337,
		0.00380875201389,
		0.0491371796736,
		-0.0272190299171,
		-0.0519458381077,
		0.364441894835,
		0.777185751701,
		0.481359651258,
		-0.0612733590677,
		-0.143294238351,
		0.00760748732492,
		0.0316950878115,
		-0.000542132331791,
		-0.00338241595101,
	}
)

// Wavelet is a periodic wavelet transform. The last entry of an odd side passes to the next
// level as it is, which keeps the transform orthogonal at any size.
type Wavelet struct {
	plane     Plane
	split     []Plane
	low, high []float32
	// Bit l of a shift moves level l by one entry.
	rowShift, columnShift int
	even, odd             []float32
}

// NewWavelet returns the transform of a plane that is moved by some rows and columns.
func NewWavelet(plane Plane, low []float32, rowShift, columnShift int) *Wavelet {
	w := &Wavelet{plane: plane, low: low, rowShift: rowShift, columnShift: columnShift}
	w.split, _ = plane.levels()
	for k := range low {
		w.high = append(w.high, low[len(low)-1-k]*float32(1-2*(k%2)))
	}
	return w
}

// start returns where the filters of coefficient 0 begin, on a circle of n entries.
func (w *Wavelet) start(shift, level, n int) int {
	return ((shift>>level&1+1-len(w.low)/2)%n + n) % n
}

func (w *Wavelet) row(x []float32, i, width int) []float32 { return x[i*w.plane.Columns:][:width] }

// addPair adds ca·a + cb·b to dst, or sets it for the first pair.
func addPair(first bool, dst, a, b []float32, ca, cb float32) {
	if first {
		kernel.Combine(dst, a, a, b, 0, ca, cb)
	} else {
		kernel.Combine(dst, dst, a, b, 1, ca, cb)
	}
}

// Forward implements Transform.
func (w *Wavelet) Forward(x, scratch []float32) {
	for level, part := range w.split {
		pairs, lows := part.Rows/2, coarse(part.Rows)
		for i := range part.Rows {
			if lows == part.Rows || i == pairs && pairs < lows {
				copy(w.row(scratch, i, part.Columns), w.row(x, i+part.Rows-lows, part.Columns))
			}
		}
		for i := 0; i < pairs && lows < part.Rows; i++ {
			from := 2*i + w.start(w.rowShift, level, 2*pairs)
			for k := 0; k < len(w.low); k += 2 {
				a, b := w.row(x, (from+k)%(2*pairs), part.Columns), w.row(x, (from+k+1)%(2*pairs), part.Columns)
				addPair(k == 0, w.row(scratch, i, part.Columns), a, b, w.low[k], w.low[k+1])
				addPair(k == 0, w.row(scratch, lows+i, part.Columns), a, b, w.high[k], w.high[k+1])
			}
		}
		for i := range part.Rows {
			w.analyse(w.row(x, i, part.Columns), w.row(scratch, i, part.Columns), level)
		}
	}
}

// Inverse implements Transform.
func (w *Wavelet) Inverse(x, scratch []float32) {
	for level, part := range slices.Backward(w.split) {
		for i := range part.Rows {
			w.synthesise(w.row(scratch, i, part.Columns), w.row(x, i, part.Columns), level)
		}
		pairs, lows := part.Rows/2, coarse(part.Rows)
		for i := range part.Rows {
			if lows == part.Rows || i == pairs && pairs < lows {
				copy(w.row(x, i+part.Rows-lows, part.Columns), w.row(scratch, i, part.Columns))
			}
		}
		for i := 0; i < 2*pairs && lows < part.Rows; i++ {
			dst := w.row(x, (i+w.start(w.rowShift, level, 2*pairs))%(2*pairs), part.Columns)
			for k := i % 2; k < len(w.low); k += 2 {
				from := ((i-k)/2%pairs + pairs) % pairs
				addPair(
					k < 2,
					dst,
					w.row(scratch, from, part.Columns),
					w.row(scratch, lows+from, part.Columns),
					w.low[k],
					w.high[k],
				)
			}
		}
	}
}

// run is the most pairs that are filtered at once, which keeps them in the first cache.
const run = 1024

func (w *Wavelet) phases() (even, odd []float32) {
	if w.even == nil {
		w.even, w.odd = kernel.Floats(run+len(w.low)), kernel.Floats(run+len(w.low))
	}
	return w.even, w.odd
}

// analyse splits one row into its low and its high half.
func (w *Wavelet) analyse(dst, x []float32, level int) {
	pairs, lows := len(x)/2, coarse(len(x))
	if lows == len(x) {
		copy(dst, x)
		return
	}
	dst[lows-1] = x[len(x)-1]
	even, odd := w.phases()
	for first := 0; first < pairs; first += run {
		count := min(run, pairs-first)
		deal(even[:count+len(w.low)/2-1], odd, x[:2*pairs], (2*first+w.start(w.columnShift, level, 2*pairs))%(2*pairs))
		for k := 0; k < len(w.low); k += 2 {
			a, b := even[k/2:][:count], odd[k/2:][:count]
			addPair(k == 0, dst[first:][:count], a, b, w.low[k], w.low[k+1])
			addPair(k == 0, dst[lows+first:][:count], a, b, w.high[k], w.high[k+1])
		}
	}
}

// synthesise undoes analyse.
func (w *Wavelet) synthesise(dst, x []float32, level int) {
	pairs, lows := len(x)/2, coarse(len(x))
	if lows == len(x) {
		copy(dst, x)
		return
	}
	dst[len(x)-1] = x[lows-1]
	even, odd := w.phases()
	for first := 0; first < pairs; first += run {
		count := min(run, pairs-first)
		for k := 0; k < len(w.low); k += 2 {
			for done, from := 0, ((first-k/2)%pairs+pairs)%pairs; done < count; from = 0 {
				n := min(count-done, pairs-from)
				a, b := x[from:][:n], x[lows+from:][:n]
				addPair(k == 0, even[done:][:n], a, b, w.low[k], w.high[k])
				addPair(k == 0, odd[done:][:n], a, b, w.low[k+1], w.high[k+1])
				done += n
			}
		}
		collect(dst[:2*pairs], even[:count], odd, (2*first+w.start(w.columnShift, level, 2*pairs))%(2*pairs))
	}
}

// deal gives the entries of a circle to even and odd in turn, from a place on.
func deal(even, odd, circle []float32, at int) {
	odd = odd[:len(even)]
	for i := range even {
		if at+2 < len(circle) {
			even[i], odd[i], at = circle[at], circle[at+1], at+2
		} else {
			even[i], odd[i], at = circle[at], circle[(at+1)%len(circle)], at+2-len(circle)
		}
	}
}

// collect undoes deal.
func collect(circle, even, odd []float32, at int) {
	odd = odd[:len(even)]
	for i := range even {
		if at+2 < len(circle) {
			circle[at], circle[at+1], at = even[i], odd[i], at+2
		} else {
			circle[at], circle[(at+1)%len(circle)], at = even[i], odd[i], at+2-len(circle)
		}
	}
}
