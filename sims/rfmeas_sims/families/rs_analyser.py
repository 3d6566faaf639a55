"""R&S FSV and FSW, and the analyser mode of the receivers."""

from dataclasses import dataclass, replace
from typing import ClassVar

import numpy as np

from rfmeas_sims.exports.rs_dat import ExportStyle, trace_dat
from rfmeas_sims.exports.screen import screen_bmp, screen_png
from rfmeas_sims.leftovers import Leftovers
from rfmeas_sims.physics import level_units
from rfmeas_sims.physics.cispr import BANDWIDTHS_HZ
from rfmeas_sims.physics.detectors import Detector
from rfmeas_sims.physics.rbw_filter import Width
from rfmeas_sims.physics.scales import Scale
from rfmeas_sims.physics.traces import channel_power_dbm
from rfmeas_sims.physics.transducer import Transducer
from rfmeas_sims.roles import analyser_commands as shared
from rfmeas_sims.roles.analyser import Analyser
from rfmeas_sims.roles.analyser_commands import CHANNEL, COMMON, SWEPT, TRACE
from rfmeas_sims.roles.analyser_settings import BASIC_UNITS, Limits, Swept, decade_steps
from rfmeas_sims.scpi import errors
from rfmeas_sims.scpi.commands import Call, Command, Reply, coupled, event, itself, part, question, setting
from rfmeas_sims.scpi.dialect import ROHDE_SCHWARZ, plain, whole
from rfmeas_sims.scpi.errors import ScpiError
from rfmeas_sims.scpi.formats import format_command
from rfmeas_sims.scpi.mandatory import mandatory_commands, register_commands
from rfmeas_sims.scpi.parameters import BOOLEAN, DBM, DECIBELS, HERTZ, SECONDS, Choice, Integer, Number, String

_TIME_SUMMARY, _POWER_SUMMARY = 1 << 2, 1 << 3
_RF_OVERLOAD, _TOO_FAST = 1 << 0, 1 << 1
_LEFT_ON = "ANTENNA"  # the one transducer that can hold points
_MOST_TRANSDUCERS = 8

_BANDWIDTHS_HZ = decade_steps((1, 2, 3, 5), 1, 10e6)
_FSW = Limits(
    frequency=Number(0, 26.5e9, 0, plain, HERTZ, refuses=True),
    rbw=Number(1, 10e6, 3e6, plain, HERTZ, refuses=True),
    rbw_steps_hz=_BANDWIDTHS_HZ,
    emi_steps_hz=sorted({*decade_steps((1, 2, 3, 5), 10, 1e6), *BANDWIDTHS_HZ}),
    vbw=Number(1, 10e6, 3e6, plain, HERTZ, _BANDWIDTHS_HZ, refuses=True),
    time=Number(1e-6, 16000, 1e-3, plain, SECONDS, refuses=True),
    points=Integer(101, 100001, 1001, whole, refuses=True),
    reference=Number(-130, 30, 0, plain, DBM, refuses=True),
    attenuation=Number(0, 75, 10, whole, DECIBELS, range(76), refuses=True),
    offset=Number(-200, 200, 0, plain, DECIBELS, refuses=True),
    traces=6,
    units={
        **BASIC_UNITS,
        "A": level_units.AMPERE,
        "DBPW": level_units.DBPW,
        "DBUA": level_units.DBUA,
        "DBUV_M": level_units.DBUV_M,
        "DBUA_M": level_units.DBUA_M,
    },
)
_FSV = replace(_FSW, frequency=replace(_FSW.frequency, high=7e9), points=replace(_FSW.points, high=32001, default=691))
_DETECTORS = {
    "APE": Detector.PEAK,  # a trace query gives only the maxima
    "POS": Detector.PEAK,
    "NEG": Detector.NEGATIVE_PEAK,
    "SAMP": Detector.SAMPLE,
    "QPE": Detector.QUASI_PEAK,
    "AVER": Detector.VOLTAGE_AVERAGE,
    "RMS": Detector.RMS,
    "CAV": Detector.CISPR_AVERAGE,
    "CRMS": Detector.CISPR_RMS,
}
_AUTO_DETECTORS = {"MAXH": "POS", "MINH": "NEG", "AVER": "SAMP"}
_FILTERS = dict.fromkeys(("NORM", "CFIL", "RRC", "P5"), Width.DB3) | dict.fromkeys(("CISP", "PULS", "MIL"), Width.DB6)
_SCALES = {"LIN": Scale.VOLTAGE, "POW": Scale.POWER}
_SWEEP_TYPE = Choice("SWEep|AUTO|FFT")
_FFT_FASTER_HZ = 30e3  # the widest RBW at which auto takes an FFT
_STRING = String("'")
_DISPLAY_TRACE = ":DISPlay[:WINDow<1-1>]:TRACe<1-6>"
_MARKER = ":CALCulate<1-1>:MARKer<1-16>"
_INPUT = ":INPut<1-1>"
_TRANSDUCER = "[:SENSe]:CORRection:TRANsducer"
BAND = "[:SENSe]:BANDwidth|BWIDth"
TRACE_DATA = ":TRACe<1-1>[:DATA]"  # the suffix is a window


