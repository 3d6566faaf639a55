"""The level of the strongest bursts from a power sensor's own traces, and with its ungated mean the duty.

A sensor's burst or gated mean would not do: it is of whichever bursts trigger it, so weaker ones pull it down, and so
does a gate that outlasts them. A trace shows each burst by itself.
"""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from statistics import fmean

import numpy as np

from rfmeas.basics.errors import StationError
from rfmeas.basics.findings import Finding
from rfmeas.methods.activity import Activity
from rfmeas.methods.timing import LONG_LOOK_S, OUT_OF_STEP
from rfmeas.readings.bursts import Bursts, bursts_in
from rfmeas.readings.reading import CONTINUOUS_FROM, Timing
from rfmeas.readings.stretches import sums
from rfmeas.readings.trains import Train, covers, ripple_of, train_of
from rfmeas.units import display
from rfmeas.units.arrays import Array
from rfmeas.units.convert import from_db, to_db
from rfmeas_drivers import BurstSensor, CommandError

#: A signal that is stated to be continuous is first looked at for no longer than the meter averages it.
_QUICK_LOOK_S = 0.2
_LEAST_WAIT_S = 0.25
_MOST_ZOOM, _MOST_TRIGGERS = 7, 12
#: A trigger this far above the highest point so far finds stronger bursts, and one this far below the same again.
_TRIGGER_STEP = 1.15
_LEAST_BURST_POINTS = 5
#: The traces and the ungated mean come by different paths in the sensor, and may differ by 0.3 dB.
_AGREEMENT = 0.07
_SAME_LEVEL = 0.02
#: Bursts that cannot be timed rule out a stated duty if they stand this far above the level that it gives.
_RULED_OUT = 1.25
_WEAKEST = 1e-4
_SLOWEST_SYMBOL_S, _STEADY = 100e-6, 0.1


class UntimedError(StationError):
    """The sensor cannot time these bursts. `least_mw` is a level that they are known to reach."""

    def __init__(self, cause: str, least_mw: float = 0.0) -> None:
        super().__init__(cause)
        self.least_mw = least_mw

    def check_stated(self, mean_mw: float, stated_duty: float) -> None:
        """Stop if what did show rules out a stated duty."""
        if self.least_mw > _RULED_OUT * mean_mw / stated_duty:
            raise StationError(
                f"{self}, but they stand {to_db(self.least_mw / mean_mw):.1f} dB or more above the mean, which the "
                f"{100 * stated_duty:.3g} % of test_duty does not allow. State the test mode's own duty"
            )


@dataclass(frozen=True, eq=False)
class Look:
    """One trace."""

    power_mw: Array
    time_s: float

    @property
    def point_s(self) -> float:
        """The length of a point."""
        return self.time_s / self.power_mw.size

    @property
    def mean_mw(self) -> float:
        """The mean over on and off time."""
        return float(self.power_mw.mean())

    @property
    def highest_mw(self) -> float:
        """The highest point."""
        return float(self.power_mw.max())

    @cached_property
    def bursts(self) -> Bursts | None:
        """None if it has one level throughout. A sensor's noise swings about zero, so none is taken off."""
        floor_mw = max(_WEAKEST * self.highest_mw, -2 * float(self.power_mw.min()))
        if self.highest_mw <= 4 * floor_mw:
            return None
        bursts = bursts_in(np.where(self.power_mw > floor_mw, self.power_mw, _WEAKEST * floor_mw), 0.0, looks=1.0)
        if bursts and bursts.stepped and bursts.typical_width * self.point_s < _SLOWEST_SYMBOL_S:
            # A fast sensor follows the modulation, whose crests have no steady level between them.
            below_mw = self.power_mw[self.power_mw < 0.9 * bursts.level_mw]
            if below_mw.size and below_mw.std() > _STEADY * below_mw.mean():
                return None
        return bursts

    @cached_property
    def train(self) -> Train:
        """The trace, cut to whole cycles."""
        return train_of(self.power_mw, self.point_s, self.bursts)

    @property
    def holds_rhythm(self) -> bool:
        """Whether its mean stands for any longer time."""
        return self.mean_mw > 0 and (self.bursts is None or covers(self.bursts))

    @property
    def shows_level(self) -> bool:
        """Whether its strongest bursts are long enough to read, and have gaps that are clear or do not matter."""
        bursts = self.bursts
        if bursts is None or bursts.typical_width < _LEAST_BURST_POINTS:
            return False
        return bursts.resolved or self.mean_mw > CONTINUOUS_FROM * bursts.level_mw

    @property
    def wait_s(self) -> float:
        """The longest time in which it stays well below its highest point."""
        high = np.flatnonzero(self.power_mw > self.highest_mw / 2)
        return float(np.diff(np.r_[0, high, self.power_mw.size]).max()) * self.point_s


