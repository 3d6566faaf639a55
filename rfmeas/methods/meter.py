"""Mean power from an average power meter (C63.10 11.9.2.3.1)."""

import math
from collections.abc import Iterator
from dataclasses import dataclass, replace
from statistics import fmean

from rfmeas.basics.errors import StationError
from rfmeas.basics.findings import Finding
from rfmeas.methods.activity import Activity
from rfmeas.methods.value import ADD_ATTENUATOR, NEAR_NOISE_DB
from rfmeas.readings.reading import CONTINUOUS_FROM, Observation
from rfmeas.readings.trains import Train
from rfmeas.units.convert import from_db, to_db
from rfmeas_drivers import MeterReading, PowerMeter

_SHORTEST_S, _LONGEST_S = 0.2, 51.2
#: The relative standard error that the bursts may leave in one reading, 0.06 dB.
_SCATTER = 0.015
#: With no analyser to time the bursts, short readings over the length of the longest packets show how slow they are.
_SHORT_READINGS = 12
#: The least window for bursts of unknown rhythm. It holds 32 periods of 100 ms.
_UNKNOWN_S = 3.2
#: A level that is just on an instrument's limit may read this much over it.
READING_ERROR_DB = 0.1
#: What a sensor shows with the device off adds 0.4 dB at the first figure, and stops the run; 0.04 dB at the second.
_SPOILS_DB, _HARMLESS_DB = 10.0, 20.0
#: In a window of this length, the noise of an upper path has a standard deviation of a quarter of its floor.
_NOISE_WINDOW_S, _NOISE_SHARE = 0.8, 0.25


@dataclass(frozen=True, slots=True)
class Sensor:
    """A meter on a channel, the duty of the signal, and the most that the sensor may be given."""

    meter: PowerMeter
    frequency_hz: float
    duty: float
    max_input_dbm: float
    announce: Activity
    upper_path: bool = False

    def read(self, window_s: float) -> MeterReading:
        """One reading that is not overloaded."""
        self.meter.upper_path = self.upper_path
        reading = self.meter.measure_window(self.frequency_hz, window_s)
        if reading.overload or reading.power_mw / self.duty > from_db(self.max_input_dbm + READING_ERROR_DB):
            raise self.overload()
        limit_dbm = self.meter.sensor.square_law_dbm
        if limit_dbm is not None and self._bursts_above(reading, limit_dbm):
            raise StationError(
                f"bursts of more than {limit_dbm:g} dBm reach a sensor (type {self.meter.sensor_type}) that reads only "
                f"a steady carrier rightly at that level. {ADD_ATTENUATOR}"
            )
        return reading

    def overload(self) -> StationError:
        """The refusal of a level that the sensor cannot take."""
        return StationError(f"the {self.meter.identity.model} is overloaded. {ADD_ATTENUATOR}")

    def needs_upper_path(self, reading: MeterReading) -> bool:
        """A sensor chooses its path by the mean power, and the lower path reads bursts above its top low."""
        switch_dbm = self.meter.sensor.switch_dbm
        return switch_dbm is not None and self._bursts_above(reading, switch_dbm)

    def _bursts_above(self, reading: MeterReading, level_dbm: float) -> bool:
        return self.duty < CONTINUOUS_FROM and reading.power_mw / self.duty > from_db(level_dbm)


@dataclass(frozen=True, slots=True)
class Window:
    """How long a reading averages, and the relative standard error that the bursts then leave in it."""

    time_s: float
    scatter: float


def window_for(sensor: Sensor, train: Train) -> Window:
    """The shortest window that the meter has and that averages a train of bursts which an analyser has shown."""
    step_s = train.period_s if train.period_s and train.period_s > _SHORTEST_S / 8 else None
    wanted_s = step_s * math.ceil(_SHORTEST_S / step_s) if step_s else _SHORTEST_S
    tried: list[Window] = []
    while not tried or (tried[-1].scatter > _SCATTER and wanted_s <= max(_LONGEST_S, step_s or 0)):
        time_s = sensor.meter.window_s(sensor.frequency_hz, wanted_s)
        tried.append(Window(time_s, train.scatter(time_s)))
        wanted_s = max(wanted_s + step_s, step_s * math.ceil(time_s / step_s)) if step_s else 1.5 * time_s
    return min(tried, key=lambda window: window.scatter)


