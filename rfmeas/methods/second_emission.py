"""Find a second emission in the channel that is not keyed with the first.

The search waits only for the bursts that the filter shows, and the mean of a sweep is raised only by their duty. Both
are wrong for an emission with a rhythm of its own. So a slow sweep names the places where the spectrum rises again
away from the filter, and a look at each says whether it keeps the filter's rhythm.
"""

import math
from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from rfmeas.methods.mixed_bursts import differs, lasts, mean_s
from rfmeas.methods.ranging import ACCURATE_RBW_HZ
from rfmeas.methods.search import Found, Place, hidden_by, swept
from rfmeas.methods.timing import LONG_LOOK_S, Seen, observe_timing
from rfmeas.methods.zero_span import Filter, Look
from rfmeas.readings.spectrum import FOUND_ABOVE_DB, Spectrum, floor_of
from rfmeas.units.convert import from_db
from rfmeas_drivers import Trace

#: The slow sweep would stay this long in each RBW. It is cut to the time that a continuous or a keyed signal can spare.
_DWELL_S, _BESIDE_CARRIER_S, _BESIDE_BURSTS_S = 0.05, 0.7, 0.25
#: Along a trace, the peaks of a modulation waver by less than the first, and a constant envelope's than the second.
_RISE_DB, _LEAST_RISE_DB = 3.0, 1.0
#: An emission with less than this part of the power in the filter adds under 0.13 dB.
_MATTERS = 0.03
_MOST_PLACES = 3
#: Over the air, the slow sweep would meet a neighbouring network's beacons that the look with the device off missed.
_OVER_THE_AIR_REACH_HZ = 10e6
#: A place is watched for at least this long.
_LOOK_S = 0.12
#: Nearer than this many RBWs, a keyed emission makes a step in the filter itself.
_NEAR = 0.5
#: With no gaps to blur it, the mean's share of the level is compared as closely as this.
_SAME_SHARE_OF_STEPS = 0.04
#: A signal whose mean is more than this part of its level is as good as continuous.
_STEADY = 0.9
#: A continuous emission must stand this many times above the noise, which is continuous too.
_CLEAR = 10


def keyed_apart_hz(found: Found, seen: Seen, place: Place, over_the_air: bool) -> float | None:
    """About where an emission lies that goes on and off at other times than the filter shows; None if none does."""
    if seen.too_fast:
        return None
    tried_hz: list[float] = []
    for side, peak_mw in _sides(found, seen, place, over_the_air):
        if all(abs(side.centre_hz - each) > seen.filter.rbw_hz / 4 for each in tried_hz):
            tried_hz.append(side.centre_hz)
            if _apart(found, seen, side, peak_mw):
                return side.centre_hz
    return None


def steady_beside_hz(seen: Seen, spectrum: Spectrum) -> float | None:
    """Where a continuous emission lies beside the filter's bursts, which could make them seem to hop."""
    through = seen.filter
    sides_hz = (spectrum.centre_hz + each * spectrum.bandwidth_hz for each in (-0.35, 0.35))
    for at_hz in (*(part.top_hz for part in spectrum.parts[:2]), *sides_hz):
        side = replace(through, centre_hz=at_hz)
        if abs(at_hz - through.centre_hz) > through.rbw_hz and all(
            _steady(seen, side.look(time_s)) for time_s in (_LOOK_S, max(_LOOK_S, seen.cycle_s))
        ):
            return at_hz
    return None


def _sides(found: Found, seen: Seen, place: Place, over_the_air: bool) -> Iterator[tuple[Filter, float]]:
    """Each place that is worth a look, and the peak power that a sweep met there."""
    through = seen.filter
    near = replace(place, reach_hz=min(place.reach_hz, _OVER_THE_AIR_REACH_HZ)) if over_the_air else place
    for trace, within in ((found.trace, place), (_slow_sweep(found, seen, near, over_the_air), near)):
        if trace is None:
            continue
        for at_hz, peak_mw in _places(trace, found, seen, within):
            yield replace(through, centre_hz=at_hz, rbw_hz=max(through.rbw_hz, trace.sweep.rbw_hz)), peak_mw
    if seen.levelled.bursts and seen.levelled.bursts.stepped:
        for each in (-_NEAR, _NEAR):
            yield replace(through, centre_hz=through.centre_hz + each * through.rbw_hz), 0.0


def _slow_sweep(found: Found, seen: Seen, place: Place, over_the_air: bool) -> Trace | None:
    """None if the search has waited as long already."""
    ranged, span_hz = seen.filter.ranged, (3 if over_the_air else 2.3) * place.reach_hz
    most_s = _BESIDE_BURSTS_S if seen.quiet_s else _BESIDE_CARRIER_S
    # A wider filter would let in the neighbouring channels.
    widest_hz = min(span_hz / 8, ACCURATE_RBW_HZ if over_the_air else math.inf)
    rbw_hz = min(ranged.rbw_hz(span_hz * _DWELL_S / most_s), ranged.rbw_up_to_hz(widest_hz))
    time_s = min(most_s, _DWELL_S * span_hz / rbw_hz)
    if found.pace.dwell_s >= time_s * rbw_hz / span_hz:
        return None
    ranged.announce("looking for other emissions", time_s)
    return swept(ranged, place.nominal_hz, span_hz, rbw_hz, time_s)


