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
	"slices"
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
	kind := npyType.FindStringSubmatch(header)
	fortran := npyFortran.FindStringSubmatch(header)
	shape := npyShape.FindStringSubmatch(header)
	if err != nil || kind == nil || fortran == nil || shape == nil {
		return c, cmp.Or(err, errNPYHeader)
	}
	for _, field := range strings.FieldsFunc(shape[1], func(r rune) bool { return !unicode.IsDigit(r) }) {
		n, err := strconv.Atoi(field)
		c.shape = append(c.shape, n)
		if err != nil {
			return c, errNPYHeader
		}
	}
	n := number{order: binary.LittleEndian}
	n.size, _ = strconv.Atoi(kind[3])
	if kind[1] == ">" {
		n.order = binary.BigEndian
	}
	n.kind = map[string]byte{"f": 'f', "c": 'f', "i": 'i', "u": 'u', "b": 'u'}[kind[2]]
	if kind[2] == "c" {
		c.isComplex, n.size = true, n.size/2
	}
	if !n.valid() {
		return c, fmt.Errorf("it holds the type %.40q; save floats, complex numbers or integers",
			cmp.Or(kind[1]+kind[2]+kind[3], "structured"))
	}
	floats, err := c.floats()
	c.byColumn, c.source = fortran[1] == "True", newBinarySource(in, n, floats)
	return c, err
}

func openZip(in *input) (*zip.Reader, error) {
	at, size, err := in.whole()
	if err != nil {
		return nil, err
	}
	archive, err := zip.NewReader(at, size)
	if err != nil {
		return nil, errors.New("its zip archive is damaged or cut off")
	}
	archive.File = slices.DeleteFunc(
		archive.File,
		func(f *zip.File) bool { return isAppleDouble(f.Name) || f.Mode().IsDir() },
	)
	return archive, nil
}

// npyLabel matches the header of text, and of a single value of any type.
var npyLabel = regexp.MustCompile(`['"]descr['"]\s*:\s*['"][<>|=]?[SU]|['"]shape['"]\s*:\s*\(\s*\)`)

// openNPZ opens one array of numpy.savez. An array that cannot be read still counts, so that no other takes its place.
func openNPZ(in *input, name string) (content, error) {
	archive, err := openZip(in)
	if err != nil {
		return content{}, err
	}
	if isSciPySparse(archive) {
		return content{}, errors.New("it holds a sparse matrix of SciPy; save a full one, by toarray()")
	}
	var variables []textfile.Variable
	for i, file := range archive.File {
		own, isArray := strings.CutSuffix(file.Name, ".npy")
		if !isArray || i == maxVariables {
			return content{}, fmt.Errorf(
				"it is a zip archive or a spreadsheet, and not a .npz of at most %d arrays; use .csv or .npy",
				maxVariables,
			)
		}
		header := ""
		if member, err := file.Open(); err == nil {
			header, _ = readNPYHeader(member) // if it is chosen, the error comes again
		}
		variables = append(variables, textfile.Variable{Name: own, Scalar: npyLabel.MatchString(header)})
	}
	i, err := textfile.Choose(variables, name)
	if err != nil {
		return content{}, err
	}
	var c content
	member, err := archive.File[i].Open()
	if err == nil {
		c, err = openNPY(member)
	}
	if err != nil {
		return c, fmt.Errorf("its array %.40q: %w", variables[i].Name, err)
	}
	return c, nil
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
	if _, err := io.WriteString(out, npyHeader(kind, strings.TrimSuffix(shape, " "))); err != nil {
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

func npyHeader(kind, shape string) string {
	dictionary := fmt.Sprintf("{'descr': '%s', 'fortran_order': False, 'shape': (%s), }", kind, shape)
	return fmt.Sprintf("%s\x01\x00%c\x00%-*s\n", npyMagic, npyHeaderSize-10, npyHeaderSize-11, dictionary)
}
