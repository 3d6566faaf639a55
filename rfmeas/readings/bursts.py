"""The bursts in a zero-span trace of mean power, and the level of the strongest.

Times are counted in points. Power is in mW.
"""

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from rfmeas.readings.stretches import stretches_of, sums
from rfmeas.units.arrays import Array
from rfmeas.units.convert import from_db

#: Depths below the bursts at which to look for a gap, in the order of preference. EN 300 328 takes 20 dB.
_GAP_DEPTHS_DB = (20, 17, 23, 14, 26, 11, 8)
#: Depths at which to look for a step between two levels that follow each other with no gap.
_STEP_DEPTHS_DB = (0.3, 0.5, 0.8, 1.2, 1.8, 2.6, 3.7, 5)
#: A gap or a burst of this many points holds one that no edge touches.
LEAST_POINTS = 3
#: Bursts within this ratio of each other are of one level.
_SAME_LEVEL = 0.01
#: A burst that the trace cuts short may show only its higher part, so it counts alone only if it is this much higher.
_CUT_SHORT = 0.2
_BLOCKS = 4


@dataclass(frozen=True, eq=False)
class Bursts:
    """Each burst covers the points from its start up to its stop. Those in `flat` are clear of both its edges."""

    #: The trace less the noise.
    power: Array
    starts: NDArray[np.intp]
    stops: NDArray[np.intp]
    flat: tuple[NDArray[np.intp], NDArray[np.intp]]
    noise_mw: float
    #: The power between the bursts, less the noise.
    between_mw: float
    #: How many independent values of a noise-like signal one point averages.
    looks: float

    @cached_property
    def whole(self) -> NDArray[np.bool_]:
        """Which bursts begin and end within the trace."""
        return (self.starts > 0) & (self.stops < self.power.size)

    @cached_property
    def gaps(self) -> NDArray[np.intp]:
        """The length of each gap, also of those that the trace cuts short."""
        gaps: NDArray[np.intp] = np.append(self.starts, self.power.size) - np.insert(self.stops, 0, 0)
        return gaps[gaps > 0]

    @cached_property
    def energies(self) -> Array:
        """The sum of each burst's points, and of the two beside it that may hold a little of its edges."""
        return sums(self.power, np.maximum(self.starts - 1, 0), np.minimum(self.stops + 1, self.power.size))

    @cached_property
    def levels(self) -> Array:
        """The mean power during each burst. One with no flat part was at least as strong as its highest point."""
        highest = np.maximum.reduceat(self.power, self.starts)
        return np.where(self._sizes > 0, sums(self.power, *self.flat) / np.maximum(self._sizes, 1), highest)

    @cached_property
    def widths(self) -> Array:
        """Each burst's length, to a part of a point: the time in which its level would give its energy."""
        return self.energies / self.levels

    @cached_property
    def edges(self) -> Array:
        """Where each burst begins, to a part of a point."""
        late = 1 - np.clip(self.power[self.starts] / self.levels, 0, 1)
        return self.starts + late

    @cached_property
    def errors(self) -> Array:
        """The relative standard error that modulation and noise leave in each burst's level."""
        return np.sqrt(self._variance / np.maximum(self._sizes, 1))

    @cached_property
    def strongest(self) -> NDArray[np.bool_]:
        """Which bursts are at the highest level. One that is higher only by chance does not stand alone."""
        slack = np.where(self.whole, 0.0, _CUT_SHORT)
        return self.levels * (1 + 2.5 * self.errors + _SAME_LEVEL + slack) >= self._surely_reached_mw

    @cached_property
    def level_mw(self) -> float:
        """The mean power during the strongest bursts."""
        weights = np.where(self.strongest, np.maximum(self._sizes, 1e-6), 0)
        return max(float(np.average(self.levels, weights=weights)), self._surely_reached_mw)

    @property
    def level_error(self) -> float:
        """The relative standard error of `level_mw`."""
        return math.sqrt(self._variance / max(int(self._sizes[self.strongest].sum()), 1))

    @property
    def mean_level_mw(self) -> float:
        """The mean power during all bursts, the weaker ones too."""
        return float(self.energies.sum() / self.widths.sum())

    @property
    def stepped(self) -> bool:
        """Whether the transmitter stays on between the bursts, at a lower level."""
        return self.between_mw > self.level_mw / 30

    @property
    def weak_share(self) -> float:
        """The time spent well below the strongest bursts but above the gaps, ramps apart, as a part of the on-time."""
        starts, stops = stretches_of((self.power > self.level_mw / 20) & (self.power < self.level_mw / 3))
        lengths = stops - starts
        return float(lengths[lengths > max(2 * LEAST_POINTS, self.typical_width / 10)].sum() / self.widths.sum())

    @property
    def typical_width(self) -> float:
        """The length of the strongest bursts: half of their energy comes in bursts that are no longer."""
        chosen = self.strongest & self.whole if (self.strongest & self.whole).any() else self.strongest
        widths = np.sort(self.widths[chosen])
        return float(widths[np.searchsorted(np.cumsum(widths), widths.sum() / 2)])

    @property
    def resolved(self) -> bool:
        """Whether gaps and bursts are long enough to show their own levels."""
        flat = self._sizes[self.strongest] > 0
        return bool(self.gaps[self.gaps >= LEAST_POINTS].sum() > 0.6 * self.gaps.sum() and flat.mean() >= 0.5)

    @cached_property
    def _sizes(self) -> NDArray[np.intp]:
        return self.flat[1] - self.flat[0]

    @cached_property
    def _surely_reached_mw(self) -> float:
        """A level that some burst has, even if chance has favoured it as much as it will one of so many."""
        chance = math.sqrt(2 * math.log(self.levels.size)) + 1
        slack = np.where(self.whole, 0.0, _CUT_SHORT)
        return float((self.levels / (1 + chance * self.errors + slack)).max())

    @cached_property
    def _variance(self) -> float:
        """The relative variance of one point, were the points independent. It is found from the bursts' quarters."""
        chosen = (self._sizes >= _BLOCKS) & self.whole
        if not chosen.any():
            chosen = self._sizes >= _BLOCKS
        if not chosen.any():
            return 1 / max(self.looks, 1)
        bounds = self.flat[0][chosen, None] + self._sizes[chosen, None] * np.arange(_BLOCKS + 1) // _BLOCKS
        lengths = np.diff(bounds)
        departures = sums(self.power, bounds[:, :-1], bounds[:, 1:]) / lengths / self.levels[chosen, None] - 1
        if chosen.sum() >= 3:
            # Droop, overshoot and a preamble are the same in every burst, and so are no error.
            departures = (departures - departures.mean(axis=0)) * math.sqrt(1 + 1 / (len(departures) - 1))
        return float(np.mean(departures**2 * lengths)) * _BLOCKS / (_BLOCKS - 1)


