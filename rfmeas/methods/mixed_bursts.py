"""Tell bursts that share one spectrum from kinds of burst that each have their own.

The strongest bursts are picked in one filter. They are the strongest of all only if every burst loses the same there.
Then the mean over on and off time is the same part of their level wherever the filter rests.
"""

import math
from dataclasses import replace

from rfmeas.methods.timing import Seen
from rfmeas.methods.zero_span import Filter, Look
from rfmeas.readings.spectrum import Spectrum

#: Where to look, as a part of the bandwidth to either side of the centre.
_ASIDE = 0.35
#: Shares that differ by less than this part, beyond chance, move the power by under about 0.2 dB.
_SAME_SHARE = 0.1
#: A mean is taken over at least the first time, and up to the second if that leaves it less scatter than `_SCATTER`.
_SHORTEST_S, _LONGEST_S = 0.05, 0.2
_SCATTER = 0.02
#: The splatter of a burst's edges lasts no longer than this over the RBW.
_SPLATTER = 10
#: Bursts must stand this many times above the noise for their mean to be compared.
_CLEAR = 10
#: The relative error of the noise that is taken off a mean.
_NOISE_ERROR = 0.05


def mixed(seen: Seen, spectrum: Spectrum) -> bool:
    """Whether the bursts at the sides of a wide emission are not those that the filter shows."""
    if not seen.timing or seen.beats:
        return False
    time_s = mean_s(seen, _SHORTEST_S)
    seen.filter.ranged.announce("comparing the bursts across the emission", 2 * time_s)
    aside_hz = _ASIDE * spectrum.bandwidth_hz
    sides = (replace(seen.filter, centre_hz=spectrum.centre_hz + each) for each in (-aside_hz, aside_hz))
    # What chance or a passing dip did once, it will not do twice.
    return any(all(differs(seen, side, side.look(time_s)) for _ in range(2)) for side in sides)


def mean_s(seen: Seen, least_s: float) -> float:
    """How long to look for the mean over on and off time."""
    if period_s := seen.train.period_s:
        return period_s * math.ceil(least_s / period_s)
    time_s = max(least_s, seen.cycle_s)
    while time_s < _LONGEST_S and seen.train.scatter(time_s) > _SCATTER:
        time_s *= 2
    return time_s


def lasts(look: Look) -> bool:
    """Whether a look shows bursts that are more than the splatter of edges."""
    bursts = look.bursts
    return bool(
        bursts and bursts.resolved and bursts.typical_width * look.point_s * look.trace.sweep.rbw_hz > _SPLATTER
    )


def differs(seen: Seen, side: Filter, whole: Look, same_share: float = _SAME_SHARE) -> bool:
    """Whether the mean is another part of the bursts' level in a look at one side than in the filter."""
    levelled, time_s = whole, whole.time_s
    if seen.levelled.bursts and seen.levelled.time_s < time_s / 2:
        caught = side.catch(seen.levelled.time_s, whole.burst_mw, seen.wait_s)
        levelled = side.pooled(caught, seen.wait_s)
    if not (bursts := levelled.bursts):
        return False
    if not lasts(levelled) or bursts.level_mw < _CLEAR * bursts.noise_mw:
        return False
    mean_mw = float(whole.power_mw.mean()) - (whole.bursts or bursts).noise_mw
    own_error = seen.levelled.bursts.level_error if seen.levelled.bursts else 0.0
    noise_error = _NOISE_ERROR * bursts.noise_mw / max(mean_mw, bursts.noise_mw / 100)
    chance = math.hypot(seen.train.scatter(time_s), seen.train.error, bursts.level_error, own_error, noise_error)
    ratio = (mean_mw / bursts.level_mw) / (seen.train.mean_mw / seen.level_mw)
    return max(ratio, 1 / max(ratio, 1e-6)) > 1 + same_share + 3 * chance
