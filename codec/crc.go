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
