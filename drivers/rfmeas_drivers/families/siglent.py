"""Siglent SSA3000X analysers. They have no usable error queue and no overload flag."""

import re
from collections.abc import Mapping, Sequence
from typing import ClassVar

from rfmeas_drivers.analyser import Detector, Headers, steps
from rfmeas_drivers.instrument import RESET_S
from rfmeas_drivers.polled_analyser import PolledAnalyser
from rfmeas_drivers.setting import Setting

_PRESET_S = 2.0
_HAS_MODES = "SVA|PLUS|X-R"


class SiglentSsa(PolledAnalyser):
    """SSA3021X and SSA3032X, their Plus and -R models, and the SVA1000X in its analyser mode."""

    driver = "siglent-ssa3000x"
    maker_pattern = "SIGLENT"
    model_pattern = "SSA30|SVA10"
    has_error_queue = False
    # Siglent firmware drops commands that come too fast, and with no error queue nothing would show it.
    write_pause_s = 0.04
    poll_pause_s = 0.1
    max_input_dbm = 20.0
    headers = Headers(attenuation="POW:ATT", rbw="BWID:RES", vbw="BWID:VID", points=None)
    detectors: ClassVar[Mapping[Detector, Sequence[Setting]]] = {
        "peak": [Setting("DET:TRAC1", "POS")],
        # There is no RMS detector, but the average of power is the same thing.
        "rms": [Setting("DET:TRAC1", "AVER"), Setting("AVER:TYPE", "POW")],
        "average": [Setting("DET:TRAC1", "AVER"), Setting("AVER:TYPE", "VOLT")],
    }
    rbws_hz = steps((1, 3), 10, 1e6)
    max_vbw_hz = 1e6
    point_range = (751, 751)
    # Some models stop at 31 dB, which the read-back shows.
    max_attenuation_db = 50.0
    max_mixer_dbm = -20.0

    def screenshot(self) -> bytes:
        """The screen as BMP."""
        image = bytes(self.link.query_block("HCOP:SDUM:DATA?", RESET_S))
        # A terminator may still be on its way.
        self.link.close()
        return image

    def _preset(self) -> None:
        if re.search(_HAS_MODES, self.identity.model.upper()):
            self._complete("INST SA", RESET_S, deaf_s=_PRESET_S)
        # SYST:PRES can bring back a user's own preset, with a frequency offset or a trigger.
        self._complete("*RST", RESET_S, deaf_s=_PRESET_S)
        self._apply(
            [
                Setting("INIT:CONT", False),
                Setting("CORR:CSET:ALL", False),
                Setting("DISP:WIND:TRAC:Y:SCAL:RLEV:OFFS", 0),
                Setting("UNIT:POW", "DBM"),
                Setting("POW:GAIN", False),
                Setting("TRAC1:MODE", "WRIT"),
                Setting("SWE:MODE", "SWE"),
                Setting("FILT:TYPE", "GAUSS", replies=("GAUS",)),
                # The binary form differs between models.
                Setting("FORM", "ASC"),
            ]
        )

    def _await_sweep(self, time_s: float) -> None:
        # *OPC? may answer early.
        self.link.pause(time_s)

    def _idle(self) -> bool:
        return self._number("*OPC?", self._read_back("SWE:TIME") * 2) == 1

    def _trace_text(self) -> str:
        return self.link.query("TRAC:DATA? 1")
