// Package basis holds orthogonal transforms of a plane of any size, and the bands into which
// they sort its coefficients. A vector is a plane of one row.
package basis

// Plane is the size of an array that is stored by rows.
type Plane struct{ Rows, Columns int }

// Len returns the number of entries.
func (p Plane) Len() int { return p.Rows * p.Columns }

// Transform is an orthogonal map, done in place. It serves one goroutine, and needs as much
// scratch as x.
type Transform interface {
	Forward(x, scratch []float32)
	Inverse(x, scratch []float32)
}

// Identity changes nothing.
type Identity struct{}

// Forward implements Transform.
func (Identity) Forward(_, _ []float32) {}

// Inverse implements Transform.
func (Identity) Inverse(_, _ []float32) {}

// Band is a rectangle of coefficients of one scale and orientation.
type Band struct {
	Top, Left int
	Plane
	// Level counts from 0, the finest.
	Level int
	// Orientation is 0 for the coarsest band, and adds 1 if the band varies along a row
	// and 2 if it varies along a column.
	Orientation int
}

// leastSide is the shortest side that is still split in two.
const leastSide = 8

// coarse returns the part of a side that the next level works on.
func coarse(side int) int {
	if side < leastSide {
		return side
	}
	return (side + 1) / 2
}

// levels returns the corners that each level splits, from the whole plane down, and the last.
func (p Plane) levels() (split []Plane, rest Plane) {
	for ; max(p.Rows, p.Columns) >= leastSide; p = (Plane{coarse(p.Rows), coarse(p.Columns)}) {
		split = append(split, p)
	}
	return split, p
}

// Octaves returns the bands of a wavelet transform, finest first. They suit the DCT too.
func (p Plane) Octaves() (bands []Band) {
	split, rest := p.levels()
	for level, whole := range split {
		rows, columns := coarse(whole.Rows), coarse(whole.Columns)
		for _, band := range []Band{
			{0, columns, Plane{rows, whole.Columns - columns}, level, 1},
			{rows, 0, Plane{whole.Rows - rows, columns}, level, 2},
			{rows, columns, Plane{whole.Rows - rows, whole.Columns - columns}, level, 3},
		} {
			if band.Len() > 0 {
				bands = append(bands, band)
			}
		}
	}
	return append(bands, Band{Plane: rest, Level: len(split)})
}
