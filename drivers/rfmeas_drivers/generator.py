"""The role of a signal generator."""

import math
from typing import ClassVar

from rfmeas_drivers.instrument import RESET_S, Instrument
from rfmeas_drivers.safe_state import insist, on_failure
from rfmeas_drivers.setting import Setting

_OUTPUT_ON, _OUTPUT_OFF = Setting("OUTP:STAT", True), Setting("OUTP:STAT", False)
#: A level is rounded down to 0.02 dB, so that the generator's own rounding cannot raise it.
_STEPS_PER_DB = 50
_BELOW_ANY_RANGE_DBM = -200.0


class Generator(Instrument):
    """A source of an unmodulated carrier."""

    frequency_header: ClassVar[str]
    level_header: ClassVar[str]

    def carrier(self, frequency_hz: float, power_dbm: float) -> float:
        """Send a carrier, and give the level that the generator reads back, which is never above the one asked."""
        with on_failure(self.off, "the output may still be on"):
            level_dbm = self.tune(frequency_hz, power_dbm)
            self._switch(_OUTPUT_ON)
            self._raise_errors("turning the output on")
            self.confirm_settings()
            return level_dbm

    def tune(self, frequency_hz: float, power_dbm: float) -> float:
        """Turn the output off and set a carrier up. Gives the level that it would have."""
        if not (math.isfinite(frequency_hz) and math.isfinite(power_dbm)):
            raise self._failed(f"cannot send {power_dbm:g} dBm at {frequency_hz:g} Hz")
        self._ready()
        self._switch(_OUTPUT_OFF)
        level_dbm = math.floor(power_dbm * _STEPS_PER_DB + 1e-9) / _STEPS_PER_DB
        self._apply(
            [
                Setting(self.frequency_header, round(frequency_hz), tolerance=1e-9),
                Setting(self.level_header, level_dbm, usable=(_BELOW_ANY_RANGE_DBM, level_dbm)),
            ]
        )
        self.confirm_settings()
        return min(self._read_back(self.level_header), self._ceiling_dbm(), power_dbm)

    def off(self) -> None:
        """Return once the output reads back as off."""
        insist(lambda: self._switch(_OUTPUT_OFF))

    def _preset(self) -> None:
        self._switch(_OUTPUT_OFF)
        self._complete("*RST", RESET_S)
        # A preset that the user has defined can have the output on.
        self._switch(_OUTPUT_OFF)
        self._plain_carrier()

    def _plain_carrier(self) -> None:
        """Turn off modulation, the level offset and the user's correction."""
        raise NotImplementedError

    def _ceiling_dbm(self) -> float:
        """A limit that holds the output down without showing in the level's read-back."""
        return math.inf

    def _switch(self, output: Setting) -> None:
        """Always sent, and with no look at the error queue, so that nothing left over can keep the output on."""
        self._complete(output.command, 0.0)
        reply = self.link.query(f"{output.header}?")
        if not (_OUTPUT_ON.accepts(reply) or _OUTPUT_OFF.accepts(reply)):
            raise self.link.out_of_step(f'{output.header}? gave "{reply[:40]}"')
        self.settings[output.header] = reply
        if not output.accepts(reply):
            raise self._not_taken([output])
