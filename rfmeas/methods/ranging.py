"""An analyser whose attenuation and reference level look after themselves."""

import math
from collections.abc import Callable

from rfmeas.basics.errors import StationError
from rfmeas.readings.reading import Curve
from rfmeas.units.arrays import Array
from rfmeas_drivers import Analyser, Sweep, Trace
from rfmeas_drivers.analyser import Detector

#: The level aimed for at the mixer. The reference level lies 10 dB above it.
_MIXER_DBM = -20.0
STEP_DB = 10.0
#: The X-series' wider filters are specified to only ±1 dB, so no level is read through one unless it must be.
ACCURATE_RBW_HZ = 3e6
#: A sweep that reads lower than another by this ratio, 0.6 dB, has dipped, as under an overload that is not flagged.
DIP = 1.15
#: Called before each part of a step with what is being done, and the time that the instrument is asked to take.
Activity = Callable[[str, float], object]


class RangedAnalyser:
    """Gives only traces that are not overloaded."""

    def __init__(self, analyser: Analyser, attenuation_db: float, announce: Activity) -> None:
        self.analyser, self.announce = analyser, announce
        self.attenuation_db = min(attenuation_db, analyser.max_attenuation_db)
        #: An attenuation that has overloaded is not tried again.
        self._least_db = analyser.min_attenuation_db

    def attenuate(self, attenuation_db: float) -> bool:
        """Set the attenuation as far as is allowed, and say whether it changed."""
        before = self.attenuation_db
        self.attenuation_db = min(max(attenuation_db, self._least_db), self.analyser.max_attenuation_db)
        return self.attenuation_db != before

    def range_for(self, total_dbm: float) -> bool:
        """Suit the attenuation to the whole power at the input, and say whether it changed."""
        if total_dbm - self.analyser.max_attenuation_db > _MIXER_DBM + STEP_DB:
            raise self._overload()
        wanted_db = attenuation_for(total_dbm)
        # A level on the border between two steps must not flip the attenuator back and forth.
        return abs(total_dbm - _MIXER_DBM + STEP_DB / 2 - self.attenuation_db) > 7 and self.attenuate(wanted_db)

    def step_up(self) -> None:
        """Add attenuation after an overload."""
        self._least_db = self.attenuation_db + STEP_DB
        if not self.attenuate(self._least_db):
            raise self._overload()

    def sweep(
        self, centre_hz: float, span_hz: float, rbw_hz: float, time_s: float, points: int, detector: Detector
    ) -> Trace:
        """Take a sweep, with more attenuation for as long as it overloads or leaves the screen."""
        while True:
            reference_dbm = self.attenuation_db + _MIXER_DBM + STEP_DB
            trace = self.analyser.sweep(
                Sweep(centre_hz, span_hz, rbw_hz, time_s, points, detector, reference_dbm, self.attenuation_db)
            )
            if not trace.overload and trace.levels_dbm.max() < trace.sweep.reference_dbm:
                return trace
            self.step_up()

    def points(self, wanted: float) -> int:
        """The number of points that a sweep will really have."""
        return self.analyser.next_points(math.ceil(wanted))

    def rbw_hz(self, at_least_hz: float) -> float:
        """The narrowest RBW that is this wide, or else the widest."""
        return self.analyser.next_rbw_hz(at_least_hz)

    def rbw_up_to_hz(self, at_most_hz: float) -> float:
        """The widest RBW that is no wider than this, or else the narrowest."""
        return max((rbw for rbw in self.analyser.rbws_hz if rbw <= at_most_hz), default=self.analyser.rbws_hz[0])

    def _overload(self) -> StationError:
        return StationError(
            f"the {self.analyser.identity.model} is overloaded even with {self.analyser.max_attenuation_db:g} dB of "
            "attenuation. Add an attenuator, and put it in the path's loss"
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
