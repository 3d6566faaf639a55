"""The Agilent PSA (E4440A) and ESA (E4407B) in SA mode. Neither flags an overloaded mixer."""

from dataclasses import dataclass, replace
from typing import ClassVar

from rfmeas_sims.curve import Curve
from rfmeas_sims.disk import Disk
from rfmeas_sims.exports.screen import screen_gif
from rfmeas_sims.families.keysight_numbers import BANDWIDTHS_HZ, signed_real, signed_whole
from rfmeas_sims.leftovers import Leftovers
from rfmeas_sims.physics.detectors import Detector
from rfmeas_sims.physics.gate import Floats
from rfmeas_sims.physics.rbw_filter import Width
from rfmeas_sims.physics.scales import Scale
from rfmeas_sims.physics.traces import Plan
from rfmeas_sims.physics.transducer import Transducer
from rfmeas_sims.roles import analyser_commands as shared
from rfmeas_sims.roles.analyser import Analyser
from rfmeas_sims.roles.analyser_commands import SWEPT, TRACE
from rfmeas_sims.roles.analyser_settings import BASIC_UNITS, Limits, decade_steps
from rfmeas_sims.scpi import errors
from rfmeas_sims.scpi.commands import (
    Call,
    Command,
    Reply,
    coupled,
    dependent,
    event,
    followed_by,
    itself,
    numbered,
    question,
    setting,
)
from rfmeas_sims.scpi.dialect import Dialect
from rfmeas_sims.scpi.errors import Entry, ScpiError
from rfmeas_sims.scpi.formats import byte_order_command, format_command
from rfmeas_sims.scpi.mandatory import mandatory_commands
from rfmeas_sims.scpi.parameters import BOOLEAN, DBM, DECIBELS, HERTZ, SECONDS, STRING, Choice, Integer, Number

_MIXER_AT_REFERENCE_DBM = -10.0
_FILE_EXISTS = Entry(-257, "File name error")
_SETS = range(1, 5)
_SCALES = {"LOG": Scale.LOG, "VID": Scale.LOG, "RMS": Scale.POWER, "SCAL": Scale.VOLTAGE}
_ESA_BANDWIDTHS_HZ = (*decade_steps((1, 3), 1e3, 3e6), 5e6)  # narrower ones are an option


_PSA_LIMITS = Limits(
    frequency=Number(0, 26.5e9, 10e6, lambda value: signed_real(value, 16), HERTZ),
    rbw=Number(1, 8e6, 3e6, signed_real, HERTZ),
    rbw_steps_hz=BANDWIDTHS_HZ,
    emi_steps_hz=(),
    vbw=Number(1, 50e6, 3e6, signed_real, HERTZ, (*BANDWIDTHS_HZ, 50e6)),
    time=Number(1e-6, 2000, 1e-3, signed_real, SECONDS),
    points=Integer(101, 8192, 601, signed_whole),
    reference=Number(-170, 30, 0, "{:+.3E}".format, DBM),
    attenuation=Number(0, 70, 10, signed_real, DECIBELS, range(0, 71, 2)),
    offset=Number(-327.6, 327.6, 0, signed_real, DECIBELS),
    traces=3,
    units=BASIC_UNITS,
    empty_dbm=-2147.48,
)
_ESA_LIMITS = replace(
    _PSA_LIMITS,
    narrowest_span_hz=100,
    rbw=Number(1e3, 5e6, 3e6, signed_real, HERTZ),
    rbw_steps_hz=_ESA_BANDWIDTHS_HZ,
    vbw=Number(30, 3e6, 3e6, signed_real, HERTZ, decade_steps((1, 3), 30, 3e6)),
    time=Number(10e-6, 4000, 1e-3, signed_real, SECONDS),
    points=Integer(101, 8192, 401, signed_whole),
    attenuation=Number(0, 65, 10, signed_real, DECIBELS, range(0, 66, 5)),
    noise_dbm_hz=-144,
)
_ESA_DETECTORS = {
    "AVER": Detector.AVERAGE,
    "NEG": Detector.NEGATIVE_PEAK,
    "POS": Detector.PEAK,
    "SAMP": Detector.SAMPLE,
}


@dataclass(slots=True)
class _Correction:
    on: bool = False


