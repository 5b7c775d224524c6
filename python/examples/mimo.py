"""Compares a tuned code with 5G's on a channel written in NumPy: 4x4 Rayleigh fading, with both receivers.

Usage: python mimo.py [PICTURE [FRAMES]]
"""

import sys

import matplotlib.pyplot as plt
import numpy as np

import sparcsim


def frame_error_rate(code: sparcsim.Code, snr_db: float, frames: int) -> float:
    rng, noise_variance = np.random.default_rng(1), 10 ** (-snr_db / 10)
    bits = rng.integers(0, 2, (frames, code.message_bits))
    x = code.encode(bits).view(np.complex64).reshape(frames, -1, 4, 1)
    h = rng.standard_normal((*x.shape[:2], 4, 8)).view(complex) / np.sqrt(8)
    y = h @ x + np.sqrt(noise_variance) * rng.standard_normal((*x.shape[:3], 2)).view(complex)
    result = code.decode(y[..., 0], noise_variance, channel=h)
    return float((result.bits != bits).any(axis=-1).mean())


def main(picture: str = "mimo.png", frames: str = "200") -> None:
    for scheme, receiver, first_db in (("sparc", "joint", 11.75), ("nr", "joint", 13.5), ("nr", "once", 16.25)):
        code = sparcsim.Code(3000, 1.5, scheme=scheme, receiver=receiver, tuned_for="mimo", field="complex")
        snrs_db = first_db + np.arange(0, 1.1, 0.25)
        rates = np.array([frame_error_rate(code, snr_db, int(frames)) for snr_db in snrs_db])
        plt.semilogy(snrs_db[rates > 0], rates[rates > 0], "o-", label=f"{scheme}, {receiver}")
    plt.gca().set(xlabel="snr at each antenna (dB)", ylabel="frame error rate", title="3,000 bits at 12 for each use")
    plt.legend()
    plt.savefig(picture)


if __name__ == "__main__":
    main(*sys.argv[1:])
