"""Keysight X-series analysers in SA mode: the swept measurement and channel power."""

from dataclasses import dataclass, replace

import numpy as np

from rfmeas_sims.exports.screen import screen_png
from rfmeas_sims.exports.x_series_csv import trace_csv
from rfmeas_sims.families.keysight_numbers import BANDWIDTHS_HZ
from rfmeas_sims.leftovers import Leftovers
from rfmeas_sims.physics import level_units
from rfmeas_sims.physics.detectors import Detector
from rfmeas_sims.physics.rbw_filter import Width
from rfmeas_sims.physics.scales import Scale
from rfmeas_sims.physics.sweep import Sweep
from rfmeas_sims.physics.traces import Acquisition, Plan, TraceSetup
from rfmeas_sims.physics.transducer import Transducer
from rfmeas_sims.roles import analyser_commands as shared
from rfmeas_sims.roles.analyser import Analyser
from rfmeas_sims.roles.analyser_commands import CHANNEL, SWEPT, TRACE
from rfmeas_sims.roles.analyser_settings import BASIC_UNITS, ChannelPower, Limits
from rfmeas_sims.scpi import errors
from rfmeas_sims.scpi.commands import (
    Call,
    Command,
    Reply,
    coupled,
    event,
    itself,
    numbered,
    numbered_question,
    question,
    setting,
)
from rfmeas_sims.scpi.dialect import Dialect, whole
from rfmeas_sims.scpi.errors import ScpiError
from rfmeas_sims.scpi.formats import byte_order_command, format_command
from rfmeas_sims.scpi.headers import short_form
from rfmeas_sims.scpi.mandatory import mandatory_commands, register_commands
from rfmeas_sims.scpi.parameters import BOOLEAN, DBM, DECIBELS, HERTZ, SECONDS, STRING, Choice, Integer, Number
from rfmeas_sims.scpi.syntax import block

_OPTIONS, _PREAMP_OPTION = "526,B25", "P26"  # 26.5 GHz
_LOW_BAND_HZ = 3.6e9
_MOST_DETECTORS = 3

_INTEGRITY_SUMMARY = 1 << 9
_UNCALIBRATED_SUMMARY, _OVERLOAD, _STALE = 1 << 3, 1 << 4, 1 << 12
_TOO_FAST, _AC_COUPLED = 1 << 0, 1 << 3
_AC_COUPLED_FROM_HZ = 10e6
# The filters above 3 MHz, at either limit of their specification
_WIDE_RBW_HZ, _WIDE_RBW_ERRORS_DB = 3e6, {"wide-rbw-low": -1.0, "wide-rbw-high": 1.0}
_ALIGNMENT_S = 2.5  # a real one can take tens of seconds

_real = "{:.9E}".format
_LIMITS = Limits(
    frequency=Number(0, 26.5e9, 10e6, _real, HERTZ),
    rbw=Number(1, 8e6, 3e6, _real, HERTZ),
    rbw_steps_hz=BANDWIDTHS_HZ,
    emi_steps_hz=sorted((*BANDWIDTHS_HZ, 9e3)),
    vbw=Number(1, 50e6, 3e6, _real, HERTZ, (*BANDWIDTHS_HZ, 50e6)),
    time=Number(1e-6, 4000, 1e-3, _real, SECONDS),
    points=Integer(1, 40001, 1001, whole),
    reference=Number(-170, 30, 0, "{:.3E}".format, DBM),
    attenuation=Number(0, 70, 10, whole, DECIBELS, range(0, 71, 2)),
    least_auto_attenuation_db=6,
    offset=Number(-327.6, 327.6, 0, _real, DECIBELS),
    traces=6,
    units={
        **BASIC_UNITS,
        "DBMA": level_units.DBMA,
        "DBUA": level_units.DBUA,
        "A": level_units.AMPERE,
        "DBUVM": level_units.DBUV_M,
        "DBUAM": level_units.DBUA_M,
        "DBPT": level_units.DBPT,
        "DBG": level_units.DBG,
    },
    empty_dbm=-1000.0,  # -893.0103 dBµV
)
_DETECTOR = Choice("AVERage|NEGative|NORMal|POSitive|SAMPle|QPEak|EAVerage|RAVerage")
_DETECTORS = {
    "AVER": Detector.AVERAGE,
    "NEG": Detector.NEGATIVE_PEAK,
    "NORM": Detector.NORMAL,
    "POS": Detector.PEAK,
    "SAMP": Detector.SAMPLE,
    "QPE": Detector.QUASI_PEAK,
    "EAV": Detector.CISPR_AVERAGE,
    "RAV": Detector.CISPR_RMS,
}
_FILTERS = {"DB3": Width.DB3, "DB6": Width.DB6, "IMP": Width.IMPULSE, "NOIS": Width.NOISE}
_SCALES = {"LOG": Scale.LOG, "RMS": Scale.POWER, "SCAL": Scale.VOLTAGE}
_ANTENNA_UNITS = {"GAUS": "DBG", "PTES": "DBPT", "UVM": "DBUVM", "UAM": "DBUAM", "UA": "DBUA"}


