package samples

import (
	"archive/zip"
	"cmp"
	"encoding/binary"
	"errors"
	"fmt"
	"io"
	"math"
	"os"
	"slices"
	"strings"
)

// maxNonZeros limits a sparse matrix, and its sides.
const maxNonZeros = 1 << 25

// Sparse is a matrix as a list of entries, some of which may be 0.
type Sparse struct {
	Rows, Columns int
	// Row, Column and Value have one number for each entry.
	Row, Column, Value []int
	// Extra has the arrays "field_size" and "punctured" of a .npz file, if it has them.
	Extra map[string][]int
}

// HoldsArrays reports a file, or FILE:NAME, of NumPy or MATLAB.
func HoldsArrays(text string) bool {
	path, _ := SplitName(text)
	format, err := sniff(Head(path), FormatOf(path))
	return err != nil && FormatOf(path) == MAT || format == NPY || format == NPZ || format == MAT
}

// ReadSparse reads a matrix of whole numbers from NumPy, SciPy or MATLAB, whether it is stored full or sparse.
func ReadSparse(text string) (Sparse, error) {
	s, isSparse, err := readStoredSparse(SplitName(text))
	if err == nil && isSparse {
		err = s.check()
	}
	if err != nil {
		return s, fmt.Errorf("%s: %w", text, err)
	}
	if isSparse {
		return s, nil
	}
	a, err := ReadAll(text, Want{Array: true}, 1<<27)
	if err != nil {
		return s, err
	}
	if len(a.Shape) != 2 || a.Complex {
		return s, fmt.Errorf("%s: it is no real array of two dimensions", text)
	}
	s.Rows, s.Columns = a.Shape[0], a.Shape[1]
	for i, value := range a.Floats {
		if value != float32(int32(value)) || len(s.Value) > maxNonZeros {
			return s, fmt.Errorf("%s: it must hold at most 2^25 non-zeros, all whole numbers; one is %v", text, value)
		}
		if value != 0 {
			s.Row, s.Column = append(s.Row, i/s.Columns), append(s.Column, i%s.Columns)
			s.Value = append(s.Value, int(value))
		}
	}
	return s, nil
}

var errSparse = errors.New("its sparse matrix is damaged, or past the limit of 2^25 rows, columns or non-zeros")

func (s Sparse) check() error {
	outside := func(size int) func(int) bool { return func(i int) bool { return i < 0 || i >= size } }
	switch {
	case min(s.Rows, s.Columns) < 1 || max(s.Rows, s.Columns) > maxNonZeros,
		len(s.Row) != len(s.Value) || len(s.Column) != len(s.Value),
		slices.ContainsFunc(s.Row, outside(s.Rows)) || slices.ContainsFunc(s.Column, outside(s.Columns)):
		return errSparse
	}
	return nil
}

func readStoredSparse(path, name string) (s Sparse, isSparse bool, err error) {
	file, err := os.Open(path)
	if err != nil {
		return s, false, err
	}
	defer file.Close()
	in := &input{stream: file}
	switch format, _ := sniff(Head(path), FormatOf(path)); format {
	case NPZ:
		archive, err := openZip(in)
		if err != nil || !isSciPySparse(archive) {
			return s, false, err
		}
		s, err = readSciPy(archive)
		return s, true, err
	case MAT:
		v, _, err := chooseMAT(in, name, true)
		if err != nil || !v.isSparse {
			return s, false, err
		}
		s, err = v.sparse()
		return s, true, err
	}
	return s, false, nil
}

// integers reads all of a source.
func integers(in source) (all []int, err error) {
	var chunk [1024]float64
	for err == nil {
		var n int
		n, err = in.read(chunk[:])
		for _, value := range chunk[:n] {
			if value != math.Trunc(value) || math.Abs(value) > math.MaxInt32 {
				return nil, fmt.Errorf("its sparse matrix holds %v, which is no whole number of ordinary size", value)
			}
			all = append(all, int(value))
		}
		if len(all) > maxNonZeros+1 {
			return nil, errSparse
		}
	}
	if err == io.EOF {
		err = nil
	}
	return all, err
}

// expand turns the starts of compressed rows or columns into an index for each entry.
func expand(starts []int, entries int) (indices []int, err error) {
	if len(starts) == 0 || starts[0] != 0 || !slices.IsSorted(starts) || starts[len(starts)-1] > entries {
		return nil, errSparse
	}
	for i, end := range starts[1:] {
		for len(indices) < end {
			indices = append(indices, i)
		}
	}
	return indices, nil
}

