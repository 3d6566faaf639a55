"""What exposure allows, held to the cap that a service rule sets on radiated burst power."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from rfmeas.levels.level import Level
from rfmeas.rules.clauses.arrays import Array
from rfmeas.rules.engine.answers import Ceilings
from rfmeas.rules.engine.batch import column
from rfmeas.rules.engine.outcome import GainLimit
from rfmeas.units.convert import EDGE_DB


@dataclass(frozen=True, slots=True)
class Offers:
    """For each level. NaN: nothing passes. Infinity: anything does."""

    power_dbm: Array
    gain_dbi: Array
    gain_limited_by: Sequence[GainLimit | None]


def offers_of(levels: Sequence[Level], allowed: Ceilings) -> Offers:
    """The lesser of what exposure and the service rule allow."""
    by_service = np.nan_to_num(column(level.max_gain_by_service_dbi for level in levels), nan=np.inf)
    present_dbi = column(level.gain_dbi for level in levels)
    gain_dbi = np.minimum(allowed.gain_dbi, by_service)
    # A level that was read over the air stays as it is when a lower gain is typed in.
    gain_dbi[np.array([level.radiated for level in levels]) & (gain_dbi < present_dbi - EDGE_DB)] = np.nan
    power_by_service = column(level.burst_dbm for level in levels) + by_service - present_dbi
    names: list[GainLimit | None] = [None, "nothing", "service-rule", "exposure"]
    limited_by = np.select([np.isnan(gain_dbi), np.isinf(gain_dbi), by_service < allowed.gain_dbi], [0, 1, 2], 3)
    return Offers(
        np.minimum(allowed.power_dbm, np.nan_to_num(power_by_service, nan=np.inf, posinf=np.inf)),
        gain_dbi,
        [names[at] for at in limited_by.tolist()],
    )