@dataclass(slots=True)
class _Correction:
    on: bool = False
    antenna_unit: str = "NOC"


class XSeries(Analyser):
    dialect = Dialect(real=_real)
    possible_traits = ("no-preamp", "wide-rbw-low", "wide-rbw-high", "ac-coupled", "alignment-due")
    limits = _LIMITS
    detectors = _DETECTORS
    filters = _FILTERS
    default_detector = "NORM"
    signals_free_sweeps = True

    @classmethod
    def command_list(cls) -> list[Command]:
        return _commands(cls.limits)

    def power_on(self) -> None:
        self.integrity = self.status.branch(self.status.questionable, _INTEGRITY_SUMMARY)
        self.uncalibrated = self.status.branch(self.integrity, _UNCALIBRATED_SUMMARY)
        # Input/output settings, which outlive a reset. Only the first correction can hold points.
        self.external_gain_db = 0.0
        self.alignment_due = "alignment-due" in self.traits
        self.corrections = {number: _Correction() for number in range(1, 17)}
        super().power_on()

    def restore_defaults(self) -> None:
        corrections_on = self.corrections_on
        super().restore_defaults()
        self.corrections_on = corrections_on
        self.mode = "SA"
        self.offset_on = False
        self.preamp_band = "LOW"
        self.integrity.set(_STALE, False)

    def inherit(self, leftovers: Leftovers) -> None:
        super().inherit(leftovers)
        if leftovers.offset_db is not None:
            # A gain is subtracted: of the same sign, it would hide the offset until a reset.
            self.offset_on, self.external_gain_db = True, 0.0 - leftovers.offset_db
        if leftovers.transducer_db is not None:
            self.corrections[1] = _Correction(on=True, antenna_unit="UVM")

    @property
    def options(self) -> str:
        return _OPTIONS if "no-preamp" in self.traits else f"{_OPTIONS},{_PREAMP_OPTION}"

    def average_type(self) -> str:
        return self.swept.average_type or "LOG"

    def scale(self) -> Scale:
        return _SCALES[self.average_type()]

    def preamp_db(self) -> float:
        return super().preamp_db() * (self.preamp_band == "FULL" or self.tuning.centre_hz <= _LOW_BAND_HZ)

    def offset_db(self) -> float:
        return self.common.offset_db * self.offset_on - self.external_gain_db

    def transducer(self) -> Transducer:
        return super().transducer() if self.corrections[1].on else Transducer()

    def unit_name(self) -> str:
        for correction in self.corrections.values():
            if self.corrections_on and correction.on and correction.antenna_unit in _ANTENNA_UNITS:
                return _ANTENNA_UNITS[correction.antenna_unit]
        return self.common.unit

    def plan_for(self, sweep: Sweep, traces: tuple[TraceSetup, ...]) -> Plan:
        plan = super().plan_for(sweep, traces)
        error_db = sum(_WIDE_RBW_ERRORS_DB.get(trait, 0.0) for trait in self.traits)
        return replace(plan, offset_db=plan.offset_db + error_db) if sweep.rbw.rbw_hz > _WIDE_RBW_HZ else plan

    def channel_rbw_hz(self, _suffix: int = 1) -> float:
        return self.channel_plan().sweep.rbw.rbw_hz

    def channel_vbw_hz(self, _suffix: int = 1) -> float:
        return self.channel_power.vbw_hz or _LIMITS.vbw.fit(10 * self.channel_rbw_hz())

    def set_offset(self, call: Call) -> None:
        self.common.offset_db, self.offset_on = call.value(_LIMITS.offset), True

    def set_detector(self, call: Call) -> None:
        name, trace = call.value(_DETECTOR), self.swept.traces[call.suffix]
        others = [each for each in self.swept.traces.values() if each.active and each is not trace]
        if _DETECTORS[name].is_cispr:
            for other in others:
                if not _DETECTORS[other.detector or name].is_cispr:
                    other.detector = name
        if len({name, *(other.detector for other in others)}) > _MOST_DETECTORS:
            raise ScpiError(errors.SETTINGS_CONFLICT)
        trace.detector = name
        trace.mode = trace.mode if trace.active else "WRIT"

    def initiate(self) -> None:
        counted = self.plan().accumulates and not self.common.continuous
        self.start(self.swept.average_count if counted else 1, None)
        if self.alignment_due:
            self.alignment_due = False
            self.stall(_ALIGNMENT_S)

    def publish(self, acquired: Acquisition) -> None:
        super().publish(acquired)
        self.integrity.set(_STALE, False)

    def flag(self, *, overload: bool, too_fast: bool) -> None:
        self.integrity.renew(_OVERLOAD, overload)
        self.uncalibrated.renew(_TOO_FAST, too_fast)
        self.uncalibrated.renew(_AC_COUPLED, "ac-coupled" in self.traits and self.tuning.start_hz < _AC_COUPLED_FROM_HZ)

    def note_change(self, _suffix: int = 1) -> None:
        super().note_change()
        if self.acquired:
            self.integrity.set(_STALE, not self.common.continuous and self.acquired.plan != self.plan())

    def configure(self, measurement: str) -> None:
        self.select(measurement)
        self.abort()
        self.acquired = None
        if measurement == "CHP":
            self.channel_power = ChannelPower()
        else:
            self.swept = self.default_swept()
            centre_hz = self.tuning.centre_hz
            self.tuning.span_hz = _LIMITS.frequency.high - _LIMITS.frequency.default
            self.tuning.centre_hz = centre_hz

    def result(self, measurement: str, number: int) -> Reply:
        self.wait()
        if self.acquired is None or measurement != self.common.measurement:
            raise ScpiError(errors.DATA_STALE)
        swept = measurement == "SAN"
        values = np.column_stack([self.axis(), self.levels(number)]).ravel() if swept else self.channel_result()
        # INT,32 is for TRACe:DATA? alone: a frequency would not fit.
        if self.format.name == "INT,32":
            return block(replace(self.format, name="REAL,32").pack(values))
        return self.data(values)

    def store_screen(self, call: Call) -> None:
        self.disk.store(call.value(STRING), screen_png(*self.screen()))

    def store_trace(self, call: Call) -> None:
        trace, quoted = call.take(2, 2)
        number, name = shared.trace_number(trace, _LIMITS), STRING.parse(quoted)
        self.run_free()
        self.disk.store(name, trace_csv(self, number, self.options, self.external_gain_db))


