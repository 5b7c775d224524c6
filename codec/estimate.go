package codec

// Symbols writes the likeliest symbol of each section. It panics unless dst
// holds Sections values.
func (d *Decoder) Symbols(dst []uint32) {
	mustHold("symbols", len(dst), d.rounds.code.Sections())
	copy(dst, d.decide())
	if d.rounds.code.check.Bits > 0 { // the CRC starts in the spare bits
		dst[len(dst)-1] &^= 1<<(len(dst)*d.rounds.code.SymbolBits()-d.rounds.code.MessageBits()) - 1
	}
}

// Bits writes the bits of Symbols, as 0 or 1. It panics unless dst holds
// MessageBits values.
func (d *Decoder) Bits(dst []byte) {
	mustHold("bits", len(dst), d.rounds.code.MessageBits())
	splitSymbols(dst, d.decide(), d.rounds.code.SymbolBits())
}

// splitSymbols writes as many of the symbols' bits as dst holds.
func splitSymbols(dst []byte, symbols []uint32, width int) {
	for l, symbol := range symbols {
		for i := range min(width, len(dst)-l*width) {
			dst[l*width+i] = byte(symbol >> (width - 1 - i) & 1)
		}
	}
}

// Extrinsic writes the mean and the variance of each sample of the codeword, as the code and all
// other samples predict it, before any peak limit. That is what an equaliser wants back. It panics
// unless both slices are as long as what was last decoded.
func (d *Decoder) Extrinsic(mean, variance []float32) {
	mustHold("means", len(mean), d.receiver.Samples())
	mustHold("variances", len(variance), len(mean))
	d.rounds.extrinsic(mean, variance)
}

// Bytes writes the bytes of Symbols. It panics unless dst holds MessageBytes values.
func (d *Decoder) Bytes(dst []byte) {
	mustHold("bytes", len(dst), d.rounds.code.MessageBytes())
	width, pending, window := d.rounds.code.SymbolBits(), 0, uint32(0)
	for _, symbol := range d.decide() {
		window = window<<width | symbol
		for pending += width; pending >= 8 && len(dst) > 0; pending -= 8 {
			dst[0], dst = byte(window>>(pending-8)), dst[1:]
		}
	}
}

// BlockErrors compares the estimate with the symbols that were sent, to show the
// progress along a coupled code. It writes each block column's mean squared error for a section,
// and its number of wrong sections. It may be called from OnIteration. It panics
// unless mse and wrong have one value for each block column of the design.
func (d *Decoder) BlockErrors(mse []float64, wrong []int, sent []uint32) {
	mustHold("symbols", len(sent), d.rounds.code.Sections())
	mustHold("block columns", len(mse), len(d.rounds.code.operator.Columns))
	mustHold("block columns", len(wrong), len(mse))
	clear(mse)
	clear(wrong)
	p := d.rounds.code.payloads.Take()
	defer d.rounds.code.payloads.Give(p)
	d.rounds.blockErrors(mse, wrong, d.rounds.code.withCRC(message{symbols: sent}, p))
}

func mustHold(what string, got, want int) {
	if err := checkLength(what, got, want); err != nil {
		panic("codec: " + err.Error())
	}
}

// decide returns the likeliest symbols, until the next call.
func (d *Decoder) decide() []uint32 {
	d.rounds.decide(d.symbols)
	return d.symbols
}