def bursts_in(power_mw: Array, noise_mw: float, looks: float) -> Bursts | None:
    """The bursts of a trace; None if it has one level throughout.

    `noise_mw` is a rough figure for the analyser's own noise, and `looks` the RBW times the length of a point.
    """
    on = _above_gaps(power_mw)
    if on is None:
        on = _above_step(power_mw)
    if on is None:
        return None
    floor_mw = float(np.median(power_mw[~on]))
    noise_mw = floor_mw if floor_mw < 3 * noise_mw else min(noise_mw, floor_mw)
    power = power_mw - noise_mw
    starts, stops = stretches_of(on)
    return Bursts(power, starts, stops, _flat_parts(power, starts, stops, looks), noise_mw, floor_mw - noise_mw, looks)


def _above_gaps(power: Array) -> NDArray[np.bool_] | None:
    """A gap has a flat bottom and steep walls, so few points lie halfway down.

    Fades of the modulation and beats between tones are deep too, but they pass through every level on the way.
    """
    top = float(np.median(power[power > power.max() / 4]))
    for depth_db in _GAP_DEPTHS_DB:
        threshold = top / from_db(depth_db)
        under = np.count_nonzero(power < threshold / 2)
        if under and np.count_nonzero(power < 2 * threshold) <= 1.3 * under:
            return _without_specks(power > threshold, power, threshold, top)
    return None


def _without_specks(on: NDArray[np.bool_], power: Array, threshold: float, top: float) -> NDArray[np.bool_]:
    """Close the gaps that are only fades, and drop the bursts that are only noise."""
    starts, stops = stretches_of(power < min(10 * threshold, top / 4))
    shallow = (np.minimum.reduceat(power, starts) > threshold) & (stops - starts > 1)
    # The dips that stay above the threshold show how long a fade lasts.
    fading = shallow.sum() >= 10 and shallow.sum() > starts.size / 4
    longest_fade = 2 * float(np.percentile((stops - starts)[shallow], 95)) if fading else 0.0
    # A null, as where the phase reverses, is twice as wide 6 dB further up.
    rim_starts, rim_stops = stretches_of(power <= 4 * threshold)
    starts, stops = stretches_of(~on)
    lengths, rims = stops - starts, (rim_stops - rim_starts)[np.searchsorted(rim_starts, starts, "right") - 1]
    fades = (lengths < longest_fade) | ((rims >= 1.4 * lengths) & (lengths < lengths.max() / 8))
    for start, stop in zip(starts[fades], stops[fades], strict=True):
        on[start:stop] = True
    if on.all():
        return power > threshold
    starts, stops = stretches_of(on)
    faint = np.maximum.reduceat(power, starts) < 2 * threshold
    for start, stop in zip(starts[faint], stops[faint], strict=True):
        on[start:stop] = False
    return on


def _above_step(power: Array) -> NDArray[np.bool_] | None:
    """The points of the highest plateau, if the level steps between plateaus with few points in between."""
    from scipy import ndimage

    levels_db: Array = 10 * np.log10(power / ndimage.minimum_filter1d(power, LEAST_POINTS).max())
    for depth_db in _STEP_DEPTHS_DB:
        above = int(np.count_nonzero(levels_db > -0.6 * depth_db))
        below = levels_db[levels_db < -1.4 * depth_db]
        if below.size < LEAST_POINTS or power.size - above - below.size > 0.25 * min(above, below.size):
            continue
        # Dips of the modulation have no plateau of their own.
        if np.mean(np.abs(below / np.median(below) - 1) < 0.25) >= 0.3:
            return levels_db > -depth_db
    return None


def _flat_parts(
    power: Array, starts: NDArray[np.intp], stops: NDArray[np.intp], looks: float
) -> tuple[NDArray[np.intp], NDArray[np.intp]]:
    """Each burst without its first and last point, its ramps, and the time that the filter takes to follow."""
    halves = np.zeros(power.size)
    halves[starts[0] :] = np.repeat(sums(power, starts, stops) / (stops - starts) / 2, np.diff([*starts, power.size]))
    high = np.flatnonzero(power >= halves)
    settling = int(0.5 / looks)
    first = np.maximum(starts + 1, high[np.minimum(np.searchsorted(high, starts), high.size - 1)] + settling)
    last = np.minimum(stops - 1, high[np.searchsorted(high, stops) - 1] + 1 - settling)
    first = np.minimum(first, stops)
    return first, np.maximum(first, last)
