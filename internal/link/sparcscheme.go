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
)

// sparcScheme resolves the requests for a SPARC.
type sparcScheme struct{}

func (sparcScheme) fields() []string { return sparcFields }

func (sparcScheme) drop(r *Request) []string {
	r.Table, r.Decoder.Algorithm = 0, decoder.AMP
	return append([]string{"Algorithm"}, sparcFields...)
}

func (sparcScheme) resolve(r *Request) (note string, err error) {
	if !r.Stated("Code") {
		note, err = r.takeSPARC()
	}
	if err != nil {
		return "", err
	}
	if r.Transform == coupling.Identity && r.Decoder.Schedule == decoder.Flooding && r.Stated("Schedule") {
		return "", invalid.Errorf("Schedule", "a code without mixing is always layered; leave out flooding")
	}
	r.followLibrary()
	return note, nil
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
