"""When the transmitter is on, and how strong it is then, from zero span (C63.10 11.6).

One long look gives the mean over on and off time. Ever shorter looks then give the level of the strongest bursts,
until the peak detector shows that nothing is left hidden. The duty is the ratio of the two, so it needs no period.
"""

import math
from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from rfmeas.basics.errors import StationError
from rfmeas.basics.findings import Finding
from rfmeas.methods.closer_looks import (
    COARSE_POINT,
    MANY_BURSTS,
    SMOOTHING_POINT,
    WANTED_POINTS,
    crest_of_db,
    dipped,
    disproves,
    next_look_s,
    shows_beats,
    shows_more,
    shows_same_bursts,
)
from rfmeas.methods.ranging import DIP
from rfmeas.methods.zero_span import Filter, Look
from rfmeas.readings.reading import CONTINUOUS_FROM, Timing
from rfmeas.readings.trains import Train, covers, pattern_of, train_of
from rfmeas.units import display
from rfmeas.units.convert import to_db

#: Longer than the longest packets, LoRa's, so that one of them is not taken for a continuous signal.
LONG_LOOK_S = 2.5
LONGEST_LOOK_S = 40.0
_PEAK_LOOK_S = 0.05
#: C63.10 wants an RBW of this over the length of the shortest burst.
_WANTED_RBW_TIMES_BURST = 50
_LEAST_RBW_TIMES_BURST = 4
#: The mean of a random train is watched until its standard error is under the first, and is no duty over the second.
_MEAN_ERROR, _WORST_MEAN_ERROR = 0.012, 0.025
#: No modulation has peaks this far above its mean.
_HIGHEST_CREST_DB = 15.0
_SAME_LEVEL_DB = 0.1
#: Two equal tones have peaks of 3 dB.
_ABOVE_TWO_TONES_DB = 3.5
#: Points that are longer by this ratio are out of step with bursts that the shorter ones were in step with.
OUT_OF_STEP = 1.37
#: A filter blurs a burst's length by this over the RBW.
_BLUR = 0.3


@dataclass(frozen=True)
class Seen:
    """What the looks through one filter showed. Powers are those in that filter."""

    filter: Filter
    train: Train
    #: The look that shows the level of the strongest bursts, and the one that shows their shape best.
    levelled: Look
    closest: Look
    #: How far the peaks stand above that level, less what noise explains.
    crest_db: float
    #: The longest time in which none of the strongest bursts is on; 0 for a continuous signal.
    wait_s: float
    #: The length of the bursts that the long look shows.
    burst_s: float
    #: The longest time in which nothing is sent.
    quiet_s: float
    #: None if there is a `failure`.
    timing: Timing | None
    failure: str | None = None
    #: Whether the failure is that of bursts too fast to resolve, whose level is then unknown too.
    too_fast: bool = False
    #: Whether the power rises and falls deeply at a steady rate, but with no gaps.
    beats: bool = False
    #: The length of the shortest points, if they were so long that bursts could hide in them; else 0.
    coarse_point_s: float = 0.0

    @property
    def level_mw(self) -> float:
        """The mean power during the strongest bursts."""
        return self.levelled.level_mw

    @property
    def cycle_s(self) -> float:
        """A look this long holds one of the strongest bursts whole, if in two pieces."""
        return 1.02 * (self.wait_s + self.burst_s)

    @property
    def above_noise_db(self) -> float:
        """How far the bursts stand above the noise in the filter."""
        bursts = self.levelled.bursts
        return to_db(self.level_mw / (bursts.noise_mw if bursts else self.levelled.noise_mw))

    @property
    def duty_error(self) -> float:
        """The largest relative error of the duty: from chance, and from edges that the filter blurs."""
        bursts, timing = self.levelled.bursts, self.timing
        if not (bursts and timing and timing.shortest_burst_s):
            return 1 - CONTINUOUS_FROM
        blur = _BLUR / (self.filter.rbw_hz * timing.shortest_burst_s)
        uncorrected = 1 - timing.duty if timing.duty >= CONTINUOUS_FROM else 0.0
        return 2 * math.hypot(self.train.error, bursts.level_error) + blur + uncorrected

    @cached_property
    def reading_s(self) -> float:
        """The length of a look that shows the level. Slow modulation with no gaps is averaged over a longer one."""
        if self.levelled.bursts:
            return min(self.levelled.time_s, max(self.cycle_s, 0.1))
        time_s = 0.1
        while time_s < self.train.time_s / 2 and self.train.scatter(time_s) > _MEAN_ERROR:
            time_s *= 2
        return time_s

    def again(self) -> Look:
        """A fresh look at the strongest bursts, as short as will do."""
        if not self.levelled.bursts:
            return replace(self.filter.look(self.reading_s), smooth=True)
        return self.filter.pooled(self.filter.catch(self.reading_s, 0.8 * self.level_mw, self.wait_s), self.wait_s)


