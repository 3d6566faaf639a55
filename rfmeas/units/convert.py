"""Conversions between powers, fields and distances."""

import math
from collections.abc import Iterable

DIPOLE_GAIN_DBI = 2.15
FREE_SPACE_OHMS = 120 * math.pi
#: 1 mW into 50 ohms is 106.99 dBµV.
DBM_TO_DBUV = 90 + 10 * math.log10(50)
#: λ in mm is this over the frequency in MHz.
WAVELENGTH_MM_MHZ = 299_792.458
#: The same for λ/2π.
NEAR_FIELD_MM_MHZ = WAVELENGTH_MM_MHZ / (2 * math.pi)
#: Relative slack at an inclusive edge: far above floating-point noise, far below any measurement.
EDGE = 1e-12
#: The same for a figure in decibels.
EDGE_DB = 1e-9


def to_db(ratio: float) -> float:
    """A power ratio in dB, or milliwatts in dBm."""
    return 10 * math.log10(ratio)


def from_db(level_db: float) -> float:
    """Decibels as a power ratio, or dBm in milliwatts."""
    return math.pow(10, level_db / 10)


def sum_dbm(levels_dbm: Iterable[float]) -> float:
    """Powers added up. A lone one keeps its every digit."""
    levels = list(levels_dbm)
    return levels[0] if len(levels) == 1 else to_db(sum(map(from_db, levels)))


def field_to_eirp_db(distance_mm: float) -> float:
    """What turns a far field in dBµV/m into EIRP in dBm, by EIRP = (E·d)²/30."""
    return 20 * math.log10(distance_mm / 1000) - 90 - to_db(30)
