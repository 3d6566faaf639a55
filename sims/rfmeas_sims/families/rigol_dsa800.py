"""The Rigol DSA815, with the EMI and measurement options."""

from dataclasses import replace

from rfmeas_sims.exports.screen import screen_bmp
from rfmeas_sims.physics.cispr import BANDWIDTHS_HZ
from rfmeas_sims.physics.detectors import Detector
from rfmeas_sims.physics.gate import Floats
from rfmeas_sims.physics.rbw_filter import Width
from rfmeas_sims.physics.scales import Scale
from rfmeas_sims.roles import analyser_commands as shared
from rfmeas_sims.roles.analyser import Analyser
from rfmeas_sims.roles.analyser_settings import BASIC_UNITS, Limits, decade_steps
from rfmeas_sims.scpi import errors
from rfmeas_sims.scpi.commands import Call, Command, Reply, event, itself, numbered_question, question, setting
from rfmeas_sims.scpi.dialect import Dialect, whole
from rfmeas_sims.scpi.errors import ScpiError
from rfmeas_sims.scpi.formats import byte_order_command, format_command
from rfmeas_sims.scpi.mandatory import mandatory_commands
from rfmeas_sims.scpi.parameters import BOOLEAN, DBM, DECIBELS, HERTZ, SECONDS, Choice, Integer, Number
from rfmeas_sims.scpi.syntax import block

_real = "{:.6E}".format
_LIMITS = Limits(
    frequency=Number(0, 1.5e9, 0, whole, HERTZ),
    narrowest_span_hz=100,
    rbw=Number(10, 1e6, 1e6, whole, HERTZ),
    rbw_steps_hz=decade_steps((1, 3), 10, 1e6),
    emi_steps_hz=BANDWIDTHS_HZ[:3],
    vbw=Number(1, 3e6, 1e6, whole, HERTZ, decade_steps((1, 3), 1, 3e6)),
    time=Number(20e-6, 1500, 10e-3, _real, SECONDS),
    points=Integer(601, 601, 601, whole),
    reference=Number(-100, 20, 0, _real, DBM),
    attenuation=Number(0, 30, 10, whole, DECIBELS, range(31)),
    offset=Number(-300, 300, 0, _real, DECIBELS),
    traces=3,
    units=BASIC_UNITS,
    noise_dbm_hz=-140,
)
_DETECTORS = {
    "NEG": Detector.NEGATIVE_PEAK,
    "NORM": Detector.NORMAL,
    "POS": Detector.PEAK,
    "RMS": Detector.RMS,
    "SAMP": Detector.SAMPLE,
    "VAV": Detector.VOLTAGE_AVERAGE,
    "QPE": Detector.QUASI_PEAK,
}
_FILTERS = {"GAUSS": Width.DB3, "EMI": Width.DB6}
_AVERAGE_TYPES = {"VID": "VID", "POW": "RMS"}  # by trace mode


class Dsa800(Analyser):
    dialect = Dialect(real=_real, empty_queue='0,"No Error"', undefined_header=errors.HEADER_ERROR)
    limits = _LIMITS
    detectors = _DETECTORS
    filters = _FILTERS

    @classmethod
    def command_list(cls) -> list[Command]:
        return _commands()

    @property
    def emi_filter(self) -> bool:
        return self.swept.filter_type == "EMI"

    @emi_filter.setter
    def emi_filter(self, on: bool) -> None:
        self.swept.filter_type = "EMI" if on else "GAUSS"

    def detector_name(self, number: int) -> str:
        return super().detector_name(1)  # one detector serves all traces

    def scale(self) -> Scale:
        return Scale.POWER if any(trace.mode == "POW" for trace in self.swept.traces.values()) else Scale.LOG

    def average_type(self, number: int) -> str:
        return _AVERAGE_TYPES.get(self.swept.traces[number].mode, "ERR")

    def set_average_type(self, call: Call) -> None:
        self.set_trace_mode(call.suffix, "POW" if call.value(Choice("VIDeo|RMS")) == "RMS" else "VID")

    def initiate(self) -> None:
        if not self.common.continuous:
            super().initiate()

    def data(self, values: Floats) -> Reply:
        """Text too comes in a block."""
        if self.format.is_text:
            return block(",".join(f" {value:.6e}" for value in values.tolist()).encode(), digits=9)
        return block(self.format.pack(values), digits=9)

    def read_channel_power(self) -> str:
        self.select("CHP")
        self.start(1, None)
        self.wait()
        return ",".join(map(_real, self.channel_result().tolist()))

    def snap(self, call: Call) -> Reply:
        call.value(Choice("BMP"))
        return block(screen_bmp(*self.screen()), digits=9)

    def store_screen(self, call: Call) -> None:
        """Only to the USB stick, from which no command reads."""
        if not call.take(1, 1)[0].strip("'\"").upper().startswith("E:"):
            raise ScpiError(errors.FILE_NOT_FOUND)


def _commands() -> list[Command]:
    rf = "[:SENSe]:POWer[:RF]"
    detector = Choice("NEGative|NORMal|POSitive|RMS|SAMPle|VAVerage|QPEak", {"QPE": "QPEAK"})
    modes = Choice("WRITe|MAXHold|MINHold|VIEW|BLANk|VIDeoavg|POWeravg", {"BLAN": "BLANK"})
    average_type = numbered_question(":TRACe<1-3>:AVERage:TYPE", Dsa800.average_type)
    channel = Number(100, 1e9, 2e6, whole, HERTZ)
    return [
        question("*OPC", lambda analyser: BOOLEAN.reply(analyser.common.continuous or not analyser.busy())),
        *mandatory_commands(Dsa800.dialect),
        *shared.sweep_commands(_LIMITS, "[:SENSe]:BANDwidth"),
        *shared.level_commands(
            _LIMITS,
            reference=":DISPlay:WINdow:TRACe:Y[:SCALe]:RLEVel",  # as the guide prints it: WIN, not WIND
            attenuation=f"{rf}:ATTenuation",
            preamp=f"{rf}:GAIN[:STATe]",
        ),
        *shared.changes(
            setting("[:SENSe]:BANDwidth:EMIFilter:STATe", BOOLEAN, itself, "emi_filter"),
            setting("[:SENSe]:CORRection:CSET:ALL[:STATe]", BOOLEAN, itself, "corrections_on"),
            setting("[:SENSe]:DETector[:FUNCtion]", detector, shared.TRACE, "detector"),
            replace(average_type, write=Dsa800.set_average_type),
            setting("[:SENSe]:CHPower:BANDwidth:INTegration", channel, shared.CHANNEL, "bandwidth_hz"),
        ),
        *shared.trace_mode_commands(":TRACe<1-3>:MODE", modes),
        event(":INITiate[:IMMediate]", Dsa800.initiate),
        event(":CONFigure:CHPower", lambda analyser: analyser.select("CHP")),
        question(":READ:CHPower", Dsa800.read_channel_power),
        format_command(":FORMat[:TRACe][:DATA]", {"ASC": "ASCII", "REAL,32": "REAL,32"}),
        byte_order_command(),
        shared.trace_query(":TRACe[:DATA]"),
        *shared.marker_commands(":CALCulate:MARKer<1-4>", peak="MAXimum:MAX"),
        Command(":MMEMory:STORe:SCReen", write=Dsa800.store_screen),
        Command(":PRIVate:SNAP", query=Dsa800.snap),
    ]