@dataclass(frozen=True)
class Watched:
    """What a sensor's traces showed."""

    #: The free-running looks of the greatest length, and all the others.
    long: Sequence[Look]
    closer: Sequence[Look]
    #: Those that show the level of the strongest bursts, the longest first. There are none if no gap shows.
    levelled: Sequence[tuple[Look, Bursts]]

    @cached_property
    def level_mw(self) -> float:
        """The mean power during the strongest bursts."""
        if not self.levelled:
            return self.mean_mw
        weights = [1 / (bursts.level_error + 0.002) ** 2 for _, bursts in self.levelled]
        return fmean([bursts.level_mw for _, bursts in self.levelled], weights)

    @property
    def mean_mw(self) -> float:
        """The mean of the long looks."""
        return fmean(look.mean_mw for look in self.long)

    @property
    def train(self) -> Train | None:
        """None if the bursts are too slow for a trace to hold their rhythm."""
        alike = all(look.holds_rhythm and abs(look.mean_mw / self.mean_mw - 1) < 0.25 for look in self.long)
        return self.long[0].train if alike else None

    @property
    def shown(self) -> Look:
        """The look that shows the bursts best."""
        return self.levelled[-1][0] if self.levelled else self.long[0]

    @property
    def level_error(self) -> float:
        """The largest relative error that chance leaves in the level."""
        return 2 * min((bursts.level_error for _, bursts in self.levelled), default=0.0)

    def timing(self, ungated_mw: float, scatter: float) -> Timing:
        """The duty that the ungated mean gives with this level, if the traces agree with that mean."""
        mean_mw = self._agreed_mw(ungated_mw, _AGREEMENT + 3 * scatter)
        if not self.levelled:
            return Timing(duty=1.0, by_sensor=True)
        look, bursts = self.levelled[0]
        share = bursts.mean_level_mw / bursts.level_mw
        share = share if share < 1 - _SAME_LEVEL - 3 * bursts.level_error else 1.0
        on_mw = mean_mw if bursts.stepped else max(share * self.level_mw, mean_mw)
        duty, period_s = min(mean_mw / on_mw, 1.0), look.train.period_s
        whole = bursts.whole & (bursts.levels > bursts.level_mw / 10)
        return Timing(
            duty=duty,
            period_s=period_s,
            on_time_s=period_s and duty * period_s,
            shortest_burst_s=float(bursts.widths[whole].min()) * look.point_s if whole.any() else None,
            strongest_db=max(to_db(self.level_mw / on_mw), 0.0),
            by_sensor=True,
        )

    def findings(self, stated_duty: float | None) -> Iterator[Finding]:
        """What the traces cannot vouch for."""
        if not self.levelled and (stated_duty is None or stated_duty < CONTINUOUS_FROM):
            point = display.duration(min(look.point_s for look in self.closer))
            message = f"the sensor sees no gaps, but bursts that repeat within {point} would not show."
            yield Finding("duty-resolution", "warning", message)
        if self.levelled and not self.train:
            time = display.duration(sum(look.time_s for look in self.long))
            message = (
                f"the bursts do not repeat within the sensor's traces, {time} in all. Their level is that of the "
                "strongest one seen, and the ungated mean could not confirm it."
            )
            yield Finding("duty-irregular", "warning", message)

    def _agreed_mw(self, ungated_mw: float, allowed: float) -> float:
        """The lower of the two means, which gives the higher level."""
        if self.levelled and not self.train and ungated_mw <= self.level_mw * (1 + allowed):
            return ungated_mw
        if self.train:
            for look in (*self.long, *(each for each, _ in self.levelled if each.holds_rhythm)):
                train = look.train
                if abs(train.mean_mw / ungated_mw - 1) <= allowed + 3 * min(train.error, _AGREEMENT):
                    sure = self.levelled and look.shows_level and train.error < _SAME_LEVEL / 2
                    return min(train.mean_mw, ungated_mw) if sure else ungated_mw
        raise UntimedError(
            f"the sensor's two readings disagree: its traces have a mean of {to_db(max(self.mean_mw, 1e-12)):.2f} dBm "
            f"and its ungated mean is {to_db(ungated_mw):.2f} dBm, so the bursts may change or come too slowly",
            self.level_mw if self.levelled else 0.0,
        )


