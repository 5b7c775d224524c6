// Package access is unsourced random access: many users send with one code, in the same channel uses, and
// the receiver lists the messages without saying whose they are (Polyanskiy 2017).
//
//	y = Σ codeword(message of user u) + noise of variance Δ
//
// A codeword is a preamble, which is a column of a Hadamard matrix, and a short SPARC with an LDPC code
// across its sections. The preamble picks the places, the signs and the power of that SPARC's samples.
//
// Over the codebook, codewords have mean power 1 for each real channel use. So Eb/N0 is that of package channel
// at the rate MessageBits/ChannelUses. At high load their powers differ, so that the strong ones decode first.
//
// A [Code] is immutable, and goroutines may share it. Each goroutine needs a [Decoder] of its own.
package access
