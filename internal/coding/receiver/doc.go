// Package receiver is the one receiver behind every way to decode, for both schemes.
//
// An [Observation] is a frame with what is known of its channel. A [Detector] passes messages for
// one code. The [Receiver] between them makes the attempts that the effort allows, within one budget of
// iterations and one of CRC trials, and gives the verdict. policy.go has the attempts and their constants.
package receiver