def watch(through: Filter, time_s: float = LONG_LOOK_S) -> Look:
    """Look for as long as it takes to see the train's slowest rhythm."""
    while True:
        through.ranged.announce("timing the bursts", time_s)
        look = through.look(time_s)
        if look.bursts is None or time_s >= LONGEST_LOOK_S or _holds_rhythm(look):
            return look
        rising = look.bursts.starts[look.bursts.starts > 0]
        two_periods_s = 3.1 * float(rising[1] - rising[0]) * look.point_s if rising.size == 2 else 0.0
        time_s = min(two_periods_s if two_periods_s > 1.15 * time_s else 2.5 * time_s, LONGEST_LOOK_S)


def with_sure_mean(seen: Seen) -> Seen:
    """Watch a random train for longer, until its mean over on and off time is known well enough."""
    time_s = seen.train.time_s
    while seen.train.error > _MEAN_ERROR and time_s < LONGEST_LOOK_S and not seen.too_fast:
        time_s = min(time_s * max(2.0, 1.3 * (seen.train.error / _MEAN_ERROR) ** 2), LONGEST_LOOK_S)
        seen = observe_timing(seen.filter, watch(seen.filter, time_s))
    if seen.train.error > _WORST_MEAN_ERROR and not seen.failure:
        return replace(seen, timing=None, failure="the duty cycle is not constant")
    return seen


def observe_timing(through: Filter, long: Look, known: Seen | None = None, peak_mw: float | None = None) -> Seen:
    """Go on from the long look. If the signal is `known` to repeat, that look may be of one period."""
    looks, levelled, wait_s, peak_mw = _look_closer(through, long, known, peak_mw)
    if dipped(long, looks[1:]):
        long = watch(through, long.time_s)
        looks, levelled, wait_s, peak_mw = _look_closer(through, long, known, peak_mw)
        if dipped(long, looks[1:]):
            raise StationError("the signal is unsteady: its level kept rising while its bursts were timed")
    closest = next((look for look in reversed(looks) if shows_same_bursts(look, levelled)), levelled)
    finest = looks[-1]
    coarse, beats = _finest_shows(through, finest, levelled, crest_of_db(peak_mw, finest.highest_mw, long))
    levelled = through.pooled(levelled, wait_s)
    train = _train(long, known.train if known else None)
    crest_db = crest_of_db(peak_mw, levelled.level_mw, long)
    burst_s = long.bursts.typical_width * long.point_s if long.bursts else 0.0
    failure = _too_fast(through, finest, levelled, closest, crest_db, beats) or _too_seldom(long)
    timing = None if failure else _timing(train, looks, levelled, closest, long.quiet_s)
    if known and known.timing and timing and train.period_s:
        repeating = {"period_s", "bursts_per_period", "shortest_burst_s", "on_time_s"}
        timing = timing.model_copy(update=known.timing.model_dump(include=repeating))
        burst_s = known.burst_s
    quiet_s = max(long.quiet_s, levelled.quiet_s)
    too_fast = bool(failure) and not _too_seldom(long)
    seen = Seen(through, train, levelled, closest, crest_db, wait_s, burst_s, quiet_s, timing, failure, too_fast, beats)
    return replace(seen, coarse_point_s=finest.point_s) if coarse else seen


