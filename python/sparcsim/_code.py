"""Codes: encoding and decoding batches of frames."""

import math
import operator
import os
import warnings
from collections.abc import Callable
from dataclasses import dataclass, field
from functools import cached_property, partial
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from . import _antennas, _arrays
from ._arrays import Bits, Floats
from ._handle import Handle
from ._library import Argument
from ._matrices import as_files
from ._options import Option, flags, quoted

# These keywords choose the decoder, so a code file does not hold them.
_OF_DECODER = ("decoder", "schedule", "max_iter", "patience", "effort", "receiver")
# From this variance on, a sample counts for nothing.
_ERASED = 1e12


@dataclass(frozen=True)
class Decoded:
    """The result of Code.decode. Each array has the leading shape of the batch."""

    bits: Bits
    """The likeliest message, of the shape (..., message_bits)."""
    converged: NDArray[np.bool_]
    """Whether the decoder trusts the frame: all checks and any CRC hold, and it explains the samples."""
    iterations: NDArray[np.int32]
    extrinsic_mean: Floats | None
    """With extrinsic=True, each real sample as the code and all other samples predict it."""
    extrinsic_variance: Floats | None
    _llrs: Floats | Callable[[], "Decoded"] = field(repr=False)
    extrinsic_llrs: Floats | None = None
    """From decode_llrs, each coded bit as the checks and all other bits predict it."""
    _resume: Callable[[ArrayLike, ArrayLike, int | None], "Decoded"] | None = field(default=None, repr=False)

    def resume(self, received: ArrayLike, noise_variance: ArrayLike, *, threads: int | None = None) -> "Decoded":
        """After decode with resumable=True, goes on from where the batch last stopped, with a better view of it.

        With extrinsic=True, that makes a turbo equaliser.
        """
        if self._resume is None:
            raise ValueError("resume: decode the batch with resumable=True first")
        return self._resume(received, noise_variance, threads)

    @cached_property
    def llrs(self) -> Floats:
        """ln(P(0)/P(1)) for each bit. Unless decode had llrs=True, the first use decodes the batch again."""
        return self._llrs().llrs if callable(self._llrs) else self._llrs


