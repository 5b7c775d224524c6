package coupling

import (
	"errors"
	"maps"
	"math"
	"slices"
	"strconv"
	"strings"
)

// Parse reads a design as the command line writes it:
//
//	full
//	seeded:lc=16,lr=17,w=2,sqrtj=0.4,beta=1.8
//	band:omega=6,lambda=32
//	power:kind=iterative,groups=32,factor=1,snr=15
//	power:kind=exponential,groups=1024,factor=1,snr=15
//
// A key left out takes the value shown, except that lr follows lc as lc+1 (lc
// when w=0). power also takes the keys of band, to be coupled.
func Parse(text string) (Design, error) {
	family, list, _ := strings.Cut(strings.TrimSpace(text), ":")
	build, known := families[family]
	if !known {
		return nil, designError("%q is not known; use %s",
			family, strings.Join(slices.Sorted(maps.Keys(families)), ", "))
	}
	keys, err := splitKeys(list)
	if err != nil {
		return nil, err
	}
	design := build(keys)
	for _, key := range slices.Sorted(maps.Keys(keys.given)) {
		if !slices.Contains(keys.asked, key) {
			return nil, designError("%s has no key %q; its keys are: %s", family, key, strings.Join(keys.asked, ", "))
		}
	}
	if keys.err != nil {
		return nil, keys.err
	}
	if _, err := design.Base(1); err != nil {
		return nil, err
	}
	return design, nil
}

var families = map[string]func(*keyList) Design{
	"full": func(*keyList) Design { return Full{} },
	"seeded": func(k *keyList) Design {
		s := Seeded{
			Columns: k.integer("lc", 16),
			Window:  k.integer("w", 2),
			SqrtJ:   k.number("sqrtj", 0.4),
			Beta:    k.number("beta", 1.8),
		}
		s.Rows = k.integer("lr", s.Columns+min(s.Window, 1))
		return s
	},
	"band": func(k *keyList) Design { return bandOf(k) },
	"power": func(k *keyList) Design {
		var p Power
		switch kind, _ := k.text("kind"); kind {
		case "exponential":
			p.Allocation = Exponential
		case "iterative", "":
		default:
			k.fail("kind", "iterative or exponential")
		}
		p.Groups, p.Factor, p.SNR = k.integer("groups", 0), k.number("factor", 0), k.number("snr", 0)
		for key, value := range map[string]float64{"groups": float64(p.Groups), "factor": p.Factor, "snr": p.SNR} {
			if k.has(key) && value == 0 { // which the struct would take for its default
				k.fail(key, "a value above 0")
			}
		}
		if band := bandOf(k); k.has("omega") || k.has("lambda") {
			p.Band = band
		}
		return p
	},
}

func bandOf(k *keyList) Band {
	return Band{Omega: k.integer("omega", 6), Lambda: k.integer("lambda", 32)}
}

// keyList hands out the values of "key=value,..." and keeps the first error.
type keyList struct {
	given map[string]string
	asked []string
	err   error
}

func splitKeys(list string) (*keyList, error) {
	keys := &keyList{given: map[string]string{}}
	for item := range strings.FieldsFuncSeq(list, func(r rune) bool { return r == ',' }) {
		key, value, found := strings.Cut(item, "=")
		if !found {
			return nil, designError("%q is not of the form key=value", item)
		}
		key = strings.ToLower(strings.TrimSpace(key))
		if _, twice := keys.given[key]; twice {
			return nil, designError("the key %q is given twice", key)
		}
		keys.given[key] = strings.TrimSpace(value)
	}
	return keys, nil
}

func (k *keyList) text(key string) (string, bool) {
	k.asked = append(k.asked, key)
	value, found := k.given[key]
	return value, found
}

func (k *keyList) has(key string) bool {
	_, found := k.given[key]
	return found
}

func (k *keyList) fail(key, want string) {
	if k.err == nil {
		k.err = designError("%s=%s: use %s", key, k.given[key], want)
	}
}

func (k *keyList) number(key string, fallback float64) float64 {
	text, found := k.text(key)
	if !found {
		return fallback
	}
	value, err := strconv.ParseFloat(text, 64)
	if err != nil || math.IsNaN(value) || math.IsInf(value, 0) {
		k.fail(key, "a finite number")
	}
	return value
}

func (k *keyList) integer(key string, fallback int) int {
	text, found := k.text(key)
	if !found {
		return fallback
	}
	value, err := strconv.ParseInt(text, 10, 32)
	if err != nil && !errors.Is(err, strconv.ErrRange) { // the design names its own limits
		k.fail(key, "a whole number")
	}
	return int(value)
}
