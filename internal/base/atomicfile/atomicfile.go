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
	"runtime"
	"strings"
	"time"
)

// Write gives fill a temporary file beside path, and renames it once it is safely
// on disk. After an error, path is as it was. A device, a named pipe or a file that the
// shell has opened for us is not replaced, but appended to.
func Write(path string, fill func(*os.File) error) error {
	if stream := standardStream(path); stream != nil {
		return fill(stream)
	}
	target, isDescriptor := resolve(path)
	old, err := os.Stat(path)
	exists := err == nil
	if err := checkWritable(path); err != nil {
		return err
	}
	if exists && (!old.Mode().IsRegular() || isDescriptor) {
		file, err := os.OpenFile(path, os.O_WRONLY|os.O_APPEND, 0)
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
	return describe(path, retry(runtime.GOOS == "windows", func() error { return os.Rename(file.Name(), target) }))
}

// retry waits up to two seconds for another process to close a file, which on Windows blocks a rename.
func retry(patient bool, attempt func() error) error {
	err := attempt()
	for pause := time.Millisecond; patient && pause < 2*time.Second; pause *= 2 {
		if err == nil || errors.Is(err, fs.ErrNotExist) {
			break
		}
		time.Sleep(pause)
		err = attempt()
	}
	return err
}

// standardStream returns standard output or error, if it is redirected to the file at path.
func standardStream(path string) *os.File {
	named, missing := os.Stat(path)
	for _, stream := range []*os.File{os.Stdout, os.Stderr} {
		if info, err := stream.Stat(); missing == nil && err == nil && info.Mode().IsRegular() &&
			os.SameFile(named, info) {
			return stream
		}
	}
	return nil
}

// resolve follows symbolic links, to a file that does not exist yet too. It reports one that
// names an open descriptor, such as /dev/fd/3.
func resolve(path string) (target string, isDescriptor bool) {
	for range 40 {
		folder, name := filepath.Split(path)
		if real, err := filepath.EvalSymlinks(cmp.Or(folder, ".")); err == nil {
			folder, path = real, filepath.Join(real, name)
		}
		if folder == "/dev/fd" || strings.HasPrefix(folder, "/proc/") && filepath.Base(folder) == "fd" {
			return path, true
		}
		next, err := os.Readlink(path)
		if err != nil {
			break
		}
		path = next
		if !filepath.IsAbs(next) {
			path = folder + string(filepath.Separator) + next
		}
	}
	return path, false
}

// checkWritable refuses what a rename could replace, though its owner has protected it.
func checkWritable(path string) error {
	info, err := os.Stat(path)
	if errors.Is(err, fs.ErrNotExist) || err == nil && !info.Mode().IsRegular() {
		return nil
	} else if err != nil {
		return describe(path, err)
	}
	file, err := os.OpenFile(path, os.O_WRONLY, 0)
	if err == nil {
		_ = file.Close() // nothing was written
	}
	if info.Mode().Perm()&0o222 == 0 || errors.Is(err, fs.ErrPermission) {
		return fmt.Errorf("cannot write %s: it is read-only; make it writable, or name another file", path)
	}
	return nil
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
	target, isDescriptor := resolve(path)
	if err := checkWritable(path); err != nil || isDescriptor {
		return err
	}
	file, err := createBeside(target)
	if err != nil {
		return describe(path, err)
	}
	defer os.Remove(file.Name())
	return describe(path, file.Close())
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
