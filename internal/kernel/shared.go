package kernel

// Combine is the function of that name, shared among the team. So are Replace, Scale and Energy.
func (t Team) Combine(dst, x, y, z []float32, a, b, c float32) {
	if len(dst) <= PartFloats {
		Combine(dst, x, y, z, a, b, c)
		return
	}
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

func (t Team) Replace(z, u, fresh, g []float32, onsager float32) float64 {
	if len(z) <= PartFloats {
		return Replace(z, u, fresh, g, onsager)
	}
	return total(t, len(z), replaceCall{z, u, fresh, g, onsager})[0]
}

func (t Team) Scale(dst, x []float32, a float32) {
	if len(dst) <= PartFloats {
		Scale(dst, x, a)
		return
	}
	total(t, len(dst), scaleCall{dst, x, a})
}

func (t Team) Energy(x []float32) float64 {
	if len(x) <= PartFloats {
		return Energy(x)
	}
	return total(t, len(x), energyCall(x))[0]
}

// Clear sets x to 0. Fresh memory gets its pages here.
func (t Team) Clear(x []float32) {
	if len(x) <= PartFloats {
		Zero(x)
		return
	}
	total(t, len(x), clearCall(x))
}

type (
	replaceCall struct {
		z, u, fresh, g []float32
		onsager        float32
	}
	scaleCall struct {
		dst, x []float32
		a      float32
	}
	energyCall []float32
	clearCall  []float32
)

func (c replaceCall) sums(i, j int) sums {
	return sums{Replace(c.z[i:j], c.u[i:j], c.fresh[i:j], c.g[i:j], c.onsager)}
}

func (c scaleCall) sums(i, j int) sums {
	Scale(c.dst[i:j], c.x[i:j], c.a)
	return sums{}
}

func (c energyCall) sums(i, j int) sums { return sums{Energy(c[i:j])} }

func (c clearCall) sums(i, j int) sums {
	Zero(c[i:j])
	return sums{}
}
