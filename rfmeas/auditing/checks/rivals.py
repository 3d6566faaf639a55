"""The wrong formulas that labs use, as data. Each puts another figure in the place of one quantity."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np

from rfmeas.auditing.formulas import DIPOLE, Formula
from rfmeas.units.convert import from_db


@dataclass(frozen=True)
class Rival:
    """If the printed figure follows once `formula` stands for its quantity, `cause` is the likely one."""

    kind: str
    cause: str
    formula: Formula
    #: The unit in which the table must print its distance, if that matters.
    distance_in: str = ""


def _rival(kind: str, cause: str, gives: str, needs: str, compute: Callable[..., Any] | None = None) -> Rival:
    formula = Formula(gives, needs, compute, "{}") if compute else Formula(gives, needs)
    return Rival(kind, cause, formula)


_DBM = "The figure in dBm was used as if it were mW."
_DBI = "The gain in dBi was used as if it were a numeric gain."
_SQUARE = "The distance was not squared."
_OTHER = "It follows from the measured power, not from the tune-up maximum."

#: The first that fits is named.
# fmt: off
RIVALS = (
    _rival("other-power-column", _OTHER, "burst", "tested"),
    _rival("tolerance-left-out", "The tune-up tolerance was left out.", "tune_up", "target"),
    _rival("tolerance-subtracted", "The tolerance was taken off, not added.", "tolerance", "tolerance", np.reciprocal),
    _rival("gain-left-out", "The antenna gain was left out.", "antenna", "antenna", np.ones_like),
    _rival("dbi-as-numeric", _DBI, "gain", "gain", lambda gain: 10 * np.log10(gain)),
    _rival("dbm-as-mw", _DBM, "power", "power", lambda mw: 10 * np.log10(mw)),
    _rival("dbm-as-mw", _DBM, "radiated", "radiated", lambda mw: 10 * np.log10(mw)),
    _rival("gain-subtracted", "The gain was taken with the wrong sign.", "antenna", "antenna", np.reciprocal),
    _rival("duty-left-out", "The duty cycle was left out.", "share", "share", np.ones_like),
    _rival("other-power-column", "It follows from the power during a burst, not from the mean.", "power", "carrier"),
    _rival("duty-inverted", "It was divided by the duty cycle, not multiplied.", "share", "share", np.reciprocal),
    _rival("duty-twice", "The duty cycle was applied twice.", "share", "share", np.square),
    _rival("loss-added", "The loss was added, not taken off.", "loss", "loss", np.reciprocal),
    _rival("eirp-for-erp", "It is the EIRP: 2.15 dB were not taken off.", "erp", "eirp"),
    _rival("erp-for-eirp", "The ERP was used in place of the EIRP.", "eirp", "eirp", lambda mw: mw / DIPOLE),
    _rival("erp-for-eirp", "The ERP was used in place of the EIRP.", "radiated", "erp"),
    _rival("dipole-added", "2.15 dB were added, not taken off.", "erp", "eirp", lambda mw: mw * DIPOLE),
    _rival("dipole-constant", "2.17 dB were taken off, not 2.15 dB.", "erp", "eirp", lambda mw: mw / from_db(2.17)),
    _rival("distance-not-squared", _SQUARE, "distance", "distance", lambda mm: np.sqrt(mm * 10)),
    Rival("distance-not-squared", _SQUARE, Formula("distance", "distance", lambda mm: np.sqrt(mm * 1000), "{}"), "m"),
    _rival("root-left-out", "The square root of the frequency was not taken.", "exclusion", "exclusion frequency",
           lambda value, mhz: value * np.sqrt(mhz / 1000)),
    _rival("lower-power-compared", "The greater of power and ERP counts, but the other was used.", "compared",
           "power erp", np.minimum),
    _rival("ratio-inverted", "The limit was divided by the value.", "ratio", "ratio", np.reciprocal),
    _rival("surface-factor-2-for-4", "It is 2P/A, where OET Bulletin 65 has 4P/A.", "surface_density",
           "surface_density", lambda density: density / 2),
)
# fmt: on
