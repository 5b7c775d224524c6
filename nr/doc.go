// Package nr is the LDPC code of 5G New Radio (3GPP TS 38.212, sections 5.2.2, 5.3.2 and 5.4.2) on
// the Gray QAM of TS 38.211:
//
//	message → CRC → code blocks → LDPC → rate matching → interleaver → QAM
//
// It is the opponent that the tuned codes of package codec are measured against. [Code] and [Decoder]
// have the methods and units of their namesakes there, so a simulation can swap one for the other.
// Samples are pairs (re, im) of power 1 for each part, and the rate is in bits per real sample.
//
// The decoder demaps exactly, and runs layered sum-product. By default it demaps again with what the checks
// have found, and searches for codewords as that of package codec does. The bits are not scrambled, so the
// power is 1 only for random messages.
//
// A Code is immutable, and goroutines may share it. Each goroutine needs a Decoder of its own.
package nr