@dataclass(frozen=True)
class Tracer:
    """A sensor on a channel."""

    sensor: BurstSensor
    frequency_hz: float
    announce: Activity

    def watch(self, stated_duty: float | None) -> Watched:
        """Look at the bursts on every scale of time. Raises `UntimedError` if their level stays hidden."""
        if stated_duty is not None and stated_duty >= CONTINUOUS_FROM:
            looks = [self._look(time_s) for time_s in self.scales_s(_QUICK_LOOK_S)]
            if looks[0].mean_mw > from_db(self.sensor.floor_dbm) and not any(look.bursts for look in looks):
                if looks[0].mean_mw < from_db(self.sensor.least_burst_dbm):
                    raise self._too_weak()
                return self._without_hidden_pulses(_judged(looks[:1], looks[1:]))
        time_s = min(LONG_LOOK_S, self.sensor.longest_trace_s)
        self.announce("timing the bursts", LONG_LOOK_S)
        long = [self._look(time_s) for _ in range(math.ceil(LONG_LOOK_S / time_s))]
        wait_s = min(max(_LEAST_WAIT_S, 1.2 * sum(look.wait_s for look in long)), LONG_LOOK_S)
        highest_mw, closer = self._climb(long, wait_s)
        trigger_mw: float | None = highest_mw / _TRIGGER_STEP
        for scale_s in self.scales_s(time_s):
            if scale_s < time_s or not all(look.holds_rhythm for look in long):
                look = self._caught(scale_s, trigger_mw, wait_s) if trigger_mw else None
                trigger_mw = trigger_mw if look else None
                closer.append(look or self._look(scale_s))
        watched = _judged(long, closer)
        if watched.level_mw < from_db(self.sensor.least_burst_dbm):
            raise self._too_weak()
        return self._without_hidden_pulses(watched)

    def _without_hidden_pulses(self, watched: Watched) -> Watched:
        """Pulses look like a carrier if each point holds a whole number of them, as round figures make it do."""
        shortest_s = self.sensor.shortest_trace_s
        if not watched.levelled and _ripples(self._look(OUT_OF_STEP * shortest_s), whole=True):
            raise _unresolved(shortest_s / self.sensor.points)
        return watched

    def _climb(self, long: Sequence[Look], wait_s: float) -> tuple[float, list[Look]]:
        """Raise the trigger until nothing reaches it, which finds bursts that are too short or rare for a long look."""
        least_mw = from_db(self.sensor.least_burst_dbm)
        highest_mw, caught = max(least_mw / 2, *(look.highest_mw for look in long)), list[Look]()
        while len(caught) < _MOST_TRIGGERS:
            trigger_mw = _TRIGGER_STEP * highest_mw
            if not (look := self._caught(self.sensor.shortest_trace_s, trigger_mw, wait_s)):
                break
            highest_mw = max(trigger_mw, look.highest_mw)
            caught.append(look)
        if highest_mw < least_mw:
            raise self._too_weak()
        return highest_mw, caught[-1:]

    def _too_weak(self) -> UntimedError:
        return UntimedError(
            f"no signal reached the {self.sensor.least_burst_dbm:g} dBm that the {self.sensor.identity.model} needs to "
            "time bursts: they are too weak or too rare, or there are none"
        )

    def scales_s(self, longest_s: float) -> list[float]:
        """The lengths of the traces, from this one down to the shortest."""
        shortest_s = self.sensor.shortest_trace_s
        count = 1 + math.ceil(math.log(longest_s / shortest_s, _MOST_ZOOM))
        return [float(f"{time_s:.2g}") for time_s in np.geomspace(longest_s, shortest_s, count)]

    def _look(self, time_s: float) -> Look:
        if not (look := self._caught(time_s, None, 0.0)):
            raise StationError(f"the {self.sensor.identity.model} gave no trace")
        return look

    def _caught(self, time_s: float, trigger_mw: float | None, wait_s: float) -> Look | None:
        try:
            power_mw = self.sensor.trace_mw(self.frequency_hz, time_s, trigger_mw, wait_s)
        except CommandError as error:
            raise UntimedError(f"no trace could be taken ({error})") from error
        return None if power_mw is None else Look(power_mw, time_s)


