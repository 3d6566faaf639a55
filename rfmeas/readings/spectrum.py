"""The emission in a swept trace: where it is, how wide, and how strong."""

import math
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from rfmeas.readings.stretches import stretches_of, sums
from rfmeas.units.arrays import Array
from rfmeas.units.convert import to_db

#: An emission must stand this far above the displayed noise to be found.
FOUND_ABOVE_DB = 10.0
#: The 99 % width of a carrier as a Gaussian filter shows it, in RBWs.
_FILTER_WIDTH = 2.19
GAUSSIAN_NOISE_BANDWIDTH = 1.0645
_SKIRTS_DB = 30.0
#: Parts that together hold no more than this share of the power, 0.02 dB, are left out.
_NEGLIGIBLE = 0.005
_MINOR = 0.02


@dataclass(frozen=True, slots=True)
class Part:
    """A stretch of the spectrum that stands apart from the rest: a tone, a carrier or a hop's channel."""

    low_hz: float
    high_hz: float
    top_hz: float
    peak_dbm: float
    #: Its share of the whole emission's power.
    share: float


@dataclass(frozen=True, eq=False)
class Spectrum:
    """All that a trace shows in a channel."""

    frequencies_hz: Array
    #: The power that each point of the emission stands for.
    power_mw: Array
    rbw_hz: float
    #: The strongest comes first.
    parts: tuple[Part, ...]
    #: Whether it runs off the trace.
    cut_off: bool

    @property
    def low_hz(self) -> float:
        """Where it sinks 30 dB below its peak, or into the noise."""
        return float(self.frequencies_hz[0])

    @property
    def high_hz(self) -> float:
        """The same on its upper side."""
        return float(self.frequencies_hz[-1])

    @property
    def centre_hz(self) -> float:
        """Its centre of power."""
        return float(np.average(self.frequencies_hz, weights=self.power_mw))

    @cached_property
    def bandwidth_hz(self) -> float:
        """The 99 % bandwidth, with the filter's own width taken out."""
        share = np.cumsum(self.power_mw) / self.power_mw.sum()
        low_hz, high_hz = self.frequencies_hz[np.searchsorted(share, (0.005, 0.995))]
        return math.sqrt(max((high_hz - low_hz) ** 2 - (_FILTER_WIDTH * self.rbw_hz) ** 2, 0))

    @property
    def peak_dbm(self) -> float:
        """Its highest point."""
        return max(part.peak_dbm for part in self.parts)

    @property
    def total_dbm(self) -> float:
        """Its integrated power."""
        return to_db(float(self.power_mw.sum()))

    def only(self, part: Part) -> "Spectrum":
        """One part by itself."""
        inside = (self.frequencies_hz >= part.low_hz) & (self.frequencies_hz <= part.high_hz)
        return replace(self, frequencies_hz=self.frequencies_hz[inside], power_mw=self.power_mw[inside], parts=(part,))

    def comes_within(self, reach_hz: float, nominal_hz: float) -> bool:
        """Whether any part that matters lies so near a frequency."""
        near = [part for part in self.parts if part.low_hz - reach_hz <= nominal_hz <= part.high_hz + reach_hz]
        return sum(part.share for part in near) > _MINOR

    @property
    def major_parts(self) -> list[Part]:
        """The parts that are worth naming."""
        return [part for part in self.parts if part.share > _MINOR]

    def outside_db(self, tuned_hz: float, rbw_hz: float) -> float:
        """How much less than the whole a Gaussian filter passes. A trace that is too coarse gives the least."""
        # The trace has been through a filter already, so only the difference of the two is applied.
        rbw_hz = max(rbw_hz, math.sqrt(2) * self.rbw_hz)
        width_hz = math.sqrt(rbw_hz**2 - self.rbw_hz**2)
        passed = rbw_hz / width_hz * np.exp2(-np.minimum((2 * (self.frequencies_hz - tuned_hz) / width_hz) ** 2, 100))
        return max(0.0, -to_db(float(np.average(passed, weights=self.power_mw))))

    def best_tuning_hz(self, rbw_hz: float, preferred_hz: float) -> float:
        """Where a filter passes most. The preferred frequency is kept if it is nearly as good."""
        best_hz = min((self.centre_hz, self.parts[0].top_hz), key=lambda each: self.outside_db(each, rbw_hz))
        least_db = self.outside_db(best_hz, rbw_hz)
        as_good = self.outside_db(preferred_hz, rbw_hz) <= least_db + (6.0 if least_db > 3 else 0.1 + least_db / 4)
        return preferred_hz if as_good else best_hz