class Code:
    """A code with its decoder. Threads may share it, and it can be pickled.

    ``Code(6720, 1.6)`` is the tuned code for 6,720 message bits at 1.6 bits for each real channel use.
    Further keywords are the flags of ``sparcsim decode``, such as ``table=2``, ``scheme="nr"``, ``crc=16``,
    ``increments=[0.25, 0.25]``, ``peak_db=6`` or ``max_iter=30``. ``Code(code="link.json")`` reads a code file.
    ``design`` and ``outer`` may also be matrices, full or sparse.
    """

    def __init__(self, message_bits: int | None = None, rate: float | None = None, **options: Option) -> None:
        with as_files(options) as given:
            words = flags({"k": message_bits, "R": rate, **given})
            self._handle: Handle | None = Handle("sparc_code_new", quoted(words), None)
        if self._handle.warning:
            warnings.warn(self._handle.warning, stacklevel=2)
        self._message_bits, self._round_ends = self._handle.sizes()
        self._code_file = self._handle.code_file()
        self._decoder_flags = flags({name: options.get(name) for name in _OF_DECODER})

    @property
    def message_bits(self) -> int:
        return self._message_bits

    @property
    def channel_uses(self) -> int:
        """The real samples in a codeword, without any increments."""
        return self._round_ends[0]

    @property
    def round_ends(self) -> tuple[int, ...]:
        """The real samples that have been sent after each round."""
        return self._round_ends

    @property
    def rate(self) -> float:
        return self.message_bits / self.channel_uses

    def __repr__(self) -> str:
        return f"<sparcsim.Code of {self.message_bits} bits in {self.channel_uses} real channel uses>"

    def __getstate__(self) -> dict[str, object]:
        return {**self.__dict__, "_handle": None}

    def _built(self) -> Handle:
        """Builds the code again after unpickling or a fork."""
        if self._handle is None or self._handle.library.process != os.getpid():
            self._handle = Handle("sparc_code_new", quoted(self._decoder_flags), self._code_file)
        return self._handle

    def save(self, path: str | os.PathLike[str]) -> None:
        """Writes a code file, which ``--code`` and ``Code(code=path)`` read."""
        Path(path).write_bytes(self._code_file)

    def encode(self, bits: ArrayLike, *, rounds: int = 1, threads: int | None = None) -> Floats:
        """Turns bits of the shape (..., message_bits) into samples of power 1, of the shape (..., channel_uses).

        With more rounds, their increments follow the codeword. For complex channel uses, take
        ``.view(np.complex64)`` of the result.
        """
        length, messages = self._length(rounds), _arrays.bits("bits", bits, self.message_bits)
        batch = messages.shape[:-1]
        samples = np.empty((*batch, length), np.float32)
        code = self._built()
        code.library.compute(
            "sparc_encode", code.value, math.prod(batch), messages, samples, length, threads=threads, size=samples.size
        )
        return samples

    def _length(self, rounds: int) -> int:
        if not 1 <= operator.index(rounds) <= len(self.round_ends):
            raise ValueError(f"rounds: {rounds} is not allowed; the code has {len(self.round_ends)}")
        return self.round_ends[rounds - 1]

    def coded_bits(self, bits: ArrayLike, *, rounds: int = 1, threads: int | None = None) -> Bits:
        """With scheme="nr", is encode up to the mapping: the rate-matched bits, in the standard's order."""
        code, messages = self._built(), _arrays.bits("bits", bits, self.message_bits)
        batch, length = messages.shape[:-1], self._length(rounds) * code.sample_bits()
        coded = np.empty((*batch, length), np.uint8)
        inputs = (code.value, math.prod(batch), messages)
        code.library.compute("sparc_encode_bits", *inputs, coded, length, threads=threads, size=coded.size)
        return coded

    def decode_llrs(self, coded_llrs: ArrayLike, *, threads: int | None = None) -> Decoded:
        """With scheme="nr", decodes ln(P(0)/P(1)) of each of coded_bits. The result also has extrinsic_llrs."""
        code, array = self._built(), _arrays.numeric("coded_llrs", coded_llrs, "iuf")
        array = _arrays.rows("coded_llrs", array, tuple(end * code.sample_bits() for end in self.round_ends))
        given, batch = _arrays.floats("coded_llrs", np.clip(array, -1e4, 1e4)), array.shape[:-1]
        bits, extrinsic = np.empty((*batch, self.message_bits), np.uint8), np.empty_like(given)
        llrs, converged, iterations = np.empty(bits.shape, np.float32), np.empty(batch, bool), np.empty(batch, np.int32)
        inputs = (code.value, math.prod(batch), given, given.shape[-1])
        outputs = (bits, llrs, converged, iterations, extrinsic)
        code.library.compute("sparc_decode_llrs", *inputs, *outputs, threads=threads, size=given.size)
        return Decoded(bits, converged, iterations, None, None, llrs, extrinsic)

    def decode(
        self,
        received: ArrayLike,
        noise_variance: ArrayLike | None = None,
        *,
        threads: int | None = None,
        llrs: bool = False,
        extrinsic: bool = False,
        channel: ArrayLike | None = None,
        resumable: bool = False,
    ) -> Decoded:
        """Decodes frames whose last axis is as long as one of round_ends. A frame that fails is no error.

        A complex sample counts as two real ones. noise_variance is that of each real dimension: a number,
        or an array that broadcasts to received, in which inf marks an erased sample, which may be NaN.
        None has it estimated.
        By default all cores are used. The LLRs cost more than the decoding, so they wait until the result is
        asked for them. If you will need them, llrs=True is faster.

        With a channel, received is y = H @ x + noise, of the shape (..., uses, antennas). The channel has each H,
        and broadcasts to (..., uses, antennas, layers). The complex samples go to the layers in turn, and a last
        use that is not full is filled with zeros. The noise variance is a number, or one for each frame.
        resumable=True keeps a decoder for each frame, for the result's resume.
        """
        if channel is not None:
            if noise_variance is None or extrinsic or resumable:
                raise ValueError("channel: it needs a noise_variance, and cannot go with extrinsic or resumable")
            vectors, matrices = _antennas.layout(received, channel)
            return self._decode_channel(vectors, matrices, _for_each_frame(noise_variance, vectors), threads, llrs)
        samples, variances = self._checked(received, noise_variance)
        if resumable:
            kept = Handle("sparc_code_keep", self._built().value, math.prod(samples.shape[:-1]))
            return self._decode(samples, variances, threads, True, extrinsic, kept)
        if not llrs:  # the caller may reuse its arrays before it asks for them
            samples, variances = samples.copy(), variances.copy()
        return self._decode(samples, variances, threads, llrs, extrinsic)

    def _checked(self, received: ArrayLike, noise_variance: ArrayLike | None) -> tuple[Floats, Floats]:
        array = _arrays.numeric("received", received, "iufc")
        parts = 2 if array.dtype.kind == "c" else 1
        if any(end % parts for end in self.round_ends):
            raise ValueError('received: complex samples need an even number of real ones; use field="complex"')
        array = _arrays.rows("received", array, tuple(end // parts for end in self.round_ends))
        variances = _variances(noise_variance, array.shape, parts)
        erased = variances[..., ::parts] >= _ERASED if variances.shape[-1] > 1 else None
        return _arrays.floats("received", array, erased), variances

    def _decode(
        self,
        samples: Floats,
        variances: Floats,
        threads: int | None,
        soft: bool,
        extrinsic: bool,
        kept: Handle | None = None,
        resume: bool = False,
    ) -> Decoded:
        batch, length = samples.shape[:-1], samples.shape[-1]
        bits, llrs, converged, iterations = self._room(batch, soft)
        mean, variance = (np.empty_like(samples), np.empty_like(samples)) if extrinsic else (None, None)
        code = kept or self._built()
        if code.library.process != os.getpid():
            raise ValueError("resume: the decoders stayed in the process that forked this one")
        name, count = ("sparc_resume", ()) if resume else ("sparc_decode", (variances.shape[-1],))
        inputs: list[Argument] = [code.value, math.prod(batch), samples, length, variances, *count]
        outputs = (bits, llrs, converged, iterations, mean, variance)
        code.library.compute(name, *inputs, *outputs, threads=threads, size=samples.size)
        again = partial(self._decode, samples, variances, threads, True, False)
        later = partial(self._resume, kept, extrinsic) if kept else None
        return Decoded(bits, converged, iterations, mean, variance, again if llrs is None else llrs, None, later)

    def _resume(self, kept: Handle, extrinsic: bool, y: ArrayLike, noise: ArrayLike, threads: int | None) -> Decoded:
        if noise is None:
            raise ValueError("noise_variance: resume needs it")
        samples, variances = self._checked(y, noise)
        variances = np.ascontiguousarray(np.broadcast_to(variances, samples.shape))
        return self._decode(samples, variances, threads, True, extrinsic, kept, resume=True)

    def _decode_channel(self, y: Floats, h: Floats, variances: Floats, threads: int | None, soft: bool) -> Decoded:
        batch, code = y.shape[:-2], self._built()
        bits, llrs, converged, iterations = self._room(batch, soft)
        sizes = (math.prod(batch), y.shape[-2], h.shape[2], h.shape[3] // 2)
        inputs: list[Argument] = [code.value, *sizes, y, h, *h.shape[:2], variances]
        outputs = (bits, llrs, converged, iterations)
        code.library.compute("sparc_decode_channel", *inputs, *outputs, threads=threads, size=y.size)
        again = partial(self._decode_channel, y, h, variances, threads, True)
        return Decoded(bits, converged, iterations, None, None, again if llrs is None else llrs)

    def _room(
        self, batch: tuple[int, ...], soft: bool
    ) -> tuple[Bits, Floats | None, NDArray[np.bool_], NDArray[np.int32]]:
        """Returns arrays for the bits, any LLRs, converged and the iterations."""
        bits = np.empty((*batch, self.message_bits), np.uint8)
        llrs = np.empty(bits.shape, np.float32) if soft else None
        return bits, llrs, np.empty(batch, np.bool_), np.empty(batch, np.int32)


def _for_each_frame(noise_variance: ArrayLike, vectors: Floats) -> Floats:
    """Takes a number, or an array of the batch's shape, which may have two further axes of 1."""
    array, batch = _arrays.numeric("noise_variance", noise_variance, "iuf"), vectors.shape[:-2]
    if array.ndim > len(batch) and array.shape[-2:] == (1, 1):
        array = array[..., 0, 0]
    try:
        return np.array(np.broadcast_to(array, batch), np.float32, order="C")
    except ValueError:
        raise ValueError(f"noise_variance: with a channel, give a number or the batch's shape {batch}") from None


def _variances(noise_variance: ArrayLike | None, shape: tuple[int, ...], parts: int) -> Floats:
    """Returns 0, 1 or all values for each frame."""
    if noise_variance is None:
        return np.empty(0, np.float32)
    array: NDArray[Any] = _arrays.numeric("noise_variance", noise_variance, "iuf")
    if not (array >= 0).all():
        raise ValueError(f"noise_variance: {_arrays.first(array, ~(array >= 0))} is not allowed; use 0 or more")
    for_each_frame = array.shape[-1:] in ((), (1,)) and bool((array < _ERASED).all())
    try:
        array = np.broadcast_to(array, (*shape[:-1], 1) if for_each_frame else shape)
    except ValueError:
        raise ValueError(
            f"noise_variance: the shape {array.shape} does not broadcast to {shape}; for each frame, use (..., 1)"
        ) from None
    if parts == 2 and not for_each_frame:
        array = np.repeat(array, 2, axis=-1)
    with np.errstate(over="ignore"):
        return np.require(array, np.float32, ["C", "A", "E"])