@dataclass(slots=True)
class _Hardcopy:
    language: str = "PNG"
    destination: str = "MMEM"
    file_name: str = ""


class RsAnalyser(Analyser):
    dialect = ROHDE_SCHWARZ
    possible_traits: ClassVar[tuple[str, ...]] = ("no-preamp",)
    detectors = _DETECTORS
    filters = _FILTERS
    default_detector = None
    log_average: ClassVar[str]  # the keyword for it

    def power_on(self) -> None:
        self.power_status = self.status.branch(self.status.questionable, _POWER_SUMMARY)
        self.time_status = self.status.branch(self.status.questionable, _TIME_SUMMARY)
        self.display_updates = False
        super().power_on()

    def restore_defaults(self) -> None:
        super().restore_defaults()
        self.mode = "SAN"
        self.common.preamp_gain_db = 30
        self.format.normal_is_big_endian = False
        self.coupling = "AC"
        self.power_function = ""
        self.selected_transducer = ""
        self.active_transducers: list[str] = []
        self.hardcopy = _Hardcopy()
        self.export = ExportStyle()

    def default_swept(self) -> Swept:
        average_type = Choice(self.log_average).parse(self.log_average)
        return replace(super().default_swept(), average_type=average_type, average_count=0)

    def inherit(self, leftovers: Leftovers) -> None:
        super().inherit(leftovers)
        if leftovers.transducer_db is not None:
            self.selected_transducer, self.active_transducers = _LEFT_ON, [_LEFT_ON]

    @property
    def transducer_on(self) -> bool:
        """Of the selected transducer only. Selecting an unknown name creates an empty one."""
        return self.selected_transducer in self.active_transducers

    @transducer_on.setter
    def transducer_on(self, on: bool) -> None:
        name = self.selected_transducer
        others = [each for each in self.active_transducers if each != name]
        if on and (not name or len(others) == _MOST_TRANSDUCERS):
            raise ScpiError(errors.SETTINGS_CONFLICT)
        self.active_transducers = [*others, name] if on else others

    def transducer(self) -> Transducer:
        return Transducer(self.correction_db if _LEFT_ON in self.active_transducers else 0.0, holds_ends=False)

    def scale(self) -> Scale:
        return _SCALES.get(self.swept.average_type or "", Scale.LOG)

    def detector_name(self, number: int) -> str:
        trace = self.swept.traces[number]
        return trace.detector or ("RMS" if self.power_function else _AUTO_DETECTORS.get(trace.mode, "APE"))

    def set_attenuation(self, call: Call) -> None:
        """The reference level gives way, so that it stands for at most 0 dBm at the mixer."""
        self.common.attenuation_db = attenuation_db = call.value(self.limits.attenuation)
        self.common.reference_dbm = min(self.common.reference_dbm, attenuation_db + self.offset_db())

    def sweep_count(self) -> int:
        return 1 if self.common.continuous else max(self.swept.average_count, 1)

    def initiate(self) -> None:
        self.start(self.sweep_count(), None)

    def resume(self) -> None:
        self.start(self.sweep_count(), self.acquired)

    def flag(self, *, overload: bool, too_fast: bool) -> None:
        self.power_status.renew(_RF_OVERLOAD, overload)
        self.time_status.renew(_TOO_FAST, too_fast)

    def power_result(self, call: Call) -> Reply:
        """Integrates the first trace as it is, whatever its detector and span."""
        call.value(Choice("CPOWer"))
        if not self.power_function or not self.tuning.span_hz:
            raise ScpiError(errors.SETTINGS_CONFLICT)
        self.run_free()
        if self.acquired is None or 1 not in self.acquired.traces_mw or not self.acquired.plan.sweep.span_hz:
            raise ScpiError(errors.DATA_STALE)
        sweep, levels_dbm = self.acquired.plan.sweep, self.acquired.levels_dbm(1)
        power_dbm = channel_power_dbm(sweep, levels_dbm, self.channel_power.bandwidth_hz)
        return plain(self.unit().from_dbm(np.array([power_dbm]))[0])

    def trace_axis(self, call: Call) -> Reply:
        shared.trace_number(call.take(1, 1)[0], self.limits)
        return self.data(self.axis())

    def print_screen(self) -> None:
        if self.hardcopy.destination.upper() != "MMEM" or not self.hardcopy.file_name:
            raise ScpiError(errors.SETTINGS_CONFLICT)
        draw = screen_png if self.hardcopy.language == "PNG" else screen_bmp
        self.disk.store(self.hardcopy.file_name, draw(*self.screen()))

    def store_trace(self, call: Call) -> None:
        trace, quoted = call.take(2, 2)
        number, name = Integer(1, 6, 1, whole, refuses=True).parse(trace), _STRING.parse(quoted)
        self.run_free()
        transducers = " ".join(self.active_transducers)
        self.disk.store(name, trace_dat(self, number, self.export, transducers, receiver=self.mode == "REC"))

    @classmethod
    def command_list(cls) -> list[Command]:
        filter_type = Choice("NORMal|CFILter|RRC|P5|CISPr|PULSe|MIL", {"CISP": "PULS"})
        channel = Number(100, 1e9, 2e6, plain, HERTZ, refuses=True)
        return [
            *cls.commands_of_every_mode(),
            *shared.sweep_commands(cls.limits, BAND),
            *shared.changes(
                setting("[:SENSe]:FREQuency:OFFSet", Number(-1e12, 1e12, 0, plain, HERTZ), part("tuning"), "offset_hz"),
                setting(f"{BAND}[:RESolution]:TYPE", filter_type, SWEPT, "filter_type"),
                setting("[:SENSe]:AVERage:TYPE", Choice(f"{cls.log_average}|LINear|POWer"), SWEPT, "average_type"),
                setting(f"{_MARKER}:FUNCtion:POWer:SELect", Choice("CPOWer", {"": "OFF"}), itself, "power_function"),
                setting("[:SENSe]:POWer:ACHannel:BANDwidth|BWIDth[:CHANnel<1-1>]", channel, CHANNEL, "bandwidth_hz"),
            ),
            Command(f"{_MARKER}:FUNCtion:POWer:RESult", query=cls.power_result),
            event(":INITiate<1-1>[:IMMediate]", cls.initiate),
            event(":INITiate<1-1>:CONMeas", cls.resume),
            setting(":INITiate<1-1>:CONTinuous", BOOLEAN, COMMON, "continuous"),
            shared.trace_query(TRACE_DATA),
        ]

    @classmethod
    def commands_of_every_mode(cls) -> list[Command]:
        detector = Choice("APEak|NEGative|POSitive|SAMPle|RMS|AVERage|QPEak|CAVerage|CRMS")
        preamp_gain = Number(15, 30, 30, whole, DECIBELS, (15, 30), refuses=True)
        hardcopy, export = part("hardcopy"), part("export")
        return [
            *mandatory_commands(cls.dialect),
            *register_commands(":STATus:QUEStionable:POWer", "power_status", cls.dialect),
            *register_commands(":STATus:QUEStionable:TIMe", "time_status", cls.dialect),
            question("*OPT", lambda _: "0"),
            setting(":INSTrument[:SELect]", Choice("SANalyzer"), itself, "mode"),
            setting(":SYSTem:DISPlay:UPDate", BOOLEAN, itself, "display_updates"),
            event(":ABORt", cls.abort),
            *shared.changes(
                Command(f"{_INPUT}:ATTenuation", write=cls.set_attenuation),
                setting(f"{_INPUT}:GAIN[:VALue]", preamp_gain, COMMON, "preamp_gain_db"),
                setting(f"{_INPUT}:COUPling", Choice("AC|DC"), itself, "coupling"),
                setting(f"{_TRANSDUCER}:SELect", _STRING, itself, "selected_transducer"),
                setting(f"{_TRANSDUCER}[:STATe]", BOOLEAN, itself, "transducer_on"),
                setting("[:SENSe]:SWEep:COUNt", Integer(0, 200000, 0, whole, refuses=True), SWEPT, "average_count"),
                *coupled(
                    "[:SENSe][:WINDow<1-1>]:DETector<1-6>[:FUNCtion]", detector, TRACE, "detector", cls.detector_name
                ),
            ),
            *shared.level_commands(
                cls.limits,
                reference=f"{_DISPLAY_TRACE}:Y[:SCALe]:RLEVel",
                attenuation=f"{_INPUT}:ATTenuation",
                preamp=f"{_INPUT}:GAIN:STATe",
            ),
            shared.unit_command(":CALCulate<1-1>:UNIT:POWer", cls.limits),
            *shared.trace_mode_commands(f"{_DISPLAY_TRACE}:MODE", Choice("WRITe|AVERage|MAXHold|MINHold|VIEW|BLANk")),
            format_command(":FORMat[:DATA]", {"ASC": "ASC,0", "REAL,32": "REAL,32"}),
            shared.marker_switch(_MARKER),
            *shared.marker_commands(_MARKER),
            # Files
            setting(":HCOPy:DEVice:LANGuage<1-1>", Choice("PNG|BMP"), hardcopy, "language"),
            setting(":HCOPy:DESTination<1-1>", _STRING, hardcopy, "destination"),
            setting(":MMEMory:NAME", _STRING, hardcopy, "file_name"),
            event(":HCOPy[:IMMediate<1-1>]", cls.print_screen),
            setting(":FORMat:DEXPort:DSEParator", Choice("POINt|COMMa"), export, "decimal_mark"),
            setting(":FORMat:DEXPort:HEADer", BOOLEAN, export, "header"),
            setting(":FORMat:DEXPort:FORMat", Choice("CSV|DAT"), export, "file_type"),
            Command(":MMEMory:STORe<1-1>:TRACe", write=cls.store_trace),
            shared.file_query(),
        ]