def channel_reach_hz(nominal_hz: float) -> float:
    """How far to either side of a channel's centre all emissions are counted."""
    return max(0.015 * nominal_hz, min(500e3, 0.05 * nominal_hz))


def tolerance_hz(nominal_hz: float) -> float:
    """How far from the centre an emission may lie and still be this channel's.

    One resource block lies up to 9 MHz off in an LTE channel, and 49 MHz in the NR channels above 2490 MHz.
    """
    edge_hz = 10e6 if nominal_hz < 2490e6 else 50e6
    return min(channel_reach_hz(nominal_hz), max(0.005 * nominal_hz, edge_hz))


def floor_of(levels_dbm: Array) -> float:
    """The displayed noise of a trace, as long as a tenth of it is empty."""
    return float(np.percentile(levels_dbm, 10))


def spectrum_near(
    frequencies_hz: Array,
    levels_dbm: Array,
    rbw_hz: float,
    nominal_hz: float,
    reach_hz: float,
    floor_dbm: float | None = None,
) -> Spectrum | None:
    """Every part of a trace that comes within `reach_hz` of a frequency; None if none stands clear of the noise."""
    from scipy import ndimage

    floor_dbm = floor_of(levels_dbm) if floor_dbm is None else floor_dbm
    steps_hz = np.gradient(frequencies_hz)
    near = np.abs(frequencies_hz - nominal_hz) <= reach_hz + steps_hz
    top_dbm = float(levels_dbm[near].max(initial=-np.inf))
    if top_dbm < floor_dbm + FOUND_ABOVE_DB:
        return None
    above = levels_dbm > max(top_dbm - _SKIRTS_DB, floor_dbm + FOUND_ABOVE_DB / 2)
    # Dips as wide as a few RBWs, such as between the tones of FSK, lie inside one part.
    dip = max(2, int(3 * rbw_hz / float(np.median(steps_hz))))
    starts, stops = stretches_of(ndimage.binary_closing(np.pad(above, dip), np.ones(dip, bool))[dip:-dip] | above)
    power_mw = 10 ** (levels_dbm / 10) * steps_hz / (GAUSSIAN_NOISE_BANDWIDTH * rbw_hz)
    tops = np.array([start + levels_dbm[start:stop].argmax() for start, stop in zip(starts, stops, strict=True)])
    found = (levels_dbm[tops] >= floor_dbm + FOUND_ABOVE_DB) & (sums(near.astype(np.float64), starts, stops) > 0)
    totals_mw = np.where(found, sums(power_mw, starts, stops), 0)
    weakest_first = np.argsort(totals_mw)
    kept = weakest_first[np.cumsum(totals_mw[weakest_first]) > _NEGLIGIBLE * totals_mw.sum()][::-1]
    inside = np.concatenate([np.arange(starts[at], stops[at]) for at in sorted(kept.tolist())])
    parts = tuple(
        Part(
            low_hz=float(frequencies_hz[starts[at]]),
            high_hz=float(frequencies_hz[stops[at] - 1]),
            top_hz=float(frequencies_hz[tops[at]]),
            peak_dbm=float(levels_dbm[tops[at]]),
            share=float(totals_mw[at] / totals_mw[kept].sum()),
        )
        for at in kept
    )
    cut_off = bool(inside[0] == 0 or inside[-1] == levels_dbm.size - 1)
    return Spectrum(frequencies_hz[inside], power_mw[inside], rbw_hz, parts, cut_off)
