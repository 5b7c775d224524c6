package link

import (
	"cmp"
	"fmt"
	"slices"

	"github.com/sparcsim/sparc/coupling"
	"github.com/sparcsim/sparc/decoder"
	"github.com/sparcsim/sparc/internal/base/invalid"
	"github.com/sparcsim/sparc/internal/coding/tuned"
	"github.com/sparcsim/sparc/internal/files/codefile"
	"github.com/sparcsim/sparc/internal/files/design"
	"github.com/sparcsim/sparc/ldpc"
	"github.com/sparcsim/sparc/nr"
)

// Sizes lists the values of a sweep. Bits, if not empty, stands in place of Sections.
type Sizes struct {
	Sections, SectionSizes, Bits []int
	Rates                        []float64
}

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
	// Fading says that the code is for a simulated channel that fades.
	Fading bool
	// Stated reports whether the user gave a field, by its name in the library.
	Stated func(field string) bool
}

var (
	// sectionFields rule out a tuned code.
	sectionFields = []string{"SectionSize", "PSK", "PAM", "Bend", "Outer", "Design", "Transform", "Modes"}
	sparcFields   = slices.Concat(sectionFields, []string{
		"Sections", "Coefficients", "Order", "Lifting", "Table", "Algorithm", "Patience", "Effort", "EstimateNoise",
	})
	nrFields = []string{"QAM", "RV"}
	// codeFields are those that a code file stands for.
	codeFields = slices.Concat(sectionFields, nrFields, []string{"MessageBits", "Sections", "Rate", "Complex", "Seed",
		"Coefficients", "Order", "Lifting", "TunedFor", "Table", "Scheme", "CRC", "Increments", "PeakDB", "ADCBits"})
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
	switch {
	case r.Stated("Code"):
		err = r.takeFile()
	case r.Scheme != codefile.NR:
		note, err = r.takeSPARC()
	}
	if err == nil && r.Scheme == codefile.NR {
		err = r.takeNR()
	}
	if err == nil && r.Scheme != codefile.NR {
		r.followLibrary()
	}
	return r, note, err
}

// For returns the request for one of several schemes, without the fields of the other.
func (r Request) For(scheme codefile.Scheme) Request {
	foreign, stated := nrFields, r.Stated
	r.Scheme = scheme
	if scheme == codefile.NR {
		foreign = sparcFields
		r.Table, r.Decoder.Algorithm, r.Decoder.Effort = 0, decoder.AMP, decoder.Normal
	} else {
		r.QAM, r.RV = 0, 0
	}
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
	r.Sizes = Sizes{Sections: []int{file.Sections}, SectionSizes: []int{file.SectionSize}, Rates: []float64{file.Rate}}
	if file.MessageBits > 0 {
		r.Bits = []int{file.MessageBits}
	}
	return nil
}

func (r *Request) takeNR() error {
	for _, field := range sparcFields {
		if isMinSum := field == "Algorithm" && r.Decoder.Algorithm == decoder.MinSum; r.Stated(field) && !isMinSum {
			return invalid.Errorf(field, "it is for the scheme sparc; leave it out with nr")
		}
	}
	if r.Decoder.Algorithm == decoder.MinSum && r.Decoder.Schedule == decoder.Flooding {
		return invalid.Errorf("Schedule", "min-sum is always layered; leave out flooding")
	}
	if len(r.Bits) == 0 {
		return invalid.Errorf("MessageBits", "the scheme nr needs it")
	}
	r.SectionSizes, r.Table = []int{1}, 0
	r.Design, r.Transform, r.Modes, r.PSK, r.PAM, r.Bend = design.Spec{}, coupling.Identity, coupling.LiveModes, 1, 0, 0
	if !r.Stated("TunedFor") {
		r.TunedFor = ""
	}
	if r.Fading && r.firstStated("TunedFor", "QAM", "Code") == "" { // a fair opponent gets its best order
		r.TunedFor = tuned.Rayleigh
	}
	if !r.Stated("MaxIterations") {
		r.Decoder.MaxIterations = nr.DefaultMaxIterations
	}
	return nil
}