def blind_window(sensor: Sensor) -> Window:
    """The window for bursts of which only the duty is known. The more that short readings differ, the longer."""
    if sensor.duty >= CONTINUOUS_FROM:
        return Window(_SHORTEST_S, 0.0)
    sensor.announce("finding how slow the bursts are", _SHORT_READINGS * _SHORTEST_S)
    readings = [sensor.read(_SHORTEST_S) for _ in range(_SHORT_READINGS)]
    powers_mw = [reading.power_mw for reading in readings]
    mean_mw = max(fmean(powers_mw), from_db(sensor.meter.floor_dbm))
    # A window can hold one burst more or less than its share. That is an error as large as a burst is long.
    swing_s = (max(powers_mw) - min(powers_mw)) / mean_mw * readings[0].averaging_s
    if min(powers_mw) < mean_mw / 10:
        # Some readings met no burst, so the period may be as long as all of them together.
        swing_s = _SHORT_READINGS * _SHORTEST_S if max(powers_mw) > mean_mw else 0.0
    time_s = min(max(_UNKNOWN_S, swing_s / (2 * _SCATTER)), _LONGEST_S)
    return Window(time_s, swing_s / time_s / 3)


def by_meter(sensor: Sensor, window: Window, repeats: int) -> Observation:
    """Take repeated readings."""
    meter, time_s, path_error = sensor.meter, window.time_s, 0.0
    sensor.announce("reading the meter", repeats * time_s)
    readings = [_above_floor(sensor, time_s)]
    if sensor.needs_upper_path(readings[0]):
        share = from_db(meter.upper_floor_dbm) / readings[0].power_mw
        quiet_s = min(_NOISE_WINDOW_S * (_NOISE_SHARE * share / _SCATTER) ** 2, _LONGEST_S)
        # A multiple of the window holds whole periods as the window does.
        time_s *= max(1, math.floor(quiet_s / time_s))
        sensor, readings = replace(sensor, upper_path=True), []
        sensor.announce("reading the meter on its upper path", repeats * time_s)
    readings += [_above_floor(sensor, time_s) for _ in range(repeats - len(readings))]
    values_dbm = tuple(to_db(reading.power_mw) for reading in readings)
    if sensor.upper_path:
        # The zero of that path is good to half of its floor.
        path_error = from_db(meter.upper_floor_dbm - min(values_dbm)) / 2
    return Observation(
        method="average",
        values_dbm=values_dbm,
        findings=tuple(_sensor_findings(sensor, values_dbm, readings[-1].overload is not None)),
        method_error_db=to_db(1 + math.hypot(2 * window.scatter, path_error)),
        # C63.10 calls a duty constant within 2 %. An analyser's own figure takes the place of this.
        duty_error_db=to_db(1 / CONTINUOUS_FROM),
    )


def _above_floor(sensor: Sensor, time_s: float) -> MeterReading:
    meter, reading = sensor.meter, sensor.read(time_s)
    if sensor.upper_path and reading.power_mw < from_db(meter.upper_floor_dbm):
        raise StationError(
            f"the bursts are too strong for the sensor's lower path, and their mean is under {meter.upper_floor_dbm:g} "
            f"dBm, the noise floor of its upper path. {_to_lower_path(meter)}, or test at a higher duty"
        )
    if reading.power_mw < from_db(meter.floor_dbm):
        raise StationError(
            f"no signal: the {meter.identity.model} reads less than {meter.floor_dbm:g} dBm, which is "
            f"{_floor_named(meter)}. Check that the transmitter is on, and check the path"
            + (". If the sensor reads lower, give min_input in the bench file" if meter.min_input_dbm is None else "")
        )
    return reading


def _floor_named(meter: PowerMeter) -> str:
    if meter.min_input_dbm is not None:
        return "the min_input of the bench file"
    whose = "the noise floor of its sensor" if meter.sensor_known else "a cautious noise floor for an unknown sensor"
    return f"{whose} (type {meter.sensor_type}){'' if meter.zeroed else ' until it is zeroed in the run'}"


