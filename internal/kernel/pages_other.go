//go:build !linux

package kernel

import "unsafe"

func askForHugePages(unsafe.Pointer, int) {}
