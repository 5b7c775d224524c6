package main

// The places in the parent's chipNumbers.
const (
	chipAmplitude = 4 * iota
	chipPower
	chipActivity
	chipNoise
	chipScale
	chipChange
)

// The parent's constants of these names must agree.
const (
	mostChip      = 1 - 0x1p-20
	mostChipLogit = 3.6
	tanhSquare    = 0.6931472 * 0.6931472
	tanhSlope     = 0.6931472
)

func chipRoutines() []routine {
	const common = "func(logits, means, signs, z, v *float32, places *uint32, runs int, numbers"
	return []routine{
		{"observeChips", common + " *float32) (total float32)", 0, observeChips},
		{"replaceChips", common + ", posterior *float32)", 0, replaceChips},
	}
}

// chipRuns holds the parameters that both have.
type chipRuns struct {
	machine
	logits, means, signs, numbers word
}

func newChipRuns(m machine) chipRuns {
	return chipRuns{m, m.wordParam("logits"), m.wordParam("means"), m.wordParam("signs"), m.wordParam("numbers")}
}

func (c chipRuns) number(offset int) vec { return broadcasted(c, address{c.numbers, offset}) }

// eachVector gives body the number of a vector in its run, and the places of its residual and of their variance.
func (c chipRuns) eachVector(more []word, body func(i int, z, v address)) {
	samples, variances, places := c.wordParam("z"), c.wordParam("v"), c.wordParam("places")
	z, v := newWord(c), newWord(c)
	repeat(c, c.wordParam("runs"), 1, func() {
		c.loadIndex(z, at(places))
		c.shiftLeft(z, 6)
		c.sumWords(v, variances, z)
		c.addWord(z, samples)
		for i := range planeBytes / vectorBytes(c) {
			body(i, nth(c, z, i), nth(c, v, i))
		}
		c.addInt(places, 4)
		for _, pointer := range append(more, c.logits, c.means, c.signs) {
			c.addInt(pointer, planeBytes)
		}
	})
}

// observeChips follows the parent's Chips.Observe.
func observeChips(m machine) {
	c := newChipRuns(m)
	amplitude, power, activity := c.number(chipAmplitude), c.number(chipPower), c.number(chipActivity)
	noise, scale, zero, total := c.number(chipNoise), c.number(chipScale), zeroed(m), zeroed(m)
	c.eachVector(nil, func(i int, z, v address) {
		mean, others, own := loaded(m, nth(m, c.means, i)), loaded(m, v), newVec(m)
		m.move(own, activity)
		m.mulSub(own, mean, mean)
		m.mulSub(others, own, power)
		m.max(others, others, zero)
		m.add(others, others, noise)
		m.div(others, scale, others)
		m.add(total, total, others)
		m.load(own, z)
		m.mulBy(own, nth(m, c.signs, i))
		m.mulAdd(own, mean, amplitude)
		m.mul(own, own, others)
		m.store(nth(m, c.logits, i), own)
		free(m, mean, others, own)
	})
	returnSum(m, "total", total)
}

// replaceChips follows the parent's Chips.Replace.
func replaceChips(m machine) {
	c, posterior := newChipRuns(m), m.wordParam("posterior")
	amplitude, power := c.number(chipAmplitude), c.number(chipPower)
	activity, change := c.number(chipActivity), c.number(chipChange)
	mostLogit, leastLogit := m.constant(mostChipLogit), m.constant(-mostChipLogit)
	most, least := m.constant(mostChip), m.constant(-mostChip)
	one, slope := m.constant(1), m.constant(tanhSlope)
	cubic, quadratic := m.constant(tanhSlope*tanhSquare/27), m.constant(tanhSquare/3)
	c.eachVector([]word{posterior}, func(i int, z, v address) {
		logit, square, top, bottom := loaded(m, nth(m, c.logits, i)), newVec(m), newVec(m), newVec(m)
		m.min(logit, logit, mostLogit)
		m.max(logit, logit, leastLogit)
		m.mul(square, logit, logit)
		m.move(top, cubic)
		m.mulPlus(top, square, slope)
		m.mul(top, top, logit)
		m.move(bottom, quadratic)
		m.mulPlus(bottom, square, one)

		belief, fresh := logit, square
		m.load(belief, nth(m, posterior, i))
		m.min(belief, belief, most)
		m.max(belief, belief, least)
		m.mul(fresh, belief, bottom)
		m.sub(fresh, fresh, top)
		m.mulSub(bottom, belief, top)
		m.mul(fresh, fresh, activity)
		m.div(fresh, fresh, bottom)

		old, step, sum := belief, top, bottom
		m.load(old, nth(m, c.means, i))
		m.store(nth(m, c.means, i), fresh)
		m.sub(step, old, fresh)
		m.add(old, old, fresh)
		m.mulPlus(old, step, change)
		m.load(sum, v)
		m.mulAdd(sum, old, power)
		m.store(v, sum)
		m.mulBy(step, nth(m, c.signs, i))
		m.load(sum, z)
		m.mulAdd(sum, step, amplitude)
		m.store(z, sum)
		free(m, logit, square, top, bottom)
	})
}
