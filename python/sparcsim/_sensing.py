"""Compressed sensing: measuring and recovering batches of signals."""

import math
import operator
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from . import _arrays
from ._arrays import Floats
from ._library import Argument, library
from ._matrices import as_files
from ._options import Option, flags, quoted, warn_of_rounding

Values = NDArray[np.float32] | NDArray[np.complex64]

_MAX_LENGTH = 1 << 26
# Even a short signal may take seconds, so Ctrl-C must always work.
_LONG_CALL = 1 << 30


@dataclass(frozen=True)
class Recovered:
    """The result of recover. Each array has the leading shape of the batch."""

    signal: Values
    converged: NDArray[np.bool_]
    """Whether the measurements bear the estimate out. Where they do not, it is probably wrong."""
    iterations: NDArray[np.int32]
    error: NDArray[np.float64]
    """The recovery's own estimate of its squared error, relative to the signal's energy."""


class _Problem:
    """Values and an operator, in the field that they and the options ask for."""

    def __init__(self, name: str, values: ArrayLike, matrix: str | ArrayLike | None, options: dict[str, Option]):
        array = _arrays.numeric(name, values, "biufc")
        if array.ndim == 0:
            raise ValueError(f"{name}: it must be an array, not one number")
        dense = None if matrix is None or isinstance(matrix, str) else _arrays.numeric("matrix", matrix, "biufc")
        if dense is not None and dense.ndim != 2:
            raise ValueError(f"matrix: its shape is {dense.shape}, but it needs a row for each measurement")
        kind = matrix if isinstance(matrix, str) else None
        is_complex = np.iscomplexobj(array) or (dense is not None and np.iscomplexobj(dense)) or kind == "fourier"
        if is_complex and options.get("field") == "real":
            raise ValueError("field: the values or the matrix are complex")
        is_complex = is_complex or options.get("field") == "complex"
        self.dtype: type[np.float32] | type[np.complex64] = np.complex64 if is_complex else np.float32
        self.shape = array.shape
        self.values = self._floats(name, array)
        self.matrix = None if dense is None else self._floats("matrix", dense)
        self.matrix_shape = None if dense is None else dense.shape
        self._options: dict[str, Option] = {"field": "complex" if is_complex else None, **options, "matrix": kind}

    def compute(self, name: str, *arguments: Argument, threads: int | None, size: int) -> None:
        with as_files(self._options) as options:
            library().compute(name, quoted(flags(options)), self.matrix, *arguments, threads=threads, size=size)

    def _floats(self, name: str, array: NDArray[Any]) -> Floats:
        return _arrays.floats(name, array + 0j if self.dtype is np.complex64 else array)

    def check_sizes(self, measurements: int, length: int) -> None:
        if not (1 <= measurements <= _MAX_LENGTH and 1 <= length <= _MAX_LENGTH):
            raise ValueError(f"shape: {measurements} measurements of {length} entries; each must be 1 to 2^26")
        if self.matrix_shape not in (None, (measurements, length)):
            raise ValueError(f"matrix: its shape is {self.matrix_shape}, but must be {(measurements, length)}")


def _sides(shape: int | Sequence[int]) -> tuple[int, ...]:
    return tuple(operator.index(side) for side in np.atleast_1d(shape))


def measure(
    signal: ArrayLike,
    alpha: float | None = None,
    *,
    shape: int | Sequence[int] | None = None,
    matrix: str | ArrayLike | None = None,
    threads: int | None = None,
    **options: Option,
) -> Values:
    """Takes alpha measurements (0.5 by default) for each entry, without noise: (..., N) becomes (..., M).

    If each signal has several axes, as a picture does, give their shape. matrix is the name of a
    transform, or a full or sparse array of the shape (M, N). Further keywords are design, seed and field.
    """
    problem = _Problem("signal", signal, matrix, options)
    sides = problem.shape[-1:] if shape is None else _sides(shape)
    if problem.shape[-len(sides) :] != sides:
        raise ValueError(f"signal: its shape is {problem.shape}, which does not end in {sides}")
    batch, length = problem.shape[: -len(sides)], math.prod(sides)
    if alpha is None:
        alpha = 0.5 if problem.matrix_shape is None else problem.matrix_shape[0] / max(length, 1)
    warn_of_rounding("alpha", alpha)
    if not 0 < alpha <= 16:
        raise ValueError(f"alpha: {alpha} is not allowed; use more than 0 and at most 16")
    count = math.floor(alpha * length + 0.5)
    problem.check_sizes(count, length)
    measurements: NDArray[Any] = np.empty((*batch, count), problem.dtype)
    inputs = (math.prod(batch), problem.values, length)
    problem.compute("sparc_measure", *inputs, measurements, count, threads=threads, size=problem.values.size)
    return measurements


def recover(
    measurements: ArrayLike,
    shape: int | Sequence[int],
    *,
    matrix: str | ArrayLike | None = None,
    threads: int | None = None,
    **options: Option,
) -> Recovered:
    """Recovers signals of a length or a shape from (..., M) measurements. Look at converged before you use them.

    Give the matrix, design and seed that measure had. Further keywords are the flags of ``cssim recover``,
    such as rho, noise, basis and prior. What is not given is learned.
    """
    sides = _sides(shape)
    options["shape"] = sides if len(sides) > 1 else None
    problem = _Problem("measurements", measurements, matrix, options)
    batch, count, length = problem.shape[:-1], problem.shape[-1], math.prod(sides)
    problem.check_sizes(count, length)
    signal: NDArray[Any] = np.empty((*batch, *sides), problem.dtype)
    result = Recovered(signal, np.empty(batch, np.bool_), np.empty(batch, np.int32), np.empty(batch, np.float64))
    inputs = (math.prod(batch), problem.values, count)
    outputs = (signal, length, result.converged, result.iterations, result.error)
    problem.compute("sparc_recover", *inputs, *outputs, threads=threads, size=_LONG_CALL)
    return result
