package kernel

// sweepTwin is Checks.Sweep in plain Go. The scratch has the product of all spectra, and then for each
// edge its own spectrum, all in the check's lanes.
func (c *Checks) sweepTwin(state, signs, scratch []float32) {
	q, signFloats := c.Q, SignFloats(c.Q)
	for rest := c.edges; len(rest) > 0; {
		row, merged := rest[:rest[0].rowBytes/edgeBytes], rest[:rest[0].mergedBytes/edgeBytes]
		work := planesOf(scratch, q+len(row)*(q+1))
		product, slots := work[:q], work[q:]
		for j, e := range merged {
			takeMessageOut(c.block(state, e.post), c.block(state, e.message), &slots[j*(q+1)+q])
		}
		expandSigns(product, planesOf(signs[row[0].signs/4:], signFloats/Lift))
		for j := range row {
			if e, own := &row[j], slots[j*(q+1):][:q]; e.flags&flagReceives != 0 {
				c.receive(own, e, state)
				multiplyIn(product, own)
			}
		}
		for j := range row {
			if e, own := &row[j], slots[j*(q+1):][:q]; e.flags&flagSends != 0 {
				divideOut(own, product, e)
				c.send(own, e, state)
			}
		}
		for j, e := range merged {
			putMessageIn(c.block(state, e.post), c.block(state, e.message), &slots[j*(q+1)+q])
		}
		rest = rest[len(row):]
	}
}

func (c *Checks) block(state []float32, place uint32) []plane { return planesOf(state[place/4:], c.Q) }

// takeMessageOut divides a belief by its message, and writes the factor that would normalise the rest.
func takeMessageOut(post, message []plane, scale *plane) {
	var sum plane
	for v := range post {
		p, old := &post[v], &message[v]
		for lane := range Lift {
			p[lane] /= old[lane]
			sum[lane] += p[lane]
		}
	}
	for lane := range Lift {
		scale[lane] = 1 / sum[lane]
	}
}

func putMessageIn(post, message []plane, scale *plane) {
	for v := range post {
		p, fresh := &post[v], &message[v]
		for lane := range Lift {
			p[lane] = atLeast(p[lane]*scale[lane], leastBelief) * fresh[lane]
		}
	}
}

// receive writes the spectrum of an edge's term.
func (c *Checks) receive(spectrum []plane, e *Edge, state []float32) {
	post, first, second := c.block(state, e.post), c.block(state, e.factors[0]), c.block(state, e.factors[1])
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
}

// send turns the product of the other spectra into an edge's message.
func (c *Checks) send(spectrum []plane, e *Edge, state []float32) {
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

// multiplyIn normalises a spectrum, and multiplies the product by it. Its plane 0 becomes the factor.
func multiplyIn(product, spectrum []plane) {
	scale := &spectrum[0]
	for lane := range Lift {
		scale[lane] = 1 / scale[lane]
	}
	for u := 1; u < len(product); u++ {
		p, own := &product[u], &spectrum[u]
		for lane := range Lift {
			factor := own[lane]*scale[lane] + leastFactor
			own[lane], p[lane] = factor, p[lane]*factor+leastProduct
		}
	}
}

// divideOut replaces an edge's spectrum by the product of the others.
func divideOut(spectrum, product []plane, e *Edge) {
	if e.flags&flagReceives == 0 {
		copy(spectrum, product)
		return
	}
	spectrum[0] = product[0]
	for u := 1; u < len(product); u++ {
		p, own := &product[u], &spectrum[u]
		for lane := range Lift {
			own[lane] = p[lane] / own[lane]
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
