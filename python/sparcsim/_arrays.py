"""Checks arrays as people have them, and gives them the layout of the C interface."""

from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

Floats = NDArray[np.float32]
Bits = NDArray[np.uint8]


def numeric(name: str, values: ArrayLike, kinds: str) -> NDArray[Any]:
    """kinds lists the allowed values of dtype.kind."""
    if isinstance(values, np.ma.MaskedArray) and values.mask.any():
        raise ValueError(f"{name}: some values are masked; fill them in")
    try:
        array = np.asarray(values.toarray() if hasattr(values, "toarray") else values)  # that of scipy.sparse
    except ValueError as error:
        raise ValueError(f"{name}: {error}") from None
    if array.dtype.kind not in kinds:
        raise ValueError(f"{name}: values of type {array.dtype} are not allowed")
    return array


def bits(name: str, values: ArrayLike, length: int) -> Bits:
    array = numeric(name, values, "biuf")
    array = rows(name, array, (length,))
    is_sure = array.dtype.kind != "f" and array.min(initial=0) >= 0 and array.max(initial=0) <= 1
    wrong = np.zeros(0, np.bool_) if is_sure else (array != 0) & (array != 1)
    if wrong.any():
        raise ValueError(f"{name}: {first(array, wrong)} is neither 0 nor 1")
    return np.require(array, np.uint8, ["C", "A", "E"])


def floats(name: str, array: NDArray[Any], ignored: NDArray[np.bool_] | None = None) -> Floats:
    """Complex numbers become pairs along the last axis. The ignored values may be anything, and become 0."""
    if ignored is not None and ignored.any():
        array = np.where(ignored, 0, array)
    kind = np.complex64 if array.dtype.kind == "c" else np.float32
    with np.errstate(over="ignore"):
        single = np.require(array, kind, ["C", "A", "E"])
    if not np.isfinite(single).all():
        raise ValueError(f"{name}: {first(array, ~np.isfinite(single))} is no finite float32")
    return single.view(np.float32)


def rows(name: str, array: NDArray[Any], lengths: tuple[int, ...]) -> NDArray[Any]:
    """Checks the last axis. An empty list is a batch of no frames."""
    if array.shape == (0,):
        return array.reshape(0, lengths[0])
    if array.ndim == 0 or array.shape[-1] not in lengths:
        wanted = " or ".join(map(str, lengths))
        raise ValueError(f"{name}: its shape is {array.shape}, but the last axis must have the length {wanted}")
    return array


def first(array: NDArray[Any], where: NDArray[np.bool_]) -> str:
    index = np.unravel_index(int(np.argmax(where)), where.shape)
    return f"{array[index]} at {[int(i) for i in index]}" if index else str(array)
