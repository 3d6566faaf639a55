"""How short the next look should be, and what it shows that the longer ones did not."""

import math

import numpy as np

from rfmeas.methods.ranging import DIP
from rfmeas.methods.zero_span import Look
from rfmeas.readings.bursts import LEAST_POINTS, Bursts
from rfmeas.readings.trains import covers, ripple_of
from rfmeas.units.convert import to_db

#: C63.10 wants this many points within the shortest burst.
WANTED_POINTS = 100
#: Fewer bursts than this may look alike, or seem to repeat, by chance.
MANY_BURSTS = 8
#: A point that is longer than this over the RBW smooths what the filter passes.
SMOOTHING_POINT = 0.4
#: A burst of fewer points is barely resolved.
_CLEAR_POINTS = 8
_SHORTEST_LOOK_S = 1e-3
#: The peaks of noise over its RMS voltage.
_NOISE_CREST = 4
#: Gaps that a longer look hid count from this part of the on-time, and a higher level from this ratio.
_LEAST_HIDDEN, _STRONGER = 0.003, 1.1
#: Chance highs of the modulation leave a larger relative error than this in their level.
_FLAT = 0.01
#: The level between steps wavers by no more than this part of their height, in dB.
_STEADY = 0.2
#: Peaks that stand no higher above the level show a constant envelope, in which no gaps can hide.
_CONSTANT_DB = 0.15
#: Gaps of 5 % make the power ripple by this part of its mean; two equal tones by all of it.
_RIPPLE, _DEEP_RIPPLE = 0.1, 0.5
#: Gaps of about one point leave most points this ratio above the mean. A smooth rise and fall does not.
_FLAT_TOP = 1.05
#: A point that is longer than this over the RBW can hide whole periods of bursts that the filter passes.
COARSE_POINT = 4.0


def crest_of_db(peak_mw: float, level_mw: float, look: Look) -> float:
    """How far a peak stands above a level, less the noise, which adds to it as a voltage."""
    peak_volts = math.sqrt(peak_mw) - _NOISE_CREST * math.sqrt(look.noise_mw)
    return to_db(max(max(peak_volts, 0.0) ** 2 / level_mw, 1.0))


def next_look_s(look: Look, levelled: Look, crest_db: float) -> float | None:
    """The length of the next look; None if it could show nothing new."""
    points, bursts = look.trace.sweep.points, look.bursts
    # Each look holds whole periods of the slowest bursts that the one before could have missed.
    closer_s = look.time_s / max(4, points / 200)
    finest_s = max(_SHORTEST_LOOK_S, points / (4 * look.trace.sweep.rbw_hz))
    if bursts and not bursts.resolved:
        shortest = min(bursts.typical_width, float(np.median(bursts.gaps)))
        closer_s = max(closer_s, look.time_s * min(shortest, LEAST_POINTS) / 12)
    elif bursts and bursts.typical_width < 1.1 * WANTED_POINTS and look is levelled:
        wanted_s = look.time_s * bursts.typical_width / (1.3 * WANTED_POINTS)
        cycle_s = look.wait_s + bursts.typical_width * look.point_s
        # A look of less than two cycles is worth its waits only while the bursts are barely resolved.
        wanted_s = max(wanted_s, 2.2 * cycle_s) if bursts.typical_width >= _CLEAR_POINTS else max(wanted_s, closer_s)
        if wanted_s < 0.7 * look.time_s and (wanted_s < 1 or bursts.typical_width < _CLEAR_POINTS):
            closer_s = wanted_s
        elif crest_db <= _CONSTANT_DB:
            return None
    elif crest_db <= _CONSTANT_DB and levelled.resolved:
        return None
    return max(closer_s, finest_s) if look.time_s > 1.3 * finest_s else None


