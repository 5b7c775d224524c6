package atomicfile

import (
	"errors"
	"io"
	"os"
	"path/filepath"
	"testing"
)

func TestAFailedWriteLeavesTheOldFileAndNoOther(t *testing.T) {
	dir := t.TempDir()
	path, broken := filepath.Join(dir, "result"), errors.New("broken")
	write := func(text string, then error) error {
		return WriteBuffered(path, func(w io.Writer) error {
			io.WriteString(w, text)
			return then
		})
	}
	if err := errors.Join(Check(path), write("old", nil)); err != nil {
		t.Fatal(err)
	}
	err := write("new", broken)
	text, _ := os.ReadFile(path)
	if entries, _ := os.ReadDir(dir); err != broken || string(text) != "old" || len(entries) != 1 {
		t.Errorf("error %v, text %q, files %v", err, text, entries)
	}
	if Check(dir) == nil || Check(filepath.Join(dir, "missing", "result")) == nil {
		t.Error("Check passed a path that cannot be written")
	}
}
