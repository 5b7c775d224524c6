// Lead draws by how much the tuned codes lead 5G at the points of docs/data/thirty-points.csv.
package main

import (
	"encoding/csv"
	"fmt"
	"log"
	"os"
	"strconv"

	"github.com/sparcsim/sparc/internal/sim/stats"
	"github.com/sparcsim/sparc/internal/view/chart"
	"github.com/sparcsim/sparc/internal/view/curves"
	"github.com/sparcsim/sparc/internal/view/thresholds"
)

// The columns of the file.
const (
	channel = iota
	messageBits
	rate
	fer
	tuned
	nr
	_
	tunedGap
	nrGap
)

type row []string

func (r row) number(column int) float64 {
	value, err := strconv.ParseFloat(r[column], 64)
	if err != nil {
		log.Fatal(err)
	}
	return value
}

// lead goes by each scheme's gap to its own limit, where their rates differ.
func (r row) lead() float64 {
	if r[tunedGap] != "" {
		return r.number(nrGap) - r.number(tunedGap)
	}
	return r.number(nr) - r.number(tuned)
}

func (r row) label() string {
	if r.number(messageBits) < 1000 {
		return r[channel] + ", k < 1000"
	}
	return r[channel] + ", k > 1000"
}

func panel(rows []row) chart.Panel {
	p := chart.Panel{Title: fmt.Sprint("FER ", rows[0][fer]), X: thresholds.RateAxis}
	p.Y.Label = "Lead of the tuned code over 5G (dB)"
	p.Series = []chart.Series{{Points: []chart.Point{{X: 0}, {X: 3}}, Style: chart.Style{Dash: 1}}}
	palette := curves.Palette{}
	for _, group := range stats.Group(rows, row.label) {
		series := chart.Series{Label: group[0].label(), Style: palette.Next("sparc")}
		series.Points = chart.Curve(group, func(r row) (float64, float64) { return r.number(rate), r.lead() })
		series.NoLine = true
		p.Series = append(p.Series, series)
	}
	return p
}

func main() {
	if len(os.Args) != 2 {
		log.Fatal("usage: lead PICTURE < thirty-points.csv")
	}
	records, err := csv.NewReader(os.Stdin).ReadAll()
	if err != nil || len(records) < 2 || len(records[0]) <= nrGap {
		log.Fatal("the input is not that table: ", err)
	}
	var rows []row
	for _, record := range records[1:] {
		rows = append(rows, record)
	}
	var panels []chart.Panel
	for _, group := range stats.Group(rows, func(r row) string { return r[fer] }) {
		panels = append(panels, panel(group))
	}
	layout := chart.Layout{Y: chart.Range{Low: new(-1.1), High: new(1.1)}}
	if err := layout.Save(os.Args[1], panels...); err != nil {
		log.Fatal(err)
	}
}