class _WithFft(RsAnalyser):
    """The models that choose an FFT sweep by themselves."""

    possible_traits = (*RsAnalyser.possible_traits, "no-preamp-200", "always-auto-sweep")

    def default_swept(self) -> Swept:
        return replace(super().default_swept(), sweep_type="AUTO")

    def takes_fft(self) -> bool:
        return super().takes_fft() or (self.swept.sweep_type == "AUTO" and self.rbw().rbw_hz <= _FFT_FASTER_HZ)

    def set_sweep_type(self, call: Call) -> None:
        chosen = call.value(_SWEEP_TYPE)
        if chosen == "SWE" and "always-auto-sweep" in self.traits:
            raise ScpiError(errors.ILLEGAL_VALUE)
        self.swept.sweep_type = chosen

    def set_preamp(self, call: Call) -> None:
        if "no-preamp-200" in self.traits:
            raise ScpiError(errors.NOT_AVAILABLE)
        if "no-preamp" in self.traits:
            raise ScpiError(errors.HARDWARE_MISSING)
        self.common.preamp = call.value(BOOLEAN)

    @classmethod
    def command_list(cls) -> list[Command]:
        sweep_type = setting("[:SENSe]:SWEep:TYPE", _SWEEP_TYPE, SWEPT, "sweep_type")
        return [*shared.changes(replace(sweep_type, write=cls.set_sweep_type)), *super().command_list()]

    @classmethod
    def commands_of_every_mode(cls) -> list[Command]:
        preamp = Command(f"{_INPUT}:GAIN:STATe", write=cls.set_preamp)
        return [*shared.changes(preamp), *super().commands_of_every_mode()]


class Fsv(_WithFft):
    limits = _FSV
    log_average = "VIDeo"


class Fsw(_WithFft):
    limits = _FSW
    log_average = "LOGarithmic"

    @classmethod
    def command_list(cls) -> list[Command]:
        duration = question("[:SENSe]:SWEep:DURation", lambda x: plain(x.sweep_count() * x.duration_s(x.plan())))
        return [*super().command_list(), duration]

    @classmethod
    def commands_of_every_mode(cls) -> list[Command]:
        return [
            *super().commands_of_every_mode(),
            question(":INSTrument:LIST", lambda _: "'SANALYZER','Spectrum'"),
            question(f"{_TRANSDUCER}:ACTive", lambda x: ",".join(map(_STRING.reply, x.active_transducers or [""]))),
            Command(f"{TRACE_DATA}:X", query=cls.trace_axis),
        ]
