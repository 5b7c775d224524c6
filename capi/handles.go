package main

// #include "glue.h"
import "C"

import (
	"sync"

	"github.com/sparcsim/sparc/internal/base/invalid"
	"github.com/sparcsim/sparc/internal/cli/options"
)

// stored is a code of one link or of many users.
type stored interface{ FileText() ([]byte, error) }

// codes holds what the handles stand for. No handle is used twice, so a stale one is an error.
var codes = struct {
	sync.Mutex
	last     C.sparc_code
	byHandle map[C.sparc_code]stored
}{byHandle: map[C.sparc_code]stored{}}

func register(code stored) C.sparc_code {
	codes.Lock()
	defer codes.Unlock()
	codes.last++
	codes.byHandle[codes.last] = code
	return codes.last
}

func lookUpAs[T stored](handle C.sparc_code) (code T, err error) {
	codes.Lock()
	defer codes.Unlock()
	value, found := codes.byHandle[handle]
	if !found {
		return code, invalid.Errorf("code", "%d is no handle, or has been freed", handle)
	}
	code, fits := value.(T)
	if !fits {
		return code, invalid.Errorf("code",
			"a handle of sparc_access_new goes with the calls sparc_access_*, and no other")
	}
	return code, nil
}

func lookUp(handle C.sparc_code) (options.Code, error) { return lookUpAs[options.Code](handle) }

func release(handle C.sparc_code) error {
	_, err := lookUpAs[stored](handle)
	codes.Lock()
	defer codes.Unlock()
	delete(codes.byHandle, handle)
	return err
}

// contentOf returns nil for NULL.
func contentOf(file *C.const_char) []byte {
	if file == nil {
		return nil
	}
	return []byte(C.GoString(file))
}
