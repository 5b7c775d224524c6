package samples

import (
	"encoding/binary"
	"fmt"
	"math"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"
)

// NumPy, SciPy and Octave wrote the files in testdata/tools, but for the SigMF metadata. Most hold the numbers of
// real.f32 or complex.cf32.
func TestFilesOfOtherTools(t *testing.T) {
	for name, isComplex := range map[string]bool{"octave-v6.mat": false, "octave-v7-complex.mat": true, "scipy.mat": false, "numpy.npz": false,
		"pcm16.wav": false, "float-stereo.wav": true, "ci16.sigmf-data": true, "ci16.sigmf-meta": true, "float16.npy": false} {
		twin := "real.f32"
		if isComplex {
			twin = "complex.cf32"
		}
		want, _ := ReadAll("testdata/tools/"+twin, Want{}, 100)
		if got, err := ReadAll("testdata/tools/"+name, Want{}, 100); err != nil || got.Complex != isComplex ||
			!slices.Equal(got.Floats, want.Floats) {
			t.Errorf("%s: got %v, %v", name, got, err)
		}
		whole, _ := os.ReadFile("testdata/tools/" + name)
		if _, err := readText(t, name, string(whole[:len(whole)-9]), false); err == nil &&
			!strings.Contains(name, "sigmf") {
			t.Errorf("%s: no error when it is cut", name)
		}
	}
	for name, want := range map[string]string{
		"several.mat:A": "[0 1 2 3 4 5] [2 3]", "several.npz:A": "[0 1 2 3 4 5] [2 3]", "several.mat:n": "[1 2 3] []", "several.npz:n": "[1 2 3] []",
		"several.mat": "name one, as in FILE:A", "several.npz": "name one", "several.mat:S": "is sparse", "several.mat:y": "no variable", "float64.bin": "float64", "real.f32:x": "no name",
	} {
		a, err := ReadAll("testdata/tools/"+name, Want{Array: true}, 100)
		if !strings.Contains(fmt.Sprint(a.Floats, a.Shape, err), want) {
			t.Errorf("%s: got %v, %v", name, a, err)
		}
	}
}

const octaveHead = "# Created by Octave\n# name: x\n# type: "

var printedTexts = map[string]string{
	",x\n0,0.5\n1,0.7\n":                 "[0.5 0.7] []",
	",0\n5,0.5\n9,0.7\n":                 "[0.5 0.7] []",
	",x\na,0.5\nb,0.7\n":                 "[0.5 0.7] []",
	"\"\",\"x\"\n\"1\",0.5\n\"2\",0.7\n": "[0.5 0.7] []",
	"index\tx\n1\t0.5\n2\t0.7\n":         "[0.5 0.7] []",
	"0\n0.5\n0.0\n":                      "[0.5 0] []",
	"0,1,2\n1.5,2.5,3.5\n4.5,5.5,6.5\n":  "[1.5 2.5 3.5 4.5 5.5 6.5] [2 3]",
	"1,2,3\n1.5,2.5,3.5\n":               "[1 2 3 1.5 2.5 3.5] [2 3]",
	"1,2,3\n1.0,0.5,0.0\n":               "could be a header",
	"%%MatrixMarket matrix coordinate real general\n2 2 1\n1 2 0.5\n":  "Matrix Market",
	"  (0, 0)\t1.0\n  (1, 1)\t0.5\n":                                   "sparse",
	"A =\r\n\r\n   (1,1)        1\r\n   (2,2)        3\r\n":            "sparse",
	"Compressed Column Sparse\n\n  (1, 1) -> 1\n":                      "sparse",
	",Q,I\n0,1.5,2\n1,3,4\n":                                           "[2 1.5 4 3] []",
	",x\n0,0.5\n1,\n2,0.7\n":                                           "line 3: a value is missing",
	"x\n0.5\n\"\"\n0.7\n":                                              "line 3: a value is missing",
	"re,im\n1,2\n,3\n":                                                 "line 3: a value is missing",
	"re,im\n1,2\n3,\n4,5":                                              "line 3 has 1 values",
	"0 0.5\n1 0.6\n2 0.7\n3 0.8\n":                                     "like an index",
	"time,x\n0.1,5\n0.2,6\n":                                           "name one, as in FILE:x",
	"[ 1.  2.  3.\n  4.  5.]\n":                                        "[1 2 3 4 5] []",
	"array([[1., 2.,\n 3.],\n [4., 5., 6.]], dtype=float32)":           "[1 2 3 4 5 6] [2 3]",
	"[ 1. +2.j  -3.5-1.j\n 0.  -4.j ]":                                 "[1 2 -3.5 -1 0 -4] []",
	"[np.float64(1.5), np.float64(2.0)]":                               "[1.5 2] []",
	"x = [1 2; 3 4];":                                                  "[1 2 3 4] [2 2]",
	"[1. 2. ... 9.]":                                                   "not printed",
	"x =\n\n Columns 1 and 2:\n\n 1 2\n 4 5\n\n Column 3:\n\n 3\n 6\n": "[1 2 3 4 5 6] [2 3]",
	"x =\n\n   1.0e+03 *\n\n    0.0010   -2.5000\n":                    "[1 -2500] []",
	octaveHead + "complex matrix\n# rows: 1\n# columns: 2\n (1,2) (3,-4)\n\n# name: fs\n# type: scalar\n8\n": "[1 2 3 -4] []",
	octaveHead + "double_range\n# base, limit, increment\n1 2 0.5\n":                                         "[1 1.5 2] []",
	octaveHead + "int16 matrix\n# ndims: 2\n 2 2\n 1\n 3\n 2\n 4\n":                                          "[1 2 3 4] [2 2]",
	octaveHead + "matrix\n# rows: 3\n# columns: 1\n 1\n 2\n":                                                 "cut short",
	octaveHead + "sparse matrix\n# nnz: 1\n# rows: 3\n# columns: 1\n1 1 2":                                   "sparse",
	"x,index\n0.5,0\n0.6,1\n0.7,2\n0.8,3\n":                                                                  "[0.5 0.6 0.7 0.8] []",
	"0.5 0\n0.6 1\n0.7 2\n0.8 3\n":                                                                           "like an index",
	"x;index\n0,5;0\n0,6;1\n0,7;2\n0,8;3\n":                                                                  "[0.5 0.6 0.7 0.8] []",
	"x;note\n0,5;ok\n0,6;late\n":                                                                             "[0.5 0.6] []",
	"x,note\n0.5,ok\n0.6,late\n":                                                                             "[0.5 0.6] []",
	"label,re,im\na,1.5,2\nb,3,4\n":                                                                          "[1.5 2 3 4] []",
	"day,x\n2026-01-01,0.5\n2026-01-02,0.6\n":                                                                "[0.5 0.6] []",
	"x,note\n0.5,ok\n0.6,late\nnone\n":                                                                       "line 4",
	"1e-50\n2e-50\n":                                                                                         "below the range of float32",
	"MATLAB 7.3 MAT-file":                                                                                    "save it with -v7",
}

