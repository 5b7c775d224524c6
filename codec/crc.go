package codec

// payload is scratch for a message with its CRC.
type payload struct {
	bits    []byte
	symbols []uint32
}

func (p *payload) prepare(c *Code) {
	if p.bits == nil {
		p.bits = make([]byte, c.MessageBits()+c.check.Bits)
		p.symbols = make([]uint32, c.config.payloadSymbols())
	}
}

// withCRC returns the message with its CRC after it, in a payload's memory.
func (c *Code) withCRC(m message, p *payload) message {
	if c.check.Bits == 0 {
		return m
	}
	p.prepare(c)
	if m.symbols != nil {
		splitSymbols(p.bits[:c.MessageBits()], m.symbols, c.SymbolBits())
	} else {
		unpack(p.bits[:c.MessageBits()], m, 0, 1)
	}
	c.check.Attach(p.bits)
	unpack(p.symbols, message{bits: p.bits}, 0, c.SymbolBits())
	return message{symbols: p.symbols}
}

// acceptable reports whether the CRC of the present decisions holds.
func (d *Decoder) acceptable() bool {
	if d.code.check.Bits == 0 {
		return true
	}
	d.payload.prepare(d.code)
	d.detector.decide(d.payload.symbols)
	splitSymbols(d.payload.bits, d.payload.symbols, d.code.SymbolBits())
	return d.code.check.Holds(d.payload.bits)
}

// neighbourBudget is the number of other codewords that a frame may try against its CRC. A wrong one
// passes with a chance of 2^−bits. With 16 bits, that keeps false accepts below 1e-5 of all frames
// even where one in six fails.
func (c *Code) neighbourBudget() int {
	if c.check.Bits < 24 {
		return 2
	}
	return 64
}

// checkCRC reports whether the CRC holds, if need be for a neighbour of the decided codeword.
func (d *Decoder) checkCRC() bool {
	return d.acceptable() || d.detector.findNeighbour(d.code.neighbourBudget(), d)
}
