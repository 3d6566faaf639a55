"""R&S FSV, FSW and FPL analysers."""

import re
from collections.abc import Mapping, Sequence
from typing import ClassVar

from rfmeas_drivers.analyser import Analyser, Detector, Headers, steps
from rfmeas_drivers.families.makers import ROHDE_SCHWARZ
from rfmeas_drivers.instrument import NOT_FITTED, RESET_S
from rfmeas_drivers.setting import Setting

# STATus:QUEStionable:POWer: RF overload, IF overload, and the input cut off for protection
_OVERLOAD = 1 << 0 | 1 << 2 | 1 << 3
# STATus:QUEStionable:TIMe, and the models whose manuals show that register. Another would not answer.
_SWEEP_TIME_TOO_LOW = 1 << 1
_HAS_TIME_STATUS = r"FSW|ESW|FSVA?-?30\d\d"
#: The models that have FFT sweeps, and of those the ones that can say how long a sweep takes with its processing.
_HAS_FFT, _HAS_DURATION = "FSV|FSW|FPL|ESR|ESW", "FSW|ESW"
#: "Invalid character data", "Execution error", "Settings conflict" and "Illegal parameter value"
_NO_SUCH_CHOICE = (-141, -200, -221, -224)


class RsAnalyser(Analyser):
    """FSV, FSVA, FSV3000, FSW and FPL."""

    driver = "rs-analyser"
    maker_pattern = ROHDE_SCHWARZ
    model_pattern = "FSV|FSW(?![PT])|FPL"
    headers = Headers(attenuation="INP:ATT")
    detectors: ClassVar[Mapping[Detector, Sequence[Setting]]] = {
        "peak": [Setting("DET", "POS")],
        "rms": [Setting("DET", "RMS")],
        "average": [Setting("DET", "AVER")],
    }
    rbws_hz = steps((1, 2, 3, 5), 10, 10e6)
    max_vbw_hz = 10e6
    point_range = (101, 32001)
    max_attenuation_db = 40.0
    #: The last settings at which the sweep was found slow enough.
    _settled: Mapping[str, str] | None = None

    def screenshot(self) -> bytes:
        """The screen as PNG."""
        return self._hardcopy("PNG", '"MMEM"', r"'c:\temp\rfmeas.png'")

    def _hardcopy(self, language: str, destination: str, file_name: str) -> bytes:
        """Print the screen to the analyser's disk, and fetch the file. The last two arguments carry their quotes."""
        for command in (f"HCOP:DEV:LANG {language}", f"HCOP:DEST {destination}", f"MMEM:NAME {file_name}"):
            self.link.write(command)
        self._complete("HCOP:IMM", RESET_S)
        self._raise_errors("a screenshot")
        return bytes(self.link.query_block(f"MMEM:DATA? {file_name}", RESET_S))

    def _preset(self) -> None:
        self._complete("*RST", RESET_S)
        self._set_up_analyser()

    def _set_up_analyser(self) -> None:
        self._select("SAN")
        self._apply(
            [
                Setting("DISP:WIND:TRAC:Y:RLEV:OFFS", 0),
                Setting("CALC:UNIT:POW", "DBM"),
                # The trace mode goes before any detector, which it would otherwise choose.
                Setting("DISP:WIND:TRAC1:MODE", "WRIT"),
            ]
        )
        if re.match(_HAS_FFT, self.identity.model.upper()):
            # An FFT sweep does not give each point its own share of the sweep time, and can far outlast it.
            self._set_if_present(Setting("SWE:TYPE", "SWE"), also_absent=_NO_SUCH_CHOICE)

    def _select(self, mode: str) -> None:
        """Enter a mode, and set what all modes need."""
        self._forget()
        self._complete(f"INST:SEL {mode}", RESET_S)
        self._raise_errors(f"INST:SEL {mode}")
        # The end of a sweep cannot be signalled in continuous mode. Floats are always little-endian.
        self._apply([Setting("INIT:CONT", False), Setting("FORM", "REAL,32")])
        # The preamplifier is an option, and some firmware calls a missing one "Function not available".
        self._turn_off_if_present("INP:GAIN:STAT", also_absent=(-200,))
        # The reset turns transducers off. This reaches only the selected one, and may be refused if none is.
        self._turn_off_if_present("CORR:TRAN:STAT", also_absent=(-200, -221))

    def _take_sweep(self, time_s: float) -> None:
        may_be_fft = self.settings.get("SWE:TYPE") == NOT_FITTED and self._read_back("FREQ:SPAN")
        if may_be_fft and re.match(_HAS_DURATION, self.identity.model.upper()):
            time_s = max(time_s, self._number("SWE:DUR?"))
        super()._take_sweep(time_s)
        # Only the settings decide this, so it is asked once for each change.
        if self.settings == self._settled or not re.match(_HAS_TIME_STATUS, self.identity.model.upper()):
            return
        if self._read_back("FREQ:SPAN") and self._bits("STAT:QUES:TIME:COND?") & _SWEEP_TIME_TOO_LOW:
            raise self._failed("calls the sweep time too low for this span and bandwidth, so its levels are wrong")
        self._settled = dict(self.settings)

    def _status(self, clearing: bool) -> bool | None:
        event = self._bits("STAT:QUES:POW:EVEN?")
        return None if clearing else bool((event | self._bits("STAT:QUES:POW:COND?")) & _OVERLOAD)
