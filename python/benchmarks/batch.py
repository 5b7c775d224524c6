"""Times 1,000 frames of (6720, 1.6) from Python and in `sparcsim run`, in alternating pairs."""

import statistics
import time

import numpy as np

import sparcsim

FRAMES = 1000
SNR_DB = 10.2


def seconds_in_python(code: sparcsim.Code, rng: np.random.Generator) -> float:
    """Counts the encoder and the decoder, but not the channel in NumPy."""
    bits = rng.integers(0, 2, (FRAMES, code.message_bits), np.uint8)
    variance = 10 ** (-SNR_DB / 10)
    noise = np.float32(np.sqrt(variance)) * rng.standard_normal((FRAMES, code.channel_uses), np.float32)
    start = time.perf_counter()
    code.decode(code.encode(bits) + noise, variance)
    return time.perf_counter() - start


def main() -> None:
    code, rng = sparcsim.Code(6720, 1.6), np.random.default_rng(1)
    ratios = []
    for _ in range(7):
        [row] = sparcsim.run(6720, 1.6, snr_db=SNR_DB, frames=FRAMES, errors=0)
        command, python = float(row["seconds"] or 0), seconds_in_python(code, rng)
        ratios.append(python / command)
        print(f"run {command:.3f} s, Python {python:.3f} s")
    print(f"median ratio {statistics.median(ratios):.2f}")


if __name__ == "__main__":
    main()
