// Command capi is the C interface that sparc.h describes. It is built with -buildmode=c-shared.
package main

// #include "glue.h"
import "C"

import (
	"context"
	"errors"
	"fmt"
	"math"
	"sync"
	"sync/atomic"
	"time"
	"unsafe"

	"github.com/sparcsim/sparc/internal/base/invalid"
	"github.com/sparcsim/sparc/internal/base/version"
	"github.com/sparcsim/sparc/internal/cli/options"
)

func main() {}

var versionText = sync.OnceValue(func() *C.char { return C.CString(version.Short()) })

//export sparc_version
func sparc_version() *C.const_char { return versionText() }

func setMessage(text string) { C.keep_message(C.CString(text)) }

// call turns an error or a panic into a status and a message.
func call(body func() error) (status C.int) {
	defer func() {
		if cause := recover(); cause != nil {
			setMessage(fmt.Sprint("internal error: ", cause))
			status = C.SPARC_FAILED
		}
	}()
	setMessage("")
	err := body()
	if err == nil {
		return C.SPARC_OK
	}
	message, isInvalid := options.Explain(err)
	setMessage(message)
	switch {
	case errors.Is(err, context.Canceled):
		return C.SPARC_CANCELLED
	case isInvalid:
		return C.SPARC_INVALID
	}
	return C.SPARC_FAILED
}

// callOnThreads is call for long work, which ends when *cancel is set.
func callOnThreads(threads C.int, cancel *C.const_int, body func(ctx context.Context, threads int) error) C.int {
	return call(func() error {
		threads, err := options.Threads(int(threads))
		if err != nil {
			return err
		}
		var watcher sync.WaitGroup
		defer watcher.Wait() // the pointer is ours only until the call returns
		ctx, stop := context.WithCancel(context.Background())
		defer stop()
		if cancel != nil {
			flag := (*int32)(unsafe.Pointer(cancel))
			if atomic.LoadInt32(flag) != 0 {
				return context.Canceled
			}
			watcher.Go(func() { watch(ctx, flag, stop) })
		}
		return body(ctx, threads)
	})
}

func watch(ctx context.Context, flag *int32, stop func()) {
	for atomic.LoadInt32(flag) == 0 {
		select {
		case <-ctx.Done():
			return
		case <-time.After(20 * time.Millisecond):
		}
	}
	stop()
}

// buffers views the caller's memory, which holds count rows. It keeps the first fault.
type buffers struct {
	count C.size_t
	err   error
}

// optional returns nil for NULL.
func optional[T, P any](b *buffers, name string, pointer *P, size int) []T {
	if pointer == nil {
		return nil
	}
	if size < 0 || float64(b.count)*float64(size) > min(math.MaxInt/8, 1<<44) {
		b.err = invalid.Errorf(name, "%d rows of %d values do not fit any memory", b.count, uint(size))
	}
	if b.err != nil {
		return nil
	}
	return unsafe.Slice((*T)(unsafe.Pointer(pointer)), int(b.count)*size)
}

func required[T, P any](b *buffers, name string, pointer *P, size int) []T {
	if pointer == nil && b.count > 0 && size > 0 {
		b.err = invalid.Errorf(name, "it is NULL")
	}
	return optional[T](b, name, pointer, size)
}
