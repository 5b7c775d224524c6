package basis

import "github.com/sparcsim/sparc/internal/kernel"

// Colour turns three planes, of red, green and blue, into brightness and two differences.
// It is the DCT of length 3, and its transpose if inverse.
func Colour(x, scratch []float32, inverse bool) {
	const a, b, c = 0.5773502692, 0.7071067812, 0.4082482905
	m, n := [3][3]float32{{a, a, a}, {b, 0, -b}, {c, -2 * c, c}}, len(x)/3
	if inverse {
		m[0][1], m[1][0], m[0][2], m[2][0], m[1][2], m[2][1] = m[1][0], m[0][1], m[2][0], m[0][2], m[2][1], m[1][2]
	}
	copy(scratch, x)
	for i, row := range m {
		kernel.Combine(x[i*n:][:n], scratch[:n], scratch[n:2*n], scratch[2*n:3*n], row[0], row[1], row[2])
	}
}