def shows_more(look: Look, levelled: Look, longer: list[Look]) -> bool:
    """Whether a closer look gives a truer level. A part of one burst may be higher than the whole, and does not."""
    bursts = look.bursts
    if not (bursts and bursts.resolved):
        return False
    gain = look.level_mw / levelled.level_mw
    if _steps_up(bursts, levelled):
        return True
    if bursts.stepped and (bursts.starts.size < MANY_BURSTS or levelled.resolved):
        return False
    if levelled.bursts and not levelled.bursts.resolved:
        return gain > 0.7
    # Gaps that a longer look would have shown, and did not, are fades of the modulation.
    blind = levelled if levelled.bursts else next((each for each in reversed(longer) if not each.bursts), levelled)
    inner = bursts.starts[1:] - bursts.stops[:-1]
    hidden = inner[(inner >= LEAST_POINTS) & (inner < 2 * LEAST_POINTS * blind.point_s / look.point_s)]
    if hidden.size >= 2 and hidden.sum() > _LEAST_HIDDEN * bursts.widths.sum() and (gain > 1 or not levelled.bursts):
        return True
    if not levelled.bursts:
        # Bursts that seldom fall into so short a look have shown before, if only as single points.
        return gain > 1.01 and longer[-1].bursts is not None and not bursts.stepped
    # Stronger bursts than seemed to be there, or the same ones in more points.
    doubt = 3 * math.hypot(bursts.level_error, levelled.bursts.level_error) + 0.01
    stronger = gain > _STRONGER + 2 * doubt and bursts.level_error < 0.03
    clearer = levelled.bursts.typical_width < 4 * LEAST_POINTS and gain > 1 - doubt
    return bool((bursts.whole & bursts.strongest).any()) and (stronger or clearer)


def _steps_up(bursts: Bursts, levelled: Look) -> bool:
    """Whether a steady level keeps stepping up to a flat top, for too short a time to show in the longer look."""
    gain = bursts.level_mw / levelled.level_mw
    if not bursts.stepped or levelled.resolved or gain <= _STRONGER or bursts.level_error >= _FLAT:
        return False
    # The peaks of a modulation rise from a level that is far from steady.
    low_mw, usual_mw = np.percentile(bursts.power, (10, 50))
    steady = bool(usual_mw < low_mw * gain**_STEADY)
    return steady and (covers(bursts) or (not levelled.bursts and levelled.wait_s > 0))


def dipped(long: Look, closer: list[Look]) -> bool:
    """Whether a closer look holds more energy than any stretch of the long look that is as long.

    The level then dipped during the long look, whose mean would give too low a duty.
    """
    totals = np.cumsum(np.insert(long.power_mw - long.noise_mw, 0, 0.0)) * long.point_s
    for look in closer:
        points = min(math.ceil(look.time_s / long.point_s) + 1, long.power_mw.size)
        most = float((totals[points:] - totals[:-points]).max())
        # The noise is known only roughly, so as much again is allowed for.
        if (float(look.power_mw.mean()) - 2 * look.noise_mw) * look.time_s > DIP * max(most, 0.0) and look.heard:
            return True
    return False


def disproves(look: Look, before: Look) -> bool:
    """Whether what seemed to be bursts turns out to be a smooth rise and fall, as of AM or of two tones."""
    caught = look.highest_mw > 0.9 * before.highest_mw
    whole = 0.8 < float(look.power_mw.mean() / before.power_mw.mean()) < 1.25
    return not look.bursts and bool(before.bursts) and not before.resolved and caught and whole


def shows_same_bursts(look: Look, levelled: Look) -> bool:
    """Whether a look shows whole the bursts that gave the level, in as many points or more."""
    if not (look.bursts and levelled.bursts and look.bursts.resolved and look.bursts.whole.any()):
        return False
    width = look.bursts.typical_width * look.point_s / (levelled.bursts.typical_width * levelled.point_s)
    return look.point_s <= levelled.point_s and 0.7 < width < 1.4


def shows_beats(finest: Look, hidden_db: float) -> bool:
    """Whether the power rises and falls at a steady rate so high that bursts would show no gaps."""
    if finest.resolved:
        return False
    depth, per_point = ripple_of(finest.power_mw[: finest.trace.sweep.points])
    response = finest.point_s * finest.trace.sweep.rbw_hz
    if response > SMOOTHING_POINT:
        # Points that are longer than the filter's response smooth a ripple, so that a shallow one counts.
        gaps = hidden_db > 0.5 or bool(finest.bursts) or np.median(finest.power_mw) > _FLAT_TOP * finest.power_mw.mean()
        return depth > _RIPPLE and per_point > 0.012 and (per_point > 0.2 or bool(gaps))
    return depth > _DEEP_RIPPLE and per_point > response / 8