def _to_lower_path(meter: PowerMeter) -> str:
    return f"Add an attenuator that keeps the bursts under {meter.sensor.switch_dbm:g} dBm"


def _sensor_findings(sensor: Sensor, values_dbm: tuple[float, ...], flags_overload: bool) -> Iterator[Finding]:
    meter, least_dbm, burst_dbm = sensor.meter, min(values_dbm), max(values_dbm) - to_db(sensor.duty)
    if least_dbm < meter.floor_dbm + NEAR_NOISE_DB:
        message = f"the sensor reads {least_dbm:.1f} dBm, near {_floor_named(meter)}; zero it, or use less loss."
        yield Finding("near-noise", "warning", message)
    elif sensor.upper_path and least_dbm < meter.upper_floor_dbm + _SPOILS_DB:
        message = (
            f"the sensor reads {least_dbm:.1f} dBm, near the noise floor of the upper path that the bursts need. "
            f"{_to_lower_path(meter)}, or use less loss."
        )
        yield Finding("near-noise", "warning", message)
    if not flags_overload and burst_dbm > meter.sensor.top_dbm + READING_ERROR_DB:
        message = (
            f"bursts of {burst_dbm:.1f} dBm reach a sensor that has no overload flag. If that is above its measuring "
            "range, it reads low; check its data sheet."
        )
        yield Finding("overload-unknown", "warning", message)
    if meter.sensor.square_law_dbm is not None and burst_dbm > meter.sensor.square_law_dbm:
        message = (
            f"above {meter.sensor.square_law_dbm:g} dBm this sensor (type {meter.sensor_type}) is right only for a "
            "signal of constant amplitude. For any other, add an attenuator."
        )
        yield Finding("cw-sensor", "warning", message)
    if meter.sensor.misses_pulses and sensor.duty < CONTINUOUS_FROM:
        message = (
            f"its maker says that the {meter.sensor_type} does not give the true mean of bursts at a low duty or with "
            "a long period (at best under 1 %, or from 8 ms). Confirm the level with a continuous signal, or with "
            "another instrument."
        )
        yield Finding("pulsed-sensor", "warning", message)
    if meter.cal_factors:
        message = (
            f"the sensor's calibration factor, {meter.cal_factors(sensor.frequency_hz):.1f} %, is from the bench file. "
            "The level holds only if you have calibrated the meter on its power reference, with the reference factor "
            "from this sensor's label (CAL:RCF); rfmeas neither does nor checks that."
        )
        yield Finding("sensor-reference", "info", message)


def quick_dbm(sensor: Sensor, window: Window) -> float | None:
    """One reading for a live display; None if it is in the noise."""
    reading, floor_dbm = sensor.read(window.time_s), sensor.meter.floor_dbm
    if sensor.needs_upper_path(reading):
        reading, floor_dbm = replace(sensor, upper_path=True).read(window.time_s), sensor.meter.upper_floor_dbm
    return to_db(reading.power_mw) if reading.power_mw >= from_db(floor_dbm) else None


def idle_mw(sensor: Sensor) -> float:
    """The most that the sensor shows with the device off, either side of zero."""
    return max(abs(sensor.read(_SHORTEST_S).power_mw) for _ in range(3))


def idle_findings(meter: PowerMeter, observation: Observation, off_mw: float) -> Iterator[Finding]:
    """Stop if a reading is not well above what the sensor shows with the device off."""
    reading_dbm = min(observation.values_dbm)
    if not off_mw or (below_db := reading_dbm - to_db(off_mw)) >= _HARMLESS_DB:
        return
    shown = f"the {meter.identity.model} reads {reading_dbm:.1f} dBm, and {to_db(off_mw):.1f} dBm with the device off"
    if below_db < _SPOILS_DB:
        raise StationError(
            f"no signal stands clear of the sensor's own noise, or of an ambient one: {shown}. Check that the device "
            "goes on and off as it is told; zero the sensor, or use less loss"
        )
    yield Finding("near-noise", "warning", f"{shown}; zero it, or use less loss.")
