package link

import (
	"github.com/sparcsim/sparc/channel"
	"github.com/sparcsim/sparc/codec"
	"github.com/sparcsim/sparc/decoder"
	"github.com/sparcsim/sparc/internal/base/memory"
	"github.com/sparcsim/sparc/internal/files/codefile"
	"github.com/sparcsim/sparc/ldpc"
)

// scheme turns a user's words into one kind of code.
type scheme interface {
	// fields lists those of a request that only this scheme takes, and drop clears them. It also clears
	// those that it shares with another scheme, if their values are its own, and returns all that it cleared.
	fields() []string
	drop(r *Request) []string
	// resolve fills in what depends on other fields. The note, if any, warns of a likely mistake.
	resolve(r *Request) (note string, err error)
	// choose replaces the best QAM by that for a channel and a receiver.
	choose(code codefile.Code, p channel.Profile, r decoder.Receiver) codefile.Code
	// spec checks one code.
	spec(code codefile.Code, snr channel.SNR) (Spec, error)
}

var schemes = [...]scheme{codefile.SPARC: sparcScheme{}, codefile.NR: nrScheme{}}

// Spec is a code that has passed every check, with nothing left to a table. It is not built yet.
type Spec struct {
	Resolved
	// Ends has the real samples after each round.
	Ends []int
	// SentSections and Size are L and B. A code without sections has one of size 1 for each bit.
	SentSections, Size int
	// asked is the code as it was given.
	asked       codefile.Code
	messageBits int
}

// Resolved is all that differs between the codes of two schemes.
type Resolved interface {
	// SymbolBits returns the bits in a symbol of the message, and SampleBits the most coded bits
	// that a sample can carry, which is +Inf if the code mixes.
	SymbolBits() int
	SampleBits() float64
	// Order returns the points of the code's QAM, or 0.
	Order() int
	// ConverterGain returns the one before any converter, where 0 stands for 1.
	ConverterGain() float64
	// SPARC returns the configuration of a code that is one.
	SPARC() (codec.Config, bool)

	// Stored returns the code as a file holds it.
	Stored() codefile.Code
	// Name is what a title or a legend calls the code. The others give parts of a header.
	Name() string
	DescribeCodebook(fresh bool) string
	DescribeDecoder(config decoder.Config) string

	// Memory estimates that of the code, with a decoder on each thread.
	Memory(algorithm decoder.Algorithm, fresh bool) memory.Need
	// CheckDecoder returns the error that NewDecoder would.
	CheckDecoder(config decoder.Config) error
	Build() (Code, error)
}

// Choose returns the code with the QAM that suits a channel and a receiver, if it asks for the best.
func Choose(code codefile.Code, p channel.Profile, r decoder.Receiver) codefile.Code {
	return schemes[code.Scheme].choose(code, p, r)
}

// SpecOf checks a code. A power allocation is made for the snr, or for its default if that is 0.
func SpecOf(code codefile.Code, snr channel.SNR) (Spec, error) {
	s, err := schemes[code.Scheme].spec(code, snr)
	s.asked = code
	return s, err
}

// MessageBits returns the bits in a message.
func (s Spec) MessageBits() int { return s.messageBits }

// HasSections reports a code whose L, B and section errors mean something.
func (s Spec) HasSections() bool {
	_, isSPARC := s.SPARC()
	return isSPARC
}

// OuterCode returns that of a SPARC, or nil.
func (s Spec) OuterCode() ldpc.Source {
	config, _ := s.SPARC()
	return config.Outer
}

// IsPlain reports a SPARC with no outer code and sections of several entries.
func (s Spec) IsPlain() bool { return s.OuterCode() == nil && s.Size > 1 }

// HasFrontEnd reports a peak limit or a converter.
func (s Spec) HasFrontEnd() bool { return s.asked.PeakDB != 0 || s.asked.ADCBits != 0 }

// Need is Memory with so many more bytes for each sample on each thread.
func (s Spec) Need(algorithm decoder.Algorithm, fresh bool, bytesPerSample int64) memory.Need {
	n := s.Memory(algorithm, fresh)
	n.Each += bytesPerSample * int64(s.Ends[len(s.Ends)-1])
	return n
}

func fieldName(isComplex bool) string {
	if isComplex {
		return "complex"
	}
	return "real"
}