def timing_findings(seen: Seen) -> Iterator[Finding]:
    """Where a measured duty falls short of what C63.10 11.6 asks."""
    timing, rbw_hz, point_s = seen.timing, seen.filter.rbw_hz, seen.closest.point_s
    if not (timing and (burst_s := timing.shortest_burst_s)):
        return
    if burst_s / point_s <= WANTED_POINTS or burst_s * rbw_hz <= _WANTED_RBW_TIMES_BURST:
        yield Finding(
            "duty-resolution",
            "warning",
            f"the shortest burst, {display.duration(burst_s)}, spans {burst_s / point_s:.0f} points and "
            f"{burst_s * rbw_hz:.0f} times 1/RBW; C63.10 asks for more than {WANTED_POINTS} and "
            f"{_WANTED_RBW_TIMES_BURST}. Its edges were interpolated from the mean power in each point.",
        )
    if not timing.bursts_per_period:
        yield Finding(
            "duty-irregular",
            "warning" if seen.train.error > _MEAN_ERROR else "info",
            f"the bursts do not repeat; the duty is their mean over {seen.train.time_s:.2g} s, "
            f"good to {100 * seen.duty_error:.2g} % of itself.",
        )


def _look_closer(
    through: Filter, long: Look, known: Seen | None, peak_mw: float | None
) -> tuple[list[Look], Look, float, float]:
    """All the looks from the long one on, the one that shows the level, the longest wait for it, and the peak."""
    looks, wait_s = [long], max(long.wait_s, known.wait_s if known else 0.0)
    through.ranged.announce("looking into the bursts", 1.1 * wait_s)
    if not peak_mw or peak_mw < long.level_mw / DIP:
        peak_mw = through.peak_mw(max(_PEAK_LOOK_S, 1.05 * wait_s), long.level_mw)
    levelled = long
    while time_s := next_look_s(looks[-1], levelled, crest_of_db(peak_mw, levelled.level_mw, long)):
        before = looks[-1]
        closer = through.catch(time_s, before.burst_mw, wait_s)
        if closer.time_s >= before.time_s:
            # The analyser has no shorter sweep.
            break
        looks.append(closer)
        if before is levelled and disproves(looks[-1], before):
            levelled = replace(long, smooth=True)
        elif shows_more(looks[-1], levelled, looks[:-1]):
            levelled = looks[-1]
            # Bursts that stand out only now may be too rare for this look to show how rare.
            rare = levelled.wait_s > levelled.time_s / 3
            wait_s = max(wait_s, levelled.wait_s * (1 + rare * (levelled.wait_s > 2 * levelled.quiet_s)))
    return looks, levelled, wait_s, peak_mw


def _finest_shows(through: Filter, finest: Look, levelled: Look, hidden_db: float) -> tuple[bool, bool]:
    """Whether bursts could hide within the shortest points, and whether the power beats."""
    coarse = finest.point_s * through.rbw_hz > COARSE_POINT and hidden_db > 0.5 and not levelled.resolved
    beats = shows_beats(finest, hidden_db)
    if coarse and not beats and hidden_db > _ABOVE_TWO_TONES_DB:
        beats = shows_beats(through.look(OUT_OF_STEP * finest.time_s, finest.trace.sweep.points), hidden_db)
    return coarse, beats


