// Package ldpc has low-density parity-check codes over GF(2) to GF(256):
//
//	H·c = 0   for each codeword c
//
// A [Matrix] H is drawn from an [Ensemble], read from a file by [Load], or built by
// [NewMatrix]. An [Encoder] is systematic, whatever the rank of H, and a [Decoder] does
// layered sum-product decoding. Package codec takes either a Matrix or an Ensemble as the
// outer code of a SPARC.
//
// A symbol is a byte whose bit i is the coefficient of α^i. The fields' polynomials are
// x²+x+1, x³+x+1, x⁴+x+1, x⁵+x²+1, x⁶+x+1, x⁷+x³+1 and x⁸+x⁴+x³+x²+1.
//
// A Matrix is immutable, and goroutines may share it. Each needs an Encoder and a Decoder
// of its own. Neither allocates for a word.
package ldpc
