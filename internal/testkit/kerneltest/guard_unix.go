//go:build linux || darwin

package kerneltest

import (
	"syscall"
	"testing"
	"unsafe"
)

// Guarded copies x to just before an unmapped page, so that a kernel that goes
// past its end faults. Odd lengths also give unaligned starts.
func Guarded(t *testing.T, x []float32) []float32 {
	t.Helper()
	page := syscall.Getpagesize()
	size := (4*len(x)/page + 1) * page
	memory, err := syscall.Mmap(
		-1,
		0,
		size+page,
		syscall.PROT_READ|syscall.PROT_WRITE,
		syscall.MAP_ANON|syscall.MAP_PRIVATE,
	)
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() { syscall.Munmap(memory) })
	if err := syscall.Mprotect(memory[size:], syscall.PROT_NONE); err != nil {
		t.Fatal(err)
	}
	floats := unsafe.Slice((*float32)(unsafe.Pointer(&memory[size-4*len(x)])), len(x))
	copy(floats, x)
	return floats
}
