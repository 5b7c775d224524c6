"""Compares a tuned code with 5G's on a channel written in NumPy: 2x2 MIMO with a linear MMSE equaliser.

Usage: python mimo.py [PICTURE [FRAMES]]
"""

import sys

import matplotlib.pyplot as plt
import numpy as np
from numpy.typing import NDArray

import sparcsim

Complex = NDArray[np.complex128]


def normal(rng: np.random.Generator, *shape: int) -> Complex:
    """Has the variance 1 in each real dimension."""
    return rng.standard_normal(shape) + 1j * rng.standard_normal(shape)


def frame_error_rate(code: sparcsim.Code, snr_db: float, frames: int) -> float:
    rng = np.random.default_rng(1)
    bits = rng.integers(0, 2, (frames, code.message_bits))
    x = code.encode(bits).view(np.complex64).reshape(frames, -1, 2, 1)

    # Each pair of symbols meets a new Rayleigh channel. The snr is that at each receiving antenna.
    noise_variance = 10 ** (-snr_db / 10)
    h = normal(rng, *x.shape[:2], 2, 2) / 2
    y = h @ x + np.sqrt(noise_variance) * normal(rng, *x.shape)

    # The equaliser's output has the gain 1 - mse. Without it, the noise has the variance mse / (1 - mse).
    adjoint = h.conj().swapaxes(-1, -2)
    inverse = np.linalg.inv(adjoint @ h + noise_variance * np.eye(2))
    mse = noise_variance * inverse.diagonal(axis1=-2, axis2=-1).real.reshape(frames, -1)
    estimate = (inverse @ adjoint @ y).reshape(frames, -1)

    result = code.decode(estimate / (1 - mse), mse / (1 - mse))
    return float((result.bits != bits).any(axis=-1).mean())


def main(picture: str = "mimo.png", frames: str = "1000") -> None:
    snrs_db = np.arange(13.75, 15.6, 0.25)
    for scheme in ("sparc", "nr"):
        code = sparcsim.Code(3000, 1.5, scheme=scheme, tuned_for="rayleigh", field="complex")
        rates = np.array([frame_error_rate(code, snr_db, int(frames)) for snr_db in snrs_db])
        print(scheme, *rates)
        plt.semilogy(snrs_db[rates > 0], rates[rates > 0], "o-", label=scheme)
    plt.xlabel("snr at each antenna (dB)")
    plt.ylabel("frame error rate")
    plt.title("3,000 bits at 6 bits for each use of a 2x2 channel")
    plt.grid(which="both", alpha=0.3)
    plt.legend()
    plt.savefig(picture)


if __name__ == "__main__":
    main(*sys.argv[1:])