class _Drive(Disk):
    """It overwrites no file."""

    def store(self, name: str, content: bytes) -> None:
        if name.lower() in self._files:
            raise ScpiError(_FILE_EXISTS)
        super().store(name, content)

    def delete(self, name: str) -> None:
        self.load(name)
        del self._files[name.lower()]

    def catalogue(self, drive: str) -> str:
        """The bytes used and free, then each file."""
        sizes = {name[2:].upper(): len(data) for name, data in self._files.items() if name[:2] == drive[:2].lower()}
        entries = (STRING.reply(f"{name},,{size}") for name, size in sizes.items())
        return ",".join([str(sum(sizes.values())), "8000000", *entries])


class _Agilent(Analyser):
    """The unit with the trait `other-mode` was left in another mode, which a reset does not leave."""

    dialect = Dialect(real=signed_real, integer=signed_whole)
    possible_traits: ClassVar[tuple[str, ...]] = ("no-preamp", "other-mode")
    filters: ClassVar = {"": Width.DB3}
    detector_choice: ClassVar[Choice]
    #: The average type that each keyword selects. The first is the preset.
    average_types: ClassVar[dict[str, str]]
    average_choice: ClassVar[Choice]
    mode_choice: ClassVar[Choice]
    fewest_in_zero_span: ClassVar[int]

    def power_on(self) -> None:
        super().power_on()
        self.disk = self.drive = _Drive()
        # These outlive a reset.
        self.mode = "PNO" if "other-mode" in self.traits else "SA"
        self.external_gain_db = 0.0
        self.corrections = {number: _Correction() for number in _SETS}
        self.auto_align, self.verbose_errors = True, False

    def inherit(self, leftovers: Leftovers) -> None:
        super().inherit(leftovers)
        # A gain is subtracted: of the same sign, it would hide the offset until a reset.
        self.external_gain_db = 0.0 - (leftovers.offset_db or 0.0)
        self.corrections = {number: _Correction(leftovers.transducer_db is not None) for number in _SETS}

    def detector_name(self, number: int) -> str:
        return super().detector_name(1)  # one detector serves all traces

    def set_detector(self, call: Call) -> None:
        name = call.value(self.detector_choice)
        if name == "RMS":
            name, self.swept.average_type = "AVER", "RMS"
        self.swept.traces[1].detector = name

    def average_type(self, _suffix: int = 1) -> str:
        return self.swept.average_type or next(iter(self.average_types))

    def scale(self) -> Scale:
        return _SCALES[self.average_types[self.average_type()]]

    def offset_db(self) -> float:
        return self.common.offset_db - self.external_gain_db

    def transducer(self) -> Transducer:
        """Each set holds a quarter of the correction."""
        share = sum(each.on for each in self.corrections.values()) / len(_SETS)
        return Transducer(_scaled(self.correction_db, share))

    def points_range(self) -> Integer:
        points = self.limits.points
        return points if self.tuning.span_hz else replace(points, low=self.fewest_in_zero_span)

    def couple(self, _suffix: int = 1) -> None:
        """Lowers the reference level to what a manual attenuation allows, and raises the points. No error is queued."""
        common = self.common
        if common.attenuation_db is not None:
            highest_dbm = common.attenuation_db + _MIXER_AT_REFERENCE_DBM - self.preamp_db() + self.offset_db()
            common.reference_dbm = min(common.reference_dbm, highest_dbm)
        self.swept.points = round(self.points_range().fit(self.swept.points))

    def shortest_point_s(self) -> float:
        return 1 / 15e6

    def swept_plan(self) -> Plan:
        plan = super().swept_plan()
        shortest_s = (plan.sweep.points - 1) * self.shortest_point_s()
        return replace(plan, sweep=replace(plan.sweep, time_s=max(plan.sweep.time_s, shortest_s)))

    def initiate(self) -> None:
        if self.mode != "SA":
            raise ScpiError(errors.SETTINGS_CONFLICT)
        super().initiate()

    def data(self, values: Floats) -> Reply:
        return ",".join(map(signed_real, values.tolist())) if self.format.is_text else super().data(values)

    def store_screen(self, call: Call) -> None:
        self.drive.store(call.value(STRING), screen_gif(*self.screen()))


def _scaled(curve: Curve, factor: float) -> Curve:
    if isinstance(curve, int | float):
        return curve * factor
    return [(frequency_hz, value_db * factor) for frequency_hz, value_db in curve]


