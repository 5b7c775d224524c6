package atomicfile

import (
	"fmt"
	"os"
	"path/filepath"
	"regexp"
	"strings"

	"github.com/gofrs/flock"
)

// Lock keeps other processes from writing a file, until unlock is called or
// this one dies. The lock is on a file beside it, since saving replaces the file.
func Lock(path string) (unlock func(), err error) {
	if info, err := os.Stat(path); err == nil && !info.Mode().IsRegular() {
		return nil, fmt.Errorf("cannot keep results in %s: it is not a regular file", path)
	}
	if err := Check(path); err != nil {
		return nil, err
	}
	target, isDescriptor := resolve(path)
	if isDescriptor || standardStream(path) != nil {
		return nil, fmt.Errorf("cannot keep results in %s: the output is redirected to it; name another file", path)
	}
	for { // NFS grants an exclusive lock only on a file that is open for writing
		guard := flock.New(target+".lock", flock.SetPermissions(0o666), flock.SetFlag(os.O_CREATE|os.O_RDWR))
		locked, err := guard.TryLock()
		if err != nil {
			return nil, fmt.Errorf("cannot lock %s: %w", path, err)
		}
		if !locked {
			return nil, fmt.Errorf("%s is in use by another run; wait for it, or give each run or shard its own file",
				path)
		}
		// The last holder may have removed the file between our open and our lock.
		held, heldErr := guard.Stat()
		current, currentErr := os.Stat(guard.Path())
		if heldErr == nil && currentErr == nil && os.SameFile(held, current) {
			removeStale(target)
			return func() {
				stuck := os.Remove(guard.Path()) != nil
				_ = guard.Unlock() // the end of the process frees it anyway
				if stuck {         // Windows removes no open file
					_ = os.Remove(guard.Path())
				}
			}, nil
		}
		_ = guard.Unlock()
		if heldErr != nil {
			return nil, fmt.Errorf("cannot lock %s: %w", path, heldErr)
		}
	}
}

// removeStale removes the temporary files of a writer that was killed. The caller holds the lock.
func removeStale(path string) {
	own := regexp.MustCompile(
		`^\.` + regexp.QuoteMeta(strings.ToValidUTF8(filepath.Base(path), "")) + `\.[0-9a-f]{8}\.tmp$`,
	)
	entries, _ := os.ReadDir(filepath.Dir(path)) // they do no harm if they stay
	for _, entry := range entries {
		if own.MatchString(entry.Name()) {
			_ = os.Remove(filepath.Join(filepath.Dir(path), entry.Name()))
		}
	}
}
