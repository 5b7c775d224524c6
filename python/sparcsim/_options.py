"""Turns keywords into flags, and the flags in a message back into keywords."""

import os
import re
import warnings
from collections.abc import Iterable, Mapping

import numpy as np
from numpy.typing import ArrayLike

Scalar = str | int | float | complex | os.PathLike[str]
Option = Scalar | Iterable[Scalar] | ArrayLike | None

_SHORT = {"k": "message-bits", "R": "rate", "L": "sections", "B": "section-size"}
# No code depends on these.
_NOISE = ("ebn0", "snr", "snr_db", "noise", "fer", "pupe", "rho", "mean", "variance", "width")


def flags(options: Mapping[str, Option]) -> list[str]:
    """None leaves a flag out, and a sequence becomes a list with commas."""
    words = []
    for name, value in options.items():
        text = "" if value is None else _text(name, value)
        if text or isinstance(value, str):
            words.append(f"--{_SHORT.get(name, name).replace('_', '-')}={text}")
    return words


def warn_of_rounding(name: str, value: object) -> None:
    """A float32 such as 1.6 is 1.600000024, and a length that is rounded from it may be off by one."""
    if name in _NOISE or not isinstance(value, np.ndarray | np.generic) or value.dtype not in (np.float16, np.float32):
        return
    for number in np.ravel(value):
        if float(number) != float(str(number)):
            keyword = _SHORT.get(name, name).replace("-", "_")
            text = f"{keyword}: the {value.dtype} {number!s} is {float(number)!r}, which may give another code than"
            warnings.warn(f"{text} {number!s}; pass a Python float", stacklevel=2)
            return


def quoted(words: Iterable[str]) -> bytes:
    """Joins words as the C interface reads them."""
    return os.fsencode(" ".join('"' + word.replace('"', '""') + '"' for word in words))


def _text(name: str, value: object) -> str:
    if isinstance(value, np.ndarray | np.generic):
        warn_of_rounding(name, value)
        value = value.tolist()
    if isinstance(value, str | os.PathLike):
        text = os.fspath(value)
        if "\0" in text:
            raise ValueError(f"{name}: it holds a NUL character")
        return text
    if isinstance(value, Iterable):
        return ",".join(_text(name, item) for item in value)
    if isinstance(value, complex):
        return repr(value).strip("()")
    return str(value).lower()


def with_keywords(message: str) -> str:
    message = re.sub(r"(?<![\w-])-[kRLB]/--", "--", message)
    message = re.sub(r"(?<![\w-])-([kRLB])\b", lambda match: "--" + _SHORT[match[1]], message)
    return re.sub(r"(?<![\w-])--([a-z][\w-]*)|^([a-z][\w-]*)(?=:)", _keyword, message)


def _keyword(match: re.Match[str]) -> str:
    return (match[1] or match[2]).replace("-", "_")
