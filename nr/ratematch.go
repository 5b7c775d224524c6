package nr

import "slices"

// matchRate lays out the bits of every round (section 5.4.2).
func (c *Code) matchRate() {
	sent := make([]bool, c.wordBits()) // by any code block
	start := 0
	c.spans = make([][]span, c.blocks)
	for round, end := range c.ends {
		symbols := (end - start) / c.config.symbolSamples()
		version := c.config.RV
		if round > 0 {
			version = c.freshestVersion(sent, symbols/c.blocks*c.config.symbolBits())
		}
		for block := range c.blocks {
			own := symbols / c.blocks
			if block >= c.blocks-symbols%c.blocks {
				own++
			}
			selected := c.selectBits(version, own*c.config.symbolBits())
			for _, bit := range selected {
				sent[bit] = true
			}
			first := len(c.places) / c.width
			c.interleave(selected, block)
			c.spans[block] = append(c.spans[block], span{first, len(c.places) / c.width})
		}
		c.versions, c.rows = append(c.versions, version), append(c.rows, c.usefulRows(sent))
		start = end
	}
}

// selectBits reads so many places of a codeword from the circular buffer, which leaves out the
// punctured bits and the fillers.
func (c *Code) selectBits(version, count int) []int32 {
	z := c.matrix.Z
	selected := make([]int32, 0, count)
	for bit := (puncturedColumns + c.graph.starts[version]) * z; len(selected) < count; bit++ {
		if bit == c.wordBits() {
			bit = puncturedColumns * z
		}
		if bit < c.blockBits() || bit >= c.graph.messageColumns*z {
			selected = append(selected, int32(bit))
		}
	}
	return selected
}

// freshestVersion returns the one that sends the most bits that are new, and of those the earliest.
func (c *Code) freshestVersion(sent []bool, count int) (best int) {
	most := -1
	for _, version := range [...]int{0, 1, 2, 3} {
		fresh := 0
		for _, bit := range c.selectBits(version, min(count, len(sent))) {
			if !sent[bit] {
				fresh++
			}
		}
		if fresh > most {
			best, most = version, fresh
		}
	}
	return best
}

// interleave gives bit i of symbol j the selected bit i·symbols + j. The bits of a symbol go to its
// real and imaginary part in turn.
func (c *Code) interleave(selected []int32, block int) {
	symbols, parts := len(selected)/c.config.symbolBits(), c.config.symbolSamples()
	for j := range symbols {
		for part := range parts {
			for i := part; i < c.config.symbolBits(); i += parts {
				c.places = append(c.places, int32(block*c.wordBits())+selected[i*symbols+j])
			}
		}
	}
}

// usefulRows leaves out the rows whose own parity column was never sent.
func (c *Code) usefulRows(sent []bool) (rows []int) {
	z := c.matrix.Z
	for row := range c.graph.rows {
		if row < coreRows || slices.Contains(sent[(c.graph.messageColumns+row)*z:][:z], true) {
			rows = append(rows, row)
		}
	}
	return rows
}
