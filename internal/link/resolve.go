package link

import (
	"slices"

	"github.com/sparcsim/sparc/coupling"
	"github.com/sparcsim/sparc/decoder"
	"github.com/sparcsim/sparc/internal/base/invalid"
	"github.com/sparcsim/sparc/internal/files/codefile"
	"github.com/sparcsim/sparc/internal/files/design"
	"github.com/sparcsim/sparc/ldpc"
)

// Sizes lists the values of a sweep. Bits, if not empty, stands in place of Sections.
type Sizes struct {
	Sections, SectionSizes, Bits []int
	Rates                        []float64
	// Receivers may be empty, for the joint one.
	Receivers []decoder.Receiver
}

// Defaults says what stands for the QAM, the converter's gain and the receiver where the user is silent.
type Defaults int

const (
	// Fixed has the QAM and the gain on which released samples depend.
	Fixed Defaults = iota
	// Fair gives a simulation the best of each.
	Fair
	// FirstDecoder has all that made the counts of the first edition of the decoder.
	FirstDecoder
)

// Request is a family of codes and their decoder, as a user states them. Where the user is silent,
// it has the defaults of the paper's code.
type Request struct {
	codefile.Family
	Sizes
	Decoder decoder.Config
	// OuterText is an ensemble, or the name of a matrix file that MatrixFile describes.
	OuterText  string
	MatrixFile ldpc.Dialect
	// File is the code file that the field Code names.
	File codefile.Code
	// ChannelTable is the table that suits the channel, or "" where there is none.
	ChannelTable string
	Defaults     Defaults
	// Stated reports whether the user gave a field, by its name in the library.
	Stated func(field string) bool
}

var (
	// sectionFields rule out a tuned code.
	sectionFields = []string{"SectionSize", "PSK", "PAM", "Bend", "Outer", "Design", "Transform", "Modes"}
	sparcFields   = slices.Concat(sectionFields, []string{
		"Sections", "Coefficients", "Order", "Lifting", "Table", "Patience",
	})
	nrFields = []string{"QAM", "RV"}
	// codeFields are those that a code file stands for.
	codeFields = slices.Concat(sectionFields, nrFields, []string{"MessageBits", "Sections", "Rate", "Complex", "Seed",
		"Coefficients", "Order", "Lifting", "TunedFor", "Table", "Scheme", "CRC", "Increments", "PeakDB", "ADCBits",
		"ADCGain"})
)

// firstStated returns the first of some fields that the user gave, or "".
func (r Request) firstStated(fields ...string) string {
	if i := slices.IndexFunc(fields, r.Stated); i >= 0 {
		return fields[i]
	}
	return ""
}

// Resolve fills in what depends on other fields. It is the one place that does so for the flags, for
// code files and for other languages. The note, if any, warns of a likely mistake.
func (r Request) Resolve() (_ Request, note string, err error) {
	if r.Stated("Code") {
		if err := r.takeFile(); err != nil {
			return r, "", err
		}
	}
	for other, scheme := range schemes {
		if field := r.firstStated(scheme.fields()...); field != "" && codefile.Scheme(other) != r.Scheme {
			return r, "", invalid.Errorf(field, "it is for %v %v; leave it out with %v",
				invalid.Field("Scheme"), codefile.Scheme(other), r.Scheme)
		}
	}
	if r.Defaults == Fair && r.ADCBits > 0 && r.firstStated("ADCGain", "Code") == "" {
		r.ADCGain = codefile.Best
	}
	note, err = schemes[r.Scheme].resolve(&r)
	return r, note, err
}

// For returns the request for one of several schemes, without the fields of the others.
func (r Request) For(chosen codefile.Scheme) Request {
	var foreign []string
	for other, scheme := range schemes {
		if codefile.Scheme(other) != chosen {
			foreign = append(foreign, scheme.drop(&r)...)
		}
	}
	stated := r.Stated
	r.Scheme = chosen
	r.Stated = func(field string) bool { return stated(field) && !slices.Contains(foreign, field) }
	return r
}

// fileSNR is the snr that the power allocation of a code file is made for.
const fileSNR = 15

func (r *Request) takeFile() error {
	if field := r.firstStated(codeFields...); field != "" {
		return invalid.Errorf(field, "%v states the code already; give the file or the flags", invalid.Field("Code"))
	}
	file := r.File
	if _, isPower := file.Design.At(0).(coupling.Power); isPower { // the file's code must not follow the channel
		file.Design = design.Of(file.Design.At(fileSNR))
	}
	r.Family = file.Family
	r.Sections, r.SectionSizes, r.Rates = []int{file.Sections}, []int{file.SectionSize}, []float64{file.Rate}
	if file.MessageBits > 0 {
		r.Bits = []int{file.MessageBits}
	}
	return nil
}

// First returns the code at the first value of each size.
func (r Request) First() codefile.Code {
	code := codefile.Code{Family: r.Family, SectionSize: r.SectionSizes[0], Rate: r.Rates[0]}
	if len(r.Bits) > 0 {
		code.MessageBits = r.Bits[0]
	} else {
		code.Sections = r.Sections[0]
	}
	return code
}
