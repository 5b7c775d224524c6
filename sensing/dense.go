package sensing

import (
	"cmp"
	"context"
	"math"
	"slices"
	"sync"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/sparcsim/sparc/coupling"
	"github.com/sparcsim/sparc/internal/base/invalid"
	"github.com/sparcsim/sparc/internal/kernel"
)

// maxMatrix limits the real numbers in a matrix. Its SVD then takes minutes.
const maxMatrix = 1 << 23

// dense is a user's matrix A = U·S·Vᵀ. Then S⁻¹·Uᵀ·y = Vᵀ·x + noise is a problem with
// orthonormal rows and a noise variance for each, which VAMP solves at any condition number.
type dense struct {
	matrix *mat.Dense
	// norms has the length of each column, relative to their root mean square.
	norms            []float64
	plain, equalised func() (*whitened, error)
}

// whitened is a matrix after its SVD.
type whitened struct {
	sensor *Sensor    // of Vᵀ
	toRows *mat.Dense // S⁻¹·Uᵀ
	// Row i has the noise of a measurement times gain·profile[i]. The median profile is 1.
	gain    float64
	profile []float32
	// norms, if not nil, multiply the signal's floats before Vᵀ does.
	norms []float64
	// constant is Vᵀ times a signal of ones.
	constant []float32
}

// NewDense returns the sensor of a matrix of your own, which may be ill-conditioned, or have
// unequal columns or a mean. It has config.Measurements rows of config.Length entries, each a
// pair if Complex, and at most 2^23 entries (2^21 if Complex). The rest of config is not used.
// The first recoverer takes an SVD.
func NewDense(config Config, matrix []float32) (*Sensor, error) {
	config = Config{Length: config.Length, Measurements: config.Measurements, Complex: config.Complex}
	d := config.dimensions()
	rows, columns := d*config.Measurements, d*config.Length
	if config.Length < 1 || config.Measurements < 1 ||
		float64(config.Length)*float64(config.Measurements)*float64(d*d) > maxMatrix {
		return nil, invalid.Errorf("Transform", "it is %d by %d; use from 1 to %d entries",
			config.Measurements, config.Length, maxMatrix/(d*d))
	}
	if len(matrix) != config.Measurements*columns {
		return nil, invalid.Errorf("Transform", "it has %d floats, but its size asks for %d",
			len(matrix), config.Measurements*columns)
	}
	if size, err := rootMeanSquare("matrix", matrix); err != nil || size == 0 {
		return nil, cmp.Or(err, invalid.Errorf("Transform", "it holds only zeros"))
	}
	a := &dense{matrix: mat.NewDense(rows, columns, nil), norms: make([]float64, columns)}
	for at, value := range matrix {
		i, j := d*(at/columns), at%columns
		a.matrix.Set(i, j, float64(value))
		if config.Complex { // a + ib is the block [a −b; b a]
			a.matrix.Set(i, j, float64(value)*float64(1-2*(j%2)))
			a.matrix.Set(i+1, j^1, float64(value))
		}
	}
	typical := mat.Norm(a.matrix, 2) / math.Sqrt(float64(columns))
	for j := range a.norms {
		a.norms[j] = mat.Norm(a.matrix.ColView(j), 2) / typical
	}
	a.plain = sync.OnceValues(func() (*whitened, error) { return whiten(config, a.matrix, nil) })
	a.equalised = sync.OnceValues(func() (*whitened, error) {
		var even mat.Dense
		even.Apply(func(_, j int, value float64) float64 { return value / a.norms[j] }, a.matrix)
		return whiten(config, &even, a.norms)
	})
	return &Sensor{config: config, dense: a}, nil
}

// whitenedFor makes unequal columns equal, if the prior does not mind: a zero stays a zero.
func (a *dense) whitenedFor(o Options) (*whitened, error) {
	least := floats.Min(a.norms)
	switch {
	case o.Basis != Identity || o.Denoise != nil:
		return a.plain()
	case least < 1e-12:
		return nil, invalid.Errorf(
			"Transform",
			"column %d is zero, so nothing measures that entry; leave it out, or give a basis",
			floats.MinIdx(a.norms)+1,
		)
	case o.Prior == Binary || floats.Max(a.norms) < 2*least:
		return a.plain()
	}
	return a.equalised()
}

