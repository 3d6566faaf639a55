"""One route applied to every level, at the worst frequency of each band."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import cached_property, reduce

import numpy as np

from rfmeas.levels.level import LOOPS_BELOW_MHZ, RADIATED_POWER_FROM_MHZ
from rfmeas.rules.clauses.arrays import Array, Indices, Mask, Numbers, within
from rfmeas.rules.clauses.case import Case
from rfmeas.rules.clauses.route import Condition, Route
from rfmeas.rules.engine.batch import Batch
from rfmeas.units.convert import EDGE


def across_bands(turning_mhz: Callable[[Case], Sequence[Array | float]], batch: Batch) -> Case:
    """The case with a new first axis: the band edges, and each side of every turning point between them."""
    low, high = batch.case.frequency_mhz, batch.high_mhz
    frequencies = [low]
    if (high > low).any():
        frequencies.append(high)
        for turn in turning_mhz(batch.case):
            if ((low <= turn) & (turn <= high) & (low < high)).any():
                sides = (turn, np.nextafter(turn, 0), np.nextafter(turn, np.inf))
                frequencies += [np.clip(side, low, high) for side in sides]
    stacked = np.stack(np.broadcast_arrays(*frequencies, batch.case.distance_mm)[:-1])
    return replace(batch.case, frequency_mhz=stacked)


class Judged:
    """One route applied to a batch. It applies to a level only if it covers the whole band."""

    def __init__(self, route: Route, batch: Batch) -> None:
        self.route = route
        self.case = across_bands(route.turning_mhz, batch)
        self.quantity_mw = batch.case.quantity_mw(route.quantity, route.either_power)
        is_known = ~np.isnan(self.quantity_mw)
        with np.errstate(divide="ignore", invalid="ignore", over="ignore"):
            self.figures = route.figures(self.case)
            ratios = self.figures.value / self.figures.limit
            bounds = ratios * self.figures.loop_factor
        self.conditions: list[Condition] = [
            *route.scope(self.case),
            (
                is_known | ~np.isnan(batch.case.power_mw) | (batch.case.frequency_mhz >= RADIATED_POWER_FROM_MHZ),
                "below 10 MHz a radiated level says nothing of the power in the coil; give that as power",
            ),
            (
                is_known | ~np.isnan(batch.case.power_mw) | (batch.case.frequency_mhz >= LOOPS_BELOW_MHZ),
                "the power is unknown, and a loop radiates little of it; give it as power",
            ),
            (is_known, f"the {route.quantity} is unknown without the antenna gain"),
        ]
        if np.ndim(self.figures.loop_factor):
            reason = "inside λ/2π = {near_field}, a small loop with this field can be over the limit; evaluate E and H"
            self.conditions.append((within(bounds, 1.0) | ~within(ratios, 1.0), reason))
        covered = reduce(np.logical_and, (met for met, _ in self.conditions))
        self._ratios = self.spread(np.where(covered, bounds, np.nan))
        #: Value over limit for each level, or the small-loop bound over it; NaN where the route does not apply.
        self.ratio: Array = self._ratios.max(axis=0)
        #: The same by the value alone.
        self.plain_ratio = self.ratio
        if np.ndim(self.figures.loop_factor):
            self.plain_ratio = self.spread(np.where(covered, ratios, np.nan)).max(axis=0)
        self.applies: Mask = ~np.isnan(self.ratio)
        self.passed = within(self.ratio, 1.0)

    @property
    def loop_over(self) -> Mask:
        """The levels whose small-loop bound is over the limit, whether or not the route applies."""
        if not np.ndim(self.figures.loop_factor):
            return np.zeros_like(self.applies)
        over = (self.figures.loop_factor > 1) & (self.figures.headroom < 1 - EDGE)
        return np.asarray(self.spread(over).any(axis=0))

    def spread(self, values: Numbers) -> Numbers:
        """Anything that the route gave, with one entry for each frequency and level."""
        return np.broadcast_to(values, self.case.frequency_mhz.shape)

    def anywhere(self, mask: Mask | bool) -> Mask:
        """The levels to which the route applies and in whose band `mask` holds somewhere."""
        found: Mask = self.spread(mask).any(axis=0) & self.applies
        return found

    @property
    def unconfirmed(self) -> Mask:
        """The levels for which the route uses a figure that is not confirmed."""
        masks = (self.anywhere(used) for figure, used in self.route.basis(self.case) if not figure.confirmed)
        return reduce(np.logical_or, masks, np.zeros_like(self.applies))

    @property
    def needs_warning(self) -> Mask:
        """The levels whose verdict would carry a warning if it rested on this route."""
        cautions = (self.anywhere(due) for _, _, due in self.route.cautions(self.case))
        return reduce(np.logical_or, cautions, self.unconfirmed)

    @cached_property
    def badness(self) -> Array:
        """What ranks frequencies and levels: not applying is worst, and the unrounded figure breaks a tie."""
        tie_break = 0 if self.figures.unrounded is None else 1e-6 * np.nan_to_num(self.figures.unrounded)
        # The step at the limit keeps the tie-break from lifting a pass above a failure.
        return np.where(np.isnan(self._ratios), np.inf, self._ratios + tie_break + ~within(self._ratios, 1.0))

    @cached_property
    def _worst(self) -> Indices:
        places: Indices = self.badness.argmax(axis=0)
        return places

    def at_worst(self, values: Numbers) -> Array:
        """Each level's entry at its worst frequency."""
        entries: Array = self.spread(values)[self._worst, np.arange(self._worst.size)]
        return entries

    @cached_property
    def headroom(self) -> Array:
        """The factor by which each level could rise and still pass."""
        least = np.where(self.applies, self.spread(self.figures.headroom).min(axis=0), np.nan)
        return np.where(self.passed, np.maximum(least, 1.0), least)
