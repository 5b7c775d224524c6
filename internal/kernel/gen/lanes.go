package main

// laneRoutines do the stages inside a vector for a few modes, in place of all.
func laneRoutines() []routine {
	const common = "func(values, spectrum *float32, places *uint32, weights, signs"
	return []routine{
		{name: "collect", signature: common + " *float32, n int)", body: collect},
		{name: "spread", signature: common + ", mask *float32, n int)", frame: 64, body: spread},
	}
}

// laneModes holds the parameters that both have.
type laneModes struct {
	machine
	values, spectrum, places, weights, signs, n, pair word
}

func newLaneModes(m machine) laneModes {
	return laneModes{
		m,
		m.wordParam("values"),
		m.wordParam("spectrum"),
		m.wordParam("places"),
		m.wordParam("weights"),
		m.wordParam("signs"),
		m.wordParam("n"),
		newWord(m),
	}
}

// with gives use the vector that holds mode i, and that mode's signs: a row of 16 floats. Loads
// set the pace, so one serves two modes, which must come in order.
func (l laneModes) with(i int, use func(vector address, signs vec)) {
	vector, row := newWord(l), newWord(l)
	if i%2 == 0 {
		l.loadWord(l.pair, address{l.places, 4 * i})
	} else {
		l.shiftRight(l.pair, 32)
	}
	l.moveWord(vector, l.pair)
	l.moveWord(row, l.pair)
	l.andInt(row, l.lanes()-1)
	l.andInt(vector, 1<<31-l.lanes())
	l.shiftLeft(row, 3)
	l.addScaled(row, l.signs, row, 3)
	l.addScaled(vector, l.spectrum, vector, 2)
	signs := loaded(l, at(row))
	use(at(vector), signs)
	free(l, signs)
	freeWords(l, vector, row)
}

// collect adds level by level, so that many chains are under way.
func collect(m machine) {
	l := newLaneModes(m)
	stream(m, l.n, 1, []word{l.values, l.places, l.weights}, func() {
		sums := newVecs(m, m.lanes())
		for i, v := range sums {
			l.with(i, func(vector address, signs vec) {
				m.load(v, vector)
				m.mul(v, v, signs)
			})
		}
		for distance := 1; distance < len(sums); distance *= 2 {
			for i := 0; i < len(sums); i += 2 * distance {
				m.addPairs(sums[i], sums[i], sums[i+distance], distance >= 4)
			}
		}
		m.load(sums[1], at(l.weights))
		m.mul(sums[0], sums[0], sums[1])
		m.store(at(l.values), sums[0])
	})
}

func spread(m machine) {
	l, products := newLaneModes(m), m.framePointer()
	mask := loaded(m, at(m.wordParam("mask")))
	stream(m, l.n, 1, []word{l.values, l.places, l.weights}, func() {
		values, weights := loaded(m, at(l.values)), loaded(m, at(l.weights))
		m.mul(values, values, weights)
		m.mul(values, values, mask)
		m.store(at(products), values)
		for i := range m.lanes() {
			l.with(i, func(vector address, signs vec) {
				value, sum := broadcasted(m, address{products, 4 * i}), loaded(m, vector)
				m.mulAdd(sum, value, signs)
				m.store(vector, sum)
				free(m, value, sum)
			})
		}
	})
}
