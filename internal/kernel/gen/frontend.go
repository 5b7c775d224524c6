package main

// The places in the parent's frontEndNumbers.
const (
	millsTop      = 0 // three coefficients, the highest power first
	millsBottom   = 3 // four
	numberZero    = 7
	numberOne     = 8
	numberHalf    = 9
	numberSign    = 10
	halfLog2E     = 11
	rootTwoPi     = 12
	leastArgument = 13
	mostArgument  = 14
	leastHalfCell = 15
)

func frontEndRoutines() []routine {
	return []routine{
		{"scoreCells", "func(pull, d, mean, low, high, noise, numbers *float32, n int, theta float32)", 0, scoreCells},
		{
			"scoreClipped",
			"func(pull, d, mean, y, noise, numbers *float32, n int, theta, peak float32)",
			0,
			scoreClipped,
		},
	}
}

func newFormula(m machine) formula { return formula{m, m.wordParam("numbers"), m.exp2(exp2Floor)} }

func (f formula) negative(x term) term { return f.xor(x, f.number(numberSign)) }
func (f formula) signBit(x term) term  { return f.and(x, f.number(numberSign)) }

func (f formula) clampArgument(x term) term {
	return f.min(f.max(x, f.number(leastArgument)), f.number(mostArgument))
}

// monic is a polynomial whose highest coefficient is 1, with the others from a place in the table.
func (f formula) monic(x term, first, degree int) term {
	sum := f.add(x, f.number(first))
	for i := 1; i < degree; i++ {
		sum = f.add(f.mul(sum, x), f.number(first+i))
	}
	return sum
}

// millsOfSize is the Mills ratio of a named value of 0 or more.
func (f formula) millsOfSize(x term) term {
	return f.div(f.monic(x, millsTop, 3), f.monic(x, millsBottom, 4))
}

// mills is the Mills ratio of a named value. See the parent's twin.
func (f formula) mills(x term) term {
	return func() (vec, bool) {
		sign := f.let(f.signBit(x))
		size := f.let(f.xor(x, sign))
		below := f.mul(f.sub(f.number(numberOne), f.xor(f.number(numberOne), sign)), f.number(numberHalf))
		growth := f.exp2(f.mul(f.mul(f.min(x, f.number(numberZero)), x), f.number(halfLog2E)))
		v, _ := f.add(f.mul(f.mul(growth, f.number(rootTwoPi)), below), f.xor(f.millsOfSize(size), sign))()
		f.drop(sign, size)
		return v, true
	}
}

// scoreCells follows the parent's scoreCell.
func scoreCells(m machine) {
	g, d, mean := m.wordParam("pull"), m.wordParam("d"), m.wordParam("mean")
	low, high, noise := m.wordParam("low"), m.wordParam("high"), m.wordParam("noise")
	f, theta := newFormula(m), named(m.floatParam("theta"))
	stream(m, m.wordParam("n"), 1, []word{g, d, mean, low, high, noise}, func() {
		r := f.let(f.div(f.number(numberOne), f.sqrt(f.add(f.load(at(noise)), theta))))
		lower := f.let(f.mul(f.sub(f.load(at(low)), f.load(at(mean))), r))
		upper := f.let(f.mul(f.sub(f.load(at(high)), f.load(at(mean))), r))
		sign := f.let(f.signBit(f.add(lower, upper)))
		centre := f.let(f.mul(f.xor(f.add(lower, upper), sign), f.number(numberHalf)))
		near := f.min(f.max(lower, f.negative(upper)), f.sub(centre, f.number(leastHalfCell)))
		a := f.let(f.min(f.max(near, f.number(leastArgument)), f.sub(f.number(mostArgument), f.number(numberOne))))
		far := f.max(f.max(upper, f.negative(lower)), f.add(centre, f.number(leastHalfCell)))
		b := f.let(f.clampArgument(far))
		f.drop(lower, upper, centre)
		ratio := f.let(f.exp2(f.mul(f.mul(f.sub(a, b), f.add(a, b)), f.number(halfLog2E))))
		mass := f.let(f.sub(f.mills(a), f.mul(f.millsOfSize(b), ratio)))
		shift := f.let(f.div(f.sub(f.number(numberOne), ratio), mass))
		f.store(at(g), f.xor(f.mul(shift, r), sign))
		curvature := f.add(f.div(f.sub(f.mul(b, ratio), a), mass), f.mul(shift, shift))
		f.store(at(d), f.mul(f.mul(f.min(f.max(curvature, f.number(numberZero)), f.number(numberOne)), r), r))
		f.drop(r, sign, a, b, ratio, mass, shift)
	})
}

// scoreClipped follows the parent's scoreClip.
func scoreClipped(m machine) {
	g, d, mean := m.wordParam("pull"), m.wordParam("d"), m.wordParam("mean")
	y, noise := m.wordParam("y"), m.wordParam("noise")
	f, theta, peak := newFormula(m), named(m.floatParam("theta")), named(m.floatParam("peak"))
	stream(m, m.wordParam("n"), 1, []word{g, d, mean, y, noise}, func() {
		delta, p := f.load(at(noise)), f.load(at(mean))
		precision := f.let(f.div(f.number(numberOne), f.add(delta, theta)))
		pull := f.let(f.mul(f.sub(f.load(at(y)), p), precision))
		centre := f.let(f.add(f.mul(pull, theta), p))
		sign := f.let(f.signBit(centre))
		u := f.let(f.xor(pull, sign))
		sigma := f.let(f.sqrt(f.mul(f.mul(delta, precision), theta)))
		beta := f.let(f.clampArgument(f.div(f.sub(f.xor(centre, sign), peak), sigma)))
		f.drop(pull, centre)
		t := f.let(f.clampArgument(f.div(f.sub(peak, f.xor(p, sign)), f.sqrt(theta))))
		outside := f.let(f.div(f.mul(f.mills(t), f.sqrt(theta)), sigma))
		f.drop(t)
		inside := f.let(f.mills(beta))
		edge := f.let(f.div(f.number(numberOne), f.add(inside, outside)))
		share := f.let(f.mul(inside, edge))
		f.drop(inside, outside)
		slope := f.let(f.div(sigma, delta))
		score := f.let(f.add(f.mul(u, share), f.mul(slope, edge)))
		f.store(at(g), f.xor(score, sign))
		atEdge := f.mul(f.sub(f.mul(f.sub(slope, f.div(sigma, theta)), u), f.mul(beta, precision)), edge)
		within := f.mul(f.sub(f.mul(u, u), precision), share)
		f.store(at(d), f.sub(f.mul(score, score), f.add(atEdge, within)))
		f.drop(precision, sign, u, sigma, beta, edge, share, slope, score)
	})
}
