"""Agilent PSA and ESA analysers. They have no flag for an overloaded mixer."""

import math
import re
from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import ClassVar

from rfmeas_drivers.analyser import Analyser, Detector, Headers, Sweep, steps
from rfmeas_drivers.families.makers import KEYSIGHT
from rfmeas_drivers.instrument import RESET_S
from rfmeas_drivers.setting import Setting

_SUFFIX_OUT_OF_RANGE = -114
#: An ESA takes this long for each point, unless an option speeds up its zero span.
_USUAL_POINT_S = 10e-6
_SCREEN_FILE = "RFMEAS.GIF"
# The average detector follows the average type, whose preset is the logarithm: that reads noise 2.5 dB low.
_DETECTORS: Mapping[Detector, Sequence[Setting]] = {
    "peak": [Setting("DET:FUNC", "POS")],
    "rms": [Setting("DET:FUNC", "AVER"), Setting("AVER:TYPE", "RMS", replies=("RMS", "POW"))],
}


class _Agilent(Analyser):
    maker_pattern = KEYSIGHT
    headers = Headers(attenuation="POW:RF:ATT", rbw="BAND:RES")
    point_range = (101, 8192)
    max_attenuation_db = 60.0
    # Automatic alignment stays on, since the accuracy rests on it.
    alignment_timeouts = 12

    def screenshot(self) -> bytes:
        """The screen as GIF."""
        # The analyser overwrites no file.
        if _SCREEN_FILE in self.link.query("MMEM:CAT? 'R:'").upper():
            self.link.write(f"MMEM:DEL 'R:{_SCREEN_FILE}'")
        self._complete(f"MMEM:STOR:SCR 'R:{_SCREEN_FILE}'", RESET_S)
        self._raise_errors("a screenshot")
        return bytes(self.link.query_block(f"MMEM:DATA? 'R:{_SCREEN_FILE}'", RESET_S))

    def _preset(self) -> None:
        self._complete("*RST", RESET_S)
        if self._mode() != "SA":
            # *RST may reset the present mode only.
            self._complete("INST:SEL SA", RESET_S)
            self._complete("*RST", RESET_S)
            if (mode := self._mode()) != "SA":
                raise self._failed(f"stays in the mode {mode[:40]}. Select Spectrum Analysis with its Mode key")
        self._apply(
            [
                Setting("INIT:CONT", False),
                # External gain and corrections are in the trace data, and can outlive a reset.
                Setting("CORR:OFFS:MAGN", 0),
                *(Setting(f"CORR:CSET{number}", False) for number in (1, 2, 4)),
                Setting("UNIT:POW", "DBM"),
                Setting("TRAC1:MODE", "WRIT"),
                Setting("FORM:DATA", "REAL,32", replies=("REAL,32", "REAL,+32")),
                Setting("FORM:BORD", "SWAP"),
            ]
        )
        # No source shows these three on this family, so a unit may lack them.
        self._turn_off_if_present("CORR:CSET3", [_SUFFIX_OUT_OF_RANGE])
        self._set_if_present(Setting("DISP:WIND:TRAC:Y:RLEV:OFFS", 0))
        self._turn_off_if_present("POW:RF:GAIN")

    def _mode(self) -> str:
        return self.link.query("INST:SEL?").strip("\"' ").upper()


class Psa(_Agilent):
    """E4440A, E4443A and E4445A to E4448A."""

    driver = "agilent-psa"
    model_pattern = "E444[035-8]A"
    detectors: ClassVar[Mapping[Detector, Sequence[Setting]]] = {
        **_DETECTORS,
        "average": [Setting("DET:FUNC", "AVER"), Setting("AVER:TYPE", "SCAL")],
    }
    rbws_hz = (*steps((1, 2, 3), 10, 3e6), 5e6, 8e6)
    wide_rbw_error_db = 1.0
    max_vbw_hz = 8e6

    def _preset(self) -> None:
        super()._preset()
        # An FFT sweep does not give each point its own share of the sweep time.
        self._set_if_present(Setting("SWE:TYPE", "SWE"))


class Esa(_Agilent):
    """E4401B to E4405B, E4407B, E4408B and E4411B. On the logarithmic scale they have no voltage average."""

    driver = "agilent-esa"
    # The E4400B is a generator, and the E4406A a transmitter tester.
    model_pattern = "E44(0[1-578]|11)B"
    detectors = _DETECTORS
    # Narrower filters are an option. Wider ones leave no video bandwidth of three times the RBW, and a narrower
    # video filter averages the logarithm, so that a noise-like signal reads low.
    rbws_hz = steps((1, 3), 1e3, 1e6)
    max_vbw_hz = 3e6
    #: In zero span it depends on the options, so each reset finds it out.
    _shortest_point_s = _USUAL_POINT_S

    def nearest(self, sweep: Sweep) -> Sweep:
        """As for any analyser, but a short sweep has fewer points in zero span, and is otherwise made longer."""
        sweep = super().nearest(sweep)
        points, point_s = sweep.points, self._shortest_point_s
        if sweep.span_hz:
            point_s = max(point_s, _USUAL_POINT_S)
        else:
            points = self.next_points(min(points, 1 + math.floor(sweep.time_s / point_s + 1e-6)))
        return replace(sweep, points=points, time_s=max(sweep.time_s, (points - 1) * point_s))

    def _preset(self) -> None:
        if re.match(r"A\.0[0-7]\.", firmware := self.identity.firmware):
            raise self._failed(f"has firmware {firmware}, and its RMS detector needs A.08.00 or later")
        super()._preset()
        # More points raise a short sweep time to what they need.
        fewest, most = self.point_range
        short = Setting("SWE:TIME", 1e-3, usable=(1e-9, 10))
        self._apply([Setting("FREQ:SPAN", 0), *self.detectors["rms"], Setting("SWE:POIN", fewest), short])
        self._apply([Setting("SWE:POIN", most), short])
        self._shortest_point_s = max(self._read_back("SWE:TIME"), 1e-3) / (most - 1)
