"""A path's loss by substitution: a carrier is read directly and then through the path, with nothing else changed."""

import math
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from functools import partial
from statistics import fmean, stdev

from rfmeas.basics.errors import StationError
from rfmeas.basics.findings import Finding
from rfmeas.methods.activity import Activity
from rfmeas.methods.ranging import STEP_DB, attenuation_for, power_of
from rfmeas.units import display
from rfmeas.units.convert import from_db, to_db
from rfmeas_drivers import Analyser, PowerMeter, Sweep
from rfmeas_drivers.generator import Generator

#: Kept between the level and a safe input, for the generator's error and for mismatch.
_HEADROOM_DB = 3.0
#: The first carrier is weak enough for an amplifier of this gain that nobody has mentioned.
_HIDDEN_GAIN_DB = 40.0
#: A meter gets the first level, and up to the second if that is needed to stand this far above its floor.
_METER_DBM, _MOST_DBM, _WANTED_RANGE_DB = 0.0, 17.0, 60.0
#: What an analyser gets, and the most that a preamplifier is asked to give. Both are linear there.
_LINEAR_DBM = -10.0
_METER_S, _ANALYSER_S = 0.2, 0.05
#: The RBW as a share of the frequency: wide enough for two references that are not locked, and clear of 0 Hz.
_RBW_SHARE, _LEAST_RBW_HZ, _MOST_RBW_SHARE = 2e-5, 1e4, 0.02
#: How far a reading must stand above what is seen with the generator off, and should stand above a sensor's floor.
_ABOVE_IDLE_DB, _ABOVE_FLOOR_DB = 20.0, 10.0
#: More loss than this is what leaks past an open connector.
_OPEN_DB = 70.0
#: Drift between the two readings can be this large, so a smaller difference shows neither a path nor a gain.
_DRIFT_DB = 0.1
#: How far the through reading may be from the generator's level with no remark, and at all.
_DIRECT_DB, _NOT_DIRECT_DB = 3.0, 6.0
#: How far repeated readings may spread with no remark, and at all.
_STEADY_DB, _UNSTEADY_DB = 0.1, 0.3


@dataclass(frozen=True, slots=True)
class LossPoint:
    """The loss at one frequency. `repeatability_db` is the standard deviation of one difference of readings."""

    frequency_mhz: float
    loss_db: float
    repeatability_db: float
    generator_dbm: float
    through_dbm: float
    path_dbm: float
    #: The stated gain, which the path reading holds and the loss does not.
    preamp_db: float


@dataclass(frozen=True, slots=True)
class _Shown:
    power_mw: float
    #: None with the generator off.
    generator_dbm: float | None
    #: An analyser's settings, as they were read back.
    sweep: Sweep | None


@dataclass(frozen=True, slots=True)
class Carrier:
    """The repeated readings at one frequency, less what is seen with the generator off."""

    frequency_mhz: float
    values_dbm: tuple[float, ...]
    generator_dbm: float
    sweep: Sweep | None

    @property
    def level_dbm(self) -> float:
        """Their mean."""
        return fmean(self.values_dbm)

    @property
    def spread_db(self) -> float:
        """From the lowest to the highest."""
        return max(self.values_dbm) - min(self.values_dbm)


