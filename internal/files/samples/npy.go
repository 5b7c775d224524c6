package samples

import (
	"archive/zip"
	"bytes"
	"cmp"
	"encoding/binary"
	"errors"
	"fmt"
	"io"
	"regexp"
	"strconv"
	"strings"
	"unicode"

	"github.com/sparcsim/sparc/internal/base/textfile"
)

const (
	npyMagic = "\x93NUMPY"
	// npyHeaderSize is that of the files we write.
	npyHeaderSize = 128
	maxNPYHeader  = 1 << 14
)

var errNPYHeader = errors.New("its .npy header is damaged or cut off")

var (
	npyType    = regexp.MustCompile(`['"]descr['"]\s*:\s*(?:['"]([<>|=]?)(\w)(\d*)[^'"]*['"]|\[)`)
	npyFortran = regexp.MustCompile(`['"]fortran_order['"]\s*:\s*(True|False)`)
	npyShape   = regexp.MustCompile(`['"]shape['"]\s*:\s*\(([\d\s,L]*)\)`)
)

// readNPYHeader returns the text of its dictionary.
func readNPYHeader(in io.Reader) (string, error) {
	start := make([]byte, 10, 12)
	if _, err := io.ReadFull(in, start); !bytes.HasPrefix(start, []byte(npyMagic)) {
		return "", errors.New("it does not start as a .npy file does; name raw float32 .f32 and text .txt")
	} else if err != nil {
		return "", errNPYHeader
	}
	if start[6] > 1 {
		_, _ = io.ReadFull(in, start[10:12]) // the next read fails too
	}
	length := binary.LittleEndian.Uint32(start[8:12])
	text := make([]byte, min(length, maxNPYHeader))
	if _, err := io.ReadFull(in, text); err != nil || length > maxNPYHeader {
		return "", errNPYHeader
	}
	return string(text), nil
}

func openNPY(in io.Reader) (c content, err error) {
	header, err := readNPYHeader(in)
	kind, fortran, shape := npyType.FindStringSubmatch(header), npyFortran.FindStringSubmatch(header), npyShape.FindStringSubmatch(header)
	if err != nil || kind == nil || fortran == nil || shape == nil {
		return c, cmp.Or(err, errNPYHeader)
	}
	for _, field := range strings.FieldsFunc(shape[1], func(r rune) bool { return !unicode.IsDigit(r) }) {
		n, err := strconv.Atoi(field)
		if c.shape = append(c.shape, n); err != nil {
			return c, errNPYHeader
		}
	}
	n := number{order: binary.LittleEndian}
	if n.size, _ = strconv.Atoi(kind[3]); kind[1] == ">" {
		n.order = binary.BigEndian
	}
	if n.kind = map[string]byte{"f": 'f', "c": 'f', "i": 'i', "u": 'u', "b": 'u'}[kind[2]]; kind[2] == "c" {
		c.isComplex, n.size = true, n.size/2
	}
	if !n.valid() {
		return c, fmt.Errorf("it holds the type %.40q; save floats, complex numbers or integers", cmp.Or(kind[1]+kind[2]+kind[3], "structured"))
	}
	floats, err := c.floats()
	c.byColumn, c.source = fortran[1] == "True", newBinarySource(in, n, floats)
	return c, err
}

// openNPZ opens one array of numpy.savez.
func openNPZ(in *input, name string) (content, error) {
	at, size, err := in.whole()
	if err != nil {
		return content{}, err
	}
	archive, err := zip.NewReader(at, size)
	if err != nil {
		return content{}, errors.New("its zip archive is damaged or cut off")
	}
	open := func(i int) (content, error) {
		member, err := archive.File[i].Open()
		if err != nil {
			return content{}, err
		}
		return openNPY(member)
	}
	var variables []textfile.Variable
	for i, file := range archive.File {
		own, isArray := strings.CutSuffix(file.Name, ".npy")
		if !isArray || i == maxVariables {
			return content{}, fmt.Errorf("it is a zip archive or a spreadsheet, and not a .npz of at most %d arrays; use .csv or .npy", maxVariables)
		}
		c, err := open(i)
		v := textfile.Variable{Name: own, Scalar: err != nil || len(c.shape) == 0}
		if variables = append(variables, v); own == "indptr" {
			return content{}, errors.New("it holds a sparse matrix of SciPy; save a full one, by toarray()")
		}
	}
	i, err := textfile.Choose(variables, name)
	if err != nil {
		return content{}, err
	}
	return open(i)
}

// maxVariables limits the arrays in one file.
const maxVariables = 4096

func writeNPY(out io.Writer, d data) error {
	kind, shape := "<f4", ""
	if d.isComplex {
		kind = "<c8"
	}
	for _, n := range d.shape {
		shape += fmt.Sprint(n, ", ")
	}
	dictionary := fmt.Sprintf("{'descr': '%s', 'fortran_order': False, 'shape': (%s), }", kind, strings.TrimSuffix(shape, " "))
	if _, err := fmt.Fprintf(out, "%s\x01\x00%c\x00%-*s\n", npyMagic, npyHeaderSize-10, npyHeaderSize-11, dictionary); err != nil {
		return err
	}
	return d.each(encoder(out, float32LE))
}

func writeNPZ(out io.Writer, d data) error {
	archive := zip.NewWriter(out)
	member, err := archive.CreateHeader(&zip.FileHeader{Name: variableName + ".npy", Method: zip.Store})
	if err != nil {
		return err
	}
	return cmp.Or(writeNPY(member, d), archive.Close())
}
