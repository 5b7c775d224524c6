package table

import (
	"bytes"
	"encoding/csv"
	"fmt"
	"strings"
)

// jsonVersion is the version of the JSON document.
const jsonVersion = 1

type jsonEncoder struct {
	out     *bytes.Buffer
	names   []string
	started bool
}

func (e *jsonEncoder) head(settings []Setting) {
	var pairs []string
	for _, s := range settings {
		pairs = append(pairs, Text(s.Name).json()+": "+Text(s.Value).json())
	}
	fmt.Fprintf(e.out, "{\"format\": \"sparc-table\", \"version\": %d,\n\"settings\": {%s},\n\"rows\": [",
		jsonVersion, strings.Join(pairs, ", "))
}

func (e *jsonEncoder) row(cells []Cell) {
	pairs := make([]string, len(cells))
	for i, cell := range cells {
		pairs[i] = Text(e.names[i]).json() + ": " + cell.json()
	}
	if e.started {
		e.out.WriteString(",")
	}
	e.out.WriteString("\n{" + strings.Join(pairs, ", ") + "}")
	e.started = true
}

func (e *jsonEncoder) tail() { e.out.WriteString("\n]}\n") }

type csvEncoder struct {
	out   *bytes.Buffer
	names []string
}

func (e csvEncoder) line(fields []string) { _ = csv.NewWriter(e.out).WriteAll([][]string{fields}) }

func (e csvEncoder) head([]Setting) { e.line(e.names) }

func (e csvEncoder) row(cells []Cell) {
	fields := make([]string, len(cells))
	for i, cell := range cells {
		fields[i] = cell.csv()
	}
	e.line(fields)
}

func (csvEncoder) tail() {}
