"""Checks the vectors and matrices of several antennas, and gives them the layout of the C interface."""

import numpy as np
from numpy.typing import ArrayLike

from . import _arrays
from ._arrays import Floats


def layout(received: ArrayLike, channel: ArrayLike) -> tuple[Floats, Floats]:
    """Returns copies of the shapes (..., uses, 2·antennas) and (1 or frames, 1 or uses, antennas, 2·layers)."""
    y, h = _arrays.numeric("received", received, "iufc"), _arrays.numeric("channel", channel, "iufc")
    if y.ndim < 2 or h.ndim < 2 or h.shape[-2] != y.shape[-1]:
        raise ValueError(
            f"received and channel: their shapes are {y.shape} and {h.shape}, "
            "but must be (..., uses, antennas) and (..., uses, antennas, layers)"
        )
    try:
        everywhere = np.broadcast_to(h, (*y.shape, h.shape[-1]))
    except ValueError:
        raise ValueError(f"channel: the shape {h.shape} does not broadcast to {(*y.shape, h.shape[-1])}") from None
    if h.shape[-3:-2] in ((), (1,)):
        everywhere = everywhere[..., :1, :, :]
    is_shared = all(side == 1 for side in h.shape[:-3])
    h = (h if is_shared else everywhere).reshape(-1, *everywhere.shape[-3:])
    with np.errstate(over="ignore"):
        return _arrays.floats("received", y.astype(np.complex64)), _arrays.floats("channel", h.astype(np.complex64))
