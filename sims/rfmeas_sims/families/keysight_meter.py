"""Keysight EPM power meters.

The suffix of a measurement is a display window. On the N1914A the even windows show channel B until
a source list says otherwise.
"""

import math
import struct
from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import ClassVar

from rfmeas_sims.curve import Curve, value_db
from rfmeas_sims.families.keysight_numbers import signed_real, signed_whole
from rfmeas_sims.leftovers import Leftovers
from rfmeas_sims.physics.sensor import Sensor
from rfmeas_sims.roles.meter import (
    CALIBRATING,
    CALIBRATION_QUESTIONABLE,
    CHANNEL,
    POWER_QUESTIONABLE,
    Meter,
    trigger_commands,
)
from rfmeas_sims.scpi import errors
from rfmeas_sims.scpi.commands import (
    Call,
    Command,
    Reply,
    coupled,
    event,
    fitted,
    followed_by,
    itself,
    numbered,
    numbered_event,
    numbered_question,
    setting,
)
from rfmeas_sims.scpi.dialect import Dialect
from rfmeas_sims.scpi.errors import ScpiError
from rfmeas_sims.scpi.mandatory import mandatory_commands
from rfmeas_sims.scpi.parameters import BOOLEAN, DBM, DECIBELS, HERTZ, PERCENT, STRING, Choice, Integer, Number

_READING_S = {"NORM": 0.05, "DOUB": 0.025, "FAST": 0.005}
E9304A = Sensor(20, compresses=False, name="E9304A", switch_dbm=-10)
# An N8482A with no RF read -35.9 dBm before zeroing and -45.4 dBm after.
_THERMOCOUPLE = Sensor(20, compresses=False, name="N8481A", noise_mw=5e-5, offset_mw=2.3e-4)
# Each name is what SERVice:SENSor:TYPE? gives.
_SENSORS = {
    "8480-sensor": replace(_THERMOCOUPLE, name="A"),
    "8480-b-sensor": Sensor(44, compresses=False, name="B", noise_mw=5e-2, offset_mw=0.23),
    "8480-d-sensor": Sensor(-20, compresses=False, name="D", square_law_dbm=-20),
    "n8480-cft-sensor": _THERMOCOUPLE,
    "n8480-sensor": _THERMOCOUPLE,
    "e9300-b-sensor": Sensor(44, compresses=False, name="E9300B", noise_mw=1e-4, offset_mw=3e-4, switch_dbm=20),
    "e9300-h-sensor": Sensor(30, compresses=False, name="E9300H", noise_mw=1e-6, offset_mw=3e-6, switch_dbm=0),
    "cw-sensor": Sensor(20, compresses=False, name="E4412A", square_law_dbm=-20),
    "unlisted-sensor": replace(_THERMOCOUPLE, name="X0000A"),
}
_WITHOUT_FACTORS = frozenset(("8480-sensor", "8480-b-sensor", "8480-d-sensor", "n8480-cft-sensor"))
_UNCORRECTED_GAIN = 0.93
_LEFT_ON = "CUSTOM_A"  # the one offset table that can hold points


_OFFSET = Number(-100, 100, 0, signed_real, DECIBELS)
_DUTY = Number(0.001, 99.999, 1, signed_real, PERCENT)
CAL_FACTOR = Number(1, 150, 100, signed_real, PERCENT)
_COUNT = Integer(1, 1024, 4, signed_whole)
_RANGE = Integer(0, 1, 1, signed_whole)
_EXPECTED = Number(-150, 230, 20, signed_real, (*DBM, ("W", 1.0)))
_RESOLUTION = Integer(1, 4, 3, signed_whole)


@dataclass(slots=True)
class _Sense:
    average_count: int | None = None
    resolution: int = 3
    rate: str = "NORM"
    settles: bool = True
    auto_range: bool = True
    upper_range: int = 1
    detects_steps: bool = True
    detector: str = "NORM"
    cal_factor_percent: float = CAL_FACTOR.default
    reference_percent: float = CAL_FACTOR.default


