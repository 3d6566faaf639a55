"""One reading, by whichever instruments its path has."""

import math
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, replace
from functools import partial

from rfmeas.basics.errors import InputError, StationError
from rfmeas.basics.findings import Finding
from rfmeas.bench.input_levels import arriving_dbm, max_input_dbm, path_to
from rfmeas.bench.metering import Metered, Metering
from rfmeas.bench.roles import instruments_for, method_for
from rfmeas.files.bench import BenchFile
from rfmeas.methods.activity import Activity
from rfmeas.methods.ambient import Ambient, listen
from rfmeas.methods.analyser import by_analyser, check_stated, measured_timing, one_more, recipe_for
from rfmeas.methods.maximum import Heard
from rfmeas.methods.meter import (
    READING_ERROR_DB,
    Sensor,
    Window,
    idle_findings,
    idle_mw,
)
from rfmeas.methods.ranging import STEP_DB, RangedAnalyser, attenuation_for
from rfmeas.methods.sounding import disagreement, glimpse, sound
from rfmeas.methods.survey import SeveralEmissionsError, Survey, survey
from rfmeas.methods.tuning import Channel
from rfmeas.methods.value import ADD_ATTENUATOR
from rfmeas.model.bench import ConductedPath
from rfmeas.model.source import MethodChoice
from rfmeas.readings.channels import off_frequency, refuse_other_channel
from rfmeas.readings.plan import Setup, Task
from rfmeas.readings.reading import Observation, Timing
from rfmeas.units import display
from rfmeas.units.convert import from_db, to_db
from rfmeas_drivers import Analyser, CommandError, Instrument, PowerMeter

#: Readings that spread more than this give no verdict.
_UNUSABLE_SPREAD_DB = 3.0
#: A level this high at the end of a cable is no sensor's own noise and no ambient, but the device.
STRONG_DBM = -15.0


@dataclass
class Learnt:
    """What each step showed on an earlier unit, by the instrument's name and the step."""

    surveys: dict[tuple[str, Setup], Survey] = field(default_factory=dict)
    windows: dict[tuple[str, Setup], dict[float, Window]] = field(default_factory=dict)


@dataclass
class Idle:
    """What the instruments show while this unit is off: an analyser by its name and channel, a meter by its name."""

    ambients: dict[tuple[str, float], Ambient] = field(default_factory=dict)
    sensors_mw: dict[str, float] = field(default_factory=dict)


