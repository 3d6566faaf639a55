"""R&S FSP and FSU, and the ESCI and ESU receivers that are built on them: the generation before the FSV."""

import math
from collections.abc import Sequence
from dataclasses import replace
from typing import ClassVar

from rfmeas_sims.families.rs_analyser import BAND, Fsv, RsAnalyser
from rfmeas_sims.families.rs_receiver import RsReceiver
from rfmeas_sims.physics.cispr import BANDWIDTHS_HZ, band_bandwidth_hz
from rfmeas_sims.physics.traces import Acquisition, Mode, Plan
from rfmeas_sims.roles import analyser_commands as shared
from rfmeas_sims.roles.analyser_settings import Limits, decade_steps
from rfmeas_sims.scpi.commands import Call, Command, Reply, part, setting
from rfmeas_sims.scpi.dialect import whole
from rfmeas_sims.scpi.errors import ILLEGAL_VALUE, NOT_AVAILABLE, ScpiError
from rfmeas_sims.scpi.parameters import BOOLEAN, Choice, Integer

_IF_OVERLOAD, _TRACE_OVERLOAD = 1 << 2, 1 << 3
_IF_HEADROOM_DB = 3.0  # above the reference level
_TIME_STEP_S = 5e-3
#: Parts of the headers that only later models know.
_NEWER = (
    ":QUEStionable:TIMe",
    ":GAIN[:VALue]",
    ":DEXPort:FORMat",
    ":INSTrument:LIST",
)


def _limits(
    top_hz: float, rbws_hz: Sequence[float], points: Sequence[int], default_points: int, attenuations_db: range
) -> Limits:
    newer, vbws_hz = Fsv.limits, decade_steps((1, 3), 1, 10e6)
    return replace(
        newer,
        frequency=replace(newer.frequency, high=top_hz),
        rbw=replace(newer.rbw, low=rbws_hz[0], high=rbws_hz[-1]),
        rbw_steps_hz=rbws_hz,
        emi_steps_hz=BANDWIDTHS_HZ,
        vbw=replace(newer.vbw, steps=vbws_hz),
        time=replace(newer.time, default=2.5e-3),
        points=Integer(points[0], points[-1], default_points, whole, steps=points, refuses=True),
        reference=replace(newer.reference, default=-20),
        attenuation=replace(newer.attenuation, high=attenuations_db[-1], steps=attenuations_db),
        traces=3,
    )


_FSP_POINTS = (125, 251, 501, 1001, 2001, 4001, 8001)
_FSU_POINTS = (155, 313, 625, 1251, 1999, 2501, 5001, 10001, 20001, 30001)
_FSP = _limits(7e9, decade_steps((1, 3), 10, 10e6), _FSP_POINTS, 501, range(0, 71, 10))
_FSU = _limits(26.5e9, decade_steps((1, 2, 3, 5), 10, 10e6), _FSU_POINTS, 625, range(0, 76, 5))
_ESCI = _limits(3e9, decade_steps((1, 3), 10, 3e6), _FSP_POINTS, 501, range(0, 76, 5))
_ESU = replace(
    _FSU, frequency=replace(_FSU.frequency, high=8e9), emi_steps_hz=sorted({10, 100, 1e3, 10e3, 100e3, *BANDWIDTHS_HZ})
)


def _without(keywords: tuple[str, ...], command: Command) -> Command:
    """The same command, refusing every parameter that starts with one of these short forms."""
    if (accept := command.write) is None:
        return command

    def write(analyser: RsAnalyser, call: Call) -> None:
        if any(text.upper().startswith(keywords) for text in call.parameters):
            raise ScpiError(ILLEGAL_VALUE)
        accept(analyser, call)

    return replace(command, write=write)


