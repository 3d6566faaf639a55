"""Keysight U2021XA: an average path, and a fast one with a trigger, a gate and a trace.

No source says whether a point of its trace is a mean or one sample. The trait `sampled-trace` makes it a sample.
"""

from dataclasses import dataclass, replace

import numpy as np

from rfmeas_sims.families.keysight_u2000 import U2000
from rfmeas_sims.physics.sensor import Sensor
from rfmeas_sims.physics.video import Video
from rfmeas_sims.roles.burst_sensor import BurstSensor, Capture
from rfmeas_sims.roles.meter import CHANNEL
from rfmeas_sims.scpi import errors
from rfmeas_sims.scpi.commands import Call, Command, Reply, event, part, setting
from rfmeas_sims.scpi.errors import ScpiError
from rfmeas_sims.scpi.parameters import BOOLEAN, DBM, SECONDS, STRING, Choice, Number
from rfmeas_sims.scpi.syntax import block

_POINTS = {"LRES": 250, "MRES": 1000}
_MEAN, _GATED = "POW:AVER", "POW:AVER ON SWEEP1"


@dataclass(slots=True)
class _Fast:
    detector: str = "NORM"
    feed: str = _MEAN
    slope: str = "POS"
    auto_level: bool = True
    level_dbm: float = 0.0
    gate_offset_s: float = 0.0
    gate_s: float = 100e-6
    tracing: bool = False
    trace_unit: str = "DBM"


class U2020(U2000, BurstSensor):
    possible_traits = ("sampled-trace",)
    sensor = Sensor(limit_dbm=20, compresses=False, name="U2021XA", noise_mw=1e-5)
    video = Video(bandwidth_hz=30e6, noise_mw=1.25e-3)

    def restore_defaults(self) -> None:
        super().restore_defaults()
        self.fast, self.capture = _Fast(), Capture(time_s=100e-6, points=_POINTS["MRES"])

    def start(self, number: int) -> None:
        fast, capture = self.fast, self.capture
        capture.trace_mw = None
        capture.trigger_mw = self.signal.burst_mw / 2 if fast.auto_level else 10 ** (fast.level_dbm / 10)
        if fast.tracing:
            self.record(capture.offset_s, capture.time_s, capture.points, sampled="sampled-trace" in self.traits)
        elif self.channels[number].trigger_source == "INT":
            self.record(fast.gate_offset_s, fast.gate_s, 1)
        else:
            super().start(number)

    def trace(self, call: Call) -> Reply:
        """Big-endian, whatever the format."""
        count = _POINTS[call.value(Choice("LRESolution|MRESolution"))]
        if not self.fast.tracing:
            raise ScpiError(errors.SETTINGS_CONFLICT)
        self.wait(1)
        if self.capture.trace_mw is None:
            raise ScpiError(errors.DATA_STALE)
        power_mw = self.capture.trace_mw[:: self.capture.points // count]
        values = power_mw / 1000 if self.fast.trace_unit == "W" else 10 * np.log10(np.maximum(power_mw, 1e-7))
        return block(values.astype(">f4").tobytes())

    def conflicts(self) -> bool:
        fast, channel = self.fast, self.channels[1]
        needs_fast_path = fast.tracing or channel.trigger_source == "INT"
        return (
            (needs_fast_path and fast.detector == "AVER")
            or (fast.feed == _GATED and channel.trigger_source not in ("INT", "EXT"))
            or (fast.tracing and channel.continuous)
        )

    def set_feed(self, call: Call) -> None:
        if (feed := call.value(STRING).upper()) not in (_MEAN, _GATED):
            raise ScpiError(errors.ILLEGAL_VALUE)
        self.fast.feed = feed

    def set_slope(self, call: Call) -> None:
        if self.channels[1].trigger_source not in ("INT", "EXT"):
            raise ScpiError(errors.SETTINGS_CONFLICT)
        self.fast.slope = call.value(Choice("POSitive"))

    @classmethod
    def command_list(cls) -> list[Command]:
        fast, capture, sense, real = part("fast"), part("capture"), "[:SENSe<1-1>]", cls.dialect.real
        offset, length = Number(-1, 1, 0, real, SECONDS), Number(25e-9, 1, 100e-6, real, SECONDS)
        source = Choice("IMMediate|INTernal|EXTernal|BUS")
        interlocked = (
            setting(f"{sense}:DETector:FUNCtion", Choice("NORMal|AVERage"), fast, "detector"),
            setting(":TRIGger<1-1>:SOURce", source, CHANNEL, "trigger_source"),
            setting(":TRACe<1-1>:STATe", BOOLEAN, fast, "tracing"),
            replace(setting(":CALCulate<1-1>:FEED<1-1>", STRING, fast, "feed"), write=cls.set_feed),
        )
        return [
            event("*OPC", cls.flag_completion),
            *map(_in_order, interlocked),
            replace(setting(":TRIGger<1-1>:SLOPe", Choice("POSitive"), fast, "slope"), write=cls.set_slope),
            setting(":TRIGger<1-1>:LEVel", Number(-40, 20, 0, real, DBM), fast, "level_dbm"),
            setting(":TRIGger<1-1>:LEVel:AUTO", BOOLEAN, fast, "auto_level"),
            setting(f"{sense}:SWEep<1-1>:OFFSet:TIME", offset, fast, "gate_offset_s"),
            setting(f"{sense}:SWEep<1-1>:TIME", length, fast, "gate_s"),
            setting(":SENSe<1-1>:TRACe:OFFSet:TIME", offset, capture, "offset_s"),
            setting(":SENSe<1-1>:TRACe:TIME", length, capture, "time_s"),
            setting(":TRACe<1-1>:UNIT", Choice("DBM|W"), fast, "trace_unit"),
            Command(":TRACe<1-1>[:DATA]", query=cls.trace),
            *super().command_list(),
        ]


def _in_order(command: Command) -> Command:
    """The same setting, refused if it does not go with the others as they stand."""

    def write(sensor: U2020, call: Call) -> None:
        before = replace(sensor.fast), replace(sensor.channels[1])
        if command.write:
            command.write(sensor, call)
        if sensor.conflicts():
            sensor.fast, sensor.channels[1] = before
            raise ScpiError(errors.SETTINGS_CONFLICT)

    return replace(command, write=write)
