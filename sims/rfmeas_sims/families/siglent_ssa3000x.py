"""The Siglent SSA3021X. It has no error queue: a command that it refuses is passed over in silence."""

from rfmeas_sims.exports.screen import screen_bmp
from rfmeas_sims.physics.cispr import BANDWIDTHS_HZ
from rfmeas_sims.physics.detectors import Detector
from rfmeas_sims.physics.gate import Floats
from rfmeas_sims.physics.rbw_filter import Width
from rfmeas_sims.physics.scales import Scale
from rfmeas_sims.roles import analyser_commands as shared
from rfmeas_sims.roles.analyser import Analyser
from rfmeas_sims.roles.analyser_commands import SWEPT, TRACE
from rfmeas_sims.roles.analyser_settings import BASIC_UNITS, Limits, decade_steps
from rfmeas_sims.scpi.commands import Call, Command, Reply, event, itself, question, setting
from rfmeas_sims.scpi.dialect import Dialect, whole
from rfmeas_sims.scpi.formats import format_command
from rfmeas_sims.scpi.mandatory import common_commands
from rfmeas_sims.scpi.parameters import BOOLEAN, DBM, DECIBELS, HERTZ, SECONDS, Choice, Integer, Number

_real = "{:.9E}".format
_LIMITS = Limits(
    frequency=Number(0, 2.1e9, 0, _real, HERTZ),
    narrowest_span_hz=100,
    rbw=Number(10, 1e6, 1e6, _real, HERTZ),
    rbw_steps_hz=decade_steps((1, 3), 10, 1e6),
    emi_steps_hz=BANDWIDTHS_HZ,
    vbw=Number(1, 1e6, 1e6, _real, HERTZ, decade_steps((1, 3), 1, 1e6)),
    time=Number(1e-3, 1500, 1e-3, _real, SECONDS),
    points=Integer(751, 751, 751, whole),
    reference=Number(-100, 30, 0, _real, DBM),
    attenuation=Number(0, 50, 10, whole, DECIBELS, range(51)),
    offset=Number(-300, 300, 0, _real, DECIBELS),
    traces=4,
    units=BASIC_UNITS,
    noise_dbm_hz=-140,
)
_DETECTORS = {
    "NEG": Detector.NEGATIVE_PEAK,
    "POS": Detector.PEAK,
    "SAMP": Detector.SAMPLE,
    "AVER": Detector.AVERAGE,
    "NORMAL": Detector.NORMAL,
    "QUAS": Detector.QUASI_PEAK,
}
_FILTERS = {"GAUSS": Width.DB3, "EMI": Width.DB6}
_SCALES = {"LOGP": Scale.LOG, "POW": Scale.POWER, "VOLT": Scale.VOLTAGE}
_TRACE_NUMBER = Integer(1, 4, 1, whole, refuses=True)
_MIXER_AT_REFERENCE_DBM = -20.0
_USER_OFFSET_HZ = 100e6


class Ssa3000x(Analyser):
    dialect = Dialect(real=_real, queue_length=0)
    possible_traits = ("attenuator-31db", "user-preset")
    limits = _LIMITS
    detectors = _DETECTORS
    filters = _FILTERS

    @classmethod
    def command_list(cls) -> list[Command]:
        return _commands()

    def restore_defaults(self) -> None:
        super().restore_defaults()
        self.swept.sweep_type, self.swept.average_type = "AUTO", "LOGP"
        self.format.normal_is_big_endian = False

    def preset(self) -> None:
        """The front panel's key, which follows the preset type. *RST does not."""
        self.reset()
        if "user-preset" in self.traits:
            self.tuning.offset_hz = _USER_OFFSET_HZ

    def attenuation_db(self) -> float:
        common = self.common
        auto_db = common.reference_dbm - self.offset_db() + self.preamp_db() - _MIXER_AT_REFERENCE_DBM
        set_db = self.limits.attenuation.fit(auto_db) if common.attenuation_db is None else common.attenuation_db
        return min(set_db, 31) if "attenuator-31db" in self.traits else set_db

    def couple(self) -> None:
        highest_dbm = self.attenuation_db() - self.preamp_db() + _MIXER_AT_REFERENCE_DBM + self.offset_db()
        self.common.reference_dbm = min(self.common.reference_dbm, highest_dbm)

    def scale(self) -> Scale:
        return _SCALES[self.swept.average_type or "LOGP"]

    def data(self, values: Floats) -> Reply:
        reply = super().data(values)
        return f"{reply}," if isinstance(reply, str) else reply

    def sweep_done(self, call: Call) -> str:
        for text in call.take(0, 1):
            _TRACE_NUMBER.parse(text)
        return BOOLEAN.reply(not self.busy())


def _commands() -> list[Command]:
    rf, marker = "[:SENSe]:POWer[:RF]", ":CALCulate:MARKer<1-4>"
    detector = Choice("NEGative|POSitive|SAMPle|AVERage|NORMAL|QUASi")
    return [
        question("*OPC", lambda _: "1"),  # even in mid-sweep
        *common_commands(Ssa3000x.dialect),
        event(":SYSTem:PRESet", Ssa3000x.preset),
        *shared.sweep_commands(_LIMITS, "[:SENSe]:BWIDth"),
        *shared.level_commands(
            _LIMITS,
            reference=":DISPlay:WINDow:TRACe:Y[:SCALe]:RLEVel",
            attenuation=f"{rf}:ATTenuation",
            preamp=f"{rf}:GAIN[:STATe]",
        ),
        *shared.changes(
            event("[:SENSe]:FREQuency:SPAN:ZERO", lambda analyser: setattr(analyser.tuning, "span_hz", 0.0)),
            setting("[:SENSe]:FILTer:TYPE", Choice("EMI|GAUSS"), SWEPT, "filter_type"),
            setting("[:SENSe]:SWEep:MODE", Choice("AUTO|FFT|SWEep"), SWEPT, "sweep_type"),
            event("[:SENSe]:CORRection:OFF", lambda analyser: setattr(analyser, "corrections_on", False)),
            setting("[:SENSe]:CORRection:CSET:ALL[:STATe]", BOOLEAN, itself, "corrections_on"),
            setting("[:SENSe]:DETector:TRACe<1-4>[:FUNCtion]", detector, TRACE, "detector"),
            setting("[:SENSe]:AVERage:TYPE", Choice("LOGPower|POWer|VOLTage"), SWEPT, "average_type"),
        ),
        *shared.trace_mode_commands(":TRACe<1-4>:MODE", Choice("WRITe|MAXHold|MINHold|VIEW|BLANk|AVERage")),
        event(":INITiate[:IMMediate]", Ssa3000x.initiate),
        Command(":TRACe:SWEep:STATe", query=Ssa3000x.sweep_done),
        format_command(":FORMat[:TRACe][:DATA]", {"ASC": "ASCii", "REAL,32": "REAL"}),
        Command(":TRACe[:DATA]", query=lambda analyser, call: analyser.trace_data(call.value(_TRACE_NUMBER))),
        shared.marker_switch(marker),
        *shared.marker_commands(marker),
        question(":HCOPy:SDUMp:DATA", lambda analyser: screen_bmp(*analyser.screen())),  # bare, with no block header
    ]
