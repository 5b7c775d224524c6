package tanner

// term is a non-zero of a column.
type term struct {
	row   int32
	value byte
}

// columnIndex lists the non-zeros by slot. Few frames need it, so it is built on first use.
type columnIndex struct {
	starts []int32
	terms  []term
}

func (g *Graph) indexColumns() columnIndex {
	slots := g.Blocks() * lift
	index := columnIndex{starts: make([]int32, slots+1), terms: make([]term, len(g.edges))}
	for _, e := range g.edges {
		index.starts[g.Slot(int(e.Column))+1]++
	}
	for slot := range slots {
		index.starts[slot+1] += index.starts[slot]
	}
	filled := make([]int32, slots)
	for row := range g.Rows() {
		for _, e := range g.Row(row) {
			slot := g.Slot(int(e.Column))
			index.terms[index.starts[slot]+filled[slot]] = term{int32(row), e.Value}
			filled[slot]++
		}
	}
	return index
}

func (g *Graph) termsOf(slot int) []term {
	index := g.columnIndex()
	return index.terms[index.starts[slot]:index.starts[slot+1]]
}
