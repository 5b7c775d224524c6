// Package atomicfile writes a file whole or not at all.
package atomicfile

import (
	"bufio"
	"cmp"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"math/rand/v2"
	"os"
	"path/filepath"
)

// Write gives fill a temporary file beside path, and renames it once it is safely
// on disk. After an error, path is as it was. A device or a named pipe cannot be
// replaced, and is written in place.
func Write(path string, fill func(*os.File) error) error {
	target := path
	if resolved, err := filepath.EvalSymlinks(path); err == nil {
		target = resolved
	}
	old, err := os.Stat(target)
	exists := err == nil
	if exists && !old.Mode().IsRegular() {
		file, err := os.OpenFile(path, os.O_WRONLY, 0)
		if err != nil {
			return describe(path, err)
		}
		return cmp.Or(fill(file), describe(path, file.Close()))
	}
	file, err := createBeside(target)
	if err != nil {
		return describe(path, err)
	}
	defer os.Remove(file.Name())
	defer file.Close()
	if err := fill(file); err != nil {
		if cause := new(fs.PathError); errors.As(err, &cause) && cause.Path == file.Name() {
			return describe(path, err)
		}
		return err
	}
	if exists {
		_ = file.Chmod(old.Mode().Perm()) // some file systems have no modes
	}
	if err := cmp.Or(file.Sync(), file.Close()); err != nil {
		return describe(path, err)
	}
	return describe(path, os.Rename(file.Name(), target))
}

// WriteBuffered is Write for a plain stream.
func WriteBuffered(path string, fill func(io.Writer) error) error {
	return Write(path, func(file *os.File) error {
		buffer := bufio.NewWriter(file)
		if err := fill(buffer); err != nil {
			return err
		}
		return buffer.Flush()
	})
}

// Check reports now what would stop a Write after hours of work.
func Check(path string) error {
	if info, err := os.Stat(path); err == nil && info.IsDir() {
		return fmt.Errorf("cannot write %s: it is a folder", path)
	} else if err == nil && !info.Mode().IsRegular() {
		return nil
	}
	file, err := createBeside(path)
	if err != nil {
		return describe(path, err)
	}
	return describe(path, cmp.Or(file.Close(), os.Remove(file.Name())))
}

// createBeside honours the umask, which os.CreateTemp does not.
func createBeside(path string) (*os.File, error) {
	name := filepath.Join(filepath.Dir(path), fmt.Sprintf(".%.100s.%08x.tmp", filepath.Base(path), rand.Uint32()))
	return os.OpenFile(name, os.O_RDWR|os.O_CREATE|os.O_EXCL, 0o666)
}

// describe names the user's file, and not the temporary one.
func describe(path string, err error) error {
	if err == nil {
		return nil
	}
	if cause := new(fs.PathError); errors.As(err, &cause) {
		err = cause.Err
	}
	return fmt.Errorf("cannot write %s: %w", path, err)
}