func whiten(config Config, matrix *mat.Dense, norms []float64) (*whitened, error) {
	var svd mat.SVD
	if !svd.Factorize(matrix, mat.SVDThin) {
		return nil, invalid.Errorf("Transform", "its SVD did not converge")
	}
	var u, v mat.Dense
	svd.UTo(&u)
	svd.VTo(&v)
	values, d := svd.Values(nil), config.dimensions()
	rank := max(svd.Rank(1e-7)/d, 1) * d // float32 knows nothing below that
	measurements, columns := matrix.Dims()
	w := &whitened{toRows: mat.NewDense(rank, measurements, nil), gain: math.Pow(values[rank/2], -2), norms: norms}
	rows := make([]float32, 0, rank*columns)
	for i, value := range values[:rank] {
		floats.Scale(1/value, mat.Col(w.toRows.RawRowView(i), i, &u))
		w.profile = append(w.profile, float32(1/(value*value*w.gain)))
		w.constant = append(w.constant, float32(mat.Sum(v.ColView(i))))
		for j := range columns {
			rows = append(rows, float32(v.At(j, i)))
		}
	}
	operator, err := coupling.Orthonormal(rows, config.Length, d)
	if err != nil {
		return nil, err
	}
	config.Measurements = rank / d
	w.sensor = &Sensor{config: config, operator: operator, signs: [][]float32{kernel.Floats(columns)}}
	kernel.Fill(w.sensor.signs[0], 1)
	order := make([]uint32, config.Length)
	for i := range order {
		order[i] = uint32(i)
	}
	w.sensor.entries = [][]uint32{order}
	return w, nil
}

// multiply sets dst = matrix·x/divisor in float64. dst may overlap x.
func multiply(dst []float32, matrix *mat.Dense, x []float32, divisor float64) {
	wide := make([]float64, len(x))
	for i, value := range x {
		wide[i] = float64(value)
	}
	for i := range dst {
		dst[i] = float32(floats.Dot(matrix.RawRowView(i), wide) / divisor)
	}
}

// unseen is the profile of a row that the solver is not to use.
const unseen = 1e20

// whiten sets y = S⁻¹·Uᵀ·measurements/scale, for the scale that gives the signal about power 1.
// The half of the rows with least noise says what that is.
//
// In a matrix with a mean, the first row measures the signal's mean. VAMP takes its rows to be
// blind to what a basis favours, so there it gets the signal less its mean, without that row.
func (r *Recoverer) whiten(measurements []float32, size float64) {
	w := r.whitened
	r.scale, r.noiseGain, r.offset, r.profile = size*math.Sqrt(w.gain), w.gain, 0, slices.Clone(w.profile)
	multiply(r.y, w.toRows, measurements, r.scale)
	if first := float64(w.constant[0]); r.options.Basis != Identity && first*first > r.floats()/4 {
		mean := r.y[0] / w.constant[0]
		kernel.Combine(r.y, r.y, w.constant, w.constant, 1, -mean, 0)
		r.offset, r.profile[0] = r.scale*float64(mean), unseen
	}
	clean := r.y[:(len(r.y)+1)/2]
	factor := max(math.Sqrt(kernel.Energy(clean)/float64(len(clean))), 1e-6)
	kernel.Scale(r.y, r.y, float32(1/factor))
	r.scale *= factor
	r.rounding = max(1e-14*r.noiseGain*math.Pow(size/r.scale, 2), 1e-16)
}

// crossCheck raises the error of a verdict if the matrix is too regular for VAMP to know it, as
// a blur or a mask is. It recovers again without some rows, and sees how well it predicts them.
func (r *Recoverer) crossCheck(ctx context.Context, v *verdict) {
	rows := r.heldOut()
	again, predicted := r.recoverWithout(ctx, rows)
	var sum, weights, count float64
	for _, i := range rows {
		noise := max(v.Model.NoiseVariance, r.rounding) * float64(r.whitened.profile[i])
		weight := math.Pow(noise+v.Error, -2)
		sum, weights, count = sum+weight*(math.Pow(float64(r.y[i]-predicted[i]), 2)-4*noise), weights+weight, count+1
	}
	// The rows that were measured hold none of the error.
	if seen := sum / weights * (1 - float64(len(r.y))/r.floats()); seen > again.Error*(1+3*math.Sqrt(2/count)) {
		v.Error = max(v.Error, seen)
	}
}
