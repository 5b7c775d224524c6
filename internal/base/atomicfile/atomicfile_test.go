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

func TestLinksAreFollowedAndProtectedFilesKept(t *testing.T) {
	dir := t.TempDir()
	link, target := filepath.Join(dir, "link"), filepath.Join(dir, "target")
	if err := os.Symlink("target", link); err != nil {
		t.Skip(err)
	}
	write := func(path, text string) error {
		return Write(path, func(f *os.File) error { _, err := f.WriteString(text); return err })
	}
	if err := errors.Join(write(link, "a"), os.Chmod(target, 0o444)); err != nil {
		t.Fatal(err)
	}
	if write(link, "b") == nil || Check(target) == nil {
		t.Error("a read-only file was not refused")
	}
	_ = os.Chmod(target, 0o644)
	appended, _ := os.OpenFile(target, os.O_WRONLY|os.O_APPEND, 0)
	defer func(old *os.File) { os.Stdout = old }(os.Stdout)
	os.Stdout = appended
	err := errors.Join(write(target, "c"), appended.Close())
	if text, _ := os.ReadFile(target); err != nil || string(text) != "ac" {
		t.Errorf("the file holds %q; %v", text, err)
	}
}

func TestABlockedRenameIsTriedAgain(t *testing.T) {
	failures := []error{os.ErrPermission, os.ErrPermission, nil}
	if err := retry(true, func() (err error) { err, failures = failures[0], failures[1:]; return err }); err != nil {
		t.Error(err)
	}
}
