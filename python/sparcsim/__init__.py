"""Sparse superposition codes, the LDPC code of 5G, and compressed sensing.

Keywords are the flags of the commands, with underscores for hyphens: ``peak_db=6`` is ``--peak-db 6``.
"""

from ._access import AccessCode, Listed
from ._code import Code, Decoded
from ._sensing import Recovered, measure, recover
from ._tables import access, limits, required, run

__version__ = "0.4.0"
__all__ = [
    "AccessCode",
    "Code",
    "Decoded",
    "Listed",
    "Recovered",
    "access",
    "limits",
    "measure",
    "recover",
    "required",
    "run",
]
