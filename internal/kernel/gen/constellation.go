package main

// A constellation says which hypotheses a vector of logits stands for.
type constellation struct {
	// raise lifts peak to the largest logit of any hypothesis.
	raise func(peak, logits vec)
	// weigh turns logits into the mean of the hypotheses, weighted by
	// 2^(logit − peak), and adds those weights to a total. It takes several chains at once.
	weigh func(logits, peaks, totals []vec)
}

// plain has one hypothesis for each lane.
func plain(m machine) constellation {
	exp2 := m.exp2(exp2Floor)
	return constellation{
		raise: func(peak, logits vec) { m.max(peak, peak, logits) },
		weigh: func(logits, peaks, totals []vec) {
			for i, v := range logits {
				m.sub(v, v, peaks[i])
			}
			exp2(logits...)
			for i, v := range logits {
				m.add(totals[i], totals[i], v)
			}
		},
	}
}

// keyed has two hypotheses, + and −, for each lane and each rotation of the
// lane pairs (re, im). It takes one chain at a time.
func keyed(m machine) constellation {
	exp2, conjugate := m.exp2(exp2Floor), alternating(m, 1)
	rotations, turns := m.wordParam("rotations"), m.wordParam("turns")
	quarterTurn := func(dst, src vec) { // (re, im) → (im, −re)
		m.swap(dst, src, 1)
		m.mul(dst, dst, conjugate)
	}
	eachRotation := func(logits vec, visit func(projection, cos, sin vec)) {
		p, projection, cos, sin := copied(m, rotations), newVec(m), newVec(m), newVec(m)
		repeat(m, turns, 1, func() {
			m.broadcast(cos, at(p))
			m.broadcast(sin, address{p, 4})
			quarterTurn(projection, logits)
			m.mul(projection, projection, sin)
			m.mulAdd(projection, logits, cos)
			visit(projection, cos, sin)
			m.addInt(p, 8)
		})
		free(m, projection, cos, sin)
		freeWords(m, p)
	}
	return constellation{
		raise: func(peak, logits vec) {
			eachRotation(logits, func(projection, _, _ vec) {
				negated := zeroed(m)
				m.sub(negated, negated, projection)
				m.max(projection, projection, negated)
				m.max(peak, peak, projection)
				free(m, negated)
			})
		},
		weigh: func(chains, peaks, totals []vec) {
			logits, peak, total, mean := chains[0], peaks[0], totals[0], zeroed(m)
			eachRotation(logits, func(plus, cos, sin vec) {
				minus := zeroed(m)
				m.sub(minus, minus, plus)
				for _, v := range []vec{plus, minus} {
					m.sub(v, v, peak)
					exp2(v)
					m.add(total, total, v)
				}
				m.sub(plus, plus, minus)
				m.mulAdd(mean, plus, cos)
				quarterTurn(minus, plus)
				m.mulSub(mean, minus, sin)
				free(m, minus)
			})
			m.move(logits, mean)
			free(m, mean)
		},
	}
}