@dataclass(frozen=True)
class Substitution:
    """One generator and one meter or analyser. `persist` does a piece of work again after a lost link."""

    generator: Generator
    instrument: PowerMeter | Analyser
    max_input_dbm: float
    #: The frequencies in MHz, each with the stated gain of the path's preamplifier, or 0.
    preamp_db: dict[float, float]
    repeats: int
    persist: Callable[[str, Callable[[], _Shown]], _Shown]
    announce: Activity

    @property
    def level_dbm(self) -> float:
        """The one level of both readings, so that the generator's own error cancels."""
        gain_db, instrument = max(self.preamp_db.values()), self.instrument
        if gain_db > 0 or isinstance(instrument, Analyser):
            return min(_LINEAR_DBM, self._top_dbm) - max(gain_db, 0.0)
        return min(max(_METER_DBM, instrument.floor_dbm + _WANTED_RANGE_DB), _MOST_DBM, self._top_dbm)

    @property
    def _top_dbm(self) -> float:
        own_dbm = self.instrument.sensor.top_dbm if isinstance(self.instrument, PowerMeter) else math.inf
        return min(self.max_input_dbm, own_dbm) - _HEADROOM_DB

    @property
    def _floor_dbm(self) -> float:
        return self.instrument.floor_dbm if isinstance(self.instrument, PowerMeter) else -200.0

    def read(self, through: bool) -> list[Carrier]:
        """Read every frequency with the generator off, and then on. The caller switches it off again."""
        if self.level_dbm < self._floor_dbm + _HEADROOM_DB:
            raise StationError(
                f"the generator may give no more than {self.level_dbm:.1f} dBm, and the floor of the "
                f"{self.instrument.identity.model} is {self._floor_dbm:g} dBm, which leaves no range to measure in. "
                "Check max_input and min_input, or use a more sensitive instrument"
            )
        idle = self._pass(through, "with the generator off", None)
        self._approach(through, idle)
        # Whole passes, so that the repeatability holds the drift and the generator's return to a frequency.
        passes = [
            self._pass(through, f"pass {number} of {self.repeats}", self.level_dbm)
            for number in range(1, self.repeats + 1)
        ]
        carriers = [self._carrier(through, mhz, idle[mhz], [each[mhz] for each in passes]) for mhz in self.preamp_db]
        for each in carriers if through else ():
            if (lost_db := each.generator_dbm - each.level_dbm) > _NOT_DIRECT_DB:
                raise StationError(
                    f"the through reading at {display.frequency(each.frequency_mhz)} is {lost_db:.1f} dB below the "
                    "generator's level, so the connection is not direct. Use a short cable, and no part of the path"
                )
        return carriers

    def _approach(self, through: bool, idle: dict[float, _Shown]) -> None:
        """Rise to the level in steps, each of which the one before has shown to be safe."""
        level_dbm = min(self.level_dbm, self.max_input_dbm - _HIDDEN_GAIN_DB)
        while level_dbm < self.level_dbm:
            shown = self._pass(through, "at a low level", level_dbm)
            for mhz, each in shown.items():
                if each.power_mw > from_db(_ABOVE_IDLE_DB) * abs(idle[mhz].power_mw):
                    self._check_gain(through, mhz, each)
            highest_dbm = to_db(max(from_db(self._floor_dbm), *(each.power_mw for each in shown.values())))
            if (room_db := self.max_input_dbm - highest_dbm) < _HEADROOM_DB:
                raise StationError(
                    f"{highest_dbm:.1f} dBm reaches the {self.instrument.identity.model} before the generator is at "
                    f"its level, and the safe input is {self.max_input_dbm:g} dBm. Check that the device is off"
                )
            level_dbm += room_db - 1

    def _check_gain(self, through: bool, frequency_mhz: float, shown: _Shown) -> None:
        if shown.generator_dbm is None or shown.power_mw < from_db(self._floor_dbm):
            return
        stated_db = 0.0 if through else self.preamp_db[frequency_mhz]
        if (gain_db := to_db(shown.power_mw) - shown.generator_dbm) > stated_db + _DIRECT_DB:
            raise _gain(through, frequency_mhz, gain_db, stated_db)

    def _pass(self, through: bool, what: str, level_dbm: float | None) -> dict[float, _Shown]:
        name = "through reading" if through else "path reading"
        time_s = _METER_S if isinstance(self.instrument, PowerMeter) else _ANALYSER_S
        self.announce(f"{name}, {what}", time_s * len(self.preamp_db))
        shown = {}
        for mhz in self.preamp_db:
            shown[mhz] = self.persist(f"{name} at {display.frequency(mhz)}", partial(self._shown, mhz * 1e6, level_dbm))
            if level_dbm == self.level_dbm:
                self._check_gain(through, mhz, shown[mhz])
        return shown

    def _shown(self, frequency_hz: float, level_dbm: float | None) -> _Shown:
        generator_dbm = None if level_dbm is None else self.generator.carrier(frequency_hz, level_dbm)
        if isinstance(self.instrument, PowerMeter):
            reading = self.instrument.measure(frequency_hz, _METER_S)
            shown, overload = _Shown(reading.power_mw, generator_dbm, None), reading.overload
        else:
            trace = self.instrument.sweep(self._sweep(self.instrument, frequency_hz))
            shown, overload = _Shown(float(power_of(trace).mean()), generator_dbm, trace.sweep), trace.overload
        if overload:
            raise StationError(
                f"the {self.instrument.identity.model} is overloaded: the path shows gain, or something else feeds it"
            )
        return shown

    def _sweep(self, analyser: Analyser, frequency_hz: float) -> Sweep:
        """It does not depend on what is read, so that the attenuator's and the filter's errors cancel."""
        # With no attenuation, the input is badly matched.
        attenuation_db = max(STEP_DB, attenuation_for(self.level_dbm + max(self.preamp_db.values())))
        rbw_hz = min(max(_RBW_SHARE * frequency_hz, _LEAST_RBW_HZ), _MOST_RBW_SHARE * frequency_hz)
        reference_dbm = attenuation_db + analyser.max_mixer_dbm
        return Sweep(frequency_hz, 0, rbw_hz, _ANALYSER_S, 201, "rms", reference_dbm, attenuation_db)

    def _carrier(self, through: bool, frequency_mhz: float, idle: _Shown, shown: Sequence[_Shown]) -> Carrier:
        where, model = display.frequency(frequency_mhz), self.instrument.identity.model
        generator_dbm, sweep = shown[0].generator_dbm or 0.0, shown[0].sweep
        least_mw = max(from_db(self._floor_dbm), from_db(_ABOVE_IDLE_DB) * abs(idle.power_mw))
        if min(each.power_mw for each in shown) < least_mw:
            raise StationError(
                f"the {'through connection' if through else 'path'} seems open: at {where} the generator gives "
                f"{generator_dbm:g} dBm, but the {model} reads less than {to_db(least_mw):.1f} dBm, the least that "
                "stands clear of its floor and of what it shows with the generator off. Check each connector, and "
                "that the device is off" + ("" if through else ". A higher loss needs a more sensitive instrument")
            )
        if any((each.generator_dbm, each.sweep) != (generator_dbm, sweep) for each in shown):
            raise _changed(frequency_mhz)
        carrier = Carrier(frequency_mhz, tuple(to_db(x.power_mw - idle.power_mw) for x in shown), generator_dbm, sweep)
        if carrier.spread_db > _UNSTEADY_DB:
            raise StationError(
                f"the {'through' if through else 'path'} readings at {where} spread over {carrier.spread_db:.2f} dB. "
                "Tighten each connector, and let the instruments warm up"
            )
        return carrier

    def losses(self, through: Sequence[Carrier], path: Sequence[Carrier]) -> list[LossPoint]:
        """The difference at each frequency, if it can be that of a path."""
        pairs = list(zip(through, path, strict=True))
        if all(abs(first.level_dbm - second.level_dbm) < _DRIFT_DB for first, second in pairs):
            raise StationError(
                f"the through reading and the path reading agree within {_DRIFT_DB:g} dB at every frequency, so "
                "nothing seems to have been reconnected between them. A loss that small cannot be told from drift"
            )
        return [self._point(first, second) for first, second in pairs]

    def _point(self, through: Carrier, path: Carrier) -> LossPoint:
        mhz, preamp_db = through.frequency_mhz, self.preamp_db[through.frequency_mhz]
        if (through.generator_dbm, through.sweep) != (path.generator_dbm, path.sweep):
            raise _changed(mhz)
        loss_db = through.level_dbm - path.level_dbm + preamp_db
        if loss_db < -_DRIFT_DB:
            raise _gain(False, mhz, preamp_db - loss_db, preamp_db)
        if loss_db > _OPEN_DB:
            raise StationError(
                f"the path seems open: it loses {loss_db:.1f} dB at {display.frequency(mhz)}, which may be no more "
                "than leakage. Check each connector"
            )
        scatter_db = math.hypot(stdev(through.values_dbm), stdev(path.values_dbm))
        figures = (max(loss_db, 0.0), scatter_db, path.generator_dbm, through.level_dbm, path.level_dbm, preamp_db)
        return LossPoint(mhz, *(round(each, 4) for each in figures))

    def findings(self, through: Sequence[Carrier], path: Sequence[Carrier]) -> Iterator[Finding]:
        """What makes the loss less sure, each where it is worst."""
        worst = max(through, key=lambda each: each.generator_dbm - each.level_dbm)
        if (lost_db := worst.generator_dbm - worst.level_dbm) > _DIRECT_DB:
            message = (
                f"the through reading at {display.frequency(worst.frequency_mhz)} is {lost_db:.1f} dB below the "
                "generator's level. If a part of the path was still connected, the loss is too low by that part."
            )
            yield Finding("through-loss", "warning", message)
        worst = min((*through, *path), key=lambda each: each.level_dbm)
        if worst.level_dbm < self._floor_dbm + _ABOVE_FLOOR_DB:
            message = (
                f"the sensor reads {worst.level_dbm:.1f} dBm at {display.frequency(worst.frequency_mhz)}, near its "
                f"floor of {self._floor_dbm:g} dBm; a more sensitive instrument gives a surer loss."
            )
            yield Finding("near-noise", "warning", message)
        worst = max((*through, *path), key=lambda each: each.spread_db)
        if worst.spread_db > _STEADY_DB:
            message = f"the readings at {display.frequency(worst.frequency_mhz)} spread over {worst.spread_db:.2f} dB."
            yield Finding("unsteady", "warning", message)


def _gain(through: bool, frequency_mhz: float, gain_db: float, stated_db: float) -> StationError:
    shown = f"shows a gain of {gain_db:.2f} dB at {display.frequency(frequency_mhz)}"
    if through:
        return StationError(f"the through connection {shown}. Connect the generator directly, with no amplifier")
    if stated_db:
        return StationError(f"the path {shown}, more than the {stated_db:g} dB of its preamp. Check that figure")
    return StationError(
        f"the path {shown}. Check that the through reading came first and that its connectors were tight. An "
        "amplifier in the path must be stated as its preamp"
    )


def _changed(frequency_mhz: float) -> StationError:
    return StationError(
        f"the generator's level or the analyser's settings changed between the readings at "
        f"{display.frequency(frequency_mhz)}, so their errors would not cancel"
    )
