"""The most that a small loop can give close up, if its field is known farther away. This is physics, not a rule.

A loop's field falls with the cube of the distance out to λ/2π, so a far-field estimate can be 50 dB too low there.
"""

import numpy as np

from rfmeas.levels.level import LOOPS_BELOW_MHZ
from rfmeas.rules.clauses.arrays import Array, Numbers, near_field_mm
from rfmeas.rules.clauses.case import Case
from rfmeas.units.convert import FREE_SPACE_OHMS


def moment_a_m2(eirp_mw: Numbers, frequency_mhz: Numbers, read_at_mm: Numbers) -> Numbers:
    """The magnetic moment, from a reading in the loop's plane. An EIRP with no distance was read infinitely far."""
    reach_m, read_at_m = near_field_mm(frequency_mhz) / 1000, read_at_mm / 1000
    inside = (reach_m / read_at_m) ** 2
    far_field_a = np.sqrt(30 * eirp_mw / 1000) / FREE_SPACE_OHMS
    return 4 * np.pi * reach_m**2 * far_field_a / np.sqrt(1 - inside + inside**2)


def axial_h_a_m(moment: Numbers, frequency_mhz: Numbers, distance_mm: Numbers) -> Numbers:
    """H on the axis of a loop of no size, which no real loop of that moment exceeds."""
    return moment / (2 * np.pi * (distance_mm / 1000) ** 3) * np.hypot(1, distance_mm / near_field_mm(frequency_mhz))


def density_w_m2(case: Case, eirp_mw: Array) -> Array | None:
    """The plane wave with the same H: NaN where the bound is not used, and None if it is used nowhere."""
    low = (case.frequency_mhz < LOOPS_BELOW_MHZ) & ~np.isnan(case.read_at_mm)
    if not low.any():
        return None
    moment = moment_a_m2(eirp_mw, case.frequency_mhz, case.read_at_mm)
    h_a_m = axial_h_a_m(moment, case.frequency_mhz, case.distance_mm)
    return np.where(low & ~case.far_field, FREE_SPACE_OHMS * h_a_m**2, np.nan)
