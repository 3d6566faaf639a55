"""The role of a power sensor that also records the power against time."""

from collections.abc import Sequence
from typing import ClassVar

import numpy as np
from numpy.typing import NDArray

from rfmeas_drivers.meter import PowerMeter
from rfmeas_drivers.setting import Setting

_FIRST_PAUSE_S, _LONGEST_PAUSE_S = 0.005, 0.1
#: The part of a triggered trace that lies before the trigger, which can come late in a modulated burst.
_BEFORE_TRIGGER = 0.3


class BurstSensor(PowerMeter):
    """It leaves the trace mode by itself before it reads a mean or is zeroed."""

    points: ClassVar[int] = 1000
    #: The shortest trace that shows anything new, and the longest that there is.
    shortest_trace_s: ClassVar[float]
    longest_trace_s: ClassVar[float]
    most_before_trigger_s: ClassVar[float]
    _tracing = False

    @property
    def least_burst_dbm(self) -> float:
        """Weaker bursts do not stand clear of a trace's noise, or of the lowest trigger level."""
        raise NotImplementedError

    def has_trace(self) -> bool:
        """Whether this model has the trace mode."""
        return True

    def trace_mw(
        self, frequency_hz: float, time_s: float, trigger_mw: float | None = None, wait_s: float = 0.0
    ) -> NDArray[np.float64] | None:
        """One fresh trace: at once, or around the next rise through a level. None if none comes within `wait_s`."""
        self._ready()
        before_s = 0.0 if trigger_mw is None else min(_BEFORE_TRIGGER * time_s, self.most_before_trigger_s)
        if not self._tracing:
            self._tracing = True
            self._in_turn(self._trace_mode())
        self._apply([self._frequency(round(frequency_hz))])
        self._in_turn(self._trigger(trigger_mw))
        self._apply(
            [Setting("SENS:TRAC:TIME", time_s, 0.01), Setting("SENS:TRAC:OFFS:TIME", 0.0 - before_s, tolerance=0.2)]
        )
        if trigger_mw is None:
            self._complete("INIT:IMM", 2 * time_s)
        elif not self._triggered(wait_s + 2 * time_s):
            return None
        self._raise_errors("the start of a trace")
        power_mw = 1000 * self._trace_w()
        self._unchanged("SENS:TRAC:TIME", "SENS:TRAC:OFFS:TIME")
        self._raise_errors("a trace")
        return power_mw

    def zero(self) -> None:
        """Zero the sensor. The transmitter must be off."""
        self._leave_trace()
        super().zero()

    def _triggered(self, wait_s: float) -> bool:
        """*OPC? would never be answered on a steady carrier. The polls are counted, so that a transcript replays."""
        self._bits("*ESR?")
        self.link.write("INIT:IMM")
        self.link.write("*OPC")
        pause_s = _FIRST_PAUSE_S
        while not self._bits("*ESR?") & 1:
            if wait_s <= 0:
                self.link.write("ABOR")
                self._raise_errors("the wait for a trigger")
                return False
            self.link.pause(pause_s)
            wait_s, pause_s = wait_s - pause_s, min(2 * pause_s, _LONGEST_PAUSE_S)
        return True

    def _set_up(self, frequency_hz: float, wanted_s: float, rounded: bool) -> float:
        self._leave_trace()
        return super()._set_up(frequency_hz, wanted_s, rounded)

    def _leave_trace(self) -> None:
        self._ready()
        if self._tracing:
            self._in_turn(self._average_mode())
            self._tracing = False
            # The other mode need not answer for these.
            for header in [each for each in self.settings if "TRAC" in each or each.startswith("TRIG:LEV")]:
                self._release(header)

    def _forget(self) -> None:
        super()._forget()
        self._tracing = False

    def _in_turn(self, settings: Sequence[Setting]) -> None:
        for setting in settings:
            self._apply([setting])

    def _trace_mode(self) -> Sequence[Setting]:
        raise NotImplementedError

    def _average_mode(self) -> Sequence[Setting]:
        raise NotImplementedError

    def _trigger(self, level_mw: float | None) -> Sequence[Setting]:
        raise NotImplementedError

    def _trace_w(self) -> NDArray[np.float64]:
        raise NotImplementedError
