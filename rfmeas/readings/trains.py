"""A train of bursts over time: whether it repeats, its mean power, and how long an average must be."""

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from rfmeas.readings.bursts import Bursts
from rfmeas.readings.stretches import sums
from rfmeas.units.arrays import Array

_MOST_BURSTS_PER_PERIOD = 200
#: A duty of 98 % ripples by 4 % of the mean power.
_LEAST_RIPPLE = 0.045
_STRETCHES = 16


@dataclass(frozen=True, eq=False)
class Train:
    """The power, less the noise, over a whole number of the train's cycles."""

    power_mw: Array
    point_s: float
    #: The time after which it repeats, if the trace shows one.
    period_s: float | None
    #: The relative standard error of `mean_mw`.
    error: float

    @property
    def time_s(self) -> float:
        """How long it was watched."""
        return self.power_mw.size * self.point_s

    @property
    def mean_mw(self) -> float:
        """The mean over on and off time."""
        return float(self.power_mw.mean())

    def scatter(self, window_s: float, blur_s: float = 0.0) -> float:
        """The relative standard deviation of the mean in a window, wherever that starts.

        `blur_s` is the standard deviation of a Gaussian that rounds the window's ends, as a swept filter does.
        """
        length_s = window_s + 2.5 * blur_s
        if self.period_s is None and length_s > self.time_s / 4:
            # The trace holds too few such windows to tell. Their ends matter less as they grow, and chance more slowly.
            shrunk = self.time_s / 5 / length_s
            ends = self.scatter(window_s * shrunk, blur_s * shrunk) * shrunk
            return math.hypot(ends, self.error * math.sqrt(5 * shrunk))
        rates_hz = np.arange(1, self._lines.size + 1) / self.time_s
        passed = np.sinc(rates_hz * window_s) * np.exp(-np.minimum(2 * (np.pi * rates_hz * blur_s) ** 2, 100))
        return math.sqrt(2 * float(np.sum((self._lines * passed) ** 2)))

    @cached_property
    def _lines(self) -> Array:
        """The spectrum of the power, as parts of its mean."""
        lines = np.abs(np.fft.rfft(self.power_mw))
        return np.asarray(lines[1:] / lines[0])


def train_of(power_mw: Array, point_s: float, bursts: Bursts | None) -> Train:
    """Cut a trace, less its noise, to whole cycles. Bursts that it does not show are too many to matter."""
    starts = bursts.starts[bursts.starts > 0] if bursts else np.array([], np.intp)
    if bursts is None or starts.size < 2:
        marks = np.linspace(0, power_mw.size, _STRETCHES + 1).astype(np.intp)
        return Train(power_mw, point_s, None, _error(power_mw, marks) if bursts is None else 1.0)
    if pattern := pattern_of(bursts):
        marks = starts[:: pattern[0]] - 1
        return Train(power_mw[marks[0] : marks[-1]], point_s, pattern[1] * point_s, 0.0)
    # Where bursts come in frames, the longest gaps mark the cycles.
    gaps = starts - np.insert(bursts.stops, 0, 0)[:-1][bursts.starts > 0]
    marks = starts[gaps >= 0.7 * gaps.max()] - 1
    if marks.size < 3 or marks[-1] - marks[0] < power_mw.size / 2:
        marks = starts - 1
    marks = np.unique(marks[np.linspace(0, marks.size - 1, _STRETCHES + 1).astype(np.intp)])
    return Train(power_mw[marks[0] : marks[-1]], point_s, None, _error(power_mw, marks))


def _error(power_mw: Array, marks: NDArray[np.intp]) -> float:
    """The standard error of the mean power, from how the stretches between the marks differ."""
    energies, lengths = sums(power_mw, marks[:-1], marks[1:]), np.diff(marks)
    if energies.size < 2 or energies.sum() <= 0:
        return 1.0
    departures = energies - lengths * energies.sum() / lengths.sum()
    return float(departures.std(ddof=1) / energies.mean()) / math.sqrt(energies.size)


def pattern_of(bursts: Bursts) -> tuple[int, float] | None:
    """The shortest run of bursts that repeats over the whole trace: their number, and the period in points."""
    rising = bursts.starts > 0
    edges = bursts.edges[rising]
    if edges.size < 3 or not covers(bursts):
        return None
    spacings, energies, errors = np.diff(edges), bursts.energies[rising][:-1], bursts.errors[rising][:-1]
    for count in range(1, min(spacings.size // 2, _MOST_BURSTS_PER_PERIOD) + 1):
        same_spacing = np.abs(spacings[count:] - spacings[:-count]) <= 2 + 0.01 * spacings[count:]
        if not same_spacing.all():
            continue
        if (np.abs(energies[count:] / energies[:-count] - 1) <= 0.06 + 6 * errors[count:]).all():
            periods = spacings.size // count
            return count, float(edges[periods * count] - edges[0]) / periods
    return None


def covers(bursts: Bursts) -> bool:
    """Whether the trace holds two spacings, and begins and ends with no longer a wait than lies between its bursts."""
    starts = bursts.starts[bursts.starts > 0]
    if starts.size < 3:
        return False
    longest = 1.25 * float(np.diff(starts).max()) + 4
    return bool(starts[0] <= longest and bursts.power.size - starts[-1] <= longest)


def ripple_of(power_mw: Array) -> tuple[float, float]:
    """How far the power rises and falls at one steady rate, as a part of its mean, and that rate per point.

    Bursts that are shorter than a few points do so. Modulation is spread over all rates, and makes no line.
    """
    window = np.hanning(power_mw.size)
    depths = 2 * np.abs(np.fft.rfft((power_mw / power_mw.mean() - 1) * window))[3:] / window.sum()
    line = int(depths.argmax())
    stands_out = depths[line] > max(_LEAST_RIPPLE, 6 * np.median(depths[max(0, line - 40) : line + 41]))
    return (float(depths[line]), (line + 3) / power_mw.size) if stands_out else (0.0, 0.0)