def _train(look: Look, known: Train | None = None) -> Train:
    power_mw = look.bursts.power if look.bursts else look.power_mw
    if known and known.period_s and look.time_s < 3 * known.period_s:
        points = round(max(1, look.time_s // known.period_s) * known.period_s / look.point_s)
        return Train(power_mw[:points], look.point_s, known.period_s, 0.0)
    return train_of(power_mw, look.point_s, look.bursts)


def _holds_rhythm(look: Look) -> bool:
    return look.bursts is None or covers(look.bursts) or look.quiet_s < look.time_s / 8


def _too_fast(through: Filter, finest: Look, levelled: Look, closest: Look, crest_db: float, beats: bool) -> str | None:
    """Why the level of the bursts cannot be read, if it cannot."""
    if closest.bursts and closest.bursts.resolved:
        short = closest.bursts.typical_width * closest.point_s * through.rbw_hz < _LEAST_RBW_TIMES_BURST
    else:
        short = bool(levelled.bursts) and levelled.level_mw > 1.05 * float(levelled.power_mw.mean())
    if beats and not short:
        # The widest filter and the shortest points may yet show gaps. If there are none better, it stays in doubt.
        widest = replace(through, rbw_hz=through.ranged.rbw_up_to_hz(min(4 * through.rbw_hz, through.centre_hz / 4)))
        finest = widest.look(finest.time_s, 4 * finest.trace.sweep.points)
        short = finest.resolved or finest.point_s * through.rbw_hz > SMOOTHING_POINT
    if not short and crest_db <= _HIGHEST_CREST_DB:
        return None
    point, rbw = display.duration(float(f"{finest.point_s:.2g}")), display.frequency(finest.trace.sweep.rbw_hz / 1e6)
    return f"the bursts are too short to resolve with points of {point} and an RBW of {rbw}"


def _too_seldom(long: Look) -> str | None:
    if long.time_s >= LONGEST_LOOK_S and not _holds_rhythm(long):
        return f"the bursts come too seldom to repeat within {display.duration(long.time_s)}"
    return None


def _timing(train: Train, looks: list[Look], levelled: Look, closest: Look, wait_s: float) -> Timing:
    bursts = levelled.bursts
    if not (bursts and bursts.resolved and closest.bursts):
        return Timing(duty=1.0)
    # A long look that shows no gaps has not had its noise taken off.
    mean_mw = train.mean_mw - (0.0 if looks[0].bursts else bursts.noise_mw)
    on_mw = mean_mw if bursts.stepped else bursts.mean_level_mw
    if to_db(bursts.level_mw / on_mw) < _SAME_LEVEL_DB and not bursts.stepped:
        on_mw = bursts.level_mw
    duty, strongest_db = min(mean_mw / on_mw, 1.0), max(to_db(bursts.level_mw / max(on_mw, mean_mw)), 0.0)
    shown = closest.bursts
    chosen = shown.whole & (shown.levels > shown.level_mw / 10)
    widths_s = (shown.widths[chosen] if chosen.any() else shown.widths) * closest.point_s
    count, period_s = _pattern(looks, wait_s) or (None, float(widths_s.mean()) / duty)
    return Timing(
        duty=duty,
        period_s=period_s,
        on_time_s=duty * period_s,
        shortest_burst_s=float(np.min(widths_s)),
        bursts_per_period=count,
        strongest_db=strongest_db,
    )


def _pattern(looks: list[Look], wait_s: float) -> tuple[int, float] | None:
    """The bursts in one period, and its length, from the closest look that holds the train's longest wait."""
    for at, look in reversed(list(enumerate(looks))):
        bursts = look.bursts
        # A few bursts may seem to repeat by chance, so they count only if no longer look shows them.
        if not bursts or (bursts.starts.size < MANY_BURSTS and any(each.resolved for each in looks[:at])):
            continue
        pattern = pattern_of(bursts)
        if pattern and pattern[1] * look.point_s >= wait_s - 3 * looks[0].point_s:
            return pattern[0], pattern[1] * look.point_s
    return None
