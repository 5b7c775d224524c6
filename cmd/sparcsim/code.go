package main

import (
	"cmp"
	"slices"

	"github.com/sparcsim/sparc/coupling"
	"github.com/sparcsim/sparc/decoder"
	"github.com/sparcsim/sparc/internal/base/invalid"
	"github.com/sparcsim/sparc/internal/coding/tuned"
	"github.com/sparcsim/sparc/internal/files/codefile"
	"github.com/sparcsim/sparc/internal/files/design"
	"github.com/sparcsim/sparc/internal/sim/frames"
	"github.com/sparcsim/sparc/ldpc"
)

// linkSNR is the snr that a power allocation is made for where the ends share no channel.
const linkSNR = 15

// given returns the first of some flags that was given, or "".
func (c *caseFlags) given(names ...string) string {
	if i := slices.IndexFunc(names, c.flags.Changed); i >= 0 {
		return names[i]
	}
	return ""
}

// settle applies the defaults that depend on other flags of the code.
func (c *caseFlags) settle() (err error) {
	if c.settled {
		return nil
	}
	c.settled = true
	if c.flags.Changed("code") {
		err = c.takeFile()
	} else {
		err = c.takeFlags()
	}
	if s := &c.setup; (s.Outer.Source != nil || s.TunedFor != "") && s.Transform != coupling.Gaussian && !c.flags.Changed("decoder") {
		s.Algorithm = decoder.VAMP
	}
	return err
}

func (c *caseFlags) takeFile() error {
	if name := c.given(c.codeFlags...); name != "" {
		return invalid.Errorf(name, "--code states the code already; give the file or the flags")
	}
	file := c.file
	if _, isPower := file.Design.At(0).(coupling.Power); isPower { // the file's code must not follow the channel
		file.Design = design.Of(file.Design.At(linkSNR))
	}
	c.setup.Family, c.grid = file.Family, frames.Grid{Sections: []int{file.Sections}, SectionSizes: []int{file.SectionSize}, Rates: []float64{file.Rate}}
	if file.MessageBits > 0 {
		c.grid.Bits = []int{file.MessageBits}
	}
	return nil
}

func (c *caseFlags) takeFlags() (err error) {
	s, given := &c.setup, c.flags.Changed
	if given("outer") {
		if s.Outer, err = codefile.ParseOuter(c.outer, c.coefficients); err != nil {
			return err
		}
	}
	_, isMatrix := s.Outer.Source.(*ldpc.Matrix)
	own := c.given("section-size", "psk", "pam", "bend", "outer", "design", "matrix", "modes")
	switch {
	case given("message-bits") && given("sections"):
		return invalid.Errorf("message-bits", "-L states the length already; give one of them")
	case given("message-bits") && slices.Min(c.grid.Bits) < 1:
		return invalid.Errorf("message-bits", "%d is not allowed; use 1 or more", slices.Min(c.grid.Bits))
	case given("section-size") && slices.Contains(c.grid.SectionSizes, 0):
		return invalid.Errorf("section-size", "0 is not allowed; use a power of two from 2 to 65536")
	case given("outer-entries") && !isMatrix:
		return invalid.Errorf("outer-entries", "it is for a matrix file; give --outer FILE too")
	case given("tuned-for") && (own != "" || !given("message-bits")):
		return invalid.Errorf("tuned-for", "a tuned code takes -k and -R, and no flag of its sections, design or outer code")
	case given("message-bits") && own == "":
		s.TunedFor = cmp.Or(c.tunedFor, tuned.AWGN)
	}
	if !given("section-size") && (isMatrix || given("pam")) {
		c.grid.SectionSizes = []int{0} // to fit
	}
	if isMatrix && !given("sections") {
		c.grid.Sections = []int{0}
	}
	if matrix, _ := s.Outer.Source.(*ldpc.Matrix); isMatrix && matrix.FieldSize() == 2 && c.given("psk", "pam") == "" && slices.Max(c.grid.SectionSizes) <= 1 {
		s.PSK = 2
	}
	if s.Outer.Source != nil || s.TunedFor != "" {
		if !given("design") {
			s.Design = design.Spec{}
		}
		if !given("matrix") {
			s.Transform = coupling.Orthogonal
		}
	}
	return nil
}
