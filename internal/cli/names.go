package cli

import (
	"regexp"
	"strings"

	"github.com/sparcsim/sparc/internal/base/invalid"
)

// renamed lists the fields whose flag is not their own name in lower case with hyphens.
var renamed = map[string]string{
	"ADCBits":       "adc-bits",
	"ADCGain":       "adc-gain",
	"Algorithm":     "decoder",
	"Coefficients":  "outer-entries",
	"Complex":       "field",
	"Density":       "rho",
	"MaxIterations": "max-iter",
	"Measurements":  "alpha",
	"NoiseVariance": "noise",
	"Order":         "outer-order",
	"Profile":       "channel",
	"Transform":     "matrix",
}

var (
	fieldName = regexp.MustCompile(`^[A-Z]\w*$`)
	wordStart = regexp.MustCompile(`([a-z])([A-Z])`)
)

// WithFlags returns a reason of package invalid with flags in place of the fields that it mentions.
func WithFlags(reason string) string {
	return (&invalid.Error{Reason: reason}).Explain(func(field string) string {
		if short, found := shorthands[field]; found {
			return short
		}
		return "--" + FlagOf(field)
	})
}

var shorthands = map[string]string{"MessageBits": "-k", "Rate": "-R", "Sections": "-L", "SectionSize": "-B"}

// FlagOf returns the flag that sets a field of the library. Any other name stays as it is.
func FlagOf(field string) string {
	if flag, found := renamed[field]; found {
		return flag
	}
	if !fieldName.MatchString(field) {
		return field
	}
	return strings.ToLower(wordStart.ReplaceAllString(field, "$1-$2"))
}
