"""Sources that transmit together, with their sums."""

import math
from collections.abc import Sequence
from functools import reduce

import numpy as np

from rfmeas.model.device import Device, Exposure, Pair
from rfmeas.rules.clauses.arrays import Mask
from rfmeas.rules.clauses.case import COMPLIANT, EXEMPT
from rfmeas.rules.clauses.sums import Sum
from rfmeas.rules.engine.batch import Batch
from rfmeas.rules.engine.trial import Trial
from rfmeas.units.convert import EDGE


class Together:
    """One group of a device."""

    def __init__(self, whole: Trial, names: Sequence[str], device: Device, exposure: Exposure) -> None:
        #: `rows` says where the group's levels stand among those of the whole.
        self.batch, self.rows = whole.batch.of_sources(names)
        self.spacings = spacings(device, exposure, names)
        self.trial = Trial(whole.rules, self.batch)
        self.sums = self.trial.sums(*self.spacings)
        self.deciding = _deciding(self.sums)
        self.passed = bool(self.deciding.verdict <= COMPLIANT)

    @property
    def exempt_but_over_limit(self) -> bool:
        """Whether the group is exempt although its far-field estimates, each within the limit, add up to more."""
        trial = self.trial
        highest = self.batch.most(np.where(trial.held_to_estimate, trial.estimate.plain_ratio, 0.0))
        return bool(self.deciding.verdict == EXEMPT and not trial.over_limit.any() and highest.sum() > 1 + EDGE)

    def passes(self, changed: Batch) -> Mask:
        """Whether the sources would pass together, and each by itself, after a change to their batch."""
        trial = Trial(self.trial.rules, changed)
        together = reduce(np.logical_or, (each.verdict <= COMPLIANT for each in trial.sums(*self.spacings)))
        return np.asarray(together & trial.cleared.all(axis=-1))


def _deciding(sums: Sequence[Sum]) -> Sum:
    if passing := [each for each in sums if each.verdict <= COMPLIANT]:
        return min(passing, key=lambda each: int(each.verdict))
    main = [each for each in sums if not each.optional]
    return min(main, key=lambda each: (-int(each.verdict), float(np.nan_to_num(each.ratio, nan=math.inf))))


def spacings(
    device: Device, exposure: Exposure, names: Sequence[str]
) -> tuple[float | None, dict[frozenset[str], float]]:
    """The least spacing of a group's antennas, and that of each pair's SAR peaks."""
    members = set(names)
    pairs = [
        pair for pair in device.pair if pair.exposure in (None, exposure.name) and len(members & set(pair.sources)) == 2
    ]
    return _antenna_spacing_mm(device, pairs, len(names)), _peak_spacings_mm(pairs)


def _antenna_spacing_mm(device: Device, pairs: Sequence[Pair], sources: int) -> float | None:
    """The least spacing within a group; None unless it is known for every pair."""
    stated = [pair for pair in pairs if pair.antenna_spacing is not None]
    spacings = [pair.antenna_spacing for pair in stated if pair.antenna_spacing is not None]
    if len({frozenset(pair.sources) for pair in stated}) < math.comb(sources, 2):
        if device.antenna_spacing is None:
            return None
        spacings.append(device.antenna_spacing)
    return min(spacings)


def _peak_spacings_mm(pairs: Sequence[Pair]) -> dict[frozenset[str], float]:
    spacings: dict[frozenset[str], float] = {}
    for pair in pairs:
        both = frozenset(pair.sources)
        if pair.sar_peak_spacing:
            spacings[both] = min(pair.sar_peak_spacing, spacings.get(both, math.inf))
    return spacings
