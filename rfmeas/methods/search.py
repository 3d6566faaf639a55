"""Find all that is in a channel, with the peak detector.

A free-running sweep shows bursts only where it meets them. So it is either slow enough to meet one within every
RBW, or it is repeated within bursts that are long, and the highest of each point is held.
"""

import math
import re
from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import NDArray

from rfmeas.basics.errors import StationError
from rfmeas.methods.ranging import ACCURATE_RBW_HZ, RangedAnalyser
from rfmeas.readings.spectrum import FOUND_ABOVE_DB, Spectrum, channel_reach_hz, floor_of, spectrum_near
from rfmeas.units import display
from rfmeas.units.arrays import Array
from rfmeas.units.convert import to_db
from rfmeas_drivers import CommandError, Trace

_POINTS = 201
_QUICK_S, _USUAL_S = 0.05, 0.25
#: What the commands around a sweep cost.
_TURNAROUND_S = 0.03
#: A search takes no longer than this many waits for a burst, unless it finds nothing or runs off its span.
_MOST_WAITS = 4
_WIDEST_SPAN_HZ = 2e9
#: A span of fewer RBWs leaves no noise in sight beside a carrier.
_LEAST_RBWS = 6
#: The device's own emission stands this far above what shows with the device off.
_ABOVE_AMBIENT_DB = 6.0
#: Noise never stands this far above its mean.
_NOISE_PEAKS_DB = 15.0


@dataclass(frozen=True, slots=True)
class Pace:
    """The longest wait for a burst, and how long one lasts. A continuous signal has no wait."""

    wait_s: float = 0.0
    burst_s: float = 0.0

    @property
    def dwell_s(self) -> float:
        """How long a sweep must take over each RBW to meet a burst there."""
        return 1.05 * (self.wait_s + min(self.burst_s, self.wait_s / 2))


@dataclass(frozen=True, slots=True)
class Place:
    """A channel's centre, how far from it emissions count, and its peaks with the device off."""

    nominal_hz: float
    reach_hz: float
    while_off: Trace | None = None


@dataclass(frozen=True, slots=True)
class Found:
    """A search. `spectrum` is None if nothing stands clear of the noise, and of what is there with the device off."""

    trace: Trace
    spectrum: Spectrum | None
    #: A rough figure for the mean of the analyser's own noise, with no attenuation.
    noise_dbm_hz: float
    pace: Pace
    #: Whether it met so many bursts that their shape is the emission's own.
    solid: bool
    #: Whether it is the highest of many sweeps, each shorter than a burst.
    held: bool

    def waited_for(self, pace: Pace) -> bool:
        """Whether it was slow enough for bursts of this pace."""
        sweep = self.trace.sweep
        if self.held:
            return pace.burst_s >= 0.7 * self.pace.burst_s and pace.wait_s <= 1.5 * self.pace.wait_s
        return pace.dwell_s <= 1.2 * max(self.pace.dwell_s, sweep.time_s * sweep.rbw_hz / sweep.span_hz)

    @property
    def doubt_hz(self) -> float:
        """How far it may misplace an emission."""
        return self.trace.sweep.rbw_hz / (8 if self.solid else 3)


def search(ranged: RangedAnalyser, place: Place, pace: Pace, early: bool = False) -> Found:
    """Sweep the channel, and wider while the emission runs off the span and that is quick.

    `early` stops as soon as one sweep has lain wholly within a burst, which will do for a signal that is known.
    """
    found = sweep_channel(ranged, place, channel_span_hz(place.nominal_hz), pace, early, may_narrow=True)
    if pace.wait_s > _USUAL_S / 8:
        return found
    return _closer(ranged, place, widened(ranged, place, found))


def widened(ranged: RangedAnalyser, place: Place, found: Found) -> Found:
    """Sweep wider for as long as the emission runs off the span, and a wider sweep can be had that shows it."""
    while found.spectrum and found.spectrum.cut_off:
        wider = sweep_channel(ranged, place, 3 * found.trace.sweep.span_hz, found.pace)
        if wider.trace.sweep.span_hz <= found.trace.sweep.span_hz or not wider.spectrum:
            break
        found = wider
    return found


