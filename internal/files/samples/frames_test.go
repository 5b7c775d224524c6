package samples

import (
	"io"
	"path/filepath"
	"slices"
	"testing"
)

func TestFramesMayBeRowsOrColumns(t *testing.T) {
	want := []float32{1, 2, 3, 4, 5, 6}
	inRows := Array{Floats: want, Shape: []int{2, 3}}
	inColumns := Array{Floats: []float32{1, 4, 2, 5, 3, 6}, Shape: []int{3, 2}}
	for _, name := range []string{"x.mat", "x.npy"} {
		for _, a := range []Array{inRows, inColumns} {
			path := filepath.Join(t.TempDir(), name)
			if err := (Output{Path: path}).WriteArray(a); err != nil {
				t.Fatal(err)
			}
			r, err := OpenFrames(path, Frames{Length: 3})
			if err != nil {
				t.Fatal(err)
			}
			got := make([]float32, 7)
			if n, err := r.Read(got); err != io.EOF || !slices.Equal(got[:n], want) {
				t.Errorf("%s of the shape %v gives %v, %v", name, a.Shape, got[:n], err)
			}
			r.Close()
			if _, err := OpenFrames(path, Frames{Length: 6}); err == nil {
				t.Errorf("%s of the shape %v passes for a frame of 6", name, a.Shape)
			}
		}
	}
}
