"""Looks at the power against time, through one filter."""

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from rfmeas.methods.ranging import DIP, OtherFilterError, RangedAnalyser, power_of
from rfmeas.readings.bursts import Bursts, bursts_in
from rfmeas.readings.stretches import longest_stretch
from rfmeas.units.arrays import Array
from rfmeas.units.convert import from_db
from rfmeas_drivers import Trace
from rfmeas_drivers.analyser import Detector

_POINTS = 10001
#: Looks are pooled until the level's standard error is this small, 0.04 dB, or there are too many of them.
_LEVEL_ERROR, _MOST_POOLED, _POOLING_S = 0.01, 30, 0.3
_MOST_TRIES = 200
#: A point may hold a short, stronger burst if it is this ratio above the usual level, and so many times its scatter.
_SPIKE, _SPIKE_SCATTERS, _LEAST_SPIKES = 1.03, 10, 2


@dataclass(frozen=True)
class Filter:
    """Where the analyser rests. `noise_dbm_hz` is a rough figure for its own noise with no attenuation."""

    ranged: RangedAnalyser
    centre_hz: float
    rbw_hz: float
    noise_dbm_hz: float

    @property
    def noise_mw(self) -> float:
        """The analyser's own noise in this filter."""
        return from_db(self.noise_dbm_hz + self.ranged.attenuation_db) * self.rbw_hz

    def look(self, time_s: float, points: int = _POINTS) -> "Look":
        """One sweep with the RMS detector."""
        trace = self._sweep(time_s, points, "rms")
        return Look((trace,), self.noise_mw)

    def peak(self, time_s: float) -> Trace:
        """One sweep with the peak detector."""
        return self._sweep(time_s, 201, "peak")

    def _sweep(self, time_s: float, points: int, detector: Detector) -> Trace:
        trace = self.ranged.sweep(self.centre_hz, 0, self.rbw_hz, time_s, self.ranged.points(points), detector)
        # What lies outside the filter, and its noise, were worked out for this width.
        if not math.isclose(trace.sweep.rbw_hz, self.rbw_hz, rel_tol=0.02):
            raise OtherFilterError(
                f"the {self.ranged.analyser.identity.model} sets an RBW of {trace.sweep.rbw_hz:g} Hz where "
                f"{self.rbw_hz:g} Hz is needed"
            )
        return trace

    def highest_mw(self, time_s: float) -> float:
        """The highest point of one sweep with the peak detector."""
        return float(power_of(self.peak(time_s)).max())

    def peak_mw(self, time_s: float, level_mw: float) -> float:
        """The highest peak of a signal of a known level. A peak below that level has dipped, and is taken again."""
        peak_mw = self.highest_mw(time_s)
        return peak_mw if peak_mw > level_mw / DIP else max(peak_mw, self.highest_mw(time_s))

    def catch(self, time_s: float, wanted_mw: float, wait_s: float) -> "Look":
        """Look until a point reaches a power that comes at least once in `wait_s`; else give the best try.

        A free-running sweep that is shorter than the wait meets a burst only by chance.
        """
        best = self.look(time_s)
        for _ in range(min(math.ceil(8 * wait_s / time_s), _MOST_TRIES) if wait_s > time_s else 0):
            if best.heard and best.highest_mw >= wanted_mw:
                break
            best = max(best, self.look(time_s), key=lambda look: look.highest_mw)
        return best

    def pooled(self, look: "Look", wait_s: float) -> "Look":
        """Add looks to one until they hold enough bursts to average their modulation."""
        while (
            (bursts := look.bursts)
            and bursts.resolved
            and bursts.level_error > _LEVEL_ERROR
            and len(look.traces) < min(_MOST_POOLED, _POOLING_S / look.time_s)
        ):
            more = self.catch(look.time_s, 0.5 * look.level_mw, wait_s)
            look = Look((*look.traces, *more.traces), look.noise_mw)
        return look


