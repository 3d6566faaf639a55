"""Rigol DSA800 and DSA700 analysers. They have no overload flag."""

from collections.abc import Mapping, Sequence
from typing import ClassVar

from rfmeas_drivers.analyser import Detector, Headers, steps
from rfmeas_drivers.instrument import RESET_S
from rfmeas_drivers.polled_analyser import PolledAnalyser
from rfmeas_drivers.setting import Setting

_SWEEPING = 1 << 3


class RigolDsa(PolledAnalyser):
    """DSA815, DSA832, DSA875, DSA705 and DSA710."""

    driver = "rigol-dsa800"
    maker_pattern = "RIGOL"
    model_pattern = "DSA[78]"
    max_input_dbm = 20.0
    # The guide's short form of WINdow is not the usual one, so it is sent in full.
    headers = Headers(attenuation="POW:ATT", reference="DISP:WINDOW:TRAC:Y:RLEV", points=None)
    detectors: ClassVar[Mapping[Detector, Sequence[Setting]]] = {
        "peak": [Setting("DET", "POS")],
        "rms": [Setting("DET", "RMS")],
        "average": [Setting("DET", "VAV")],
    }
    rbws_hz = steps((1, 3), 100, 1e6)
    max_vbw_hz = 3e6
    point_range = (601, 601)
    max_attenuation_db = 30.0
    max_reference_dbm = 20.0

    def screenshot(self) -> bytes:
        """The screen as BMP. The guide lacks this command; lxi-tools uses it on a DSA815."""
        return bytes(self.link.query_block(":PRIV:SNAP? BMP", RESET_S))

    def _preset(self) -> None:
        self.link.write("*RST")
        # *OPC? answers 0 while the analyser is busy.
        self._poll(lambda: self._number("*OPC?", RESET_S) == 1, RESET_S, "the reset")
        self._apply(
            [
                Setting("INIT:CONT", False),
                Setting("CORR:CSET:ALL", False),
                Setting("DISP:WINDOW:TRAC:Y:RLEV:OFFS", 0),
                Setting("UNIT:POW", "DBM"),
                Setting("POW:GAIN", False),
                Setting("TRAC1:MODE", "WRIT"),
                # Sources disagree on the byte order of the binary form.
                Setting("FORM", "ASC"),
            ]
        )

    def _idle(self) -> bool:
        return not self._bits("STAT:OPER:COND?") & _SWEEPING

    def _trace_text(self) -> str:
        # The ASCII list comes inside a block.
        return self.link.query_block("TRAC:DATA? TRACE1").decode("latin-1")
