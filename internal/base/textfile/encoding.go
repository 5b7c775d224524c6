// Package textfile reads text as people save it: in any common encoding, with
// titles, blank lines, and any common separator or decimal mark.
package textfile

import (
	"bufio"
	"bytes"
	"io"

	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/encoding/unicode/utf32"
	"golang.org/x/text/transform"
)

// encodingOf looks at the first bytes for a byte-order mark, or for the zeros that
// UTF-16 puts beside ASCII.
func encodingOf(head []byte) encoding.Encoding {
	has := func(prefix string) bool { return bytes.HasPrefix(head, []byte(prefix)) }
	switch {
	case has("\xff\xfe\x00\x00"), has("\x00\x00\xfe\xff"):
		return utf32.UTF32(utf32.LittleEndian, utf32.UseBOM)
	case has("\xff\xfe"), has("\xfe\xff"), len(head) > 1 && head[0] != 0 && head[1] == 0:
		return unicode.UTF16(unicode.LittleEndian, unicode.UseBOM)
	case len(head) > 1 && head[0] == 0 && head[1] != 0:
		return unicode.UTF16(unicode.BigEndian, unicode.IgnoreBOM)
	}
	return unicode.UTF8BOM
}

// UTF8 converts a text to UTF-8 without a byte-order mark. Bytes of a legacy code
// page become U+FFFD, which changes no number.
func UTF8(r io.Reader) io.Reader {
	buffered := bufio.NewReader(r)
	head, _ := buffered.Peek(4) // a later read gives the error again
	return transform.NewReader(buffered, encodingOf(head).NewDecoder())
}

// LooksLikeText tells the start of a text from the start of binary numbers.
func LooksLikeText(head []byte) bool {
	text, _, _ := transform.Bytes(encodingOf(head).NewDecoder(), head)
	plain, all := 0, 0
	for _, r := range string(text) {
		if r < ' ' && r != '\t' && r != '\n' && r != '\r' {
			return false
		}
		all++
		if r < 0x7f {
			plain++
		}
	}
	return bytes.ContainsAny(text, "0123456789") && 10*plain >= 8*all
}

// ScanLines is bufio.ScanLines for any kind of line end, a lone CR too.
func ScanLines(data []byte, atEOF bool) (advance int, line []byte, err error) {
	end := bytes.IndexAny(data, "\r\n")
	if end < 0 || end+1 == len(data) || data[end] == '\n' || data[end+1] == '\n' {
		return bufio.ScanLines(data, atEOF)
	}
	return end + 1, data[:end], nil
}
