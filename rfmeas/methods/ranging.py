"""An analyser whose attenuation and reference level look after themselves."""

import math
from collections.abc import Callable
from contextlib import suppress
from typing import TypeVar

from rfmeas.basics.errors import StationError
from rfmeas.methods.activity import Activity
from rfmeas.methods.value import ADD_ATTENUATOR
from rfmeas.readings.reading import Curve
from rfmeas.units.arrays import Array
from rfmeas_drivers import Analyser, Sweep, Trace
from rfmeas_drivers.analyser import Detector

#: The level aimed for at the mixer. More than 10 dB above it counts as an overload.
_MIXER_DBM = -20.0
STEP_DB = 10.0
#: The X-series' wider filters are specified to only ±1 dB, so no level is read through one unless it must be.
ACCURATE_RBW_HZ = 3e6
#: A sweep that reads lower than another by this ratio, 0.6 dB, has dipped, as under an overload that is not flagged.
DIP = 1.15
Result = TypeVar("Result")


class OtherFilterError(StationError):
    """The analyser has set another RBW than the one that was planned with."""


class RangedAnalyser:
    """Gives only traces that are not overloaded."""

    def __init__(self, analyser: Analyser, attenuation_db: float, announce: Activity) -> None:
        self.analyser, self.announce = analyser, announce
        #: An attenuation that has overloaded is not tried again.
        self._least_db = analyser.min_attenuation_db
        self._total_dbm = -math.inf
        self._asked_db = self._setting_for(attenuation_db)

    @property
    def attenuation_db(self) -> float:
        """What the attenuator really gives, as far as that is known."""
        return self._given_db(self._asked_db)

    def attenuate(self, attenuation_db: float) -> bool:
        """Set the attenuation as far as is allowed, and say whether it changed."""
        before = self.attenuation_db
        self._asked_db = self._setting_for(attenuation_db)
        return self.attenuation_db != before

    def range_for(self, total_dbm: float) -> bool:
        """Suit the attenuation to the whole power at the input, and say whether it changed."""
        self._total_dbm = total_dbm
        if total_dbm - (most_db := self._given_db(self.analyser.max_attenuation_db)) > _MIXER_DBM + STEP_DB:
            raise self._overload(most_db)
        wanted_db = attenuation_for(total_dbm)
        # A level on the border between two steps must not flip the attenuator back and forth.
        return abs(total_dbm - _MIXER_DBM + STEP_DB / 2 - self.attenuation_db) > 7 and self.attenuate(wanted_db)

    def step_up(self) -> None:
        """Add attenuation after an overload."""
        if not self._stepped_up():
            raise self._overload(self.attenuation_db)

    def sweep(
        self, centre_hz: float, span_hz: float, rbw_hz: float, time_s: float, points: int, detector: Detector
    ) -> Trace:
        """Take a sweep, with more attenuation for as long as it overloads or leaves the screen."""
        while True:
            reference_dbm = self.attenuation_db + self.analyser.max_mixer_dbm
            trace = self.analyser.sweep(
                Sweep(centre_hz, span_hz, rbw_hz, time_s, points, detector, reference_dbm, self._asked_db)
            )
            taken, highest_dbm = trace.sweep, float(trace.levels_dbm.max())
            # An attenuator that gave less than was asked may leave too much of a wide signal at the mixer.
            total_dbm = max(highest_dbm, self._total_dbm if taken.attenuation_db < self._asked_db else -math.inf)
            if trace.overload or total_dbm - taken.attenuation_db >= _MIXER_DBM + STEP_DB:
                self.step_up()
            elif highest_dbm < taken.reference_dbm:
                return trace
            elif self.attenuation_db + self.analyser.max_mixer_dbm <= reference_dbm and not self._stepped_up():
                raise StationError(
                    f"the signal of {highest_dbm:.1f} dBm is above the highest reference level that the "
                    f"{self.analyser.identity.model} takes, {taken.reference_dbm:g} dBm with "
                    f"{taken.attenuation_db:g} dB of attenuation. {ADD_ATTENUATOR}"
                )

    def replanned(self, work: Callable[[], Result]) -> Result:
        """Begin some work anew whenever it meets a filter that this unit lacks, which the driver then knows."""
        for _ in self.analyser.rbws_hz:
            with suppress(OtherFilterError):
                return work()
        return work()

    def points(self, wanted: float) -> int:
        """The number of points that a sweep will really have."""
        return self.analyser.next_points(math.ceil(wanted))

    def rbw_hz(self, at_least_hz: float) -> float:
        """The narrowest RBW that is this wide, or else the widest."""
        return self.analyser.next_rbw_hz(at_least_hz)

    def rbw_up_to_hz(self, at_most_hz: float) -> float:
        """The widest RBW that is no wider than this, or else the narrowest."""
        return max((rbw for rbw in self.analyser.rbws_hz if rbw <= at_most_hz), default=self.analyser.rbws_hz[0])

    def _given_db(self, asked_db: float) -> float:
        return self.analyser.attenuations_db.get(asked_db, asked_db)

    def _setting_for(self, attenuation_db: float) -> float:
        """The lowest setting that gives this much, or else the highest."""
        most_db, wanted_db = self.analyser.max_attenuation_db, max(attenuation_db, self._least_db)
        steps_db = (STEP_DB * step for step in range(math.ceil(most_db / STEP_DB)))
        allowed_db = (each for each in steps_db if each >= self.analyser.min_attenuation_db)
        return next((each for each in allowed_db if self._given_db(each) >= wanted_db), most_db)

    def _stepped_up(self) -> bool:
        self._least_db = max(self._least_db, self.attenuation_db + 1)
        before_db = self.attenuation_db
        return self.attenuate(self._least_db) and self.attenuation_db > before_db

    def _overload(self, attenuation_db: float) -> StationError:
        return StationError(
            f"the {self.analyser.identity.model} is overloaded even with {attenuation_db:g} dB of attenuation. "
            f"{ADD_ATTENUATOR}"
        )


def attenuation_for(total_dbm: float) -> float:
    """The attenuation that keeps a power at or below the mixer level."""
    return max(0.0, STEP_DB * math.ceil((total_dbm - _MIXER_DBM) / STEP_DB))


def power_of(trace: Trace) -> Array:
    """A trace in mW."""
    return 10 ** (trace.levels_dbm / 10)


def curve_of(trace: Trace) -> Curve:
    """A trace as a reading stores it."""
    axis, sweep = trace.axis, trace.sweep
    levels = tuple(trace.levels_dbm.round(2).tolist())
    return Curve(start=axis[0], stop=axis[-1], rbw_hz=sweep.rbw_hz, detector=sweep.detector, levels_dbm=levels)
