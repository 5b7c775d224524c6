"""Loads the C interface (capi/sparc.h), and calls it."""

import ctypes
import operator
import os
import shutil
import tempfile
import threading
from collections.abc import Callable
from ctypes import c_char_p, c_int, c_size_t, c_uint64, c_void_p
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ._options import with_keywords

MAX_ROUNDS = 16
_INVALID = 1
_MAX_THREADS = 1024
# A call on fewer values than this ends so soon that Ctrl-C may wait for it.
_SHORT_CALL = 1 << 14

_TAIL = [c_int, c_void_p]  # threads and cancel
_SENSING = [c_char_p, c_void_p, c_size_t, c_void_p, c_size_t, c_void_p, c_size_t]
_ARGUMENTS: dict[str, list[Any]] = {
    "sparc_code_new": [c_char_p, c_char_p, c_void_p],
    "sparc_code_free": [c_uint64],
    "sparc_code_sizes": [c_uint64, c_void_p, c_void_p, c_void_p],
    "sparc_code_file": [c_uint64, c_void_p, c_size_t, c_void_p],
    "sparc_encode": [c_uint64, c_size_t, c_void_p, c_void_p, c_size_t, *_TAIL],
    "sparc_decode": [c_uint64, c_size_t, c_void_p, c_size_t, c_void_p, c_size_t, *[c_void_p] * 6, *_TAIL],
    "sparc_decode_channel": [c_uint64, *[c_size_t] * 4, *[c_void_p] * 2, *[c_size_t] * 2, *[c_void_p] * 5, *_TAIL],
    "sparc_code_keep": [c_uint64, c_size_t, c_void_p],
    "sparc_resume": [c_uint64, c_size_t, c_void_p, c_size_t, *[c_void_p] * 7, *_TAIL],
    "sparc_code_sample_bits": [c_uint64, c_void_p],
    "sparc_encode_bits": [c_uint64, c_size_t, c_void_p, c_void_p, c_size_t, *_TAIL],
    "sparc_decode_llrs": [c_uint64, c_size_t, c_void_p, c_size_t, *[c_void_p] * 5, *_TAIL],
    "sparc_access_new": [c_char_p, c_char_p, c_void_p],
    "sparc_access_sizes": [c_uint64, c_void_p, c_void_p, c_void_p],
    "sparc_access_encode": [c_uint64, c_size_t, c_size_t, c_void_p, c_void_p, *_TAIL],
    "sparc_access_decode": [c_uint64, c_size_t, c_void_p, c_void_p, c_size_t, *[c_void_p] * 3, *_TAIL],
    "sparc_measure": [*_SENSING, *_TAIL],
    "sparc_recover": [*_SENSING, *[c_void_p] * 3, *_TAIL],
}

Argument = int | bytes | NDArray[Any] | None


class Library:
    """One loaded copy of the library, which belongs to one process."""

    def __init__(self, path: Path) -> None:
        self.process = os.getpid()
        self._dll = ctypes.CDLL(str(path))
        self._dll.sparc_message.restype = c_char_p
        for name, types in _ARGUMENTS.items():
            getattr(self._dll, name).argtypes = types

    def call(self, name: str, *arguments: Argument) -> str:
        """Raises the library's error, or returns its warning, if any. ctypes releases the GIL."""
        pointers = [a.ctypes.data if isinstance(a, np.ndarray) else a for a in arguments]
        status = getattr(self._dll, name)(*pointers)
        message = self._dll.sparc_message().decode(errors="replace")
        if status == 0:
            return with_keywords(message) if message else ""
        raise (ValueError if status == _INVALID else RuntimeError)(with_keywords(message))

    def compute(self, name: str, *arguments: Argument, threads: int | None, size: int) -> None:
        """Is call for the functions that take threads, on about size values. Ctrl-C stops them."""
        count = 0 if threads is None else operator.index(threads)
        if not 0 <= count <= _MAX_THREADS:
            raise ValueError(f"threads: {threads} is not allowed; use 1 to {_MAX_THREADS}, or None for all cores")
        if size < _SHORT_CALL or threading.current_thread() is not threading.main_thread():
            self.call(name, *arguments, count, None)
            return
        cancel = np.zeros(1, np.intc)
        _wait_for(lambda: self.call(name, *arguments, count, cancel), cancel)


def _wait_for(work: Callable[[], str], cancel: NDArray[np.intc]) -> None:
    """Works on another thread, since Python handles signals only while its main thread is free."""
    errors: list[Exception] = []
    done = threading.Event()

    def run() -> None:
        try:
            work()
        except Exception as error:
            errors.append(error)
        finally:
            done.set()

    try:
        threading.Thread(target=run, daemon=True).start()
        while not done.wait(0.1):
            pass
    finally:
        cancel[0] = 1  # the thread holds on to the arrays until it ends
    if errors:
        raise errors.pop()


_loaded: Library | None = None


def library() -> Library:
    global _loaded
    path = Path(__file__).with_name("libsparc.so")
    if _loaded is None:
        _loaded = Library(path)
    elif _loaded.process != os.getpid():
        # The threads of the Go runtime do not survive a fork. Under another name, the loader starts a new one.
        with tempfile.TemporaryDirectory() as folder:
            _loaded = Library(Path(shutil.copy(path, folder)))
    return _loaded
