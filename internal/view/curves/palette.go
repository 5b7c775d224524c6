package curves

import (
	"image/color"

	"github.com/sparcsim/sparc/internal/files/codefile"
	"github.com/sparcsim/sparc/internal/view/chart"
)

// family is the looks that the curves of one scheme take in turn. Markers tell them apart in grey print too.
type family struct {
	colours []color.RGBA
	markers []int
}

// A SPARC's colours are cool and start with blue, 5G's are warm and start with vermilion, and those of other
// people's curves are dull. Grey is kept for the limits.
var families = map[string]family{
	codefile.SPARC.String(): {
		[]color.RGBA{{0, 114, 178, 255}, {0, 158, 115, 255}, {86, 180, 233, 255}, {70, 40, 140, 255},
			{0, 90, 90, 255}, {140, 130, 230, 255}},
		[]int{1, 3, 6, 7, 4, 5},
	},
	codefile.NR.String(): {
		[]color.RGBA{{213, 94, 0, 255}, {230, 159, 0, 255}, {204, 121, 167, 255}, {150, 20, 30, 255}},
		[]int{2, 4, 7, 5},
	},
	"": {
		[]color.RGBA{{105, 65, 40, 255}, {135, 130, 45, 255}, {95, 115, 135, 255}, {125, 60, 105, 255}},
		[]int{7, 4, 6, 5},
	},
}

// Palette hands out the styles of one panel. It counts the curves of each scheme.
type Palette map[string]int

// Next returns the style of a further curve of a scheme.
func (p Palette) Next(scheme string) chart.Style {
	if _, isOurs := families[scheme]; !isOurs {
		scheme = ""
	}
	f, own := families[scheme], p[scheme]
	p[scheme]++
	turn := own % len(f.colours)
	return chart.Style{Colour: f.colours[turn], Marker: f.markers[turn], Dash: own / len(f.colours)}
}
