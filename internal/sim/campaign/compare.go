package campaign

import (
	"encoding/json"
	"fmt"
	"maps"
	"slices"
	"strings"

	"github.com/sparcsim/sparc/channel"
	"github.com/sparcsim/sparc/internal/sim/frames"
)

// setupDifference names the parameters in which two setups differ, by their keys
// in the file. It is empty if there are none.
func setupDifference(a, b frames.Setup) string {
	fields := func(s frames.Setup) (values map[string]json.RawMessage) {
		text, _ := json.Marshal(s) // a checked setup always has a JSON form
		_ = json.Unmarshal(text, &values)
		var ofChannel map[string]json.RawMessage
		if json.Unmarshal(values["channel"], &ofChannel) == nil { // it has matrices
			maps.Copy(values, ofChannel)
			values["channel"], values["channel file's SHA-256"] = ofChannel["gains"], ofChannel["sha256"]
			delete(values, "gains")
			delete(values, "sha256")
		}
		return values
	}
	show := func(value json.RawMessage) string {
		if len(value) == 0 {
			return "the default"
		}
		if value[0] == '{' {
			return "a matrix"
		}
		return strings.Trim(string(value), `"`)
	}
	first, second := fields(a), fields(b)
	var differences []string
	keys := maps.Clone(first) // a key at its default may be left out of either
	maps.Copy(keys, second)
	for _, key := range slices.Sorted(maps.Keys(keys)) {
		if !slices.Equal(first[key], second[key]) {
			other := show(second[key])
			if other == show(first[key]) {
				other = "another matrix"
			}
			differences = append(differences, fmt.Sprintf("%s is %s, not %s", key, show(first[key]), other))
		}
	}
	return strings.Join(differences, "; ")
}

// pointKey drops the last bits of an snr, which may differ between machines if it was given in
// dB. The frames do not depend on them. It also drops what was chosen, where the file has the last word.
func pointKey(p frames.Point) frames.Point {
	p.SNR, p.Chosen = channel.SNR(float32(p.SNR)), frames.Chosen{}
	return p
}

// find returns the place of a point, or −1. Points may be appended between two calls.
func (f *File) find(p frames.Point) int {
	if f.places == nil {
		f.places = map[frames.Point]int{}
	}
	for ; f.indexed < len(f.Points); f.indexed++ {
		key := pointKey(f.Points[f.indexed].Point)
		if _, seen := f.places[key]; !seen {
			f.places[key] = f.indexed
		}
	}
	if i, found := f.places[pointKey(p)]; found {
		return i
	}
	return -1
}

// missingPoint names a point of f that other lacks, and how the nearest one differs.
// It is empty if there is none.
func (f *File) missingPoint(other *File) string {
	fields := func(p frames.Point) []string {
		size := fmt.Sprint("sections ", p.Sections)
		if p.Bits > 0 {
			size = fmt.Sprint("message bits ", p.Bits)
		}
		return []string{
			size,
			fmt.Sprint("section size ", p.SectionSize),
			fmt.Sprint("rate ", p.Rate),
			fmt.Sprintf("snr %.7g", p.SNR),
			fmt.Sprint("receiver ", p.ReceiverKind),
		}
	}
	for _, record := range f.Points {
		if other.find(record.Point) >= 0 {
			continue
		}
		own := fields(record.Point)
		var nearest []string
		for i, candidate := range other.Points {
			differing := slices.DeleteFunc(
				fields(candidate.Point),
				func(field string) bool { return slices.Contains(own, field) },
			)
			if i == 0 || len(differing) < len(nearest) {
				nearest = differing
			}
		}
		return fmt.Sprintf("the point with %s (the nearest has %s)",
			strings.Join(own, ", "), strings.Join(nearest, ", "))
	}
	return ""
}

// sameCurve reports whether two points differ only in their snr.
func sameCurve(a, b frames.Point) bool {
	a.SNR = b.SNR
	return pointKey(a) == pointKey(b)
}

// adopt gives some cases of the file's setup the QAM and the gain that made its counts.
func (f *File) adopt(cases []frames.Case) (err error) {
	chosen := map[frames.Point]frames.Chosen{}
	curve := func(p frames.Point) frames.Point {
		p.SNR = 0
		return pointKey(p)
	}
	for _, record := range f.Points {
		chosen[curve(record.Point)] = record.Chosen
	}
	for i, c := range cases {
		if stored, found := chosen[curve(c.Point)]; found && stored != c.Chosen && err == nil {
			c.Chosen = stored
			cases[i], err = c.Setup.Case(c.Point)
		}
	}
	return err
}
