package samples

import (
	"archive/zip"
	"bytes"
	"encoding/binary"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"
)

func littleEndian[T uint32 | uint64](values ...T) string {
	data, _ := binary.Append(nil, binary.LittleEndian, values)
	return string(data)
}

// monoWAV has 8 bits a sample, so that 0xc0 is 0.5 and 0x40 is −0.5.
func monoWAV(form string, total uint32, before string, size uint32, data string) string {
	format := "fmt " + littleEndian[uint32](16, 1<<16|1, 8000, 8000, 8<<16|1)
	return form + littleEndian(total) + "WAVE" + before + format + "data" + littleEndian(size) + data
}

func ds64(size uint64) string {
	return "ds64\x1c\x00\x00\x00" + littleEndian(size, size, size) + "\x00\x00\x00\x00"
}

const listChunk = "LIST\x04\x00\x00\x00INFO"

var streamedWAVs = map[string]string{
	monoWAV("RF64", 1<<32-1, ds64(3), 1<<32-1, "\xc0\x40\xc0\x00"):           "[0.5 -0.5 0.5]",
	monoWAV("RF64", 1<<32-1, ds64(0), 1<<32-1, "\xc0\x40"):                   "[0.5 -0.5]",
	monoWAV("RF64", 1<<32-1, ds64(1<<64-1), 1<<32-1, "\xc0\x40"):             "[0.5 -0.5]",
	monoWAV("RIFF", 0x7ffff024, "", 0x7ffff000, "\xc0\x40\xc0\x00"):          "[0.5 -0.5 0.5]",
	monoWAV("RIFF", 0x7fff0024, "", 0x7fff0000, "\xc0\x40"+listChunk):        "[0.5 -0.5]",
	monoWAV("RIFF", 36, "", 0, "\xc0\x40"):                                   "[0.5 -0.5]",
	monoWAV("RIFF", 48, "", 0, listChunk):                                    "no numbers",
	monoWAV("RIFF", 0, "", 0, strings.Repeat("\xc0", 9999)+"\x00"+listChunk): "0.5 0.5] 9999",
}

func TestWAVsEndWhereTheirSamplesDo(t *testing.T) {
	for file, want := range streamedWAVs {
		a, err := readText(t, "x.wav", file, false)
		if got := fmt.Sprint(a.Floats, a.Len(), err); !strings.Contains(got, want) {
			t.Errorf("%.90q: got %.90s, want %s", file, got, want)
		}
	}
}

func TestNoNamedFormatFallsThroughToRaw(t *testing.T) {
	floats := strings.Repeat("\x3f\x80\x00\x00", 8)
	for _, c := range []struct{ name, content, want string }{
		{
			"x.mat",
			"\x00\x00\x03\xf2\x00\x00\x00\x08\x00\x00\x00\x01\x00\x00\x00\x00\x00\x00\x00\x02x\x00" + floats,
			"level 4",
		},
		{"x.mat", strings.Repeat("\x00", 1024) + "\x89HDF\r\n\x1a\n" + floats, "HDF5"},
		{"x.mat", strings.Repeat("\x00", 8192) + "\x89HDF\r\n\x1a\n" + floats, "HDF5"},
		{"x.wav", strings.Repeat("\x00", 64), "does not start as a .wav"},
		{"x.bin", "II+\x00\x08\x00\x00\x00" + floats, "picture"},
	} {
		if _, err := readText(t, c.name, c.content, false); err == nil || !strings.Contains(err.Error(), c.want) {
			t.Errorf("%s: got %v, want %s", c.name, err, c.want)
		}
	}
}

func TestAnUnreadableArrayGivesNoOther(t *testing.T) {
	var file bytes.Buffer
	archive := zip.NewWriter(&file)
	for name, kind := range map[string]string{"signal.npy": "|O", "axis.npy": "<f4"} {
		member, _ := archive.Create(name)
		fmt.Fprint(member, npyHeader(kind, "2,"), "12345678")
	}
	archive.Close()
	if _, err := readText(t, "x.npz", file.String(), false); err == nil || !strings.Contains(err.Error(), "signal") {
		t.Errorf("got %v", err)
	}
}

func TestSigMFDatasetsAndArchives(t *testing.T) {
	dir := t.TempDir()
	meta := `{"global": {"core:datatype": "ri8", "core:dataset": "capture.dat", "core:trailing_bytes": 3}, "captures": [
		{"core:sample_start": 0, "core:header_bytes": 4}, {"core:sample_start": 2, "core:header_bytes": 1}]}`
	_ = os.WriteFile(filepath.Join(dir, "x.sigmf-meta"), []byte(meta), 0o644)
	_ = os.WriteFile(filepath.Join(dir, "capture.dat"), []byte("head\x40\xc0h\x20end"), 0o644)
	a, err := ReadAll(filepath.Join(dir, "x.sigmf-meta"), Want{}, 100)
	if err != nil || !slices.Equal(a.Floats, []float32{0.5, -0.5, 0.25}) {
		t.Fatalf("got %v, %v", a, err)
	}
	out := Output{Path: filepath.Join(dir, "y.sigmf")}
	err = out.WriteArray(a)
	if got, readErr := ReadAll(out.Path, Want{}, 100); err != nil || !slices.Equal(got.Floats, a.Floats) {
		t.Errorf("the archive gave %v, %v, %v", got, err, readErr)
	}
}
