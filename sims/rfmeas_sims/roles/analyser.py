"""A swept spectrum analyser: from settings to a plan, and from sweeps to traces and markers."""

import math
import time
from abc import abstractmethod
from collections.abc import Mapping
from dataclasses import replace
from typing import ClassVar

import numpy as np

from rfmeas_sims.curve import Curve
from rfmeas_sims.disk import Disk
from rfmeas_sims.instrument import Instrument
from rfmeas_sims.leftovers import Leftovers
from rfmeas_sims.physics.cispr import band_bandwidth_hz
from rfmeas_sims.physics.detectors import Detector
from rfmeas_sims.physics.gate import Floats
from rfmeas_sims.physics.level_units import LevelUnit
from rfmeas_sims.physics.rbw_filter import RbwFilter, Width
from rfmeas_sims.physics.scales import Scale
from rfmeas_sims.physics.signal import Signal
from rfmeas_sims.physics.sweep import Sweep, settled_time_s
from rfmeas_sims.physics.traces import Acquisition, Mode, Plan, TraceSetup, acquire, channel_power_dbm
from rfmeas_sims.physics.transducer import Transducer
from rfmeas_sims.physics.tuning import Tuning
from rfmeas_sims.roles.analyser_settings import ChannelPower, Common, Limits, Swept, Trace
from rfmeas_sims.scpi.commands import Reply
from rfmeas_sims.scpi.errors import DATA_STALE, ScpiError
from rfmeas_sims.scpi.formats import Format
from rfmeas_sims.scpi.parameters import NOT_A_NUMBER, next_step
from rfmeas_sims.scpi.syntax import block

SWEEPING = 1 << 3 | 1 << 4  # the sweeping and measuring bits of the operation register
_FFT_OVERRUN = 1.5  # an FFT sweep outlasts the time that SWE:TIME? gives
_SPAN_PER_CHANNEL = 1.5
_MIXER_AT_REFERENCE_DBM = -10.0
_MODES = {"WRIT": Mode.WRITE, "MAXH": Mode.MAX_HOLD, "MINH": Mode.MIN_HOLD}  # every other keyword averages