class _Older(RsAnalyser):
    log_average = "VIDeo"
    has_preamp: ClassVar[bool] = True
    unknown_headers: ClassVar[tuple[str, ...]] = _NEWER
    unknown_keywords: ClassVar[tuple[str, ...]] = ("CAV", "CRMS")

    def restore_defaults(self) -> None:
        super().restore_defaults()
        self.common.reference_dbm = self.limits.reference.default
        self.common.preamp_gain_db = 20
        self.hardcopy.language = "BMP"

    def preamp_state(self, call: Call) -> Reply:
        self._require_preamp()
        call.take(0, 0)
        return BOOLEAN.reply(self.common.preamp)

    def set_preamp(self, call: Call) -> None:
        self._require_preamp()
        self.common.preamp = call.value(BOOLEAN)

    def _require_preamp(self) -> None:
        if "no-preamp" in self.traits or not self.has_preamp:
            raise ScpiError(NOT_AVAILABLE)

    def swept_plan(self) -> Plan:
        """The sweep time has two digits, and with a span it rises to a multiple of 5 ms."""
        plan = super().swept_plan()
        time_s = float(f"{plan.sweep.time_s:.1e}")
        if plan.sweep.span_hz and plan.sweep.time_s > self.limits.time.default:
            time_s = _TIME_STEP_S * math.ceil(plan.sweep.time_s / _TIME_STEP_S - 1e-9)
        return replace(plan, sweep=replace(plan.sweep, time_s=time_s))

    def flag(self, *, overload: bool, too_fast: bool) -> None:
        """No register shows a sweep that is too fast."""
        super().flag(overload=overload, too_fast=False)
        self.power_status.set(_IF_OVERLOAD | _TRACE_OVERLOAD, False)

    def publish(self, acquired: Acquisition) -> None:
        super().publish(acquired)
        top_dbm = self.common.reference_dbm + _IF_HEADROOM_DB
        self.power_status.set(_IF_OVERLOAD, any(acquired.levels_dbm(n).max() > top_dbm for n in acquired.traces_mw))
        holds = any(trace.mode is not Mode.WRITE for trace in acquired.plan.traces)
        self.power_status.set(_TRACE_OVERLOAD, holds and bool(self.power_status.condition))

    def store_trace(self, call: Call) -> None:
        Integer(1, self.limits.traces, 1, whole, refuses=True).parse(call.take(2, 2)[0])
        super().store_trace(call)

    @classmethod
    def command_list(cls) -> list[Command]:
        filter_type = setting(
            f"{BAND}[:RESolution]:TYPE", Choice("NORMal|CFILter|RRC|PULSe"), shared.SWEPT, "filter_type"
        )
        return cls.own([*shared.changes(filter_type), *super().command_list()])

    @classmethod
    def commands_of_every_mode(cls) -> list[Command]:
        return [
            *shared.changes(Command(":INPut<1-1>:GAIN:STATe", cls.set_preamp, cls.preamp_state)),
            setting(":HCOPy:DEVice:LANGuage<1-1>", Choice("BMP"), part("hardcopy"), "language"),
            *super().commands_of_every_mode(),
        ]

    @classmethod
    def own(cls, commands: list[Command]) -> list[Command]:
        """Without what only other models know, and with three traces in place of six."""
        return [
            _without(cls.unknown_keywords, replace(command, pattern=command.pattern.replace("<1-6>", "<1-3>")))
            for command in commands
            if not any(header in command.pattern for header in cls.unknown_headers)
        ]


class _OlderReceiver(RsReceiver, _Older):
    def restore_defaults(self) -> None:
        super().restore_defaults()
        self.common.preamp_gain_db = 20

    @classmethod
    def receiver_commands(cls) -> list[Command]:
        return cls.own(super().receiver_commands())


class Fsp(_Older):
    limits = _FSP
    has_preamp = False


class Fsu(_Older):
    limits = _FSU


class Esci(_OlderReceiver):
    limits = _ESCI
    unknown_headers = (*_NEWER, ":INPut<1-1>:TYPE")
    unknown_keywords = ("CRMS", "TDOM")

    def bar_rbw_hz(self, _suffix: int = 1) -> float:
        """Above 1 GHz the CISPR detectors keep the bandwidth of the band below."""
        if {"QPE", "CAV"}.intersection(self.bar_graph.detectors):
            return band_bandwidth_hz(min(self.bar_graph.frequency_hz, 1e9))
        return super().bar_rbw_hz()


class Esu(_OlderReceiver):
    limits = _ESU
    unknown_keywords = ()
