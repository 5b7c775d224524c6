package samples

import (
	"bufio"
	"bytes"
	"cmp"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/sparcsim/sparc/internal/base/jsonfile"
)

// input is an open file or stream.
type input struct {
	*bufio.Reader
	stream io.Reader
}

// whole gives access to any part of it. A pipe is first read into memory.
func (in *input) whole() (io.ReaderAt, int64, error) {
	if file, isFile := in.stream.(*os.File); isFile {
		if info, err := file.Stat(); err == nil && info.Mode().IsRegular() {
			return file, info.Size(), nil
		}
	}
	all, err := io.ReadAll(io.LimitReader(in, maxWhole+1))
	if len(all) > maxWhole {
		err = fmt.Errorf("this format is past its limit of %d MiB in a pipe; give a file", maxWhole>>20)
	}
	return bytes.NewReader(all), int64(len(all)), err
}

// OpenInput opens a file, or standard input for Pipe, and returns its name for messages.
func OpenInput(path string) (*os.File, string, error) {
	if path == Pipe {
		return os.Stdin, "standard input", nil
	}
	file, err := os.Open(path)
	return file, path, err
}

// SplitName cuts FILE:NAME into a file that exists and the name of one of its arrays.
func SplitName(text string) (path, name string) {
	if at := strings.LastIndex(text, ":"); at > 0 {
		_, whole := os.Stat(text)
		if _, part := os.Stat(text[:at]); whole != nil && (part == nil || text[:at] == Pipe) {
			return text[:at], text[at+1:]
		}
	}
	return text, ""
}

// Want says what a caller expects of a file.
type Want struct {
	// Complex reads raw floats, and two columns of text, as pairs (re, im).
	Complex bool
	// Array allows more than one dimension.
	Array bool
}

// Open opens a file, FILE:NAME or Pipe.
func Open(text string, want Want) (r *Reader, err error) {
	path, name := SplitName(text)
	data, meta, isPair := sigmfPair(path)
	var metadata []byte
	var missing error
	if isPair {
		metadata, missing = jsonfile.ReadText(meta)
	}
	var recording sigmfMetadata
	if isPair && missing == nil {
		recording, err = parseSigMF(bytes.NewReader(metadata))
		if err != nil {
			return nil, fmt.Errorf("%s: %w", meta, err)
		}
		path = filepath.Join(filepath.Dir(data), recording.dataset(filepath.Base(data)))
	}
	file, shown, err := OpenInput(path)
	if err != nil {
		return nil, err
	}
	if isPair && missing == nil {
		r = &Reader{Name: shown, Format: SigMF}
		r.content, err = recording.openFile(file)
		r, err = r.opened(want, err)
	} else {
		r, err = NewReader(file, shown, name, want)
		if err == nil && isPair {
			r.Doubt = fmt.Sprintf("%s is missing, so it is read as raw float32", meta)
		}
	}
	if err != nil {
		file.Close()
		return nil, err
	}
	r.close = file.Close
	if b, isBinary := r.source.(*binarySource); isBinary && b.total >= 0 {
		r.announced = b.total
	} else if info, err := file.Stat(); isBinary && err == nil && raw[r.Format] != "" {
		r.announced = info.Size() / int64(b.size)
	} else if r.shape != nil {
		r.announced, _ = r.floats()
	}
	return r, nil
}

// NewReader reads from a stream, whose name may tell its format. variable picks one of several arrays.
func NewReader(stream io.Reader, name, variable string, want Want) (*Reader, error) {
	in := &input{bufio.NewReaderSize(stream, 1<<16), stream}
	head, err := in.Peek(sniffLength)
	if err != nil && err != io.EOF {
		return nil, err
	}
	r := &Reader{Name: name}
	switch r.Format, err = sniff(head, FormatOf(name)); r.Format {
	case Auto:
	case Text:
		r.content, r.Doubt, err = openText(in, variable, want)
	case NPZ:
		r.content, err = openNPZ(in, variable)
	case MAT:
		r.content, err = openMAT(in, variable)
	case SigMF:
		r.content, err = openSigMFArchive(in, variable)
	case NPY:
		r.content, err = openNPY(in)
	case WAV:
		r.content, err = openWAV(in.Reader)
	default:
		n, isComplex, _ := parseDatatype(raw[r.Format])
		r.content = content{source: newBinarySource(in, n, -1), isComplex: isComplex || want.Complex}
		if r.Format == F32 {
			r.Doubt, err = checkMisnamed(head, name)
			err = cmp.Or(err, checkFloat32(head, want.Complex))
		}
	}
	if variable != "" && err == nil && !slices.Contains([]Format{Text, NPZ, MAT, SigMF}, r.Format) {
		err = fmt.Errorf("it holds one array, which has no name such as %.40q", variable)
	}
	return r.opened(want, err)
}

// Head returns the first bytes of a regular file. It leaves a pipe unread.
func Head(path string) []byte {
	if info, err := os.Stat(path); err != nil || !info.Mode().IsRegular() {
		return nil
	}
	file, err := os.Open(path)
	if err != nil {
		return nil
	}
	defer file.Close()
	head, _ := io.ReadAll(io.LimitReader(file, sniffLength)) // whoever reads it meets the error again
	return head
}

// IsBinary reports whether a file has the signature of a binary format, ours or not.
func IsBinary(path string) bool {
	format, _ := sniff(Head(path), Text)
	return format != Text
}