@dataclass(frozen=True, eq=False)
class Look:
    """One or more sweeps with the same settings, taken as one."""

    traces: tuple[Trace, ...]
    noise_mw: float
    #: Whether a closer look has shown that its ups and downs are modulation.
    smooth: bool = False

    @property
    def trace(self) -> Trace:
        """The first sweep."""
        return self.traces[0]

    @property
    def time_s(self) -> float:
        """The length of one sweep."""
        return self.trace.sweep.time_s

    @property
    def point_s(self) -> float:
        """The time that one point covers."""
        return self.time_s / self.trace.sweep.points

    @cached_property
    def power_mw(self) -> Array:
        """Every point, with the noise in it. Sweeps are joined in gaps, so that no two bursts become one."""
        if len(self.traces) == 1:
            return power_of(self.trace)
        return np.concatenate([Look((trace,), self.noise_mw).whole_bursts_mw() for trace in self.traces])

    def whole_bursts_mw(self) -> Array:
        """The points without the bursts that the sweep cuts short, unless it has no others."""
        bursts = self.bursts
        if not (bursts and bursts.whole.any()):
            return self.power_mw
        first = 0 if bursts.starts[0] else bursts.stops[0]
        return self.power_mw[first : bursts.starts[-1] if bursts.stops[-1] == self.power_mw.size else None]

    @cached_property
    def bursts(self) -> Bursts | None:
        """None if the look shows one level throughout, or only noise."""
        return bursts_in(self.power_mw, self.noise_mw, self._looks) if self.heard and not self.smooth else None

    @property
    def resolved(self) -> bool:
        """Whether it shows bursts and gaps that are long enough to have their own levels."""
        return self.bursts is not None and self.bursts.resolved

    @property
    def heard(self) -> bool:
        """Whether any point is higher than noise would be, which scatters the more the shorter the points are."""
        return self.highest_mw > self.noise_mw * (3 + 20 / math.sqrt(max(self._looks, 1.0)))

    @property
    def _looks(self) -> float:
        return self.point_s * self.trace.sweep.rbw_hz

    @cached_property
    def highest_mw(self) -> float:
        """The highest point."""
        return float(self.power_mw.max())

    @property
    def level_mw(self) -> float:
        """The mean power during the strongest bursts, or throughout if it shows none."""
        return self.bursts.level_mw if self.bursts else float(self.power_mw.mean())

    @property
    def burst_mw(self) -> float:
        """A power that a closer look reaches if it meets one of the strongest bursts, whatever their crest."""
        reached_mw = 0.8 * min(self.highest_mw, 2.5 * self.level_mw)
        return max(reached_mw, _SPIKE * self.level_mw) if self.wait_s and not self.bursts else reached_mw

    @cached_property
    def quiet_s(self) -> float:
        """The longest time in which little or nothing is sent."""
        if not self.bursts:
            return 0.0
        return (longest_stretch(self.bursts.power < self.bursts.level_mw / 5) + 1) * self.point_s

    @cached_property
    def wait_s(self) -> float:
        """The longest time in which none of the strongest bursts is on."""
        bursts = self.bursts
        if not bursts:
            return self._spike_wait_s()
        if not bursts.resolved:
            return self.quiet_s
        waiting = np.ones(self.power_mw.size, bool)
        chosen = bursts.strongest | (bursts.levels > 0.95 * bursts.level_mw)
        for start, stop in zip(bursts.starts[chosen], bursts.stops[chosen], strict=True):
            waiting[start:stop] = False
        return (longest_stretch(waiting) + 1) * self.point_s

    def _spike_wait_s(self) -> float:
        """The longest time between points that stand far out of a steady level; 0 if too few do."""
        usual_mw, high_mw = np.percentile(self.power_mw, (50, 90))
        spikes = self.power_mw > _SPIKE * usual_mw + _SPIKE_SCATTERS * (high_mw - usual_mw)
        return (longest_stretch(~spikes) + 1) * self.point_s if self.heard and spikes.sum() >= _LEAST_SPIKES else 0.0
