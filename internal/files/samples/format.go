// Package samples reads and writes arrays of real or complex numbers, in the formats of
// docs/formats.md. In memory a complex number is a pair of floats (re, im).
package samples

import (
	"bytes"
	"encoding/binary"
	"errors"
	"fmt"
	"path/filepath"
	"regexp"
	"slices"
	"strings"

	"golang.org/x/text/encoding/charmap"

	"github.com/sparcsim/sparc/internal/base/textfile"
)

// Format is a kind of sample file.
type Format string

// The formats. Auto goes by a file's signature, then its extension, then its look.
const (
	Auto  Format = "auto"
	F32   Format = "f32"
	CF32  Format = "cf32"
	F64   Format = "f64"
	CF64  Format = "cf64"
	CS16  Format = "cs16"
	CS8   Format = "cs8"
	CU8   Format = "cu8"
	NPY   Format = "npy"
	NPZ   Format = "npz"
	MAT   Format = "mat"
	WAV   Format = "wav"
	WAV16 Format = "wav16"
	SigMF Format = "sigmf"
	Text  Format = "text"
)

// Formats lists them all.
var Formats = []Format{Auto, F32, CF32, NPY, Text, F64, CF64, CS16, CS8, CU8, NPZ, MAT, WAV, WAV16, SigMF}

// raw gives the numbers of the formats that have no header, as SigMF names them.
var raw = map[Format]string{
	F32:  "rf32_le",
	CF32: "cf32_le",
	F64:  "rf64_le",
	CF64: "cf64_le",
	CS16: "ci16_le",
	CS8:  "ci8",
	CU8:  "cu8",
}

// Pipe is the name of standard input and output.
const Pipe = "-"

// maxWhole limits, in bytes, what must be held in memory to be read.
const maxWhole = 1 << 30

var extensions = map[Format]string{
	F32:   ".f32 .raw .bin",
	CF32:  ".cf32 .cfile .fc32",
	F64:   ".f64",
	CF64:  ".cf64 .fc64",
	CS16:  ".cs16 .ci16 .sc16",
	CS8:   ".cs8 .ci8 .sc8",
	CU8:   ".cu8",
	NPY:   ".npy",
	NPZ:   ".npz",
	MAT:   ".mat",
	WAV:   ".wav .wave",
	SigMF: ".sigmf-data .sigmf-meta .sigmf",
	Text:  ".txt .csv .tsv",
}

func extension(path string) string { return strings.ToLower(filepath.Ext(path)) }

// FormatOf returns the format that a name's extension stands for, or Auto.
func FormatOf(path string) Format {
	for format, list := range extensions {
		if slices.Contains(strings.Fields(list), extension(path)) {
			return format
		}
	}
	return Auto
}

// foreign is the formats that we cannot read or write, each with the way out.
var foreign = []struct{ signature, extensions, mend string }{
	{`^MATLAB 7\.3`, "", "a MAT 7.3 file, which is HDF5; save it with -v7"},
	{`^\x89HDF\r\n`, ".h5 .hdf5 .hdf .nc", "HDF5; use .npy, or .mat by save -v7"},
	{`^Octave-1-[LB]`, "", "Octave's own binary format; save it with -v7"},
	{
		`^(\x1f\x8b\x08[\x00\x08]|BZh\d1AY|\xfd7zXZ\x00|\x28\xb5\x2f\xfd|7z\xbc\xaf)`,
		".gz .bz2 .xz .zst .7z .zip .tar",
		"compressed or an archive; use the plain file",
	},
	{
		`^(fLaC|OggS|ID3[\x02-\x04]\x00|FORM....AIF[FC]|\.snd|caff|riff\x2e\x91)`,
		".flac .ogg .opus .mp3 .aif .aiff .au .m4a .w64",
		"a sound format other than WAV; use .wav",
	},
	{
		`^(\xd0\xcf\x11\xe0|PAR1|ARROW1|\x80[\x04\x05]\x95|SIMPLE  =|TDSm|%PDF-)`,
		".xls .xlsx .ods .parquet .feather .pkl .pickle .pt .fits .tdms .json .pdf .svg",
		"a table or document of another program; use .csv or .npy",
	},
	{
		`^(\x89PNG\r\n|\xff\xd8\xff[\xdb\xe0-\xef]\x00|II\*\x00\x08\x00|MM\x00\*\x00|` +
			`II\+\x00\x08|MM\x00\+\x00|GIF8[79]a|RIFF....WEBP|` +
			`BM.{12}[\x0c\x28\x6c\x7c]\x00\x00\x00|P[1-7]\s+[#\d])`,
		".png .jpg .jpeg .tif .tiff .gif .bmp .webp .pgm .ppm .pbm .pnm .heic .avif .jp2",
		"a picture; use a format for samples, such as .npy",
	},
}

// StartsWith matches the start of a file with a pattern, in which each byte is a rune of its own.
func StartsWith(head []byte, pattern string) bool {
	text, _ := charmap.ISO8859_1.NewDecoder().Bytes(head[:min(len(head), 32)]) // every byte has a rune
	return regexp.MustCompile("(?s)^(?:" + pattern + ")").Match(text)
}

// sniffLength is how much of a file tells its format.
const sniffLength = 4096

