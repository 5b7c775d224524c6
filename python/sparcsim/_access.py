"""Many users on one codebook: unsourced random access."""

import math
import operator
import os
import warnings
from dataclasses import dataclass
from pathlib import Path

import numpy as np
from numpy.typing import ArrayLike, NDArray

from . import _arrays
from ._arrays import Bits, Floats
from ._handle import Handle
from ._options import Option, flags, quoted

_MOST_LISTED = 1 << 20


@dataclass(frozen=True)
class Listed:
    """The result of AccessCode.decode: a list for each frame, with the likeliest message first.

    For one frame, the arrays hold just its list. For a batch, each list is filled up with zeros to the longest.
    """

    bits: Bits
    """Of the shape (..., messages, message_bits)."""
    confidence: Floats
    """The chance that some user sent each message, of the shape (..., messages)."""
    count: NDArray[np.int32]
    """The length of each list."""


class AccessCode:
    """A code that many users share, with its decoder. Threads may share it, and it can be pickled.

    ``AccessCode(100)`` is meant for 100 users, with 100 bits each in 30,000 real channel uses. Keywords are the flags
    of ``sparcsim access``, such as ``message_bits``, ``channel_uses`` or ``seed``. ``code=path`` reads a code file.
    """

    def __init__(self, users: int | None = None, **options: Option) -> None:
        words = flags({"users": users, **options})
        self._handle: Handle | None = Handle("sparc_access_new", quoted(words), None)
        if self._handle.warning:
            warnings.warn(self._handle.warning, stacklevel=2)
        self._message_bits, self._channel_uses, self._users = self._handle.access_sizes()
        self._code_file = self._handle.code_file()

    @property
    def users(self) -> int:
        return self._users

    @property
    def message_bits(self) -> int:
        return self._message_bits

    @property
    def channel_uses(self) -> int:
        return self._channel_uses

    def __repr__(self) -> str:
        size = f"{self.message_bits} bits in {self.channel_uses} real channel uses"
        return f"<sparcsim.AccessCode for {self.users} users of {size}>"

    def __getstate__(self) -> dict[str, object]:
        return {**self.__dict__, "_handle": None}

    def _built(self) -> Handle:
        """Builds the code again after unpickling or a fork."""
        if self._handle is None or self._handle.library.process != os.getpid():
            self._handle = Handle("sparc_access_new", b"", self._code_file)
        return self._handle

    def save(self, path: str | os.PathLike[str]) -> None:
        """Writes a code file, which ``--code`` and ``AccessCode(code=path)`` read."""
        Path(path).write_bytes(self._code_file)

    def encode(self, bits: ArrayLike, *, threads: int | None = None) -> Floats:
        """Turns bits of the shape (..., message_bits) into codewords of the shape (..., channel_uses).

        Their mean power is 1, so the noise variance at a linear Eb/N0 is channel_uses / (2 message_bits Eb/N0).
        """
        return self.superpose(_arrays.bits("bits", bits, self.message_bits)[..., None, :], threads=threads)

    def superpose(self, bits: ArrayLike, *, threads: int | None = None) -> Floats:
        """Is ``encode(bits).sum(-2)`` for the shape (..., senders, message_bits), in far less time and memory."""
        messages = _arrays.bits("bits", bits, self.message_bits)
        if messages.ndim < 2:
            raise ValueError(f"bits: its shape is {messages.shape}; give a row for each sender")
        batch, code = messages.shape[:-2], self._built()
        samples = np.empty((*batch, self.channel_uses), np.float32)
        inputs = (code.value, math.prod(batch), messages.shape[-2], messages)
        code.library.compute("sparc_access_encode", *inputs, samples, threads=threads, size=samples.size)
        return samples

    def decode(
        self, received: ArrayLike, noise_variance: ArrayLike, *, most: int | None = None, threads: int | None = None
    ) -> Listed:
        """Lists the messages in real samples of the shape (..., channel_uses). It is not told how many users sent.

        noise_variance is one number, or one for each frame. No list is longer than most, which is by default users.
        """
        array = _arrays.rows("received", _arrays.numeric("received", received, "iuf"), (self.channel_uses,))
        samples, batch = _arrays.floats("received", array), array.shape[:-1]
        variances = _variances(noise_variance, batch)
        room = self.users if most is None else operator.index(most)
        if not 0 <= room <= _MOST_LISTED:
            raise ValueError(f"most: {most} is not allowed; use 0 to {_MOST_LISTED}")
        bits = np.empty((*batch, room, self.message_bits), np.uint8)
        confidence, count, code = np.empty((*batch, room), np.float32), np.empty(batch, np.int32), self._built()
        arguments = (code.value, math.prod(batch), samples, variances, room, bits, confidence, count)
        code.library.compute("sparc_access_decode", *arguments, threads=threads, size=samples.size * self.users)
        longest = int(count.max(initial=0))
        return Listed(bits[..., :longest, :], confidence[..., :longest], count)


def _variances(values: ArrayLike, batch: tuple[int, ...]) -> Floats:
    array = _arrays.numeric("noise_variance", values, "iuf")
    if array.shape not in ((), batch):
        raise ValueError(f"noise_variance: its shape is {array.shape}; give one number, or one for each frame")
    if (array < 0).any():
        raise ValueError(f"noise_variance: {_arrays.first(array, array < 0)} is negative")
    return _arrays.floats("noise_variance", np.broadcast_to(array, batch).ravel())