def _places(trace: Trace, found: Found, seen: Seen, place: Place) -> Iterator[tuple[float, float]]:
    """Where the peaks rise again on the way out from the filter, and by what power. The highest come first."""
    from scipy import ndimage

    sweep, through, levels_dbm = trace.sweep, seen.filter, trace.levels_dbm
    floor_dbm, off_hz = floor_of(levels_dbm), np.abs(trace.axis - through.centre_hz)
    if seen.quiet_s and not (found.held and trace is found.trace):
        # Points between two of the filter's strongest bursts are no dips.
        between = math.ceil(max(seen.quiet_s, seen.wait_s) / sweep.time_s * sweep.points) + 2
        levels_dbm = ndimage.grey_closing(levels_dbm, (min(between, sweep.points),), mode="nearest")
    volts, at = 10 ** (levels_dbm / 20), int(off_hz.argmin())
    lowest = np.concatenate([np.minimum.accumulate(volts[at::-1])[:0:-1], np.minimum.accumulate(volts[at:])])
    rise_db = min(_RISE_DB, _LEAST_RISE_DB + seen.crest_db)
    rises = (volts**2 > from_db(rise_db) * lowest**2) & (levels_dbm > floor_dbm + FOUND_ABOVE_DB)
    if place.while_off:
        rises &= ~hidden_by(place.while_off, trace, levels_dbm)
    rises &= off_hz > _NEAR * through.rbw_hz
    # Peaks add as voltages.
    added_mw = np.where(rises, volts - lowest, 0.0) ** 2
    for _ in range(_MOST_PLACES):
        top = int(added_mw.argmax())
        if added_mw[top] < _MATTERS * seen.level_mw / 2:
            return
        at_hz = float(trace.axis[top])
        if abs(at_hz - place.nominal_hz) <= place.reach_hz:
            yield at_hz, float(added_mw[top])
        added_mw[np.abs(trace.axis - at_hz) < 1.5 * max(sweep.rbw_hz, through.rbw_hz)] = 0


def _apart(found: Found, seen: Seen, side: Filter, peak_mw: float) -> bool:
    """Whether what lies at one place matters, and has its own rhythm."""
    time_s = mean_s(seen, _LOOK_S)
    side.ranged.announce("looking for other emissions", time_s)
    look = side.look(time_s)
    assert found.spectrum
    counted = any(part.low_hz <= side.centre_hz <= part.high_hz for part in found.spectrum.parts)
    if not counted and look.highest_mw < peak_mw / 100 and time_s < LONG_LOOK_S:
        # The sweep met it by luck.
        side.ranged.announce("looking for other emissions", LONG_LOOK_S)
        look = side.look(time_s := LONG_LOOK_S)
    if not look.heard:
        return False
    if not seen.levelled.bursts and not look.resolved:
        # Beside a continuous signal there is no splatter, so the shortest bursts count.
        closer = observe_timing(side, look)
        keyed = not closer.beats if closer.too_fast else closer.train.mean_mw < _STEADY * closer.level_mw
        if keyed and closer.level_mw * from_db(closer.crest_db * closer.too_fast) > _MATTERS * seen.level_mw:
            return True
    if look.level_mw < _MATTERS * seen.level_mw:
        return False
    if not counted and _unexplained(found, seen, side, look):
        return True
    # What chance or a passing dip did once, it will not do twice.
    return _out_of_step(seen, side, look) and _out_of_step(seen, side, side.look(time_s))


def _out_of_step(seen: Seen, side: Filter, look: Look) -> bool:
    if not seen.quiet_s:
        return differs(seen, side, look, _SAME_SHARE_OF_STEPS)
    if look.bursts or seen.train.mean_mw > _STEADY * seen.level_mw:
        return differs(seen, side, look)
    # The filter's own bursts may be too short for such a look.
    return _steady(seen, look) and _steady(seen, side.look(seen.levelled.time_s))


def _steady(seen: Seen, look: Look) -> bool:
    """Whether a look shows an emission that matters, and no gaps in it."""
    return not look.bursts and look.level_mw > max(_CLEAR * look.noise_mw, _MATTERS * seen.level_mw)


def _unexplained(found: Found, seen: Seen, side: Filter, look: Look) -> bool:
    """Whether a look shows far more than the emission that was found would put there."""
    spectrum, through = found.spectrum, seen.filter
    assert spectrum
    less_db = spectrum.outside_db(side.centre_hz, side.rbw_hz) - spectrum.outside_db(through.centre_hz, through.rbw_hz)
    return look.level_mw > 4 * seen.level_mw / from_db(less_db) and (not look.bursts or lasts(look))
