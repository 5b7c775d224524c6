package kernel

// Scale sets dst = a·x.
func Scale(dst, x []float32, a float32) {
	sameLength(len(dst), len(x))
	r := active.Load()
	n := r.vectorPart(len(dst))
	if n > 0 {
		r.scale(&dst[0], &x[0], n, a)
	}
	for i := n; i < len(dst); i++ {
		dst[i] = a * x[i]
	}
}

// Combine sets dst = a·x + b·y + c·z.
func (t Team) Combine(dst, x, y, z []float32, a, b, c float32) {
	sameLength(len(dst), len(x), len(y), len(z))
	total(t, len(dst), combineCall{dst, x, y, z, a, b, c})
}

type combineCall struct {
	dst, x, y, z []float32
	a, b, c      float32
}

func (k combineCall) sums(start, end int) sums {
	Combine(k.dst[start:end], k.x[start:end], k.y[start:end], k.z[start:end], k.a, k.b, k.c)
	return sums{}
}

// Combine is Team.Combine on one thread.
func Combine(dst, x, y, z []float32, a, b, c float32) {
	sameLength(len(dst), len(x), len(y), len(z))
	r := active.Load()
	n := r.vectorPart(len(dst))
	if n > 0 {
		r.combine(&dst[0], &x[0], &y[0], &z[0], n, a, b, c)
	}
	for i := n; i < len(dst); i++ {
		dst[i] = a*x[i] + b*y[i] + c*z[i]
	}
}

// Energy returns Σ x².
func Energy(x []float32) float64 {
	r := active.Load()
	n, sum := r.vectorPart(len(x)), 0.0
	for i := 0; i < n; i += tile {
		sum += float64(r.energy(&x[i], min(tile, n-i)))
	}
	for _, v := range x[n:] {
		sum += float64(v * v)
	}
	return sum
}

// Replace swaps a contribution u to the residual z for a new one:
// u' = fresh − onsager·g, z += u − u', u = u'. It returns Σ (u − u')².
func Replace(z, u, fresh, g []float32, onsager float32) float64 {
	sameLength(len(z), len(u), len(fresh), len(g))
	r := active.Load()
	n, change := r.vectorPart(len(z)), 0.0
	for i := 0; i < n; i += tile {
		change += float64(r.replace(&z[i], &u[i], &fresh[i], &g[i], min(tile, n-i), onsager))
	}
	for i := n; i < len(z); i++ {
		next := fresh[i] - onsager*g[i]
		step := u[i] - next
		z[i] += step
		u[i] = next
		change += float64(step * step)
	}
	return change
}