def _judged(long: Sequence[Look], closer: Sequence[Look]) -> Watched:
    """Find the looks that show the highest level, and make sure that no other shows more."""
    looks = sorted((*long, *closer), key=lambda look: -look.time_s)
    readable = [(look, look.bursts) for look in looks if look.bursts and look.shows_level]
    # A part of a burst that droops is no level, unless no trace is long enough for all of it.
    whole = [(look, bursts) for look, bursts in readable if (bursts.whole & bursts.strongest).any()]
    levelled = whole + [each for each in readable if each not in whole and each[0].time_s == long[0].time_s]
    sure_mw = max((bursts.level_mw / (1 + 3 * bursts.level_error) for _, bursts in levelled), default=0.0)
    levelled = [each for each in levelled if each[1].level_mw * (1 + 3 * each[1].level_error + _SAME_LEVEL) >= sure_mw]
    watched = Watched(long, closer, levelled)
    # The trigger has put the highest point into the finest looks. They have the last word on what others blur.
    finest = [look for look in looks if look.time_s == looks[-1].time_s]
    unread = [look.bursts for look in finest if look.bursts and not look.shows_level]
    least_mw = max((bursts.level_mw / (1 + 3 * min(bursts.level_error, 0.1)) for bursts in unread), default=0.0)
    if not levelled:
        least_mw = max([least_mw, *(_mean_while_on_mw(look.bursts) for look in looks if look.bursts)])
    if least_mw > (1 + _AGREEMENT) * watched.level_mw or any(map(_ripples, finest)):
        raise _unresolved(finest[0].point_s, least_mw)
    return watched


def _unresolved(point_s: float, least_mw: float = 0.0) -> UntimedError:
    point = display.duration(point_s)
    cause = f"the bursts or their gaps are too short to resolve with the sensor's points of {point}"
    return UntimedError(cause, least_mw)


def _mean_while_on_mw(bursts: Bursts) -> float:
    """A level that bursts reach even if the points blur them."""
    return float(sums(bursts.power, bursts.starts, bursts.stops).sum() / (bursts.stops - bursts.starts).sum())


def _ripples(look: Look, whole: bool = False) -> bool:
    """Whether what seems to be on rises and falls at a steady rate, as pulses do that are shorter than a point."""
    power_mw = look.power_mw
    if not whole and (bursts := look.bursts):
        longest = int(np.argmax(bursts.flat[1] - bursts.flat[0]))
        power_mw = power_mw[bursts.flat[0][longest] : bursts.flat[1][longest]]
    return power_mw.size >= 64 and power_mw.mean() > 0 and ripple_of(power_mw)[1] > 1 / (3 * _LEAST_BURST_POINTS)
