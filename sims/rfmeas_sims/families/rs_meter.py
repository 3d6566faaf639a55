"""R&S NRPxxS sensors, alone or on an NRX base unit. Neither can tell of an overload."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import ClassVar

import numpy as np

from rfmeas_sims.physics import level_units
from rfmeas_sims.physics.sensor import Sensor, SensorReading
from rfmeas_sims.physics.signal import Signal
from rfmeas_sims.physics.video import Video
from rfmeas_sims.roles.burst_sensor import BurstSensor, Capture
from rfmeas_sims.roles.meter import (
    CALIBRATING,
    CALIBRATION_QUESTIONABLE,
    CHANNEL,
    MEASURING,
    POWER_QUESTIONABLE,
    Meter,
    trigger_commands,
)
from rfmeas_sims.scpi import errors
from rfmeas_sims.scpi.commands import (
    Call,
    Command,
    Reply,
    dependent,
    event,
    numbered,
    numbered_question,
    part,
    question,
    setting,
)
from rfmeas_sims.scpi.dialect import ROHDE_SCHWARZ, plain, whole
from rfmeas_sims.scpi.errors import ScpiError
from rfmeas_sims.scpi.formats import Format, byte_order_command, format_command
from rfmeas_sims.scpi.headers import match, parse_pattern
from rfmeas_sims.scpi.mandatory import mandatory_commands, register_commands
from rfmeas_sims.scpi.parameters import (
    BOOLEAN,
    DECIBELS,
    HERTZ,
    NOT_A_NUMBER,
    PERCENT,
    SECONDS,
    STRING,
    Choice,
    Integer,
    Number,
)
from rfmeas_sims.scpi.syntax import block

_DATA_CORRUPT, _ZERO_FAILED = 1 << 1, 1 << 1
_PLEASE_ZERO = 1 << 5
_STALE_ZERO_MW = 1e-4
_STATIC_ERROR = errors.DATA_QUESTIONABLE.because("Static error")
_ZERO_ERROR = errors.DATA_QUESTIONABLE.because("Zeroing failed")
_AVERAGE, _BURST, _TRACE = "POWer:AVG", "POWer:BURSt:AVG", "XTIMe:POWer"
_TRIGGER_W = Number(1e-7, 0.2, 1e-6, plain, refuses=True)
_THREE_PATH = Sensor(limit_dbm=23, compresses=True, name="NRP18S")
_SENSORS = {
    "thermal-sensor": Sensor(limit_dbm=20, compresses=True, name="NRP18T", noise_mw=1e-4, offset_mw=1e-4),
    "25-db-sensor": Sensor(limit_dbm=45, compresses=True, name="NRP18S-25", noise_mw=3e-5),
}
_LOG_UNITS = {"DBM": level_units.DBM, "DBUV": level_units.DBUV}

_FREQUENCY = Number(0, 26.5e9, 50e6, plain, HERTZ, refuses=True)
_COUNT = Integer(1, 65536, 4, whole, refuses=True)
_APERTURE = Number(8e-6, 2, 20e-3, plain, SECONDS, refuses=True)
_OFFSET = Number(-200, 200, 0, plain, DECIBELS, refuses=True)
_DUTY = Number(0.001, 100, 1, plain, PERCENT, refuses=True)


class _Function:
    """A quoted string that is read like a header."""

    def parse(self, text: str) -> str:
        words = STRING.parse(text).upper().split(":")
        for function in (_AVERAGE, _BURST, _TRACE):
            if match(parse_pattern(function), words) is not None:
                return function
        raise ScpiError(errors.ILLEGAL_VALUE)

    def reply(self, value: str) -> str:
        return STRING.reply(value)


@dataclass(slots=True)
class _Sense:
    unit: str
    function: str = _AVERAGE
    count: int = 4
    auto_count: bool = True  # writing a count leaves it on
    termination: str = "REP"
    aperture_s: float = _APERTURE.default
    s_parameters_on: bool = False
    trigger_w: float = _TRIGGER_W.default
    single_capture: bool = False


class RsMeter(Meter):
    dialect = ROHDE_SCHWARZ
    possible_leftovers = ("offset_db", "duty_correction")
    sensor = _THREE_PATH
    sensor_traits: ClassVar[Mapping[str, Sensor]] = _SENSORS
    default_unit: ClassVar[str]
    normal_is_big_endian: ClassVar[bool]

    def power_on(self) -> None:
        self.power_status = self.status.branch(self.status.questionable, POWER_QUESTIONABLE)
        self.calibration_status = self.status.branch(self.status.questionable, CALIBRATION_QUESTIONABLE)
        super().power_on()

    def restore_defaults(self) -> None:
        super().restore_defaults()
        self.senses = {number: _Sense(self.default_unit) for number in self.numbers}
        self.format = Format(self.normal_is_big_endian)
        self.power_status.set(_DATA_CORRUPT, False)

    def set_function(self, call: Call) -> None:
        function = call.value(_Function())
        if function != _AVERAGE and "thermal-sensor" in self.traits:
            raise ScpiError(errors.ILLEGAL_VALUE)
        self.senses[call.suffix].function = function

    def set_auto_count(self, call: Call) -> None:
        sense = self.senses[call.suffix]
        if call.take(1, 1)[0].upper() == "ONCE":
            sense.count, sense.auto_count = self.auto_count(call.suffix), False
        else:
            sense.auto_count = call.value(BOOLEAN)

    def window_s(self, number: int) -> float:
        sense = self.senses[number]
        count = self.auto_count(number) if sense.auto_count else sense.count
        # A moving average gives a result before its filter is full. Each value takes two chopped apertures.
        return 2 * sense.aperture_s * (count if self.channels[number].averaging and sense.termination == "REP" else 1)

    def gain(self, number: int) -> float:
        return self.channels[number].offset_gain if self.senses[number].function == _BURST else super().gain(number)

    def read_sensor(self, number: int, signal: Signal, start_s: float, window_s: float) -> SensorReading:
        if self.senses[number].function == _BURST:
            bursts = signal.during_bursts()
            if bursts is None or bursts.burst_mw < 1000 * self.senses[number].trigger_w:
                return SensorReading(math.nan, overloaded=False)
            signal = bursts
        return super().read_sensor(number, signal, start_s, window_s)

    def fetch(self, number: int) -> Reply:
        [power_mw], unit = self.results_mw(number), self.senses[number].unit
        if unit == "W":
            value = power_mw / 1000
        else:
            value = 10 * math.log10(power_mw) + _LOG_UNITS[unit].offset_db if power_mw > 0 else math.nan
        self.power_status.set(_DATA_CORRUPT, math.isnan(value))
        value = NOT_A_NUMBER if math.isnan(value) else value
        return f"{value:.8E}" if self.format.is_text else block(self.format.pack(np.array([value])))

    def zeroing(self, call: Call) -> str:
        call.take(0, 0)
        return "ON" if self.busy(call.suffix, CALIBRATING) else "OFF"

    def zeroed(self, *, failed: bool) -> None:
        self.calibration_status.set(_ZERO_FAILED, failed)

    def standing_error(self) -> str:
        return self.dialect.error_reply(_ZERO_ERROR if self.calibration_status.condition else errors.NO_ERROR)

    @classmethod
    def command_list(cls) -> list[Command]:
        c, sense = f"<1-{cls.channel_count}>", numbered("senses")
        root, average, correction = f"[:SENSe{c}]", f"[:SENSe{c}]:AVERage", f"[:SENSe{c}]:CORRection"
        return [
            *mandatory_commands(cls.dialect),
            *register_commands(":STATus:QUEStionable:POWer", "power_status", cls.dialect),
            *register_commands(":STATus:QUEStionable:CALibration", "calibration_status", cls.dialect),
            question(":SYSTem:SERRor", cls.standing_error),
            question("*OPT", lambda _: "0"),
            *trigger_commands(c),
            numbered_question(f":FETCh{c}[:SCALar][:POWer][:AVG]", cls.fetch),
            replace(setting(f"{root}:FUNCtion", _Function(), sense, "function"), write=cls.set_function),
            setting(f"{root}:FREQuency[:CW]", _FREQUENCY, CHANNEL, "frequency_hz"),
            setting(f"{root}[:POWer][:AVG]:APERture", _APERTURE, sense, "aperture_s"),
            setting(f"{average}[:STATe]", BOOLEAN, CHANNEL, "averaging"),
            setting(f"{average}:COUNt", _COUNT, sense, "count"),
            replace(setting(f"{average}:COUNt:AUTO", BOOLEAN, sense, "auto_count"), write=cls.set_auto_count),
            setting(f"{average}:TCONtrol", Choice("MOVing|REPeat"), sense, "termination"),
            # Each reading starts with an empty filter anyway.
            event(f"{average}:RESet", lambda _meter: None),
            setting(f"{correction}:OFFSet", _OFFSET, CHANNEL, "offset_db"),
            setting(f"{correction}:OFFSet:STATe", BOOLEAN, CHANNEL, "offset_on"),
            setting(f"{correction}:DCYCle", _DUTY, CHANNEL, "duty_percent"),
            setting(f"{correction}:DCYCle:STATe", BOOLEAN, CHANNEL, "duty_on"),
            setting(f"{correction}:SPDevice:STATe", BOOLEAN, sense, "s_parameters_on"),
            setting(f":UNIT{c}:POWer", Choice("DBM|W|DBUV"), sense, "unit"),
            Command(f":CALibration{c}:ZERO:AUTO", cls.zero_once, cls.zeroing),
            format_command(":FORMat[:READings][:DATA]", {"ASC": "ASC,0", "REAL,32": "REAL,32", "REAL,64": "REAL,64"}),
            byte_order_command(":FORMat[:READings]:BORDer"),
        ]


class NrpSensor(RsMeter, BurstSensor):
    channel_count = 1
    keeps_last_result = True
    default_unit = "W"
    normal_is_big_endian = False
    possible_traits = ("zero-needed", "static-error", *_SENSORS)
    video = Video(bandwidth_hz=100e3, noise_mw=1e-5)

    def restore_defaults(self) -> None:
        super().restore_defaults()
        self.capture = Capture(time_s=0.01, points=260)

    def start(self, number: int) -> None:
        sense, capture = self.senses[number], self.capture
        if sense.function != _TRACE:
            super().start(number)
            return
        capture.trigger_mw = 1000 * sense.trigger_w
        self.record(capture.offset_s, capture.time_s, capture.points)
        if not sense.single_capture and (first_mw := capture.trace_mw) is not None:
            self.record(capture.offset_s, capture.time_s, capture.points)
            self.wait(number)
            if capture.trace_mw is not None:
                capture.trace_mw = (first_mw + capture.trace_mw) / 2

    def fetch(self, number: int) -> Reply:
        if self.senses[number].function != _TRACE:
            return super().fetch(number)
        if self.capture.trace_mw is None:
            raise ScpiError(errors.DATA_STALE)
        power_w = self.capture.trace_mw / 1000
        return ",".join(f"{each:.6E}" for each in power_w) if self.format.is_text else block(self.format.pack(power_w))

    def trigger_range(self) -> Number:
        """An attenuator moves it."""
        gain = 10**2.5 if "25-db-sensor" in self.traits else 1.0
        return replace(_TRIGGER_W, low=gain * _TRIGGER_W.low, high=gain * _TRIGGER_W.high)

    @classmethod
    def command_list(cls) -> list[Command]:
        trace, capture, sense = "[:SENSe<1-1>]:TRACe", part("capture"), numbered("senses")
        return [
            event("*OPC", cls.flag_completion),
            *super().command_list(),
            dependent(":TRIGger:LEVel", cls.trigger_range, sense, "trigger_w"),
            setting(f"{trace}:TIME", Number(10e-6, 3, 0.01, plain, SECONDS, refuses=True), capture, "time_s"),
            setting(f"{trace}:OFFSet:TIME", Number(-5e-3, 100, 0, plain, SECONDS, refuses=True), capture, "offset_s"),
            setting(f"{trace}:POINts", Integer(1, 100_000, 260, whole, refuses=True), capture, "points"),
            setting(f"{trace}:REALtime", BOOLEAN, sense, "single_capture"),
        ]

    def power_on(self) -> None:
        super().power_on()
        if self.sensor is not _THREE_PATH:
            self.identity = replace(self.identity, model=self.sensor.name)
        if "zero-needed" in self.traits:
            self.zeros_mw[1] = _STALE_ZERO_MW
            self.power_status.set(_PLEASE_ZERO, True)

    def zeroed(self, *, failed: bool) -> None:
        super().zeroed(failed=failed)
        if self.zeros_mw[1] != _STALE_ZERO_MW:
            self.power_status.set(_PLEASE_ZERO, False)

    def standing_error(self) -> str:
        return self.dialect.error_reply(_STATIC_ERROR) if "static-error" in self.traits else super().standing_error()


class Nrx(RsMeter):
    channel_count = 2
    default_unit = "DBM"
    normal_is_big_endian = True
    possible_traits = ("corrupt-data", "nrp-z91-sensor", *_SENSORS)

    def start(self, number: int) -> None:
        super().start(number)
        self.power_status.set(1 << number, "corrupt-data" in self.traits)

    def sensor_info(self, _number: int) -> str:
        if "nrp-z91-sensor" in self.traits:
            return '"Manufacturer:Rohde & Schwarz","MaxPower:0.2","MinPower:2e-10","Type:NRP-Z91"'
        return f'"Manufacturer:Rohde & Schwarz","Serial:100001","Type:{self.sensor.name}"'

    def zeroed(self, *, failed: bool) -> None:
        super().zeroed(failed=failed)
        if failed:
            self.status.report(_ZERO_ERROR)

    def measure(self, number: int) -> Reply:
        self.start(number)
        return self.fetch(number)

    def measuring(self) -> str:
        """Bit n stands for channel n."""
        return whole(sum(self.busy(number, MEASURING) << number for number in self.numbers))

    @classmethod
    def command_list(cls) -> list[Command]:
        return [
            *super().command_list(),
            numbered_question(":MEASure<1-2>[:SCALar][:POWer][:AVG]", cls.measure),
            question(":STATus:OPERation:MEASuring[:SUMMary]:CONDition", cls.measuring),
            question(":SENSe:CATalog", lambda meter: ",".join([f'"{meter.sensor.name}"'] * 2)),
            numbered_question(":SYSTem:SENSor<1-2>:INFO", cls.sensor_info),
            Command(":CALibration<1-2>:ZERO", cls.zero_once, cls.zeroing),
        ]
