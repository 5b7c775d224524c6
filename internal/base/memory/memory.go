// Package memory keeps a job inside what the process may use, so that it is refused at once
// and not killed on the way.
package memory

import (
	"fmt"
	"io/fs"
	"math"
	"os"
	"path"
	"regexp"
	"runtime/debug"
	"strconv"
	"sync"
)

// Need is a job's memory, in bytes: what its threads share, and what each has of its own.
type Need struct{ Shared, Each int64 }

// Plus adds another job's.
func (n Need) Plus(other Need) Need { return Need{n.Shared + other.Shared, n.Each + other.Each} }

// room is measured once: the runtime uses its own heap again.
var room = sync.OnceValue(func() int64 {
	bytes := available(os.DirFS("/"))
	if bytes < math.MaxInt64 && os.Getenv("GOMEMLIMIT") == "" {
		debug.SetMemoryLimit(bytes * 3 / 4)
	}
	return bytes
})

// Threads returns how many of the wanted threads fit, or an error if not even one does.
func (n Need) Threads(wanted int) (int, error) { return n.threadsIn(room(), wanted) }

func (n Need) threadsIn(room int64, wanted int) (int, error) {
	// The runtime rounds its arenas, and cannot always use freed addresses again.
	const reserve = 32 << 20
	usable := room - room/6 - min(room/4, reserve)
	if n.Shared+n.Each > usable {
		return 0, fmt.Errorf(
			"this needs about %d MB of memory, and the process has only %d MB to use (by ulimit, its cgroup or the "+
				"machine); raise that, or use a smaller size",
			(n.Shared+n.Each+reserve)*6/5e6+1,
			room/1e6,
		)
	}
	return int(min(int64(wanted), (usable-n.Shared)/max(n.Each, 1))), nil
}

// Check refuses so many bytes if they do not fit.
func Check(bytes int64) error {
	_, err := Need{Shared: bytes}.Threads(1)
	return err
}

// available reads the limits that Linux shows. Elsewhere there are none.
func available(root fs.FS) int64 {
	least := int64(math.MaxInt64)
	read := func(file, pattern string) (n int64, found bool) {
		text, _ := fs.ReadFile(root, file) // a missing file has no limit
		if match := regexp.MustCompile(`(?m)^` + pattern + `\s*(\d+)`).FindSubmatch(text); match != nil {
			n, err := strconv.ParseInt(string(match[1]), 10, 64)
			return n, err == nil
		}
		return 0, false
	}
	limit := func(file, pattern, used string) {
		if most, found := read(file, pattern); found {
			kilobytes, _ := read("proc/self/status", used)
			least = min(least, max(most-kilobytes<<10, 0))
		}
	}
	limit("proc/self/limits", "Max address space", "VmSize:")
	limit("proc/self/limits", "Max data size", "VmData:")
	if kilobytes, found := read("proc/meminfo", "MemTotal:"); found {
		swap, _ := read("proc/meminfo", "SwapTotal:")
		least = min(least, (kilobytes+swap)<<10)
	}
	groups, _ := fs.ReadFile(root, "proc/self/cgroup")
	memoryGroup := regexp.MustCompile(`(?m)^\d+:(|.*\bmemory\b.*):(/.*)$`)
	for _, group := range memoryGroup.FindAllStringSubmatch(string(groups), -1) {
		for folder, last := group[2], ""; folder != last; folder, last = path.Dir(folder), folder {
			limit(path.Join("sys/fs/cgroup", folder, "memory.max"), "", "VmRSS:")
			limit(path.Join("sys/fs/cgroup/memory", folder, "memory.limit_in_bytes"), "", "VmRSS:")
		}
	}
	return least
}