// sniff trusts what a file shows of itself over its name. A few raw floats can look like text
// by chance, so a short file goes by its name.
func sniff(head []byte, named Format) (Format, error) {
	for _, other := range foreign {
		if StartsWith(head, other.signature) {
			return Auto, errors.New("it is " + other.mend)
		}
	}
	for userBlock := 512; userBlock < len(head); userBlock *= 2 {
		if bytes.HasPrefix(head[userBlock:], []byte("\x89HDF\r\n")) {
			return Auto, errors.New("it is HDF5; use .npy, or .mat by save -v7")
		}
	}
	switch isText := textfile.LooksLikeText(head[:min(len(head), 512)]); {
	case bytes.HasPrefix(head, []byte(npyMagic)):
		return NPY, nil
	case StartsWith(head, `PK\x03\x04|PK\x05\x06`):
		return NPZ, nil
	case isMAT5(head):
		return MAT, nil
	case StartsWith(head, `(RIFF|RIFX|RF64|BW64)....WAVE`):
		return WAV, nil
	case len(head) >= 262 && string(head[257:262]) == "ustar":
		return SigMF, nil
	case named == NPY || named == Text:
		return named, nil
	case isText && (raw[named] == "" || len(head) >= 64):
		return Text, nil
	case raw[named] == "" && (isMAT4(head, binary.LittleEndian) || isMAT4(head, binary.BigEndian)):
		return Auto, errors.New("it is a MAT file of level 4; save it with -v7")
	case raw[named] == "", named != F32 && named != CF32 && holdsTameFloats(head):
		return F32, nil
	}
	return named, nil
}

func isMAT5(head []byte) bool {
	version := string(head[min(len(head), 124):min(len(head), matHeaderSize)])
	return version == "\x00\x01IM" || version == "\x01\x00MI" || bytes.HasPrefix(head, []byte("MATLAB 5"))
}

// isMAT4 looks at the five words of its header: the type, rows, columns, a flag and the length of the name.
func isMAT4(head []byte, order binary.ByteOrder) bool {
	return len(head) >= 20 && order.Uint32(head) < 5000 && order.Uint32(head[12:]) <= 1 &&
		order.Uint32(head[16:])-1 < 4096
}

// checkMisnamed is for a file without a signature. Stored samples may be raw floats under any
// name. So a name that stands for another format is passed over, with a word, if the content can only
// be those.
func checkMisnamed(head []byte, name string) (doubt string, err error) {
	isNamed := FormatOf(name) != Auto && raw[FormatOf(name)] == ""
	for _, other := range foreign {
		isNamed = isNamed || slices.Contains(strings.Fields(other.extensions), extension(name))
	}
	if !isNamed || len(head) == 0 {
		return "", nil
	}
	if low, high, zeros := exponents(head); zeros*16 > len(head) || high-low > 40 || high == 255 || len(head) < 4 {
		hint := map[Format]string{MAT: " (for HDF5, save it with -v7)"}[FormatOf(name)]
		return "", fmt.Errorf("it does not start as a %s file does%s; if it is raw float32, name it .f32",
			extension(name), hint)
	}
	return fmt.Sprintf("it does not start as a %s file does, so it is read as raw float32", extension(name)), nil
}

// exponents returns the range of those of float32 values, and counts the ones that are 0.
func exponents(head []byte) (low, high, zeros int) {
	low = 255
	for i := range len(head) / 4 {
		if exponent := int(binary.LittleEndian.Uint32(head[4*i:]) >> 23 & 0xff); exponent == 0 {
			zeros++
		} else {
			low, high = min(low, exponent), max(high, exponent)
		}
	}
	return low, high, zeros
}

// holdsTameFloats reports samples of one scale, as float32. No other type looks like them.
func holdsTameFloats(head []byte) bool {
	low, high, zeros := exponents(head)
	return len(head) >= 128 && zeros*16 < len(head) && low > 127-30 && high < 127+16 && high-low >= 3
}

// checkFloat32 refuses the start of a file that is much likelier to be float64 or integers.
// Read as float32, those have exponents all over the range. Doubles of few digits have a low
// half of 0, and a high half whose exponent hardly moves; a complex file may look so too.
// Doubles that were once float32 have only three bits in their low half.
func checkFloat32(head []byte, isComplex bool) error {
	var wild, tame [2]int // among the even and the odd floats
	nearOne, lowHalves := 0, uint32(0)
	for i := range len(head) / 4 {
		bits := binary.LittleEndian.Uint32(head[4*i:])
		if i%2 == 0 {
			lowHalves |= bits
		}
		switch {
		case bits<<1 == 0:
		case bits>>23&0xff < 127-110 || bits>>23&0xff > 127+100 && bits>>23&0xff < 255:
			wild[i%2]++
		default:
			tame[i%2]++
			if i%2 == 1 && bits>>23&0xff >= 126 && bits>>23&0xff <= 129 {
				nearOne++
			}
		}
	}
	short := !isComplex && wild[0]+tame[0] == 0 && nearOne >= 8 && nearOne*10 >= tame[1]*9
	widened := lowHalves == 7<<29
	if short || widened || wild[0] >= 3 && wild[0]*20 > tame[0] && tame[0] >= 3 && wild[1] == 0 {
		return errors.New("it looks like float64, not float32; name it .f64 (.cf64 if complex), or save float32")
	}
	if wild[0]+wild[1] >= 16 && (wild[0]+wild[1])*12 > tame[0]+tame[1] && tame[0]+tame[1] >= 16 {
		return errors.New(
			"it does not look like float32; if it holds integers, name it by their type, such as .cs16 or .cu8",
		)
	}
	return nil
}
