package samples

import (
	"archive/tar"
	"cmp"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"math"
	"os"
	"path"
	"path/filepath"
	"strings"

	"github.com/sparcsim/sparc/internal/base/jsonfile"
	"github.com/sparcsim/sparc/internal/base/textfile"
)

const sigmfData, sigmfMeta = ".sigmf-data", ".sigmf-meta"

// sigmfMetadata is the part of a recording's metadata that says how to read its samples.
type sigmfMetadata struct {
	Global struct {
		Datatype string `json:"core:datatype"`
		Version  string `json:"core:version"`
		Channels int    `json:"core:num_channels,omitempty"`
		Dataset  string `json:"core:dataset,omitempty"`
		Offset   int64  `json:"core:offset,omitempty"`
		Trailing int64  `json:"core:trailing_bytes,omitempty"`
	} `json:"global"`
	Captures    []sigmfCapture    `json:"captures"`
	Annotations []json.RawMessage `json:"annotations"`
}

type sigmfCapture struct {
	Start  int64 `json:"core:sample_start"`
	Header int64 `json:"core:header_bytes,omitempty"`
}

// sigmfPair returns the names of a recording's two files, given one.
func sigmfPair(path string) (data, meta string, isPair bool) {
	base := strings.TrimSuffix(path, filepath.Ext(path))
	return base + sigmfData, base + sigmfMeta, extension(path) == sigmfData || extension(path) == sigmfMeta
}

func parseSigMF(metadata io.Reader) (meta sigmfMetadata, err error) {
	err = json.NewDecoder(io.LimitReader(textfile.UTF8(metadata), jsonfile.MaxSize)).Decode(&meta)
	switch name := meta.Global.Dataset; {
	case err != nil:
		err = fmt.Errorf("its SigMF metadata is damaged, or past the limit of %d MiB: %v", jsonfile.MaxSize>>20, err)
	case meta.Global.Channels > 1:
		err = fmt.Errorf("it has %d channels; save one", meta.Global.Channels)
	case strings.ContainsAny(name, `/\`):
		err = fmt.Errorf("its core:dataset %.80q must be a file beside the metadata, without a folder", name)
	}
	return meta, err
}

// dataset returns the name of the file of samples, given the usual one.
func (m sigmfMetadata) dataset(usual string) string { return cmp.Or(m.Global.Dataset, usual) }

func (m sigmfMetadata) openFile(file *os.File) (content, error) {
	info, err := file.Stat()
	if err != nil {
		return content{}, err
	}
	if !info.Mode().IsRegular() {
		return m.open(file, math.MaxInt64)
	}
	return m.open(file, info.Size())
}

// open passes over the bytes that are no samples: a header before each capture, and those at the end.
func (m sigmfMetadata) open(file io.Reader, size int64) (content, error) {
	n, isComplex, err := parseDatatype(m.Global.Datatype)
	if err != nil {
		return content{}, err
	}
	width := int64(n.size * Array{Complex: isComplex}.parts())
	left := size - m.Global.Trailing
	var parts []io.Reader
	start := m.Global.Offset
	if len(m.Captures) > 0 && m.Captures[0].Start < start { // some writers count from the file's start
		start = 0
	}
	for _, capture := range m.Captures {
		if capture.Header == 0 {
			continue
		}
		samples := capture.Start - start
		if min(samples, capture.Header) < 0 || samples > left/width || capture.Header > left-samples*width {
			return content{}, errors.New("its core:header_bytes and core:sample_start do not fit its dataset")
		}
		parts = append(parts, io.LimitReader(file, samples*width), skipped{file, capture.Header})
		start, left = capture.Start, left-samples*width-capture.Header
	}
	if m.Global.Trailing < 0 || left < 0 {
		return content{}, errors.New("its core:trailing_bytes do not fit its dataset")
	}
	samples := io.MultiReader(append(parts, io.LimitReader(file, left))...)
	return content{source: newBinarySource(samples, n, -1), isComplex: isComplex}, nil
}

// skipped is an empty stream that uses up some bytes of another.
type skipped struct {
	in    io.Reader
	count int64
}

func (s skipped) Read([]byte) (int, error) {
	_, err := io.CopyN(io.Discard, s.in, s.count)
	return 0, cmp.Or(err, io.EOF)
}

// openSigMFArchive opens one recording of a tar file.
func openSigMFArchive(in *input, name string) (content, error) {
	file, size, err := in.whole()
	if err != nil {
		return content{}, err
	}
	all := io.NewSectionReader(file, 0, size)
	archive, members := tar.NewReader(all), map[string]*io.SectionReader{}
	var variables []textfile.Variable
	var stems []string
	for header, err := archive.Next(); err != io.EOF; header, err = archive.Next() {
		if err != nil || len(members) > maxVariables {
			return content{}, errors.New("its tar archive is damaged or cut off, or has too many files")
		}
		if header.Typeflag != tar.TypeReg || isAppleDouble(header.Name) {
			continue
		}
		at, _ := all.Seek(0, io.SeekCurrent) // it cannot fail
		members[path.Clean(header.Name)] = io.NewSectionReader(file, at, header.Size)
		if stem, isMeta := strings.CutSuffix(path.Clean(header.Name), sigmfMeta); isMeta {
			variables, stems = append(variables, textfile.Variable{Name: path.Base(stem)}), append(stems, stem)
		}
	}
	if len(variables) == 0 {
		return content{}, errors.New("it is a tar archive with no SigMF metadata")
	}
	i, err := textfile.Choose(variables, name)
	if err != nil {
		return content{}, err
	}
	meta, err := parseSigMF(members[stems[i]+sigmfMeta])
	if err != nil {
		return content{}, err
	}
	data := members[path.Join(path.Dir(stems[i]), meta.dataset(path.Base(stems[i]+sigmfData)))]
	if data == nil {
		return content{}, errors.New("its recording has metadata but no samples")
	}
	return meta.open(data, data.Size())
}

// isAppleDouble reports the files that macOS adds to an archive.
func isAppleDouble(name string) bool { return strings.HasPrefix(path.Base(name), "._") }

func newSigMFMetadata(datatype string) sigmfMetadata {
	meta := sigmfMetadata{Captures: []sigmfCapture{{}}, Annotations: []json.RawMessage{}}
	meta.Global.Datatype, meta.Global.Version = datatype, "1.0.0"
	return meta
}

// writeSigMFArchive writes a tar file with one recording of float32, in a folder of its name.
func writeSigMFArchive(out io.Writer, d data, file, datatype string) error {
	name := cmp.Or(strings.TrimSuffix(filepath.Base(file), filepath.Ext(file)), variableName)
	meta, err := json.MarshalIndent(newSigMFMetadata(datatype), "", "  ")
	if err != nil {
		return err
	}
	archive := tar.NewWriter(out)
	begin := func(suffix string, size int64) error {
		return archive.WriteHeader(
			&tar.Header{Name: name + "/" + name + suffix, Mode: 0o644, Size: size, Format: tar.FormatPAX},
		)
	}
	if err := begin(sigmfMeta, int64(len(meta))); err != nil {
		return err
	}
	if _, err := archive.Write(meta); err != nil {
		return err
	}
	return cmp.Or(begin(sigmfData, 4*d.count), d.each(encoder(archive, float32LE)), archive.Close())
}
