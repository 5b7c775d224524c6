package campaign

import (
	"encoding/json"
	"fmt"
	"maps"
	"slices"
	"strings"
)

// setupDifference names the parameters in which two setups differ, by their keys
// in the file. It is empty if there are none.
func setupDifference[S any](a, b S) string {
	fields := func(s S) (values map[string]json.RawMessage) {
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

// find returns the place of a point, or −1. Points may be appended between two calls.
func (f *FileOf[S, P, R]) find(p P) int {
	if f.places == nil {
		f.places = map[P]int{}
	}
	for ; f.indexed < len(f.Points); f.indexed++ {
		key := f.Points[f.indexed].Place().Key()
		if _, seen := f.places[key]; !seen {
			f.places[key] = f.indexed
		}
	}
	if i, found := f.places[p.Key()]; found {
		return i
	}
	return -1
}

// missingPoint names a point of f that other lacks, and how the nearest one differs.
// It is empty if there is none.
func (f *FileOf[S, P, R]) missingPoint(other *FileOf[S, P, R]) string {
	for _, record := range f.Points {
		if other.find(record.Place()) >= 0 {
			continue
		}
		own := record.Place().Describe()
		isOwn := func(field string) bool { return slices.Contains(own, field) }
		var nearest []string
		for i, candidate := range other.Points {
			differing := slices.DeleteFunc(candidate.Place().Describe(), isOwn)
			if i == 0 || len(differing) < len(nearest) {
				nearest = differing
			}
		}
		return fmt.Sprintf("the point with %s (the nearest has %s)",
			strings.Join(own, ", "), strings.Join(nearest, ", "))
	}
	return ""
}

// adopt gives each point the choices of a stored one on its curve, if there is one.
func (f *FileOf[S, P, R]) adopt(points []P) {
	if f.kind.Adopt == nil {
		return
	}
	stored := map[P]P{}
	for _, record := range f.Points {
		stored[record.Place().Curve()] = record.Place()
	}
	for i, p := range points {
		if old, found := stored[p.Curve()]; found {
			points[i] = f.kind.Adopt(p, old)
		}
	}
}