func isSciPySparse(archive *zip.Reader) bool {
	has := func(name string) bool {
		return slices.ContainsFunc(archive.File, func(f *zip.File) bool { return f.Name == name })
	}
	return has("format.npy") && has("shape.npy") && has("data.npy")
}

// readSciPy reads what scipy.sparse.save_npz writes for the formats csr, csc and coo.
func readSciPy(archive *zip.Reader) (s Sparse, err error) {
	arrays, layout := map[string][]int{}, ""
	names := strings.Fields("format shape data indices indptr row col coords field_size punctured")
	for _, name := range names {
		member, missing := archive.Open(name + ".npy")
		switch {
		case missing != nil:
		case name == "format":
			layout, err = readNPYText(member)
		default:
			arrays[name], err = readNPYIntegers(member)
		}
		if err != nil {
			return s, fmt.Errorf("%s: %w", name, err)
		}
	}
	if len(arrays["shape"]) != 2 {
		return s, errSparse
	}
	s = Sparse{Rows: arrays["shape"][0], Columns: arrays["shape"][1], Value: arrays["data"]}
	s.Extra = map[string][]int{"field_size": arrays["field_size"], "punctured": arrays["punctured"]}
	switch coords := arrays["coords"]; {
	case layout == "csr":
		s.Column = arrays["indices"]
		s.Row, err = expand(arrays["indptr"], len(s.Value))
	case layout == "csc":
		s.Row = arrays["indices"]
		s.Column, err = expand(arrays["indptr"], len(s.Value))
	case layout == "coo" && coords != nil:
		s.Row, s.Column = coords[:len(coords)/2], coords[len(coords)/2:]
	case layout == "coo":
		s.Row, s.Column = arrays["row"], arrays["col"]
	default:
		err = fmt.Errorf("its sparse format is %.10q; save it after tocsr()", layout)
	}
	return s, err
}

func readNPYIntegers(in io.Reader) ([]int, error) {
	c, err := openNPY(in)
	if err != nil || c.isComplex {
		return nil, cmp.Or(err, errors.New("it is complex"))
	}
	return integers(c.source)
}

// readNPYText reads a short ASCII string, whether NumPy stored it as bytes or as UTF-32.
func readNPYText(in io.Reader) (string, error) {
	if _, err := readNPYHeader(in); err != nil {
		return "", err
	}
	text, err := io.ReadAll(io.LimitReader(in, 64))
	return string(slices.DeleteFunc(text, func(b byte) bool { return b == 0 })), err
}

// sparse reads the rows, the columns' starts and the values.
func (v matVariable) sparse() (s Sparse, err error) {
	if len(v.shape) != 2 || v.isComplex {
		return s, errors.New("its sparse matrix is complex or damaged")
	}
	var parts [3][]int
	for i := range parts {
		kind, size, err := v.tag()
		name := matNumbers[kind]
		if err != nil || name == "" {
			return s, errMAT
		}
		if i == 2 && v.isLogical && size == int64(len(parts[0])) { // MATLAB calls these bytes doubles
			name = "u1"
		}
		n := number{kind: name[0], size: int(name[1] - '0'), order: v.order}
		parts[i], err = integers(newBinarySource(io.LimitReader(v.in, size), n, size/int64(n.size)))
		if err != nil {
			return s, err
		}
	}
	s.Rows, s.Columns = v.shape[0], v.shape[1]
	s.Column, err = expand(parts[1], min(len(parts[0]), len(parts[2])))
	s.Row, s.Value = parts[0][:len(s.Column)], parts[2][:len(s.Column)]
	return s, err
}

// WriteSciPy writes a matrix, whose entries are in the order of its rows, for scipy.sparse.load_npz.
func (s Sparse) WriteSciPy(out io.Writer) error {
	starts := make([]int, s.Rows+1)
	for i := range starts {
		starts[i], _ = slices.BinarySearch(s.Row, i)
	}
	archive := zip.NewWriter(out)
	member, err := archive.Create("format.npy")
	if err != nil {
		return err
	}
	if _, err := io.WriteString(member, npyHeader("|S3", "")+"csr"); err != nil {
		return err
	}
	names := []string{"shape", "data", "indices", "indptr", "field_size", "punctured"}
	arrays := [][]int{{s.Rows, s.Columns}, s.Value, s.Column, starts, s.Extra[names[4]], s.Extra[names[5]]}
	for i, values := range arrays {
		member, err := archive.Create(names[i] + ".npy")
		if err != nil {
			return err
		}
		content := []byte(npyHeader("<i4", fmt.Sprint(len(values), ",")))
		for _, value := range values {
			content = binary.LittleEndian.AppendUint32(content, uint32(value))
		}
		if _, err := member.Write(content); err != nil {
			return err
		}
	}
	return archive.Close()
}
