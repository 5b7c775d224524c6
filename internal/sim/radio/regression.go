package radio

import (
	"math/cmplx"

	"github.com/sparcsim/sparc/internal/coding/mimo"
)

// softPilot is a data use with the decoder's belief of it. weight is one over the variance of y − H·mean.
type softPilot struct {
	phi      []complex128
	y        []complex64
	mean     [mimo.MostLayers]complex128
	variance [mimo.MostLayers]float64
	weight   float64
}

// regression is that of an estimator in one window. Coefficient j·T + t belongs to φ[j] and the layer t.
type regression struct {
	Array
	n int
	// matrix is the precision of the coefficients, and after solve their covariance.
	matrix []complex128
	// sums and solution have a row of n for each antenna.
	sums, solution []complex128
	// z is the regressor of a use, and q the covariance times its conjugate.
	z, q []complex128
}

func (r *regression) start(a Array, rank int) {
	r.Array, r.n = a, rank*a.Layers
	r.matrix, r.z, r.q = resized(r.matrix, r.n*r.n), resized(r.z, r.n), resized(r.q, r.n)
	r.sums, r.solution = resized(r.sums, r.n*a.Antennas), resized(r.solution, r.n*a.Antennas)
	clear(r.matrix)
	clear(r.sums)
	for i := range r.n {
		r.matrix[i*r.n+i] = complex(float64(a.Layers), 0)
	}
}

func (r *regression) row(matrix []complex128, i int) []complex128 { return matrix[i*r.n:][:r.n] }

// addPilots takes a matrix whose entries have noise of the variance 1/weight.
func (r *regression) addPilots(phi []complex128, seen []complex64, weight float64) {
	for j := range phi {
		factor := complex(weight, 0) * cmplx.Conj(phi[j])
		for layer := range r.Layers {
			i := j*r.Layers + layer
			for k := range phi {
				r.row(r.matrix, i)[k*r.Layers+layer] += factor * phi[k]
			}
			for antenna := range r.Antennas {
				r.row(r.sums, antenna)[i] += factor * complex128(seen[antenna*r.Layers+layer])
			}
		}
	}
}

func (r *regression) setRegressor(p *softPilot) {
	for j, phi := range p.phi {
		for layer, x := range p.mean[:r.Layers] {
			r.z[j*r.Layers+layer] = phi * x
		}
	}
}

func (r *regression) addData(p softPilot) {
	r.setRegressor(&p)
	for i, z := range r.z {
		factor := complex(p.weight, 0) * cmplx.Conj(z)
		addMultiple(r.row(r.matrix, i), factor, r.z)
		for antenna, y := range p.y {
			r.sums[antenna*r.n+i] += factor * complex128(y)
		}
	}
}

// solve inverts the precision by Gauss-Jordan elimination. It is positive definite, and needs no pivoting.
func (r *regression) solve() {
	for k := range r.n {
		pivotRow := r.row(r.matrix, k)
		scale := complex(1/real(pivotRow[k]), 0)
		pivotRow[k] = 1
		for j := range pivotRow {
			pivotRow[j] *= scale
		}
		for i := range r.n {
			if row := r.row(r.matrix, i); i != k {
				factor := -row[k]
				row[k] = 0
				addMultiple(row, factor, pivotRow)
			}
		}
	}
	for antenna := range r.Antennas {
		for i := range r.n {
			r.row(r.solution, antenna)[i] = dot(r.row(r.matrix, i), r.row(r.sums, antenna))
		}
	}
}

// predict writes the matrix of a use as the pilots and the other uses give it. It returns the variance that its
// error adds to each real part of y.
func (r *regression) predict(dst []complex64, p softPilot) (variance float64) {
	r.setRegressor(&p)
	clear(r.q)
	for i, z := range r.z { // the covariance is Hermitian, so this sums its conjugate columns
		addMultiple(r.q, z, r.row(r.matrix, i))
	}
	for i, q := range r.q {
		r.q[i] = cmplx.Conj(q)
	}
	// Leaving the use out takes q·gain times its residual off the solution, and adds gain·q·qᴴ to the covariance.
	doubt := real(dot(r.z, r.q))
	gain := p.weight / max(1-p.weight*doubt, 1e-9)
	variance = doubt * gain / p.weight / 2
	var pulls [mimo.MostLayers]complex128
	for layer := range r.Layers {
		pulls[layer] = r.at(r.q, p.phi, layer)
		own := gain * mimo.Square(pulls[layer])
		for j, phi := range p.phi {
			for k, other := range p.phi {
				own += real(phi * r.row(r.matrix, j*r.Layers+layer)[k*r.Layers+layer] * cmplx.Conj(other))
			}
		}
		variance += own * p.variance[layer]
	}
	for antenna, y := range p.y {
		solution := r.row(r.solution, antenna)
		residual := complex(gain, 0) * (complex128(y) - dot(r.z, solution))
		for layer := range r.Layers {
			dst[antenna*r.Layers+layer] = complex64(r.at(solution, p.phi, layer) - pulls[layer]*residual)
		}
	}
	return max(variance, 0)
}

// at returns Σ φ[j]·x[j·T + layer].
func (r *regression) at(x, phi []complex128, layer int) (sum complex128) {
	for j := range phi {
		sum += phi[j] * x[j*r.Layers+layer]
	}
	return sum
}

func dot(x, y []complex128) (sum complex128) {
	for i := range x {
		sum += x[i] * y[i]
	}
	return sum
}

func addMultiple(dst []complex128, a complex128, x []complex128) {
	for i := range dst {
		dst[i] += a * x[i]
	}
}
