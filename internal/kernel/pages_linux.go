package kernel

import (
	"syscall"
	"unsafe"
)

// askForHugePages spares a large array most of its page faults and TLB misses, where the
// system gives huge pages only on request. A refusal costs nothing but speed.
func askForHugePages(start unsafe.Pointer, bytes int) {
	const hugePage = 2 << 20
	skip := -int(uintptr(start)%hugePage) & (hugePage - 1)
	if whole := (bytes - skip) &^ (hugePage - 1); whole > 0 {
		_ = syscall.Madvise(unsafe.Slice((*byte)(start), bytes)[skip:][:whole], syscall.MADV_HUGEPAGE)
	}
}