def _closer(ranged: RangedAnalyser, place: Place, found: Found) -> Found:
    """Look again at an emission that a wide filter showed as little more than its own shape, if that is quick."""
    spectrum, rbw_hz = found.spectrum, ranged.rbw_up_to_hz(ACCURATE_RBW_HZ / 2)
    if not spectrum or spectrum.rbw_hz <= rbw_hz or spectrum.bandwidth_hz > 4 * spectrum.rbw_hz:
        return found
    span_hz = 2.4 * max(spectrum.high_hz - place.nominal_hz, place.nominal_hz - spectrum.low_hz)
    if found.pace.dwell_s * span_hz / rbw_hz > _USUAL_S:
        return found
    closer = sweep_channel(ranged, place, span_hz, found.pace, rbw_hz=rbw_hz)
    return closer if closer.spectrum and not closer.spectrum.cut_off else found


def channel_span_hz(nominal_hz: float) -> float:
    """A span that shows the whole channel and some noise beside it, and the usual Wi-Fi and cellular widths."""
    return max(2.6 * channel_reach_hz(nominal_hz), min(30e6, nominal_hz / 4))


def too_wide(span_hz: float) -> StationError:
    """The refusal of an emission whose ends cannot be seen."""
    return StationError(
        f"the signal is too wide for the analyser: it fills the widest span that could be swept, "
        f"{display.frequency(span_hz / 1e6)}. Measure it with a power meter and a stated test_duty"
    )


def sweep_channel(
    ranged: RangedAnalyser,
    place: Place,
    span_hz: float,
    pace: Pace,
    early: bool = False,
    may_narrow: bool = False,
    rbw_hz: float | None = None,
) -> Found:
    """One picture of a span. `may_narrow` lets slow bursts be sought over less of it."""
    nominal_hz = place.nominal_hz
    span_hz = min(span_hz, 1.9 * nominal_hz, _WIDEST_SPAN_HZ)
    fine_hz = rbw_hz or ranged.rbw_up_to_hz(span_hz / 70)
    # A wider filter needs fewer waits to cross the span.
    quick_hz = ranged.rbw_hz(max(pace.dwell_s * span_hz / _USUAL_S, fine_hz))
    wide_hz = rbw_hz or min(quick_hz, ranged.rbw_up_to_hz(span_hz / 8))
    slow_s = max(_QUICK_S, pace.dwell_s * span_hz / wide_hz)
    each_s = max(0.02, pace.burst_s / 5)
    count = math.ceil(7 * (pace.wait_s / pace.burst_s + 1)) if pace.burst_s >= 0.03 else math.inf
    if held := count * (each_s + _TURNAROUND_S) < slow_s:
        ranged.announce("finding the emission", count * each_s)
        trace, solid = _held(ranged, nominal_hz, span_hz, fine_hz, each_s, int(count), early), True
    else:
        allowed_s = max(1.0, _MOST_WAITS * pace.wait_s)
        if may_narrow and slow_s > allowed_s:
            span_hz, wide_hz = _within(ranged, span_hz, wide_hz, allowed_s / pace.dwell_s, nominal_hz)
            slow_s = pace.dwell_s * span_hz / wide_hz
        ranged.announce("finding the emission", slow_s)
        trace = swept(ranged, nominal_hz, span_hz, wide_hz, slow_s)
        solid = trace.sweep.time_s * wide_hz / span_hz >= 3 * pace.wait_s
    return Found(trace, *_emission_in(trace, place, pace), pace, solid, held)


