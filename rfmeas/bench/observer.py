"""One reading, by whichever instruments its path has."""

import math
from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass, field, replace
from functools import partial

from rfmeas.basics.errors import InputError, StationError
from rfmeas.basics.findings import Finding
from rfmeas.bench.metering import Metered, Metering, times_bursts
from rfmeas.files.bench import BenchFile
from rfmeas.levels.antennas import antenna_options
from rfmeas.levels.measured import corrected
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
from rfmeas.methods.ranging import STEP_DB, Activity, RangedAnalyser, attenuation_for
from rfmeas.methods.sounding import disagreement, glimpse, sound
from rfmeas.methods.survey import SeveralEmissionsError, Survey, survey
from rfmeas.methods.tuning import Channel
from rfmeas.model.bench import ConductedPath
from rfmeas.model.source import Method, MethodChoice
from rfmeas.readings.channels import off_frequency, refuse_other_channel
from rfmeas.readings.plan import Setup, Task
from rfmeas.readings.reading import Observation, Timing
from rfmeas.units import display
from rfmeas.units.convert import from_db, to_db
from rfmeas.units.duty import Duty
from rfmeas_drivers import Analyser, CommandError, Instrument, PowerMeter, Receiver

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
        """The method asked for. The device file goes before the bench file."""
        return self.task.emission.setting.method or self.path.method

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

    def _radio_hint(self) -> str:
        """A source that a radio was meant to key, and to give its duty, may be misspelt there."""
        bench, source = self.bench.bench, self.task.setup.source
        listed = [each for entry in bench.radio.values() for each in entry.sources]
        if not listed or bench.radio_for(source) or bench.control_for(source):
            return ""
        return f". No [radio] keys it: they list {', '.join(listed)}"

    def problems(self) -> Iterator[str]:
        """What is wrong with the files, now that the instruments' roles are known."""
        setup, test_duty = self.task.setup, self.task.emission.setting.test_duty
        instrument = self.instruments[self.path.instrument]
        path = f"{self.bench.file.path}: {setup.path}"
        place = f'{path}, instrument: "{self.path.instrument}" is a {instrument.identity.model}'
        if not isinstance(instrument, PowerMeter | Analyser):
            yield f"{place}, which measures no level"
        if isinstance(instrument, PowerMeter):
            if setup.path == "radiated":
                yield f"{place}, but a radiated path needs an analyser or a receiver"
            elif test_duty is None:
                yield (
                    f'{place}, which averages over on and off time, so source "{setup.source}" needs test_duty in '
                    f'the device file: a figure such as "100 %", or "measure"{self._radio_hint()}'
                )
            elif test_duty == "measure" and len(self.connected) == 1 and not times_bursts(instrument):
                yield f'{place}, which cannot measure the duty of "{setup.source}"; name an analyser as duty_instrument'
        if self.method not in ("auto", *methods_of(instrument)):
            yield f'{place}, which has no method "{self.method}"; it has {", ".join(methods_of(instrument))}'
        for name in self.connected[1:]:
            if not isinstance(self.instruments[name], Analyser):
                yield f'{path}, duty_instrument: "{name}" is not an analyser'

    def check_safe(self) -> None:
        """Refuse to key a level that could harm an instrument, even one that is not read."""
        for name in self.connected:
            expected_dbm, limit_dbm = self._expected_dbm(name), self._max_input_dbm(name)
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
            recipe = recipe_for(found, self.method, self._stated_duty, timed)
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
        recipe = recipe_for(found, self.method, self._stated_duty, found.seen)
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
        metering = Metering(self._sensor(meter, self._stated_duty or 1.0), self._stated_duty, repeats, windows)
        return metering.with_analyser(self._survey_for_meter()) if len(self.used) > 1 else metering.alone()

    def _survey_for_meter(self) -> Survey | StationError:
        """A stated duty can do without the analyser, so what hinders that is then given back and not raised."""
        try:
            found = self._survey(self.used[1])
            if self._stated_duty is None:
                measured_timing(found.seen)
        except StationError as error:
            if self._stated_duty is None or isinstance(error, SeveralEmissionsError):
                raise
            return error
        if found.seen.too_fast:
            check_stated(found.seen, self._stated_duty)
        return found

    @property
    def _stated_duty(self) -> float | None:
        stated = self.task.emission.setting.test_duty
        return stated.fraction if isinstance(stated, Duty) else None

    def _duty(self, timing: Timing | None) -> float:
        return min(timing.duty if timing else 1.0, self._stated_duty or 1.0)

    def _sensor(self, meter: PowerMeter, duty: float) -> Sensor:
        limit_dbm = self._max_input_dbm(self.path.instrument)
        return Sensor(meter, self.task.setup.frequency_mhz * 1e6, duty, limit_dbm, self.announce)

    def _ranged(self, name: str) -> RangedAnalyser:
        analyser, expected_dbm = self.instruments[name], self._expected_dbm(name)
        if not isinstance(analyser, Analyser):
            raise InputError(f'{self.bench.file.path}: "{name}" is not an analyser')
        if expected_dbm is None:
            expected_dbm = -30.0 if self.task.setup.path == "radiated" else 10.0
        # Until the signal is found, some attenuation stays in to protect the mixer.
        return RangedAnalyser(analyser, max(STEP_DB, attenuation_for(expected_dbm)), self.announce)

    def _stayed_on(self, name: str) -> bool:
        """Whether an analyser on a cable saw the device when it should have been off."""
        ambient, expected_dbm = self.idle.ambients.get((name, self.task.setup.frequency_mhz)), self._expected_dbm(name)
        strong_dbm = STRONG_DBM if expected_dbm is None else min(STRONG_DBM, expected_dbm - STEP_DB)
        return bool(ambient and not self._over_the_air(name) and ambient.near(0, math.inf)[0] > from_db(strong_dbm))

    def _over_the_air(self, name: str) -> bool:
        radiated = self.bench.bench.radiated
        # An analyser that reads only the duty may stand on the other path.
        on_antenna = radiated is not None and name == radiated.instrument != self.path.instrument
        return self.task.setup.path == "radiated" or on_antenna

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
                "Add an attenuator, and put it in the path's loss"
            )

    def _max_input_dbm(self, name: str) -> float:
        stated_dbm = self.bench.bench.instrument[name].max_input
        return self.instruments[name].max_input_dbm if stated_dbm is None else stated_dbm

    def _expected_dbm(self, name: str) -> float | None:
        """What would reach an instrument at the tune-up maximum. None if no tune-up is declared."""
        setup, emission = self.task.setup, self.task.emission
        chain = emission.setting.chain[emission.ports.index(setup.port)] if setup.port else None
        tune_up = (chain and chain.tune_up) or emission.setting.tune_up
        if not tune_up:
            return None
        radiated = self.bench.bench.radiated
        path = "radiated" if radiated and name == radiated.instrument != self.path.instrument else setup.path
        gains = [antenna.gain_dbi or 0.0 for antenna in antenna_options(emission.setting)]
        try:
            corrections = self.bench.corrections(path, setup.frequency_mhz)
        except InputError:
            # Only the duty is read on the other path, so its tables need not cover this channel.
            return None
        path_db = corrected("", 0.0, "dBm", corrections, None)[-1].value
        return tune_up.max_dbm + (max(gains) if path == "radiated" else 0.0) - path_db


def instruments_for(task: Task, path: ConductedPath) -> list[str]:
    """The instrument that reads the level, then any other that may be needed for the duty."""
    duty = path.duty_instrument if task.emission.setting.test_duty else None
    return list(dict.fromkeys(filter(None, (path.instrument, duty))))


def methods_of(instrument: Instrument) -> tuple[Method, ...]:
    """The methods that an instrument's role allows."""
    if isinstance(instrument, PowerMeter):
        return ("average",)
    return ("peak", "channel-power", "receiver") if isinstance(instrument, Receiver) else ("peak", "channel-power")
