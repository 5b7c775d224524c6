"""A code that the library holds."""

import os
import weakref

import numpy as np

from ._library import MAX_ROUNDS, Argument, Library, library


class Handle:
    """A code in one copy of the library."""

    def __init__(self, maker: str, *arguments: Argument) -> None:
        self.library = library()
        value = np.zeros(1, np.uint64)
        self.warning = self.library.call(maker, *arguments, value)
        self.value = int(value[0])
        weakref.finalize(self, _free, self.library, self.value).atexit = False

    def sizes(self) -> tuple[int, tuple[int, ...]]:
        bits, rounds, ends = np.zeros(1, np.uintp), np.zeros(1, np.uintp), np.zeros(MAX_ROUNDS, np.uintp)
        self.library.call("sparc_code_sizes", self.value, bits, rounds, ends)
        return int(bits[0]), tuple(ends[: int(rounds[0])].tolist())

    def access_sizes(self) -> tuple[int, int, int]:
        bits, uses, users = np.zeros((3, 1), np.uintp)
        self.library.call("sparc_access_sizes", self.value, bits, uses, users)
        return int(bits[0]), int(uses[0]), int(users[0])

    def sample_bits(self) -> int:
        width = np.zeros(1, np.uintp)
        self.library.call("sparc_code_sample_bits", self.value, width)
        return int(width[0])

    def code_file(self) -> bytes:
        needed = np.zeros(1, np.uintp)
        self.library.call("sparc_code_file", self.value, None, 0, needed)
        text = np.zeros(int(needed[0]), np.uint8)
        self.library.call("sparc_code_file", self.value, text, text.size, needed)
        return text[:-1].tobytes()


def _free(owner: Library, handle: int) -> None:
    if owner.process == os.getpid():
        owner.call("sparc_code_free", handle)