@dataclass(frozen=True)
class Observer:
    """Takes one task's reading on a bench."""

    task: Task
    bench: BenchFile
    instruments: Mapping[str, Instrument]
    #: The channels of all the run's steps.
    channels_mhz: frozenset[float]
    learnt: Learnt
    idle: Idle
    announce: Activity

    @property
    def path(self) -> ConductedPath:
        """The path that the task uses."""
        return self.bench.bench.paths[self.task.setup.path]

    @property
    def method(self) -> MethodChoice:
        """The method asked for."""
        return method_for(self.task, self.path)

    @property
    def connected(self) -> list[str]:
        """The names of the path's instruments that are connected for the reading, whether it needs them or not."""
        return instruments_for(self.task, self.path)

    @property
    def used(self) -> list[str]:
        """The names of the instruments that are read. An analyser checks a stated duty by itself."""
        names = self.connected
        alone = isinstance(self.instruments[names[0]], Analyser) and self.task.emission.setting.test_duty != "measure"
        return names[:1] if alone else names

    def check_safe(self) -> None:
        """Refuse to key a level that could harm an instrument, even one that is not read."""
        for name in self.connected:
            expected_dbm, limit_dbm = arriving_dbm(self.task, self.bench, name), self._max_input_dbm(name)
            if expected_dbm is not None and expected_dbm > limit_dbm + 1e-9:
                raise StationError(
                    f"{self.task.setup}: not keyed. At the tune-up maximum, {display.decibels(expected_dbm)} dBm would "
                    f'reach "{name}", whose safe input is {limit_dbm:g} dBm. Add an attenuator and put it in the '
                    "path's loss, or give max_input if the instrument can take more"
                )

    def look_while_off(self, name: str) -> None:
        """Note what one instrument shows, unless that is known. The device is off."""
        instrument, nominal_mhz = self.instruments[name], self.task.setup.frequency_mhz
        if isinstance(instrument, PowerMeter) and name not in self.idle.sensors_mw:
            self.idle.sensors_mw[name] = idle_mw(self._sensor(instrument, 1.0))
        elif isinstance(instrument, Analyser) and (name, nominal_mhz) not in self.idle.ambients:
            ranged = self._ranged(name)
            try:
                self.idle.ambients[name, nominal_mhz] = listen(ranged, nominal_mhz * 1e6)
            except CommandError as error:
                # The step itself says so if the channel is beyond the analyser, and may do without it.
                if "FREQ:" not in str(error):
                    raise

    def above_idle(self, observation: Observation) -> Observation:
        """Hold a meter's reading against what it showed with the device off."""
        name = self.path.instrument
        if name not in self.idle.sensors_mw or not isinstance(meter := self.instruments[name], PowerMeter):
            return observation
        findings = idle_findings(meter, observation, self.idle.sensors_mw[name])
        return observation.model_copy(update={"findings": (*observation.findings, *findings)})

    def observe(self) -> Observation:
        """Measure, and make sure that nobody else has set the instruments. The device is on and set."""
        try:
            observation = self._observe()
        except StationError:
            for name in self.used:
                self.learnt.surveys.pop((name, self.task.setup), None)
            # Someone's offset can also be why no signal shows, and would then fail every later unit.
            self.confirm_settings()
            raise
        self.confirm_settings()
        return observation

    def confirm_settings(self) -> None:
        """Stop if someone else has set an instrument."""
        for name in self.used:
            self.instruments[name].confirm_settings()

    def _observe(self) -> Observation:
        instrument, repeats = self.instruments[self.path.instrument], self.bench.bench.station.repeats
        if isinstance(instrument, PowerMeter):
            observation = self._by_meter(instrument, repeats)[0]
        else:
            found = self._survey(self.path.instrument)
            timed = self._survey(self.used[1]).seen if len(self.used) > 1 else found.seen
            recipe = recipe_for(found, self.method, self.task.stated_duty, timed)
            observation = by_analyser(found, recipe, repeats, timed, self.task.emission.setting.test_duty == "measure")
        spread_db = max(observation.values_dbm) - min(observation.values_dbm)
        if spread_db > _UNUSABLE_SPREAD_DB:
            raise StationError(f"the reading is unsteady: {repeats} readings spread over {spread_db:.1f} dB")
        return self._checked(observation)

    def follow(self) -> tuple[Observation, Callable[[], float | None]]:
        """A first observation, and a quick way to read the level again: None while it is in the noise."""
        instrument = self.instruments[self.path.instrument]
        if isinstance(instrument, PowerMeter):
            first, again = self._by_meter(instrument, 1)
            return self._checked(first), again
        found = self._survey(self.path.instrument)
        recipe = recipe_for(found, self.method, self.task.stated_duty, found.seen)
        first = self._checked(by_analyser(found, recipe, 1, found.seen, needs_duty=False))
        return first, partial(one_more, found, recipe)

    def glimpse(self) -> float | None:
        """A rough level of whatever the device sends, before it has been surveyed; None if nothing shows."""
        ranged = self._ranged(self.path.instrument)
        return ranged.replanned(partial(glimpse, ranged, self._channel(self.path.instrument)))

    def survey_here(self) -> Survey:
        """A survey for soundings. It may be taken in a null, so it neither rests on an earlier one nor is kept."""
        name = self.path.instrument
        return survey(self._ranged(name), replace(self._channel(name), needs_mean=False))

    def sound(self, found: Survey) -> Heard:
        """A quick level of a surveyed emission."""
        heard = sound(found)
        self._refuse_unsafe(heard.level_dbm + found.outside_db)
        return heard

    def disagreement(self, used: Survey, sounded_dbm: float, observation: Observation) -> str | None:
        """Why a sounding does not fit the observation that has just been made at the same place, if it does not."""
        proper = self.learnt.surveys[self.path.instrument, self.task.setup]
        return disagreement(used, sounded_dbm, proper, observation, self._duty(observation.timing))

    def _by_meter(self, meter: PowerMeter, repeats: int) -> Metered:
        windows = self.learnt.windows.setdefault((self.path.instrument, self.task.setup), {})
        metering = Metering(self._sensor(meter, self.task.stated_duty or 1.0), self.task.stated_duty, repeats, windows)
        return metering.with_analyser(self._survey_for_meter()) if len(self.used) > 1 else metering.alone()

    def _survey_for_meter(self) -> Survey | StationError:
        """A stated duty can do without the analyser, so what hinders that is then given back and not raised."""
        try:
            found = self._survey(self.used[1])
            if self.task.stated_duty is None:
                measured_timing(found.seen)
        except StationError as error:
            if self.task.stated_duty is None or isinstance(error, SeveralEmissionsError):
                raise
            return error
        if found.seen.too_fast:
            check_stated(found.seen, self.task.stated_duty)
        return found

    def _duty(self, timing: Timing | None) -> float:
        return min(timing.duty if timing else 1.0, self.task.stated_duty or 1.0)

    def _sensor(self, meter: PowerMeter, duty: float) -> Sensor:
        limit_dbm = self._max_input_dbm(self.path.instrument)
        return Sensor(meter, self.task.setup.frequency_mhz * 1e6, duty, limit_dbm, self.announce)

    def _ranged(self, name: str) -> RangedAnalyser:
        analyser, expected_dbm = self.instruments[name], arriving_dbm(self.task, self.bench, name)
        if not isinstance(analyser, Analyser):
            raise InputError(f'{self.bench.file.path}: "{name}" is not an analyser')
        if expected_dbm is None:
            expected_dbm = -30.0 if self.task.setup.path == "radiated" else 10.0
        # Until the signal is found, some attenuation stays in to protect the mixer.
        return RangedAnalyser(analyser, max(STEP_DB, attenuation_for(expected_dbm)), self.announce)

    def _stayed_on(self, name: str) -> bool:
        """Whether an analyser on a cable saw the device when it should have been off."""
        ambient = self.idle.ambients.get((name, self.task.setup.frequency_mhz))
        expected_dbm = arriving_dbm(self.task, self.bench, name)
        strong_dbm = STRONG_DBM if expected_dbm is None else min(STRONG_DBM, expected_dbm - STEP_DB)
        return bool(ambient and not self._over_the_air(name) and ambient.near(0, math.inf)[0] > from_db(strong_dbm))

    def _over_the_air(self, name: str) -> bool:
        return path_to(self.task, self.bench, name) == "radiated"

    def _channel(self, name: str) -> Channel:
        nominal_mhz = self.task.setup.frequency_mhz
        return Channel(
            nominal_hz=nominal_mhz * 1e6,
            over_the_air=self._over_the_air(name),
            ambient=None if self._stayed_on(name) else self.idle.ambients.get((name, nominal_mhz)),
            needs_mean=name != self.path.instrument or self.method == "channel-power",
        )

    def _survey(self, name: str) -> Survey:
        setup = self.task.setup
        earlier = self.learnt.surveys.get((name, setup))
        found = survey(self._ranged(name), self._channel(name), earlier)
        if not found.confirmed:
            self.learnt.surveys[name, setup] = found
        if self._stayed_on(name):
            message = "the device was transmitting when it should have been off. Check what switches it off."
            return replace(found, findings=(*found.findings, Finding("device-not-off", "warning", message)))
        return found

    def _checked(self, observation: Observation) -> Observation:
        """Refuse a level that an analyser cannot take, and an emission that is not this channel's."""
        nominal_mhz = self.task.setup.frequency_mhz
        if observation.method != "average":
            duty = self._duty(observation.timing) if observation.averaged else 1.0
            self._refuse_unsafe(max(observation.values_dbm) + observation.outside_filter_db - to_db(duty))
        if not observation.centre_hz:
            return observation
        emission = observation.centre_hz, observation.bandwidth_hz or 0.0
        refuse_other_channel(*emission, nominal_mhz, self.channels_mhz)
        findings = (*observation.findings, *off_frequency(*emission, nominal_mhz))
        return observation.model_copy(update={"findings": findings})

    def _refuse_unsafe(self, burst_dbm: float) -> None:
        name = self.path.instrument
        if burst_dbm > (limit_dbm := self._max_input_dbm(name)) + READING_ERROR_DB:
            raise StationError(
                f'{display.decibels(burst_dbm)} dBm reaches "{name}", whose safe input is {limit_dbm:g} dBm. '
                + ADD_ATTENUATOR
            )

    def _max_input_dbm(self, name: str) -> float:
        return max_input_dbm(self.bench.bench.instrument[name], self.instruments[name])
