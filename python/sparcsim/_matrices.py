"""Gives the library the arrays that stand for its files of matrices."""

import os
import tempfile
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import numpy as np

from . import _arrays
from ._options import Option


@contextmanager
def as_files(options: Mapping[str, Option]) -> Iterator[dict[str, Option]]:
    """Yields the options with a temporary file in place of an array for design or outer."""
    arrays = {name: value for name in ("design", "outer") if _is_array(value := options.get(name))}
    if not arrays:
        yield dict(options)
        return
    with tempfile.TemporaryDirectory() as folder:
        paths = {name: _save(name, value, Path(folder)) for name, value in arrays.items()}
        try:
            yield {**options, **paths}
        except ValueError as error:
            message = str(error)
            for path in paths.values():
                message = message.replace(f"{path}: ", "").replace(str(path), "the array")
            raise ValueError(message) from None


def _is_array(value: object) -> bool:
    if value is None or isinstance(value, str | os.PathLike):
        return False
    return not (isinstance(value, list | tuple) and any(isinstance(item, str) for item in value))


def _save(name: str, value: Any, folder: Path) -> Path:
    if name == "outer" and hasattr(value, "tocsr"):  # a large one would not fit as a full array
        sparse, path = value.tocsr(), folder / "outer.npz"
        np.savez(
            path, format=b"csr", shape=sparse.shape, data=sparse.data, indices=sparse.indices, indptr=sparse.indptr
        )
        return path
    array = _arrays.numeric(name, value, "biuf")
    if array.ndim != 2:
        raise ValueError(f"{name}: its shape is {array.shape}, but it must be a matrix, a description or a file's name")
    if name == "outer":
        np.save(folder / "outer.npy", array)
        return folder / "outer.npy"
    np.savetxt(folder / "design.txt", array, "%.17g")
    return folder / "design.txt"