@dataclass(slots=True)
class _OffsetTable:
    name: str = ""
    on: bool = False


@dataclass(slots=True)
class _Window:
    channel: int
    unit: str = "DBM"
    gain_on: bool = False
    relative: bool = False
    reference_mw: float | None = None


class KeysightMeter(Meter):
    dialect = Dialect(real=signed_real, integer=signed_whole)
    possible_leftovers = ("offset_db", "transducer_db", "duty_correction")
    possible_traits: ClassVar[tuple[str, ...]] = (*_SENSORS, "sensor-table")
    sensor = E9304A
    sensor_traits: ClassVar[Mapping[str, Sensor]] = _SENSORS
    channel_count = 2
    window_count: ClassVar[int] = 4
    highest_hz: ClassVar[float] = 1e12

    def power_on(self) -> None:
        super().power_on()
        self.tables = {number: _OffsetTable() for number in self.numbers}  # they outlive a reset
        self.sensor_tables = {number: _OffsetTable(on="sensor-table" in self.traits) for number in self.numbers}
        self._left_on_db: Curve = 0.0

    def restore_defaults(self) -> None:
        super().restore_defaults()
        self.senses = {number: _Sense() for number in self.numbers}
        self.windows = {index + 1: _Window(index % self.channel_count + 1) for index in range(self.window_count)}
        self.data_format = "ASC"

    def inherit(self, leftovers: Leftovers) -> None:
        super().inherit(leftovers)
        if leftovers.transducer_db is not None:
            self.tables[1], self._left_on_db = _OffsetTable(_LEFT_ON, on=True), leftovers.transducer_db

    def preset(self) -> None:
        self.reset()
        for channel in self.channels.values():
            channel.continuous = True

    def average_count(self, number: int) -> int:
        sense = self.senses[number]
        return sense.average_count or round(_COUNT.fit(self.auto_count(number) * 4.0 ** (sense.resolution - 3)))

    def window_s(self, number: int) -> float:
        sense = self.senses[number]
        # Without the settling delay the result comes after the filter's first reading.
        averages = self.channels[number].averaging and sense.settles and sense.rate != "FAST"
        return _READING_S[sense.rate] * (self.average_count(number) if averages else 1)

    def table_db(self, number: int) -> float:
        table = self.tables[number]
        in_use = table.on and table.name.upper() == _LEFT_ON
        return value_db(self._left_on_db, self.channels[number].frequency_hz) if in_use else 0.0

    def gain(self, number: int) -> float:
        corrections = 10 ** (self.table_db(number) / 10) * 100 / self.senses[number].cal_factor_percent
        return super().gain(number) * corrections * (1.0 if self.holds_factors() else _UNCORRECTED_GAIN)

    def holds_factors(self) -> bool:
        return not self.traits & _WITHOUT_FACTORS

    def lacks_factors(self) -> bool:
        return not self.holds_factors()

    def set_cal_factor(self, call: Call) -> None:
        if self.sensor_tables[call.suffix].on:
            raise ScpiError(errors.SETTINGS_CONFLICT)
        self.senses[call.suffix].cal_factor_percent = call.value(CAL_FACTOR)

    def cal_factor(self, call: Call) -> str:
        return signed_real(self.senses[call.suffix].cal_factor_percent)

    def set_range(self, call: Call) -> None:
        sense = self.senses[call.suffix]
        sense.upper_range, sense.auto_range = call.value(_RANGE), False

    def range_in_use(self, call: Call) -> str:
        sense, switch_dbm = self.senses[call.suffix], self.sensor.switch_dbm
        if sense.auto_range and switch_dbm is not None:
            return signed_whole(self.input(call.suffix).mean_mw > 10 ** (switch_dbm / 10))
        return signed_whole(sense.upper_range)

    def held_path(self, number: int) -> bool | None:
        sense = self.senses[number]
        return None if sense.auto_range or self.sensor.switch_dbm is None else bool(sense.upper_range)

    def sensor_type(self, _number: int) -> str:
        return self.sensor.name

    def overloaded(self) -> None:
        self._doubt(POWER_QUESTIONABLE, "Input Overload")

    def zeroed(self, *, failed: bool) -> None:
        self.status.questionable.set(CALIBRATION_QUESTIONABLE, False)
        if failed:
            self._doubt(CALIBRATION_QUESTIONABLE, " ZERO ERROR")

    def invalidate(self, number: int) -> None:
        self.channels[number].results_mw = ()
        if not self.busy(number, CALIBRATING):
            self.abort(number)

    def forget_reference(self, number: int) -> None:
        self.windows[number].reference_mw = None

    def configure(self, call: Call) -> None:
        number = self._select(call)
        self.senses[number].average_count = None
        self.channels[number].averaging = True
        self.invalidate(number)

    def measure(self, call: Call) -> Reply:
        self.configure(call)
        return self.read(call)

    def read(self, call: Call) -> Reply:
        number = self._select(call)
        if self.channels[number].continuous:
            raise ScpiError(errors.INIT_IGNORED)
        if not self.channels[number].triggers_itself:
            raise ScpiError(errors.TRIGGER_DEADLOCK)
        self.start(number)
        return self.fetch(call)

    def fetch(self, call: Call) -> Reply:
        values = [self._shown(call.suffix, power_mw) for power_mw in self.results_mw(self._select(call))]
        if self.data_format == "REAL":
            return struct.pack(f">{len(values)}d", *values)  # bare, with no block header
        return ",".join(map(signed_real, values))

    def calibrate_and_tell(self, number: int) -> str:
        self.zero(number)
        self.wait(number)
        return signed_whole(bool(self.status.questionable.condition & CALIBRATION_QUESTIONABLE))

    def _select(self, call: Call) -> int:
        """Takes `<expected>,<resolution>,<source list>`. The suffix is a window; gives its channel."""
        expected, resolution, source = (*call.take(0, 3), "DEF", "DEF", "DEF")[:3]
        window = self.windows[call.suffix]
        _EXPECTED.parse(expected)
        digits = _RESOLUTION.parse(resolution)
        if not source.upper().startswith("DEF"):
            sources = Choice("|".join(f"(@{number})" for number in self.numbers))
            window.channel = int(sources.parse(source.replace(" ", ""))[2])
        if not resolution.upper().startswith("DEF"):
            self.senses[window.channel].resolution = digits
        return window.channel

    def _shown(self, number: int, power_mw: float) -> float:
        window = self.windows[number]
        if window.relative:
            window.reference_mw = window.reference_mw or power_mw
        ratio = power_mw / (window.reference_mw or 1.0)
        if window.unit == "W":
            return ratio * 100 if window.relative else ratio / 1000
        if ratio <= 0:
            self._doubt(POWER_QUESTIONABLE, f"{'Upper' if number % 2 else 'Lower'} window log error")
        return 10 * math.log10(abs(ratio) or 1e-20)

    def _doubt(self, mask: int, detail: str) -> None:
        self.status.questionable.set(mask, True)
        self.status.report(errors.DATA_QUESTIONABLE.because(detail))

    @classmethod
    def command_list(cls) -> list[Command]:
        c, w = f"<1-{cls.channel_count}>", f"<1-{cls.window_count}>"
        root, correction, magnitude = f"[:SENSe{c}]", f"[:SENSe{c}]:CORRection", "[:INPut][:MAGNitude]"
        power, frequency = f"{w}[:SCALar][:POWer][:AC]", Number(1e3, cls.highest_hz, 50e6, signed_real, HERTZ)
        sense, table, window = numbered("senses"), numbered("tables"), numbered("windows")
        return [
            *mandatory_commands(cls.dialect),
            event(":SYSTem:PRESet", cls.preset),
            Command(f":CONFigure{power}", write=cls.configure),
            Command(f":MEASure{power}", query=cls.measure),
            Command(f":READ{power}", query=cls.read),
            Command(f":FETCh{power}", query=cls.fetch),
            *trigger_commands(c),
            setting(f":TRIGger{c}:COUNt", Integer(1, 200, 1, signed_whole), CHANNEL, "trigger_count"),
            setting(f":TRIGger{c}:DELay:AUTO", BOOLEAN, sense, "settles"),
            # Any SENSe change discards the result.
            *followed_by(
                cls.invalidate,
                setting(f"{root}:FREQuency[:CW|FIXed]", frequency, CHANNEL, "frequency_hz"),
                *coupled(f"{root}:AVERage:COUNt", _COUNT, sense, "average_count", cls.average_count),
                setting(f"{root}:AVERage[:STATe]", BOOLEAN, CHANNEL, "averaging"),
                setting(f"{root}:MRATe", Choice("NORMal|DOUBle|FAST"), sense, "rate"),
                fitted(cls.holds_factors, setting(f"{root}:POWer:AC:RANGe:AUTO", BOOLEAN, sense, "auto_range")),
                fitted(cls.holds_factors, Command(f"{root}:POWer:AC:RANGe", cls.set_range, cls.range_in_use)),
                setting(f"{root}:AVERage:SDETect", BOOLEAN, sense, "detects_steps"),
                Command(f"{correction}:CFACtor", cls.set_cal_factor, cls.cal_factor),
                fitted(
                    cls.lacks_factors, setting(f"{correction}:CSET1:STATe", BOOLEAN, numbered("sensor_tables"), "on")
                ),
                setting(f"{correction}:GAIN2{magnitude}", _OFFSET, CHANNEL, "offset_db", turns_on="offset_on"),
                setting(f"{correction}:LOSS2{magnitude}", _OFFSET, CHANNEL, "loss_db", turns_on="offset_on"),
                setting(f"{correction}:GAIN2|LOSS2:STATe", BOOLEAN, CHANNEL, "offset_on"),
                setting(f"{correction}:DCYCle|GAIN3{magnitude}", _DUTY, CHANNEL, "duty_percent", turns_on="duty_on"),
                setting(f"{correction}:DCYCle|GAIN3:STATe", BOOLEAN, CHANNEL, "duty_on"),
                setting(f"{correction}:CSET2[:SELect]", STRING, table, "name"),
                setting(f"{correction}:CSET2:STATe", BOOLEAN, table, "on"),
            ),
            numbered_question(f"{correction}:FDOFfset", lambda meter, number: signed_real(meter.table_db(number))),
            numbered_question(f":SERVice:SENSor{c}:TYPE", cls.sensor_type),
            # Windows and replies. A relative window takes its next reading as the reference.
            setting(f":UNIT{w}:POWer", Choice("W|DBM"), window, "unit"),
            setting(f":CALCulate{w}:GAIN:STATe", BOOLEAN, window, "gain_on"),
            *followed_by(cls.forget_reference, setting(f":CALCulate{w}:RELative:STATe", BOOLEAN, window, "relative")),
            setting(":FORMat[:READings][:DATA]", Choice("ASCii|REAL"), itself, "data_format"),
            # Zeroing
            Command(f":CALibration{c}[:ZERO]:AUTO", cls.zero_once, lambda _meter, _call: "0"),
            numbered_event(f":CALibration{c}[:ALL]", cls.zero),
            numbered_question(f":CALibration{c}[:ALL]", cls.calibrate_and_tell),
            # X-series sensors only
            fitted(
                lambda meter: "peak-sensor" in meter.traits,
                setting(f"{root}:DETector:FUNCtion", Choice("NORMal|AVERage"), sense, "detector"),
            ),
            Command(f"{root}:SWEep:APERture", _needs_peak_sensor, _needs_peak_sensor),
            Command(f":CALCulate{w}:FEED", _needs_peak_sensor, _needs_peak_sensor),
        ]


def _needs_peak_sensor(_meter: KeysightMeter, _call: Call) -> Reply:
    raise ScpiError(errors.HARDWARE_MISSING)
