// Package samples reads and writes vectors of real or complex numbers, as raw
// float32, NumPy's .npy or text. It streams them in constant memory. In memory a
// complex number is a pair of floats (re, im).
package samples

import (
	"bytes"
	"path/filepath"
	"strings"

	"github.com/sparcsim/sparc/internal/files/textfile"
)

// Format is a kind of sample file.
type Format string

// The formats. Auto goes by a file's extension, and failing that by its content.
const (
	Auto Format = "auto"
	F32  Format = "f32"
	CF32 Format = "cf32"
	NPY  Format = "npy"
	Text Format = "text"
)

// Pipe is the name of standard input and output.
const Pipe = "-"

// FormatOf returns the format that a name's extension stands for, or Auto.
func FormatOf(path string) Format {
	switch strings.ToLower(filepath.Ext(path)) {
	case ".f32", ".raw", ".bin":
		return F32
	case ".cf32", ".cfile", ".fc32":
		return CF32
	case ".npy":
		return NPY
	case ".txt", ".csv", ".tsv":
		return Text
	}
	return Auto
}

// sniffLength is how much of a file tells its format.
const sniffLength = 512

// sniff trusts what a file shows of itself over its name. A few raw floats can
// look like text by chance, so a short file goes by its name.
func sniff(head []byte, named Format) Format {
	switch {
	case bytes.HasPrefix(head, []byte(npyMagic)):
		return NPY
	case named == NPY || named == Text:
		return named
	case textfile.LooksLikeText(head) && (named == Auto || len(head) >= 64):
		return Text
	case named == Auto:
		return F32
	}
	return named
}
