"""Keysight X-series analysers, and the N9038A receiver in its analyser mode."""

from collections.abc import Mapping, Sequence
from typing import ClassVar

from rfmeas_drivers.analyser import Analyser, Detector, Headers, steps
from rfmeas_drivers.families.makers import KEYSIGHT
from rfmeas_drivers.instrument import RESET_S
from rfmeas_drivers.setting import Setting

# STATus:QUEStionable:INTegrity
_UNCALIBRATED, _INPUT_OVERLOAD, _OVER_RANGE, _STALE = 1 << 3, 1 << 4, 1 << 5, 1 << 12
# STATus:QUEStionable:INTegrity:UNCalibrated
_TOO_FAST, _SIGNAL_ID = 1 << 0, 1 << 1
_AC_COUPLED_FROM_HZ = 10e6
#: A CISPR detector leaves the filters at their 6 dB width.
_WIDTH_AT_3_DB = Setting("BAND:TYPE", "DB3")


class XSeries(Analyser):
    """CXA, EXA, MXA, PXA and UXA."""

    driver = "keysight-x-series"
    maker_pattern = KEYSIGHT
    model_pattern = "N90([0-4][01]|[34]2)"
    headers = Headers(attenuation="POW:ATT")
    detectors: ClassVar[Mapping[Detector, Sequence[Setting]]] = {
        "peak": [Setting("DET:TRAC1", "POS"), _WIDTH_AT_3_DB],
        # The average detector follows the average type, whose preset is the logarithm. RAV is not this.
        "rms": [Setting("DET:TRAC1", "AVER"), Setting("AVER:TYPE", "RMS"), _WIDTH_AT_3_DB],
        "average": [Setting("DET:TRAC1", "AVER"), Setting("AVER:TYPE", "SCAL"), _WIDTH_AT_3_DB],
    }
    rbws_hz = (*steps((1, 2, 3), 10, 3e6), 5e6, 8e6)
    max_vbw_hz = 8e6
    point_range = (101, 40001)
    wide_rbw_error_db = 1.0
    max_attenuation_db = 50.0
    # An automatic alignment can take tens of seconds.
    alignment_timeouts = 12

    def screenshot(self) -> bytes:
        """The screen as PNG."""
        self._complete('MMEM:STOR:SCR "rfmeas.png"', RESET_S)
        self._raise_errors("a screenshot")
        return bytes(self.link.query_block('MMEM:DATA? "rfmeas.png"', RESET_S))

    def _preset(self) -> None:
        # *RST resets the present mode only.
        self._complete("INST:SEL SA", RESET_S)
        self._complete("*RST", RESET_S)
        self._complete("CONF:SAN", RESET_S)
        self._apply(
            [
                Setting("INIT:CONT", False),
                # External gain and corrections are in the trace data, and outlive a reset.
                Setting("CORR:SA:GAIN", 0),
                Setting("CORR:CSET:ALL", False),
                Setting("DISP:WIND:TRAC:Y:RLEV:OFFS", 0),
                Setting("UNIT:POW", "DBM"),
                Setting("TRAC1:TYPE", "WRIT"),
                # An FFT sweep does not give each point its own share of the sweep time.
                Setting("SWE:TYPE", "SWE"),
                Setting("FORM", "REAL,32"),
                Setting("FORM:BORD", "SWAP"),
            ]
        )
        # The preamplifier is an option.
        self._turn_off_if_present("POW:GAIN:STAT")

    def _status(self, clearing: bool) -> bool | None:
        event = self._bits("STAT:QUES:INT:EVEN?")
        if clearing:
            return None
        condition = self._bits("STAT:QUES:INT:COND?")
        if condition & _STALE:
            raise self._failed("calls the sweep stale")
        if condition & _UNCALIBRATED:
            self._excuse_coupling(self._bits("STAT:QUES:INT:UNC:COND?"))
        return bool((event | condition) & (_INPUT_OVERLOAD | _OVER_RANGE))

    def _excuse_coupling(self, reasons: int) -> None:
        """An AC-coupled input makes any sweep that reaches below 10 MHz "uncalibrated". Other reasons stop it."""
        start_hz = self._read_back("FREQ:CENT") - self._read_back("FREQ:SPAN") / 2
        if reasons & (_TOO_FAST | _SIGNAL_ID) or reasons.bit_count() != 1 or start_hz >= _AC_COUPLED_FROM_HZ:
            why = "too fast for its span and bandwidth" if reasons & _TOO_FAST else f"status {reasons}"
            raise self._failed(f"calls the sweep uncalibrated ({why})")
        self.specified_from_hz = _AC_COUPLED_FROM_HZ


class Mxe(XSeries):
    """The N9038A and N9048B receivers, whose analyser mode has the CISPR detectors."""

    driver = "keysight-mxe"
    model_pattern = "N90[34]8"
    detectors: ClassVar[Mapping[Detector, Sequence[Setting]]] = {
        **XSeries.detectors,
        "quasi-peak": [Setting("DET:TRAC1", "QPE")],
        "cispr-average": [Setting("DET:TRAC1", "EAV")],
        "cispr-rms": [Setting("DET:TRAC1", "RAV")],
    }