def _emission_in(trace: Trace, place: Place, pace: Pace) -> tuple[Spectrum | None, float]:
    """What stands clear in a trace of peaks, and the mean noise in 1 Hz with no attenuation."""
    from scipy import ndimage

    sweep, levels_dbm, floor_dbm = trace.sweep, trace.levels_dbm, floor_of(trace.levels_dbm)
    if 1 < (between := pace.wait_s / sweep.time_s * sweep.points) < sweep.points / 3 and sweep.time_s > pace.burst_s:
        # Points between two bursts show only noise, and take the level of the nearest that met one.
        levels_dbm = ndimage.grey_closing(levels_dbm, (math.ceil(between) + 2,), mode="nearest")
    if place.while_off:
        levels_dbm = np.where(hidden_by(place.while_off, trace, levels_dbm), floor_dbm, levels_dbm)
    spectrum = spectrum_near(trace.axis, levels_dbm, sweep.rbw_hz, place.nominal_hz, place.reach_hz, floor_dbm)
    # The lowest tenth of the peaks of so many independent values of noise lie this far above their mean.
    peaks_db = to_db(max(1.0, math.log(1 + 1.5 * sweep.rbw_hz * sweep.time_s / sweep.points) - 0.8))
    if spectrum and spectrum.peak_dbm < floor_dbm - peaks_db + _NOISE_PEAKS_DB:
        spectrum = None
    if spectrum and spectrum.high_hz - spectrum.low_hz > 0.75 * sweep.span_hz:
        # Too little is left beside it to show the noise, and what was taken for that may be its skirts.
        spectrum = replace(spectrum, cut_off=True)
    return spectrum, floor_dbm - peaks_db - to_db(sweep.rbw_hz) - sweep.attenuation_db


def _within(
    ranged: RangedAnalyser, span_hz: float, rbw_hz: float, rbws: float, nominal_hz: float
) -> tuple[float, float]:
    """A span and an RBW for a sweep that has time to cross so many RBWs: a wider filter, or else less of the span."""
    rbws = max(rbws, _LEAST_RBWS)
    wider_hz = min(ranged.rbw_hz(span_hz / rbws), ranged.rbw_up_to_hz(min(ACCURATE_RBW_HZ, nominal_hz / 8)))
    rbw_hz = max(rbw_hz, wider_hz)
    return max(min(span_hz, rbws * rbw_hz), _LEAST_RBWS * rbw_hz), rbw_hz


def swept(ranged: RangedAnalyser, centre_hz: float, span_hz: float, rbw_hz: float, time_s: float) -> Trace:
    """One sweep with the peak detector, over as much of a span as the analyser's range allows."""
    for _ in range(8):
        try:
            points = ranged.points(max(_POINTS, span_hz / rbw_hz))
            return ranged.sweep(centre_hz, span_hz, min(rbw_hz, span_hz / _LEAST_RBWS), time_s, points, "peak")
        except CommandError as error:
            if not out_of_range(error):
                raise
            refusal, span_hz = error, span_hz / 2
    raise refusal


def out_of_range(error: CommandError) -> bool:
    """Whether the analyser would not take a frequency, rather than another setting that was sent with it."""
    return bool(re.search(r"FREQ:\S+ \S+ reads back|FREQ:.* after ", str(error)))


def _held(
    ranged: RangedAnalyser, centre_hz: float, span_hz: float, rbw_hz: float, time_s: float, count: int, early: bool
) -> Trace:
    held, in_a_row = swept(ranged, centre_hz, span_hz, rbw_hz, time_s), 0
    for _ in range(count - 1):
        trace = swept(ranged, centre_hz, held.sweep.span_hz, rbw_hz, time_s)
        held = replace(trace, levels_dbm=np.maximum(held.levels_dbm, trace.levels_dbm))
        in_a_row = in_a_row + 1 if trace.levels_dbm.max() > floor_of(held.levels_dbm) + FOUND_ABOVE_DB else 0
        if early and in_a_row == 3:
            break
    return held


def hidden_by(ambient: Trace, trace: Trace, levels_dbm: Array) -> NDArray[np.bool_]:
    """Which points show no more than they did with the device off."""
    from scipy import ndimage

    there = ambient.levels_dbm > floor_of(ambient.levels_dbm) + FOUND_ABOVE_DB / 2
    widening = max(trace.sweep.rbw_hz / ambient.sweep.rbw_hz, 1.0)
    reach = math.ceil(2 * widening * ambient.sweep.rbw_hz / ambient.sweep.span_hz * ambient.sweep.points) | 1
    off_dbm = ndimage.maximum_filter1d(np.where(there, ambient.levels_dbm, -300.0), reach)
    return np.asarray(levels_dbm < np.interp(trace.axis, ambient.axis, off_dbm, -300.0, -300.0) + _ABOVE_AMBIENT_DB)
