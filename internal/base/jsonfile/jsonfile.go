// Package jsonfile reads and writes the project's versioned JSON files.
package jsonfile

import (
	"bytes"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"os"
	"regexp"
	"strings"

	"github.com/sparcsim/sparc/internal/base/atomicfile"
	"github.com/sparcsim/sparc/internal/base/textfile"
)

// MaxSize limits a file that is read whole.
const MaxSize = 64 << 20

// Header starts every file.
type Header struct {
	Format  string `json:"format"`
	Version int    `json:"version"`
}

// ReadText returns a whole file as UTF-8.
func ReadText(path string) ([]byte, error) {
	file, err := os.Open(path)
	if err != nil {
		return nil, err
	}
	defer file.Close()
	text, err := io.ReadAll(io.LimitReader(textfile.UTF8(file), MaxSize+1))
	if len(text) > MaxSize {
		return nil, fmt.Errorf("%s: it is past the limit of %d MiB", path, MaxSize>>20)
	}
	return text, err
}

// FormatOf returns the format that a text claims, or "". Its reader names any fault.
func FormatOf(text []byte) string {
	var header Header
	_ = json.Unmarshal(text, &header)
	return header.Format
}

// Decode reads a document of one format, in any version up to want's. With
// optional, the document may leave out its header.
func Decode[T any](text []byte, want Header, optional bool) (T, error) {
	var document T
	var header Header
	if err := json.Unmarshal(text, &header); err != nil {
		return document, explain(text, err)
	}
	switch {
	case header.Format != want.Format && !(optional && header.Format == ""):
		return document, fmt.Errorf("its format is %.40q, not %q", header.Format, want.Format)
	case header.Version > want.Version:
		return document, fmt.Errorf("it has version %d, and this program reads up to %d; use a newer release",
			header.Version, want.Version)
	case header.Version < 1 && !(optional && header.Version == 0):
		return document, errors.New("it has no valid version")
	}
	return Strict[T](text)
}

// Strict reads one JSON value. It refuses unknown keys, and null, which would read as 0.
func Strict[T any](text []byte) (value T, err error) {
	if !json.Valid(text) {
		return value, explain(text, json.Unmarshal(text, &value))
	}
	tokens := json.NewDecoder(bytes.NewReader(text))
	for token, err := tokens.Token(); err == nil; token, err = tokens.Token() {
		if token == nil {
			return value, fmt.Errorf("line %d: null is not a value; write a number", line(text, tokens.InputOffset()))
		}
	}
	decoder := json.NewDecoder(bytes.NewReader(text))
	decoder.DisallowUnknownFields()
	err = decoder.Decode(&value)
	return value, explain(text, err)
}

// Require refuses an object that lacks one of some keys, or has one twice.
func Require(text []byte, keys ...string) error {
	decoder, seen := json.NewDecoder(bytes.NewReader(text)), map[string]bool{}
	_, err := decoder.Token()
	for err == nil && decoder.More() {
		var key json.Token
		key, err = decoder.Token()
		if err != nil {
			break
		}
		name := strings.ToLower(fmt.Sprint(key))
		if seen[name] {
			return fmt.Errorf("line %d: it has the key %q twice", line(text, decoder.InputOffset()), name)
		}
		seen[name], err = true, decoder.Decode(new(json.RawMessage))
	}
	for _, key := range keys {
		if err == nil && !seen[key] {
			return fmt.Errorf("it has lost the key %q; restore it, or write the file again", key)
		}
	}
	return err
}

func line(text []byte, offset int64) int {
	return 1 + bytes.Count(text[:min(int(offset), len(text))], []byte("\n"))
}

// explain gives a JSON error its line.
func explain(text []byte, err error) error {
	if syntax := new(json.SyntaxError); errors.As(err, &syntax) {
		return fmt.Errorf("line %d: it is damaged, or is not JSON: %v", line(text, syntax.Offset), err)
	}
	if kind := new(json.UnmarshalTypeError); errors.As(err, &kind) {
		return fmt.Errorf("line %d: a %s does not belong in %q", line(text, kind.Offset), kind.Value, kind.Field)
	}
	return err
}

// Read is Decode for a file, whose name it puts in an error.
func Read[T any](path string, want Header) (document T, err error) {
	text, err := ReadText(path)
	if err != nil {
		return document, err
	}
	document, err = Decode[T](text, want, false)
	if err != nil {
		return document, fmt.Errorf("%s: %v", path, err)
	}
	return document, nil
}

// numberList matches an indented array of numbers. No string can hold its line breaks.
var (
	numberList = regexp.MustCompile(`\[\n[-+.,e\d\s]*\]`)
	lineBreak  = regexp.MustCompile(`\n *`)
)

// Text returns a document as a file holds it. A list of numbers stays on one line.
func Text[T any](document T) ([]byte, error) {
	text, err := json.MarshalIndent(document, "", "  ")
	if err != nil {
		return nil, err
	}
	text = numberList.ReplaceAllFunc(text, func(list []byte) []byte {
		return bytes.ReplaceAll(lineBreak.ReplaceAll(list, nil), []byte(","), []byte(", "))
	})
	return append(text, '\n'), nil
}

// Write replaces a file atomically.
func Write[T any](path string, document T) error {
	text, err := Text(document)
	if err != nil {
		return err
	}
	return WriteText(path, text)
}

// WriteText is Write for the result of Text.
func WriteText(path string, text []byte) error {
	if len(text) > MaxSize {
		return fmt.Errorf("cannot write %s: it would be past the limit of %d MiB", path, MaxSize>>20)
	}
	return atomicfile.WriteBuffered(path, func(w io.Writer) error {
		_, err := w.Write(text)
		return err
	})
}
