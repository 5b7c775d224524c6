package kernel

import "slices"

// Tiled is Modes sorted by the tile of the spectrum that holds them, so that a
// transform can read or write each tile while it is in the cache.
type Tiled struct {
	Modes            // with places inside their tiles
	numbers []uint32 // each mode's row
	starts  []int32  // each tile's first mode
}

// ByTile sorts the modes. locate gives a place's tile, and its place inside that.
func (m Modes) ByTile(tiles int, locate func(place uint32) (tile, inside uint32)) Tiled {
	n := len(m.Places)
	t := Tiled{Modes{Array[uint32](n), Floats(n)}, Array[uint32](n), make([]int32, tiles+1)}
	for _, place := range m.Places {
		tile, _ := locate(place)
		t.starts[tile+1]++
	}
	for tile := range tiles {
		t.starts[tile+1] += t.starts[tile]
	}
	next := slices.Clone(t.starts)
	for i, place := range m.Places {
		tile, inside := locate(place)
		at := next[tile]
		t.numbers[at], t.Places[at], t.Weights[at] = uint32(i), inside, m.Weights[i]
		next[tile]++
	}
	return t
}

// Tiles returns their number.
func (t *Tiled) Tiles() int { return len(t.starts) - 1 }

// Read sets the rows that lie in tile i.
func (t *Tiled) Read(rows, tile []float32, i int) {
	first, last := t.starts[i], t.starts[i+1]
	route(rows, tile, t.numbers[first:last], t.Places[first:last], t.Weights[first:last])
}

// Write is the transpose of Read.
func (t *Tiled) Write(tile, rows []float32, i int) {
	first, last := t.starts[i], t.starts[i+1]
	Zero(tile)
	route(tile, rows, t.Places[first:last], t.numbers[first:last], t.Weights[first:last])
}
