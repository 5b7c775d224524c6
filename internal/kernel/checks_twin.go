package kernel

// sweepTwin is Checks.Sweep in plain Go. The scratch has each edge's own spectrum, then the product
// of the others for each, and then the factor that normalised each.
func (c *Checks) sweepTwin(state, signs, scratch []float32) {
	q, signFloats := c.Q, SignFloats(c.Q)
	for rest := c.edges; len(rest) > 0; signs = signs[signFloats:] {
		degree := int(rest[0].degree)
		work := planesOf(scratch, degree*(2*q+1))
		own, others, scales := work[:degree*q], work[degree*q:][:degree*q], work[2*degree*q:]
		for j := range degree {
			c.receive(own[j*q:][:q], &scales[j], &rest[j], state)
		}
		expandSigns(others[:q], planesOf(signs, signFloats/Lift))
		leaveOneOut(others, own, scales, q)
		for j := range degree {
			c.send(others[j*q:][:q], &scales[j], &rest[j], state)
		}
		rest = rest[degree:]
	}
}

func (c *Checks) block(state []float32, place uint32) []plane { return planesOf(state[place/4:], c.Q) }

// receive writes the spectrum of an edge's term, and the factor that would normalise it. Both are in
// the check's lanes.
func (c *Checks) receive(spectrum []plane, scale *plane, e *Edge, state []float32) {
	post, first, second := c.block(state, e.post), c.block(state, e.factors[0]), c.block(state, e.factors[1])
	if e.merged != 0 {
		message := c.block(state, e.message)
		for v := range post {
			p, old := &post[v], &message[v]
			for lane := range Lift {
				p[lane] /= old[lane]
			}
		}
	}
	shift, offsets := e.lane, c.Planes[e.planes/8:][:c.Q]
	for u := 0; u < len(offsets); u += 2 { // with the first stage of the transform
		v, w := offsets[u]/planeBytes, offsets[u+1]/planeBytes
		a, b, c, x, y, z := &post[v], &first[v], &second[v], &post[w], &first[w], &second[w]
		sum, difference := &spectrum[u], &spectrum[u+1]
		for lane := range uint32(Lift) {
			even, odd := a[lane]*b[lane]*c[lane], x[lane]*y[lane]*z[lane]
			sum[(lane^shift)%Lift], difference[(lane^shift)%Lift] = even+odd, even-odd
		}
	}
	laterStages(spectrum)
	for lane := range Lift {
		scale[lane] = 1 / spectrum[0][lane]
	}
}

// send turns the product of the other spectra into an edge's message.
func (c *Checks) send(spectrum []plane, scale *plane, e *Edge, state []float32) {
	laterStages(spectrum)
	message, floor := c.block(state, e.message), LeastMessage*float32(c.Q)
	shift, offsets := e.lane, c.Planes[e.planes/8:][:c.Q]
	for u := 0; u < len(offsets); u += 2 {
		a, b := &spectrum[u], &spectrum[u+1]
		even, odd := &message[offsets[u]/planeBytes], &message[offsets[u+1]/planeBytes]
		for lane := range uint32(Lift) {
			x, y := a[(lane^shift)%Lift], b[(lane^shift)%Lift]
			even[lane], odd[lane] = atLeast(x+y, floor), atLeast(x-y, floor)
		}
	}
	if e.merged == 0 {
		return
	}
	post := c.block(state, e.post)
	for v := range post {
		p, fresh := &post[v], &message[v]
		for lane := range uint32(Lift) {
			p[lane] = atLeast(p[lane]*scale[(lane^shift)%Lift], leastBelief) * fresh[lane]
		}
	}
}

// expandSigns writes the whole spectrum that SetSigns stands for.
func expandSigns(dst, signs []plane) {
	copy(dst, signs[:min(len(signs), signRun)])
	for u := signRun; u < len(dst); u++ {
		sign, low, high := &dst[u], &signs[u%signRun], &signs[signRun-1+u/signRun]
		for lane := range Lift {
			sign[lane] = low[lane] * high[lane]
		}
	}
}

// leaveOneOut multiplies each edge's q planes of out by the normalised spectra of all other edges.
// The first edge's hold the starting value. Plane 0 is 1 in all.
func leaveOneOut(out, spectra, scales []plane, q int) {
	for j := range scales {
		out[j*q] = out[0]
	}
	for u := 1; u < q; u++ {
		for lane := 0; lane < Lift; lane += 2 { // two chains hide each other's latency
			left, right := lane%Lift, (lane+1)%Lift
			a, b := out[u][left], out[u][right]
			for j := range scales {
				f, o, scale := &spectra[j*q+u], &out[j*q+u], &scales[j]
				x, y := f[left]*scale[left], f[right]*scale[right]
				f[left], f[right], o[left], o[right] = x, y, a, b
				a, b = a*x+leastProduct, b*y+leastProduct
			}
			a, b = 1, 1
			for i := len(out) - q + u; i >= 0; i -= q {
				f, o := &spectra[i], &out[i]
				o[left], o[right] = o[left]*a, o[right]*b
				a, b = a*f[left]+leastProduct, b*f[right]+leastProduct
			}
		}
	}
}

// laterStages is the Hadamard transform across some planes without its first stage, two at a time.
func laterStages(x []plane) {
	stride := 2
	for ; 4*stride <= len(x); stride *= 4 {
		for start := 0; start < len(x); start += 4 * stride {
			for i := start; i < start+stride; i++ {
				a, b, c, d := &x[i], &x[i+stride], &x[i+2*stride], &x[i+3*stride]
				for lane := range Lift {
					p, r := a[lane]+b[lane], a[lane]-b[lane]
					s, t := c[lane]+d[lane], c[lane]-d[lane]
					a[lane], b[lane], c[lane], d[lane] = p+s, r+t, p-s, r-t
				}
			}
		}
	}
	for i := 0; i < stride && stride < len(x); i++ {
		a, b := &x[i], &x[i+stride]
		for lane := range Lift {
			a[lane], b[lane] = a[lane]+b[lane], a[lane]-b[lane]
		}
	}
}
