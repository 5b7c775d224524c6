package codec

// Symbols writes the likeliest symbol of each section. It panics unless dst
// holds Sections values.
func (d *Decoder) Symbols(dst []uint32) {
	mustHold("symbols", len(dst), d.code.Sections())
	copy(dst, d.decide())
}

// Bits writes the bits of Symbols, as 0 or 1. It panics unless dst holds
// MessageBits values.
func (d *Decoder) Bits(dst []byte) {
	mustHold("bits", len(dst), d.code.MessageBits())
	width := d.code.SymbolBits()
	for l, symbol := range d.decide() {
		for i := range min(width, len(dst)-l*width) {
			dst[l*width+i] = byte(symbol >> (width - 1 - i) & 1)
		}
	}
}

// Bytes writes the bytes of Symbols. It panics unless dst holds MessageBytes values.
func (d *Decoder) Bytes(dst []byte) {
	mustHold("bytes", len(dst), d.code.MessageBytes())
	width, pending, window := d.code.SymbolBits(), 0, uint32(0)
	for _, symbol := range d.decide() {
		window = window<<width | symbol
		for pending += width; pending >= 8 && len(dst) > 0; pending -= 8 {
			dst[0], dst = byte(window>>(pending-8)), dst[1:]
		}
	}
}

// BlockErrors compares the estimate with the symbols that were sent, to show the
// decoding wave. It writes each block column's mean squared error for a section,
// and its number of wrong sections. It may be called from OnIteration. It panics
// unless mse and wrong have one value for each block column of the design.
func (d *Decoder) BlockErrors(mse []float64, wrong []int, sent []uint32) {
	mustHold("symbols", len(sent), d.code.Sections())
	mustHold("block columns", len(mse), len(d.code.operator.Columns))
	mustHold("block columns", len(wrong), len(mse))
	clear(mse)
	clear(wrong)
	d.detector.blockErrors(mse, wrong, message{symbols: sent})
}

func mustHold(what string, got, want int) {
	if err := checkLength(what, got, want); err != nil {
		panic("codec: " + err.Error())
	}
}

// decide returns the likeliest symbols, and keeps them once a frame has ended.
func (d *Decoder) decide() []uint32 {
	if !d.decided {
		d.detector.decide(d.symbols)
	}
	d.decided = !d.solving
	return d.symbols
}
