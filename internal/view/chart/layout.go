package chart

import (
	"fmt"
	"math"
	"regexp"
	"strings"

	"gonum.org/v1/plot/vg"

	"github.com/sparcsim/sparc/internal/base/textfile"
)

// Layout is what a user may choose of any picture. The zero value leaves all to the panels.
type Layout struct {
	// Title, if not nil, stands above all panels, in place of one that they share.
	Title  *string
	Size   Size
	X, Y   Range
	Legend Place
}

// Size is that of the whole picture. A side of 0 follows from the panels.
type Size struct{ Width, Height vg.Length }

// The widths of a page of IEEE, and the limits of a side.
const (
	columnWidth, pageWidth = 3.5 * vg.Inch, 7.16 * vg.Inch
	leastSide, mostSide    = 2 * vg.Inch, 30 * vg.Inch
)

var sizePattern = regexp.MustCompile(`^([\d.]+)(?:x([\d.]+))?(cm|mm|in|pt)$`)

// ParseSize reads "column", "page", a width such as "8.8cm", or both sides, as in "3.5x2.6in".
func ParseSize(text string) (Size, error) {
	if width, isNamed := map[string]vg.Length{"column": columnWidth, "page": pageWidth}[text]; isNamed {
		return Size{Width: width}, nil
	}
	match := sizePattern.FindStringSubmatch(text)
	if match == nil {
		return Size{}, fmt.Errorf(
			"%q is not a size; use column, page, a width such as 8.8cm, or both sides as in 3.5x2.6in", text)
	}
	var sides [2]vg.Length
	for i, number := range match[1:3] {
		if number == "" {
			continue
		}
		side, err := vg.ParseLength(number + match[3])
		if sides[i] = side; err != nil || side < leastSide || side > mostSide {
			return Size{}, fmt.Errorf("%s%s is out of range; use sides from 2in (5.1cm) to 30in", number, match[3])
		}
	}
	return Size{sides[0], sides[1]}, nil
}

// Range has the ends of an axis. One that is nil follows the data.
type Range struct{ Low, High *float64 }

// ParseRange reads "LOW:HIGH", where either may be left out.
func ParseRange(text string) (Range, error) {
	wrong := fmt.Errorf(
		"%q is not a range; use LOW:HIGH with LOW below HIGH, as in 1e-5:1, and leave out an end to keep it", text)
	parts := strings.Split(text, ":")
	if len(parts) != 2 {
		return Range{}, wrong
	}
	var ends [2]*float64
	for i, part := range parts {
		if part == "" {
			continue
		}
		end, err := textfile.Fraction(part)
		if ends[i] = &end; err != nil || !(math.Abs(end) <= 1e100) {
			return Range{}, wrong
		}
	}
	if ends[0] != nil && ends[1] != nil && !(*ends[0] < *ends[1]) {
		return Range{}, wrong
	}
	return Range{ends[0], ends[1]}, nil
}

// Place is that of the legend.
type Place string

// The corners are those of the first panel. Auto is Right, or Below in a narrow picture.
const (
	Auto        Place = "auto"
	Right       Place = "right"
	Below       Place = "below"
	TopLeft     Place = "top-left"
	TopRight    Place = "top-right"
	BottomLeft  Place = "bottom-left"
	BottomRight Place = "bottom-right"
	Nowhere     Place = "none"
)

// Places lists them all.
var Places = []Place{Auto, Right, Below, TopLeft, TopRight, BottomLeft, BottomRight, Nowhere}

// narrowWidth is the width below which panels stand one above the other.
const narrowWidth = 5.5 * vg.Inch

func (l Layout) isNarrow() bool { return l.Size.Width > 0 && l.Size.Width < narrowWidth }

// fitsJournal reports a given width that is at most that of its page.
func (l Layout) fitsJournal() bool { return l.Size.Width > 0 && l.Size.Width <= pageWidth }

func (l Layout) legendPlace() Place {
	switch {
	case l.Legend != "" && l.Legend != Auto:
		return l.Legend
	case l.fitsJournal():
		return Below
	}
	return Right
}

// fontSize is in points. A picture of a given size is printed at that size, and a journal's captions have 8.
func (l Layout) fontSize() vg.Length {
	if l.fitsJournal() {
		return 8
	}
	return typeface.Size
}