func TestTextOfOtherTools(t *testing.T) {
	path := filepath.Join(t.TempDir(), "x.txt")
	for text, want := range printedTexts {
		if err := os.WriteFile(path, []byte(text), 0o644); err != nil {
			t.Fatal(err)
		}
		a, err := ReadAll(path, Want{Array: true}, 100)
		if !strings.Contains(fmt.Sprint(a.Floats, a.Shape, err), want) {
			t.Errorf("%q: got %v, %v", text, a, err)
		}
	}
	_ = os.WriteFile(path, []byte("time,x,note\n0.1,5,a\n0.2,6,b\n"), 0o644)
	for _, name := range []string{":x", ":X"} {
		if a, err := ReadAll(path+name, Want{}, 100); !slices.Equal(a.Floats, []float32{5, 6}) {
			t.Errorf("the column %s gave %v, %v", name, a, err)
		}
	}
}

func TestArraysKeepTheirShapeAndIntegersTheirValues(t *testing.T) {
	a := Array{Floats: []float32{1, -2, 3, 0.5, 0, -1.5, 2, 2, 1, 1, 0, 4}, Complex: true, Shape: []int{2, 3}}
	for name, step := range map[string]float32{
		"a.npy": 0, "a.npz": 0, "a.mat": 0, "a.csv": 0, "a.cs16": 0x1p-15, "a.cs8": 0x1p-7, "a.cu8": 0x1p-7,
	} {
		out := Output{Path: filepath.Join(t.TempDir(), name), UnitPower: true}
		err := out.WriteArray(a)
		got, readErr := ReadAll(out.Path, Want{Array: true}, 100)
		near := func(x, y float32) bool { return x == y || step > 0 && max(x-y/headroom, y/headroom-x) <= step/2 }
		if err != nil || readErr != nil || !slices.EqualFunc(got.Floats, a.Floats, near) ||
			step == 0 && !slices.Equal(got.Shape, a.Shape) {
			t.Errorf("%s: got %v, %v, %v", name, got, err, readErr)
		}
	}
	for _, name := range []string{"a.h5", "a.flac", "a.cs16"} {
		if (Output{Path: filepath.Join(t.TempDir(), name), Complex: true}).Check() == nil {
			t.Errorf("%s was not refused", name)
		}
	}
}

func TestWidenedFloatsAreNotTakenForFloat32(t *testing.T) {
	var doubles, levels []byte
	for i := range 32 {
		doubles = binary.LittleEndian.AppendUint64(doubles, math.Float64bits(float64(float32(math.Sin(float64(i))))))
		levels = binary.LittleEndian.AppendUint32(levels, math.Float32bits(float32(i%3*2-2)))
	}
	for _, isComplex := range []bool{false, true} {
		if _, err := readText(t, "x.bin", string(doubles), isComplex); err == nil ||
			!strings.Contains(err.Error(), "float64") {
			t.Errorf("doubles gave %v", err)
		}
		if a, err := readText(t, "x.bin", string(levels), isComplex); err != nil || len(a.Floats) != 32 {
			t.Errorf("the levels -2, 0 and 2 gave %v, %v", a, err)
		}
	}
}

func TestReleasedRawFloatsOpenUnderAnyName(t *testing.T) {
	stream, _ := os.ReadFile("../../../testdata/modem/stream.f32")
	for _, name := range []string{"x.wav", "x.mat", "x.npz", "x.sigmf-data", "x.flac", "x.cs16", "x.cu8", "x.f64"} {
		if a, err := readText(t, name, string(stream), false); err != nil || len(a.Floats) != len(stream)/4 {
			t.Errorf("%s: %d floats, %v", name, len(a.Floats), err)
		}
	}
}
