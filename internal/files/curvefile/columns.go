package curvefile

import (
	"errors"
	"fmt"
	"math"
	"regexp"
	"slices"
	"strings"

	"github.com/sparcsim/sparc/channel"
	"github.com/sparcsim/sparc/internal/base/textfile"
)

// The usual names of the variables.
const (
	EbN0        = "ebn0_db"
	EsN0        = "esn0_db"
	DB          = "snr_db"
	SNR         = "snr"
	Rate        = "rate"
	Sections    = "sections"
	SectionSize = "section_size"
	MessageBits = "message_bits"
)

// The roles of columns that hold no number of a row.
const (
	label   = "label"
	ignored = "ignored"
)

// column is what a heading means.
type column struct {
	role    string // a usual name, label, ignored, or "" if it is not known
	curve   string // the name of the one curve that it belongs to
	percent bool
	// logarithm marks a rate that is given as its log10, and linear a ratio that is not in dB.
	logarithm, linear bool
}

var roles = func() map[string]string {
	all := map[string]string{}
	for role, names := range map[string]string{
		EbN0:        "ebn0db ebn0 ebn0indb ebn0linear",
		EsN0:        "esn0db esn0 esn0indb esn0linear",
		DB:          "snrdb snrindb db",
		SNR:         "snr snrlinear",
		Rate:        "rate r coderate",
		Sections:    "sections",
		SectionSize: "sectionsize",
		MessageBits: "messagebits",
		"frames":    "frames fra nframes numframes blocks numblocks nblocks packets numpackets",
		"errors":    "frameerrors errors fe blockerrors packeterrors",
		"FER low":   "ferlow",
		"FER high":  "ferhigh",
		"BER low":   "berlow",
		"BER high":  "berhigh",
		"SER low":   "serlow",
		"SER high":  "serhigh",
		label: "label name code curve series decoder design psk n k l b modulation channel scheme round crc " +
			"peakdb adcbits receiver effort antennas",
		"throughput": "throughput",
		ignored: "predictedser theoryser 95interval endedby ended failedframes seconds secs etrt simthr be se " +
			"biterrors sectionerrors meaniterations iter power " +
			"gapdb capacity rfinite rbp ropt undetectederrors undetected outage channeluses iterations " +
			"numbits runtime runtimes status adcgain",
	} {
		for _, name := range strings.Fields(names) {
			all[name] = role
		}
	}
	return all
}()

const errorRate = `[ _-]?error[ _-]?(?:rate|ratio|probability)`

var (
	notAlphanumeric = regexp.MustCompile(`[^\pL\pN]`)
	noiseDensity    = strings.NewReplacer("₀", "0", "ebno", "ebn0", "esno", "esn0")
	rateName        = regexp.MustCompile(`(?i)(?:^|[^\pL\pN])(?:` +
		`(ber|bit` + errorRate + `)|` +
		`(ser|(?:symbol|section)` + errorRate + `)|` +
		`(fer|bler|wer|cer|cwer|(?-i:PER)|(?:frame|block|word|codeword|packet)` + errorRate + `)` +
		`)(?:[^\pL\pN]|$)`)
	rateUnit = regexp.MustCompile(`(?i)(\bin )?(%|percent|\bpct\b)|\blog(10)?`)
)

// squeeze drops case and punctuation.
func squeeze(heading string) string {
	return strings.ToLower(notAlphanumeric.ReplaceAllString(heading, ""))
}

func columnOf(heading string) (c column) {
	squeezed := noiseDensity.Replace(squeeze(heading))
	c.role, c.linear = roles[squeezed], strings.HasSuffix(squeezed, "0linear")
	if c.role != "" {
		return c
	}
	if squeezed == "per" {
		heading = strings.ToUpper(heading)
	}
	for rateName.MatchString(heading) {
		found := rateName.FindStringSubmatchIndex(heading)
		group := slices.IndexFunc([]int{found[2], found[4], found[6]}, func(at int) bool { return at >= 0 })
		role := []string{"BER", "SER", "FER"}[group]
		if c.role != "" && c.role != role {
			return column{}
		}
		c.role, heading = role, heading[:found[0]]+" "+heading[found[1]:]
	}
	if c.role != "" {
		for _, unit := range rateUnit.FindAllString(heading, -1) {
			c.logarithm = strings.HasPrefix(strings.ToLower(unit), "log")
			c.percent = !c.logarithm
		}
		c.curve = strings.Trim(rateUnit.ReplaceAllString(heading, ""), " _-:.,/()[]")
	}
	return c
}

func (c column) isRate() bool { return c.role == "FER" || c.role == "SER" || c.role == "BER" }

func (c column) isVariable() bool {
	return slices.Contains([]string{EbN0, EsN0, DB, SNR, Rate, Sections, SectionSize, MessageBits}, c.role)
}

// leastRate keeps a logarithmic axis finite.
const leastRate = 1e-100

// parse puts a cell's number among the values. A rate such as <1e-3 is 0, with that bound.
func (c column) parse(text string, values map[string]float64) error {
	role, isRate, read := c.role, strings.Contains(c.role, "ER"), textfile.Real
	if _, twice := values[role]; twice {
		return errors.New("an earlier column means the same; keep one")
	}
	if bound, isBound := strings.CutPrefix(text, "<"); isBound && c.isRate() {
		values[role], role, text = 0, role+" high", strings.TrimSpace(bound)
	}
	if number, isPercent := strings.CutSuffix(text, "%"); isPercent && isRate {
		text, c.percent = strings.TrimSpace(number), true
	}
	if strings.HasSuffix(role, "_db") {
		text = strings.TrimSpace(strings.TrimSuffix(text, "dB"))
	}
	if role == "frames" || role == "errors" {
		read = textfile.Whole
	} else if role == Rate && strings.Contains(text, "/") {
		read = textfile.Fraction
	}
	value, err := read(text)
	switch {
	case c.percent:
		value /= 100
	case c.logarithm:
		value = math.Pow(10, value)
	case c.linear:
		value = channel.SNR(value).DB()
	}
	if err == nil && isRate && !(value == 0 || value >= leastRate && value <= 1) {
		err = fmt.Errorf("%g is not an error rate from %g to 1, or 0", value, leastRate)
	} else if err == nil && !(math.Abs(value) <= 1e30) {
		err = fmt.Errorf("%g is out of range", value)
	}
	values[role] = value
	return err
}

func isHeader(cells []string) bool {
	isVariable := func(cell string) bool { return columnOf(cell).isVariable() }
	isRate := func(cell string) bool { return columnOf(cell).isRate() }
	return isFigure(cells) ||
		len(cells) <= maxColumns && slices.ContainsFunc(cells, isVariable) && slices.ContainsFunc(cells, isRate)
}