class Psa(_Agilent):
    limits = _PSA_LIMITS
    detectors: ClassVar = {**_ESA_DETECTORS, "NORM": Detector.NORMAL}
    default_detector = "NORM"
    detector_choice = Choice("NORMal|AVERage|POSitive|SAMPle|NEGative|RMS")
    average_types: ClassVar = {"LOG": "LOG", "RMS": "RMS", "SCAL": "SCAL"}
    average_choice = Choice("LOG|RMS|SCALar")
    mode_choice = Choice("SA|PNOise", {"PNO": "PNOISE"})
    fewest_in_zero_span = 2

    @classmethod
    def command_list(cls) -> list[Command]:
        sweep_type = setting("[:SENSe]:SWEep:TYPE", Choice("AUTO|FFT|SWEep"), SWEPT, "sweep_type")
        return [*_commands(cls), *shared.changes(sweep_type)]


class Esa(_Agilent):
    """Without the option for narrow filters. The trait `fast-sweeps` is the option for short sweeps in zero span."""

    possible_traits = (*_Agilent.possible_traits, "fast-sweeps")
    limits = _ESA_LIMITS
    detectors = _ESA_DETECTORS
    detector_choice = Choice("AVERage|POSitive|SAMPle|NEGative|RMS")
    # On the logarithmic scale it has no voltage average.
    average_types: ClassVar = {"VID": "VID", "RMS": "RMS", "LPOW": "VID", "POW": "RMS"}
    average_choice = Choice("VIDeo|RMS|LPOWer|POWer")
    mode_choice = Choice("SA|PNOise", {"SA": '"SA"', "PNO": '"PNOISE"'})
    fewest_in_zero_span = 101

    @classmethod
    def command_list(cls) -> list[Command]:
        return _commands(cls)

    def shortest_point_s(self) -> float:
        return 50e-9 if "fast-sweeps" in self.traits and not self.tuning.span_hz else 10e-6


def _commands(model: type[_Agilent]) -> list[Command]:
    limits, rf, screen = model.limits, "[:SENSe]:POWer[:RF]", ":DISPlay:WINDow<1-1>:TRACe:Y[:SCALe]"
    detector = setting("[:SENSe]:DETector[:FUNCtion]", model.detector_choice, TRACE, "detector")
    gain = Number(-81.9, 81.9, 0, signed_real, DECIBELS)
    formats = {"ASC": "ASC,+8", "INT,32": "INT,+32", "REAL,32": "REAL,+32", "REAL,64": "REAL,+64"}
    return [
        question("*IDN", lambda analyser: str(analyser.identity).replace(",", ", ")),
        *mandatory_commands(model.dialect),
        setting(":SYSTem:ERRor:VERBose", BOOLEAN, itself, "verbose_errors"),
        setting(":CALibration:AUTO", BOOLEAN, itself, "auto_align"),
        setting(":INSTrument[:SELect]", model.mode_choice, itself, "mode"),
        event(":INITiate[:IMMediate]", model.initiate),
        event(":ABORt", model.abort),
        *shared.changes(
            replace(detector, write=model.set_detector),
            *coupled("[:SENSe]:AVERage:TYPE", model.average_choice, SWEPT, "average_type", model.average_type),
            setting("[:SENSe]:CORRection:OFFSet[:MAGNitude]", gain, itself, "external_gain_db"),
            setting("[:SENSe]:CORRection:CSET<1-4>[:STATe]", BOOLEAN, numbered("corrections"), "on"),
            dependent("[:SENSe]:SWEep:POINts", model.points_range, SWEPT, "points"),
        ),
        *followed_by(
            model.couple,
            *shared.sweep_commands(limits, "[:SENSe]:BANDwidth|BWIDth"),
            *shared.level_commands(
                limits, reference=f"{screen}:RLEVel", attenuation=f"{rf}:ATTenuation", preamp=f"{rf}:GAIN[:STATe]"
            ),
        ),
        question(f"{screen}:PDIVision", lambda _: limits.reference.reply(10)),
        *shared.trace_mode_commands(":TRACe<1-3>:MODE", Choice("WRITe|MAXHold|MINHold|VIEW|BLANk")),
        format_command(":FORMat[:TRACe][:DATA]", formats),
        byte_order_command(),
        shared.trace_query(":TRACe[:DATA]"),
        *shared.marker_commands(":CALCulate:MARKer<1-4>"),
        Command(":MMEMory:STORe:SCReen", write=model.store_screen),
        Command(":MMEMory:DELete", write=lambda analyser, call: analyser.drive.delete(call.value(STRING))),
        Command(":MMEMory:CATalog", query=lambda analyser, call: analyser.drive.catalogue(call.value(STRING))),
        shared.file_query(),
    ]