func (r *Request) takeSPARC() (note string, err error) {
	if r.Stated("Outer") {
		r.Outer, note, err = codefile.ParseOuter(r.OuterText, r.MatrixFile)
		if err != nil {
			return "", err
		}
	}
	own := r.firstStated(sectionFields...)
	if r.Transform == coupling.Identity { // there is a tuned code without mixing
		own = r.firstStated("SectionSize", "PSK", "PAM", "Bend", "Outer", "Design", "Modes")
	}
	if err := r.checkSPARC(own); err != nil {
		return "", err
	}
	if r.Stated("MessageBits") && own == "" {
		r.TunedFor = cmp.Or(r.TunedFor, tuned.AWGN)
	} else {
		r.TunedFor = ""
	}
	if r.Table == 1 { // stored files leave out the first edition
		r.Table = 0
	}
	_, isMatrix := r.Outer.Source.(*ldpc.Matrix)
	if !r.Stated("SectionSize") && (isMatrix || r.Stated("PAM")) {
		r.SectionSizes = []int{0} // to fit
	}
	if isMatrix && !r.Stated("Sections") {
		r.Sections = []int{0}
	}
	hasOuter := r.Outer.Source != nil || r.TunedFor != ""
	if (hasOuter || r.Transform == coupling.Identity) && !r.Stated("Design") {
		r.Design = design.Spec{}
	}
	if r.Stated("MessageBits") && !hasOuter && !r.Stated("Outer") {
		note = fmt.Sprintf("with %v this is a code without an outer code, which needs decibels more than the "+
			"tuned one; for that, give only %v and %v",
			invalid.Field(own), invalid.Field("MessageBits"), invalid.Field("Rate"))
	}
	return note, nil
}

// checkSPARC takes the first field that rules out a tuned code.
func (r Request) checkSPARC(own string) error {
	_, isMatrix := r.Outer.Source.(*ldpc.Matrix)
	ofMatrix, ofTable := r.firstStated("Coefficients", "Order", "Lifting"), r.firstStated("TunedFor", "Table")
	switch {
	case r.firstStated(nrFields...) != "":
		return invalid.Errorf(r.firstStated(nrFields...), "it is for %v nr", invalid.Field("Scheme"))
	case r.Stated("MessageBits") && r.Stated("Sections"):
		return invalid.Errorf("MessageBits", "%v states the length already; give one of them",
			invalid.Field("Sections"))
	case r.Stated("MessageBits") && slices.Min(r.Bits) < 1:
		return invalid.Errorf("MessageBits", "%d is not allowed; use 1 or more", slices.Min(r.Bits))
	case r.Stated("SectionSize") && slices.Contains(r.SectionSizes, 0):
		return invalid.Errorf("SectionSize", "0 is not allowed; use a power of two from 2 to 65536")
	case ofMatrix != "" && !isMatrix:
		return invalid.Errorf(ofMatrix, "it is for a matrix file; give %v FILE too", invalid.Field("Outer"))
	case ofTable != "" && (own != "" || !r.Stated("MessageBits")):
		return invalid.Errorf(
			ofTable, "a tuned code takes %v and %v, and nothing on its sections, design or outer code",
			invalid.Field("MessageBits"), invalid.Field("Rate"))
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

// followLibrary takes the transform, the signs and the algorithm that package codec would choose.
// Where that refuses the code, the caller's own check of each size says why.
func (r *Request) followLibrary() {
	config := r.First().Config(0)
	config.ForceHadamard = config.ForceHadamard && r.firstStated("Transform", "Code") != ""
	resolved, err := config.Resolve()
	if err != nil {
		return
	}
	r.Transform = resolved.Transform
	if _, isMatrix := r.Outer.Source.(*ldpc.Matrix); isMatrix {
		r.PSK = max(resolved.PSK, 1)
	}
	if !r.Stated("Algorithm") {
		r.Decoder.Algorithm = resolved.Algorithm()
	}
}