def _measurement_commands(keyword: str, results: str) -> list[Command]:
    """The commands that every measurement has. `results` is the range of its result suffix."""
    name = short_form(keyword)

    def initiate(analyser: XSeries) -> None:
        analyser.select(name)
        analyser.initiate()

    def fetch(analyser: XSeries, number: int) -> Reply:
        if name != analyser.common.measurement:
            raise ScpiError(errors.SETTINGS_CONFLICT)
        analyser.run_free()
        return analyser.result(name, number)

    def read(analyser: XSeries, number: int) -> Reply:
        initiate(analyser)
        return analyser.result(name, number)

    def measure(analyser: XSeries, number: int) -> Reply:
        analyser.configure(name)
        return read(analyser, number)

    return [
        event(f":CONFigure:{keyword}", lambda analyser: analyser.configure(name)),
        event(f":CONFigure:{keyword}:NDEFault", lambda analyser: analyser.select(name)),
        event(f":INITiate:{keyword}", initiate),
        numbered_question(f":FETCh:{keyword}{results}", fetch),
        numbered_question(f":READ:{keyword}{results}", read),
        numbered_question(f":MEASure:{keyword}{results}", measure),
    ]


def _commands(limits: Limits) -> list[Command]:
    band, channel_band = "[:SENSe]:BANDwidth|BWIDth", "[:SENSe]:CHPower:BANDwidth|BWIDth"
    rf, cset = "[:SENSe]:POWer[:RF]", "[:SENSe]:CORRection:CSET"
    rlevel, integrity = ":DISPlay:WINDow<1-1>:TRACe:Y[:SCALe]:RLEVel", ":STATus:QUEStionable:INTegrity"
    correction, antenna_unit = numbered("corrections"), Choice("GAUSs|PTESla|UVM|UAM|UA|NOConversion")
    trace_type = Choice("WRITe|AVERage|MAXHold|MINHold", {"BLAN": "WRIT"})
    formats = {"ASC": "ASC,8", "INT,32": "INT,32", "REAL,32": "REAL,32", "REAL,64": "REAL,64"}
    return [
        *mandatory_commands(XSeries.dialect),
        *register_commands(integrity, "integrity", XSeries.dialect),
        *register_commands(f"{integrity}:UNCalibrated", "uncalibrated", XSeries.dialect),
        # Mode and measurement
        question("*OPT", lambda analyser: STRING.reply(analyser.options)),
        question(":INSTrument:CATalog", lambda _: '"SA 1"'),
        setting(":INSTrument[:SELect]", Choice("SA"), itself, "mode"),
        question(":CONFigure:CATalog", lambda _: '"SAN, CHP"'),
        question(":CONFigure", lambda analyser: analyser.common.measurement),
        *_measurement_commands("SANalyzer", "<1-6>"),
        *_measurement_commands("CHPower", "<1-1>"),
        event(":INITiate[:IMMediate]", XSeries.initiate),
        event(":ABORt", XSeries.abort),
        *shared.changes(
            setting(f"{band}:TYPE", Choice("DB3|DB6|IMPulse|NOISe"), SWEPT, "filter_type"),
            setting("[:SENSe]:SWEep:TYPE", Choice("FFT|SWEep"), SWEPT, "sweep_type"),
            # Level and corrections
            Command(f"{rlevel}:OFFSet", write=XSeries.set_offset),
            setting(f"{rlevel}:OFFSet:STATe", BOOLEAN, itself, "offset_on"),
            setting(f"{rf}:GAIN:BAND", Choice("LOW|FULL"), itself, "preamp_band"),
            setting("[:SENSe]:CORRection:SA:GAIN", Number(-120, 120, 0, _real, DECIBELS), itself, "external_gain_db"),
            setting(f"{cset}:ALL[:STATe]", BOOLEAN, itself, "corrections_on"),
            setting(f"{cset}<1-16>[:STATe]", BOOLEAN, correction, "on"),
            setting(f"{cset}<1-16>:ANTenna[:UNIT]", antenna_unit, correction, "antenna_unit"),
            # Detectors and traces
            replace(setting("[:SENSe]:DETector:TRACe<1-6>", _DETECTOR, TRACE, "detector"), write=XSeries.set_detector),
            *coupled(
                "[:SENSe]:AVERage:TYPE", Choice("LOG|RMS|SCALar"), SWEPT, "average_type", lambda x, _: x.average_type()
            ),
            setting("[:SENSe]:AVERage:COUNt", Integer(1, 10000, 100, whole), SWEPT, "average_count"),
            setting(":TRACe<1-6>:TYPE", trace_type, TRACE, "mode"),
            # Channel power
            setting(f"{channel_band}:INTegration", Number(100, 1e9, 2e6, _real, HERTZ), CHANNEL, "bandwidth_hz"),
            *coupled(f"{channel_band}[:RESolution]", _LIMITS.rbw, CHANNEL, "rbw_hz", XSeries.channel_rbw_hz),
            *coupled(f"{channel_band}:VIDeo", _LIMITS.vbw, CHANNEL, "vbw_hz", XSeries.channel_vbw_hz),
        ),
        *shared.sweep_commands(limits, band),
        *shared.level_commands(limits, reference=rlevel, attenuation=f"{rf}:ATTenuation", preamp=f"{rf}:GAIN[:STATe]"),
        # Data
        format_command(":FORMat[:TRACe][:DATA]", formats, mends_width=True),
        byte_order_command(),
        shared.trace_query(":TRACe[:DATA]"),
        *shared.marker_commands(":CALCulate:MARKer<1-12>"),
        Command(":MMEMory:STORe:SCReen", write=XSeries.store_screen),
        Command(":MMEMory:STORe:TRACe:DATA", write=XSeries.store_trace),
        shared.file_query(),
    ]


class Exa(XSeries):
    """The N9010A, with the standard attenuator."""

    limits = replace(
        _LIMITS,
        reference=replace(_LIMITS.reference, high=23),
        attenuation=replace(_LIMITS.attenuation, high=60, steps=range(0, 61, 10)),
    )
