// Package codec encodes and decodes sparse superposition codes:
//
//	codeword = F·x,   y = codeword + noise of variance Δ
//
// x has L sections of B entries, and each symbol of the message picks the one
// non-zero of its section. The paper's L, B, R, M and Δ are Sections,
// SectionSize, Rate, ChannelUses and the noise variance here. Codewords have
// mean power 1 for each real channel use.
//
// For a tuned code, give [Config] only MessageBits, Rate and perhaps Table.
//
// A [Code] is immutable, and goroutines may share it. Each goroutine needs a
// [Decoder] of its own. Neither allocates for a frame.
//
// A message is given as symbols, bits or bytes. They are one stream of bits, the
// most significant bit of each symbol and of each byte first.
package codec
