package memory

import (
	"strings"
	"testing"
	"testing/fstest"
)

func TestTheTightestLimitCounts(t *testing.T) {
	root := fstest.MapFS{
		"proc/self/status": {Data: []byte("VmSize:\t 1000 kB\nVmRSS:\t 10 kB\n")},
		"proc/meminfo":     {Data: []byte("MemTotal: 9000 kB\n")},
	}
	for _, step := range []struct {
		file, text string
		want       int64
	}{
		{"proc/self/cgroup", "0::/job/step\n", 9000 << 10},
		{"sys/fs/cgroup/job/step/memory.max", "max\n", 9000 << 10},
		{"sys/fs/cgroup/job/memory.max", "8000000\n", 8000000 - 10<<10},
		{
			"proc/self/limits", "Max data size  unlimited\nMax address space  5000000  5000000  bytes\n",
			5000000 - 1000<<10,
		},
	} {
		root[step.file] = (&fstest.MapFile{Data: []byte(step.text)})
		if available(root) != step.want {
			t.Errorf("after %s: %d, want %d", step.file, available(root), step.want)
		}
	}
}

func TestThreadsGiveWayBeforeAJobIsRefused(t *testing.T) {
	need := Need{Shared: 1e9, Each: 2e9}
	if threads, err := need.threadsIn(8e9, 16); threads != 2 || err != nil {
		t.Errorf("got %d, %v", threads, err)
	}
	if _, err := need.threadsIn(3e9, 16); err == nil || !strings.Contains(err.Error(), "3641 MB of memory") {
		t.Errorf("got %v", err)
	}
	if _, err := need.threadsIn(3641e6, 16); err != nil {
		t.Errorf("what it asked for is not enough: %v", err)
	}
}
