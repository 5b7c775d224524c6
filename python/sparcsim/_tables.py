"""Simulations and limits, from the sparcsim command that the package holds."""

import json
import subprocess
import warnings
from collections.abc import Iterator, Mapping, Sized
from pathlib import Path

import numpy as np

from ._matrices import as_files
from ._options import Option, flags, with_keywords

Row = dict[str, int | float | str | None]

_USAGE = 2


def run(message_bits: Option = None, rate: Option = None, **options: Option) -> list[Row]:
    """Simulates frames, as ``sparcsim run`` does: ``run(1024, 1, ebn0=[3, 3.5], frames=1000)``.

    A sequence is a sweep. The result has a dict for each row, which ``pandas.DataFrame`` takes.
    """
    return _rows("run", {"k": message_bits, "R": rate, **options})


def required(message_bits: Option = None, rate: Option = None, **options: Option) -> list[Row]:
    """Finds the Eb/N0 that codes need, as ``sparcsim required`` does: ``required(1024, 1, fer=1e-2)``."""
    return _rows("required", {"k": message_bits, "R": rate, **options})


def access(users: Option = None, **options: Option) -> list[Row]:
    """Simulates many users on one codebook, as ``sparcsim access`` does: ``access([50, 100], pupe=0.05)``."""
    return _rows("access", {"users": users, **options})


def limits(message_bits: Option = None, rate: Option = None, **options: Option) -> list[Row]:
    """Gives the Eb/N0 that theory allows, as ``sparcsim limits`` does: ``limits([64, 256], 0.5, fer=1e-3)``."""
    return _rows("limits", {"k": message_bits, "R": rate, **options})


def _rows(command: str, options: Mapping[str, Option]) -> list[Row]:
    with as_files(options) as given:
        for name, value in given.items():
            if isinstance(value, Iterator):  # it would be used up
                given[name] = value = [str(item) for item in value]
            is_empty = value.size == 0 if isinstance(value, np.ndarray) else isinstance(value, Sized) and not value
            if is_empty and name != "increments" and not isinstance(value, str):
                raise ValueError(with_keywords(f"{'-' if len(name) == 1 else '--'}{name}: the sweep is empty"))
        return _run(command, given)


def _run(command: str, options: Mapping[str, Option]) -> list[Row]:
    program = Path(__file__).with_name("sparcsim.exe")
    words = [str(program), command, *flags(options), "--format=json"]
    done = subprocess.run(words, stdin=subprocess.DEVNULL, capture_output=True, encoding="utf-8", errors="replace")
    lines = done.stderr.splitlines()
    notes = [with_keywords(line.removeprefix("sparcsim: ")) for line in lines if line.startswith("sparcsim: ")]
    if done.returncode == _USAGE:
        raise ValueError(notes[0])
    try:
        rows: list[Row] = json.loads(done.stdout)["rows"]
    except json.JSONDecodeError:
        rows = []
    if done.returncode != 0 and not (command in ("required", "access") and rows):  # there, a row may have no answer
        raise RuntimeError("\n".join(notes) or f"sparcsim {command} ended with the status {done.returncode}")
    for note in notes:
        warnings.warn(note, stacklevel=4)
    return rows
