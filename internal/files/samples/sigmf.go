package samples

import (
	"archive/tar"
	"cmp"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"path"
	"path/filepath"
	"slices"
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

func openSigMF(metadata, samples io.Reader) (c content, err error) {
	var meta sigmfMetadata
	if err := json.NewDecoder(io.LimitReader(textfile.UTF8(metadata), jsonfile.MaxSize)).Decode(&meta); err != nil {
		return c, fmt.Errorf("its SigMF metadata is damaged, or past the limit of %d MiB: %v", jsonfile.MaxSize>>20, err)
	}
	n, isComplex, err := parseDatatype(meta.Global.Datatype)
	switch {
	case meta.Global.Channels > 1:
		err = fmt.Errorf("it has %d channels; save one", meta.Global.Channels)
	case meta.Global.Trailing != 0 || meta.Global.Dataset != "" || slices.ContainsFunc(meta.Captures, func(c sigmfCapture) bool { return c.Header != 0 }):
		err = errors.New("it is a non-conforming SigMF dataset, with headers or trailing bytes; save the samples alone")
	}
	return content{source: newBinarySource(samples, n, -1), isComplex: isComplex}, err
}

// openSigMFArchive opens one recording of a tar file.
func openSigMFArchive(in *input, name string) (content, error) {
	file, size, err := in.whole()
	if err != nil {
		return content{}, err
	}
	all := io.NewSectionReader(file, 0, size)
	archive, members := tar.NewReader(all), map[string]io.Reader{}
	var variables []textfile.Variable
	for header, err := archive.Next(); err != io.EOF; header, err = archive.Next() {
		if err != nil || len(members) > maxVariables {
			return content{}, errors.New("its tar archive is damaged or cut off, or has too many files")
		}
		at, _ := all.Seek(0, io.SeekCurrent) // it cannot fail
		members[path.Base(header.Name)] = io.NewSectionReader(file, at, header.Size)
		if own, isData := strings.CutSuffix(path.Base(header.Name), sigmfData); isData {
			variables = append(variables, textfile.Variable{Name: own})
		}
	}
	i, err := textfile.Choose(variables, name)
	if err != nil || members[variables[i].Name+sigmfMeta] == nil {
		return content{}, cmp.Or(err, errors.New("its recording has no metadata"))
	}
	return openSigMF(members[variables[i].Name+sigmfMeta], members[variables[i].Name+sigmfData])
}

func writeSigMFMetadata(path, datatype string) error {
	meta := sigmfMetadata{Captures: []sigmfCapture{{}}, Annotations: []json.RawMessage{}}
	meta.Global.Datatype, meta.Global.Version = datatype, "1.0.0"
	return jsonfile.Write(path, meta)
}