class Analyser(Instrument):
    possible_leftovers = ("offset_db", "transducer_db")
    limits: ClassVar[Limits]
    detectors: ClassVar[Mapping[str, Detector]]
    filters: ClassVar[Mapping[str, Width]]  # the first is the default
    default_detector: ClassVar[str | None] = "POS"
    signals_free_sweeps: ClassVar[bool] = False  # whether *OPC and a trace query wait in continuous mode

    def power_on(self) -> None:
        self.disk = Disk()
        self.correction_db: Curve = 0.0
        self.corrections_on = False
        self.restore_defaults()

    def restore_defaults(self) -> None:
        limits = self.limits
        self.common = Common()
        self.format = Format()
        self.tuning = Tuning(limits.frequency.default, limits.frequency.high, limits.narrowest_span_hz)
        self.swept = self.default_swept()
        self.channel_power = ChannelPower()
        self.corrections_on = False
        self.acquired: Acquisition | None = None
        self._running: Plan | None = None
        self.flag(overload=False, too_fast=False)

    def default_swept(self) -> Swept:
        numbers = range(1, self.limits.traces + 1)
        traces = {number: Trace(self.default_detector, "WRIT" if number == 1 else "BLAN") for number in numbers}
        return Swept(round(self.limits.points.default), traces, next(iter(self.filters)))

    def inherit(self, leftovers: Leftovers) -> None:
        self.common.offset_db = leftovers.offset_db or 0.0
        if leftovers.transducer_db is not None:
            self.correction_db, self.corrections_on = leftovers.transducer_db, True

    # Settings in force

    @abstractmethod
    def scale(self) -> Scale:
        """The scale of trace averaging and of the video filter."""

    def detector_name(self, number: int) -> str:
        return self.swept.traces[number].detector or "POS"

    def trace_setups(self) -> tuple[TraceSetup, ...]:
        return tuple(
            TraceSetup(number, self.detectors[self.detector_name(number)], _MODES.get(trace.mode, Mode.AVERAGE))
            for number, trace in self.swept.traces.items()
            if trace.active
        )

    def rbw(self) -> RbwFilter:
        """A CISPR detector brings the 6 dB filter with it, and on auto the bandwidth of the band."""
        cispr = any(trace.detector.is_cispr for trace in self.trace_setups())
        width = Width.DB6 if cispr else self.filters[self.swept.filter_type]
        auto_hz = band_bandwidth_hz(self.tuning.centre_hz) if cispr else self._auto_rbw_hz(self.tuning.span_hz)
        steps_hz = self.limits.emi_steps_hz if width is Width.DB6 else self.limits.rbw_steps_hz
        return RbwFilter(next_step(steps_hz, self.swept.rbw_hz or auto_hz), width)

    def vbw_hz(self) -> float:
        return self.swept.vbw_hz or self.limits.vbw.fit(self.rbw().rbw_hz)

    def attenuation_db(self) -> float:
        common = self.common
        if common.attenuation_db is not None:
            return common.attenuation_db
        at_mixer_dbm = common.reference_dbm - self.offset_db() + common.preamp * common.preamp_gain_db
        wanted_db = at_mixer_dbm - _MIXER_AT_REFERENCE_DBM
        return self.limits.attenuation.fit(max(wanted_db, self.limits.least_auto_attenuation_db))

    def preamp_db(self) -> float:
        return self.common.preamp * self.common.preamp_gain_db

    def offset_db(self) -> float:
        return self.common.offset_db

    def transducer(self) -> Transducer:
        return Transducer(self.correction_db if self.corrections_on else 0.0)

    def unit_name(self) -> str:
        return self.common.unit

    def unit(self) -> LevelUnit:
        return self.limits.units[self.unit_name()]

    def input(self) -> Signal:
        return self.signal

    def takes_fft(self) -> bool:
        return self.swept.sweep_type == "FFT"

    def plan(self) -> Plan:
        return self.channel_plan() if self.common.measurement == "CHP" else self.swept_plan()

    def swept_plan(self) -> Plan:
        swept, span_hz, traces = self.swept, self.tuning.span_hz, self.trace_setups()
        video = any(trace.detector.uses_video_filter for trace in traces)
        sweep = self._sweep(span_hz, swept.points, self.rbw(), self.vbw_hz() if video else math.inf, swept.time_s)
        return self.plan_for(replace(sweep, fft=self.takes_fft() and span_hz > 0), traces)

    def channel_plan(self) -> Plan:
        span_hz = _SPAN_PER_CHANNEL * self.channel_power.bandwidth_hz
        rbw_hz = next_step(self.limits.rbw_steps_hz, self.channel_power.rbw_hz or self._auto_rbw_hz(span_hz))
        sweep = self._sweep(span_hz, round(self.limits.points.default), RbwFilter(rbw_hz), math.inf, None)
        return self.plan_for(sweep, (TraceSetup(1, Detector.RMS, Mode.WRITE),))

    def plan_for(self, sweep: Sweep, traces: tuple[TraceSetup, ...]) -> Plan:
        count = max(self.swept.average_count, 1)
        return Plan(sweep, traces, self.scale(), count, self.offset_db(), self.transducer())

    # Measuring

    def initiate(self) -> None:
        """One sweep. With no count to say when they end, holds and averages go on from the last."""
        self.start(1, self.acquired)

    def start(self, sweeps: int, earlier: Acquisition | None) -> None:
        since_s = time.monotonic()
        plan, signal = self.plan(), self.observe(self.input())
        acquired = acquire(plan, signal, self.clock_s, sweeps, self.rng, earlier)
        self.flag(overload=plan.sweep.compression_db(signal) > 0, too_fast=plan.sweep.too_fast)
        self._running = plan
        duration_s = sweeps * self.duration_s(plan)
        awaited = self.signals_free_sweeps or not self.common.continuous
        self.begin(duration_s, SWEEPING, lambda: self.publish(acquired), awaited=awaited, since_s=since_s)

    def duration_s(self, plan: Plan) -> float:
        """One sweep with its processing."""
        return plan.sweep.time_s * (_FFT_OVERRUN if plan.sweep.fft else 1.0)

    def publish(self, acquired: Acquisition) -> None:
        self.acquired = acquired

    def flag(self, *, overload: bool, too_fast: bool) -> None:
        """Shows what is wrong with the sweep that starts, if the family can."""

    def couple(self) -> None:
        """Moves the settings that this unit cannot hold, or that must give way to others."""

    def note_change(self, _suffix: int = 1) -> None:
        """A change restarts a sweep in progress, and leaves a finished trace as it was."""
        self.couple()
        if self.busy() and self._running != self.plan():
            self.abort()
            self.initiate()

    def run_free(self) -> None:
        """In continuous mode, looking at the trace is what takes the next sweep."""
        if self.common.continuous:
            if not self.busy():
                self.start(1, self.acquired)
            self.wait()

    def select(self, measurement: str) -> None:
        if measurement != self.common.measurement:
            self.abort()
            self.common.measurement = measurement
            self.acquired = None

    def set_trace_mode(self, number: int, mode: str) -> None:
        """View keeps what the trace shows; any other mode clears it."""
        trace = self.swept.traces[number]
        trace.frozen_dbm = self.levels_dbm(number) if mode == "VIEW" else None
        trace.mode = mode
        if self.acquired:
            others_mw = {key: each for key, each in self.acquired.traces_mw.items() if key != number}
            self.acquired = Acquisition(self.acquired.plan, 0, others_mw)

    # Results

    def levels_dbm(self, number: int) -> Floats:
        points, acquired = self.plan().sweep.points, self.acquired
        if (frozen_dbm := self.swept.traces[number].frozen_dbm) is not None and len(frozen_dbm) == points:
            return frozen_dbm
        if acquired and number in acquired.traces_mw and acquired.plan.sweep.points == points:
            return acquired.levels_dbm(number)
        return np.full(points, self.limits.empty_dbm)

    def levels(self, number: int) -> Floats:
        """In the Y unit."""
        return self.unit().from_dbm(self.levels_dbm(number))

    def axis(self) -> Floats:
        sweep, acquired = self.plan().sweep, self.acquired
        if acquired and acquired.plan.sweep.points == sweep.points:
            sweep = acquired.plan.sweep
        return sweep.axis + (self.tuning.offset_hz if sweep.span_hz else 0.0)

    def trace_data(self, number: int) -> Reply:
        self.run_free()
        in_millidecibels = self.format.name == "INT,32"
        return self.data(np.rint(self.levels_dbm(number) * 1000) if in_millidecibels else self.levels(number))

    def data(self, values: Floats) -> Reply:
        if self.format.is_text:
            return ",".join(f"{value:.9E}" for value in values.tolist())
        return block(self.format.pack(values))

    def channel_result(self) -> Floats:
        """The power and its density, in the Y unit, from a sweep under `channel_plan`."""
        if self.acquired is None or self.common.measurement != "CHP" or 1 not in self.acquired.traces_mw:
            raise ScpiError(DATA_STALE)
        sweep = self.acquired.plan.sweep
        bandwidth_hz = sweep.span_hz / _SPAN_PER_CHANNEL
        power_dbm = channel_power_dbm(sweep, self.acquired.levels_dbm(1), bandwidth_hz)
        return self.unit().from_dbm(np.array([power_dbm, power_dbm - 10 * math.log10(bandwidth_hz)]))

    def mark_peak(self, marker: int) -> None:
        self.run_free()
        self.swept.marker_points[marker] = int(np.argmax(self.levels_dbm(1)))

    def marker_x(self, marker: int) -> str:
        return self._at_marker(marker, self.axis())

    def marker_y(self, marker: int) -> str:
        return self._at_marker(marker, self.levels(1))

    def screen(self) -> tuple[Floats, float]:
        """What a screenshot shows: the first trace under the reference level, in dBm."""
        self.run_free()
        return self.levels_dbm(1), self.common.reference_dbm

    def _at_marker(self, marker: int, values: Floats) -> str:
        point = self.swept.marker_points.get(marker)
        return self.dialect.real(NOT_A_NUMBER if point is None else values[min(point, len(values) - 1)])

    def _auto_rbw_hz(self, span_hz: float) -> float:
        return min(span_hz / 110 or math.inf, self.limits.rbw.default)

    def _sweep(self, span_hz: float, points: int, rbw: RbwFilter, vbw_hz: float, time_s: float | None) -> Sweep:
        shortest_s = self.limits.time.default
        if time_s is None:
            time_s = self.limits.time.fit(max(settled_time_s(span_hz, rbw.rbw_hz, vbw_hz), shortest_s))
        return Sweep(
            centre_hz=self.tuning.centre_hz - self.tuning.offset_hz,
            span_hz=span_hz,
            points=points,
            time_s=max(time_s, shortest_s) if span_hz else time_s,
            rbw=rbw,
            vbw_hz=vbw_hz,
            attenuation_db=self.attenuation_db(),
            preamp_db=self.preamp_db(),
            noise_dbm_hz=self.limits.noise_dbm_hz,
        )
