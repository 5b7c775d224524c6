package kernel

import "unsafe"

// Lift is the number of sections in a block. A block is stored in planes: runs of Lift
// floats, one for each entry of a section, or for each of its q values.
const Lift = 16

// leastBelief keeps a belief, times a message, clear of denormals.
const leastBelief = 0x1p-80

type weighRoutine func(
	post, messages, theta, curvature *float32, degrees *int64, values *Value, spread *float32, q, planes, blocks int)

// Weigh sets the beliefs of some blocks, up to a factor for each section: a value x has
// 2^(θ·x − curvature·|x|²), times its messages. Block i has degrees[i] of those. A likelihood
// below 2^−35 of the largest may be raised.
func (a *Alphabet) Weigh(post, messages, theta, curvature []float32, degrees []int64) {
	q, blocks := len(a.values), len(degrees)
	sameLength(Lift*blocks, quotient(len(post), q), quotient(len(theta), a.planes), len(curvature))
	if r := active.Load(); r.lanes > 0 && blocks > 0 {
		weigh, messages := a.routines(r).weigh, unsafe.SliceData(messages)
		weigh(&post[0], messages, &theta[0], &curvature[0], &degrees[0], &a.values[0], &a.spread[0], q, a.planes, blocks)
		return
	}
	for block, degree := range degrees {
		own := planesOf(post[block*q*Lift:], q)
		a.likelihoods(own, planesOf(theta[block*a.planes*Lift:], a.planes), (*plane)(curvature[block*Lift:]))
		for left := degree; left > 0; left-- {
			message := planesOf(messages, q)
			for v := range own {
				p, m := &own[v], &message[v]
				for lane := range Lift {
					p[lane] = atLeast(p[lane]*m[lane], leastBelief)
				}
			}
			if left > 3 { // the last three cannot take the largest belief down to the floor
				normalisePlanes(own)
			}
			messages = messages[q*Lift:]
		}
	}
}

// mostRatio bounds log2 of the ratio of two neighbouring likelihoods, in a field of 4 values.
const mostRatio = 35

func ratio(logits float32) float32 {
	if logits > mostRatio {
		return 1 << mostRatio
	}
	return atLeast(exp2(logits), 1.0/(1<<mostRatio))
}

// likelihoods writes those of one block, up to a factor for each section.
func (a *Alphabet) likelihoods(own, theta []plane, curvature *plane) {
	switch {
	case a.signed && len(own) == 4: // two independent bits, as in QPSK
		for lane := range Lift {
			sum, difference := ratio(theta[0][lane]+theta[1][lane]), ratio(theta[0][lane]-theta[1][lane])
			own[0][lane], own[1][lane], own[2][lane], own[3][lane] = sum*difference, 1, sum, difference
		}
	case a.planes == 1 && a.isGray():
		Fill(own[1][:], 1)
		for _, step := range graySteps {
			from, to := &own[step[0]], &own[step[1]]
			level, energy := a.change(step)
			for lane := range Lift {
				to[lane] = from[lane] * ratio(level*theta[0][lane]-energy*curvature[lane])
			}
		}
	default:
		a.likelihoodsBelowPeak(own, theta, curvature)
	}
}

func (a *Alphabet) likelihoodsBelowPeak(own, theta []plane, curvature *plane) {
	var peak plane
	for v, x := range a.values {
		p, first, second := &own[v], &theta[x.first/planeBytes], &theta[x.second/planeBytes]
		for lane := range Lift {
			p[lane] = x.a*first[lane] + x.b*second[lane] - x.energy*curvature[lane]
		}
		if v == 0 {
			peak = *p
		}
		for lane := range Lift {
			peak[lane] = max(peak[lane], p[lane])
		}
	}
	for v := range own {
		p := &own[v]
		for lane := range Lift {
			p[lane] = exp2(p[lane] - peak[lane])
		}
	}
}

// Normalise makes the q beliefs of one section, a plane apart, sum to 1.
func Normalise(p []float32, q int) {
	p = p[:(q-1)*Lift+1]
	var total float32
	for i := 0; i < len(p); i += Lift {
		total += p[i]
	}
	for i, scale := 0, 1/total; i < len(p); i += Lift {
		p[i] *= scale
		if p[i] < leastBelief {
			p[i] = leastBelief
		}
	}
}
