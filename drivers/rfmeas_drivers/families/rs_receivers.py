"""R&S ESR, ESRP and ESW receivers."""

from collections.abc import Mapping

from rfmeas_drivers.analyser import ANY_ATTENUATION_DB, CISPR_DETECTORS, Detector, cispr_bandwidth_hz
from rfmeas_drivers.families.rs_analysers import RsAnalyser
from rfmeas_drivers.instrument import RESET_S
from rfmeas_drivers.receiver import Receiver, ReceiverReading, Scan, scan_frequencies_hz
from rfmeas_drivers.setting import Setting

_DETECTORS: Mapping[Detector, str] = {
    "peak": "POS",
    "rms": "RMS",
    "average": "AVER",
    "quasi-peak": "QPE",
    "cispr-average": "CAV",
    "cispr-rms": "CRMS",
}


class RsReceiver(Receiver, RsAnalyser):
    """Their analyser mode takes the commands of the FSV and the FSW."""

    driver = "rs-receiver"
    model_pattern = "ESR|ESW"
    _mode: str | None = None

    def measure(
        self,
        frequency_hz: float,
        bandwidth_hz: float = 1e6,
        time_s: float = 0.1,
        detector: Detector = "peak",
        attenuation_db: float = 20.0,
    ) -> ReceiverReading:
        if "FREQ:MODE" in self.settings:
            # No command is known that leads from a scan back to one frequency.
            self.reset()
        self._enter_receiver_mode()
        self._apply(
            [
                Setting("FREQ:CENT", round(frequency_hz)),
                # Several detectors would answer in the receiver's order, not ours, so one is on at a time.
                Setting("DET:REC", _DETECTORS[detector]),
                _bandwidth_at(frequency_hz, bandwidth_hz, detector),
                Setting("SWE:TIME", time_s, tolerance=0.1),
                Setting("INP:ATT", attenuation_db, usable=ANY_ATTENUATION_DB),
            ]
        )
        overload = self._run("INIT", self._read_back("SWE:TIME"))
        level_dbuv = float(self._plausible(self._numbers(self.link.query("TRAC? SING"), "TRAC? SING", 1))[0])
        self._unchanged("FREQ:CENT")
        self._raise_errors("a reading")
        return ReceiverReading(level_dbuv, self._read_back("BAND"), overload)

    def scan(
        self,
        start_hz: float,
        stop_hz: float,
        step_hz: float,
        bandwidth_hz: float = 1e6,
        time_s: float = 0.001,
        detector: Detector = "peak",
        attenuation_db: float = 20.0,
    ) -> Scan:
        if not (0 < start_hz < stop_hz and step_hz > 0):
            raise ValueError("a scan needs 0 < start_hz < stop_hz and a step above 0")
        self._enter_receiver_mode()
        # A scan may move the settings for one frequency.
        for header in ("FREQ:CENT", "DET:REC", "BAND", "SWE:TIME", "INP:ATT"):
            self.settings.pop(header, None)
        self._apply(
            [
                Setting("FREQ:MODE", "SCAN"),
                Setting("SWE:SPAC", "LIN"),
                Setting("SCAN:RANG", 1),
                Setting("FREQ:STAR", start_hz),
                Setting("FREQ:STOP", stop_hz),
                Setting("SCAN1:STAR", start_hz),
                Setting("SCAN1:STOP", stop_hz),
                Setting("DET1", _DETECTORS[detector]),
                Setting("SCAN1:BAND:RES", _bandwidth_hz(start_hz, bandwidth_hz, detector), tolerance=0.01),
                Setting("SCAN1:STEP", step_hz),
                Setting("SCAN1:TIME", time_s, tolerance=0.1),
                Setting("SCAN1:INP:ATT", attenuation_db),
                Setting("INIT2:CONT", False),
            ]
        )
        frequencies_hz = scan_frequencies_hz(start_hz, stop_hz, step_hz)
        # Plain INIT runs the bar graph.
        overload = self._run("INIT2:IMM", frequencies_hz.size * (time_s + 0.001))
        levels = self._numbers(self.link.query("TRAC? TRACE1"), "TRAC? TRACE1", frequencies_hz.size)
        self._unchanged("SCAN1:STEP")
        self._raise_errors("a scan")
        return Scan(frequencies_hz, self._plausible(levels), self._read_back("SCAN1:BAND:RES"), overload)

    def _run(self, command: str, time_s: float) -> bool | None:
        self._status(clearing=True)
        self._complete(command, 2 * time_s + 1)
        return self._status(clearing=False)

    def _preset(self) -> None:
        self._complete("*RST", RESET_S)
        self._mode = None

    def _enter_analyser_mode(self) -> None:
        if self._mode != "SAN":
            self._set_up_analyser()
            self._mode = "SAN"

    def _enter_receiver_mode(self) -> None:
        self._ready()
        if self._mode != "REC":
            self._select("REC")
            self._apply([Setting("CALC:UNIT:POW", "DBUV"), Setting("FORM", "ASC"), Setting("BAND:AUTO", False)])
            # No source says whether this mode has a level offset. It is spelt unlike the analyser mode's, which
            # a probe must not take for optional.
            self._set_if_present(Setting("DISP:TRAC:Y:RLEV:OFFS", 0), also_absent=(-200, -221))
            # A transducer in dBµV/m takes the unit over, and its name also begins with DBUV.
            if self.settings["CALC:UNIT:POW"].upper() != "DBUV":
                raise self._failed(f"reads in {self.settings['CALC:UNIT:POW']}; turn its transducers off")
            self._mode = "REC"


def _bandwidth_at(frequency_hz: float, asked_hz: float, detector: Detector) -> Setting:
    """Where two CISPR bands meet, as at 30 MHz, the receiver may hold to the bandwidth of the lower one."""
    own_hz, lower_hz = (_bandwidth_hz(each_hz, asked_hz, detector) for each_hz in (frequency_hz, frequency_hz - 1))
    return Setting("BAND", own_hz, tolerance=0.01, usable=None if lower_hz == own_hz else (lower_hz, lower_hz))


def _bandwidth_hz(frequency_hz: float, asked_hz: float, detector: Detector) -> float:
    return cispr_bandwidth_hz(frequency_hz) if detector in CISPR_DETECTORS else asked_hz
