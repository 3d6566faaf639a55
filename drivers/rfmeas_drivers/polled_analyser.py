"""Analysers that cannot be trusted to say when a sweep has ended."""

import time

import numpy as np
from numpy.typing import NDArray

from rfmeas_drivers.analyser import Analyser

#: Enough of a trace's text to hold its last few points.
_TAIL = 100


class PolledAnalyser(Analyser):
    """Their busy flag can rise late and `*OPC?` can answer early, so the trace itself must show the end.

    A sweep has ended when the flag is down and either the last points have changed or its time is up. A trace
    that has not changed at all is never taken.
    """

    _text = ""

    def _idle(self) -> bool:
        raise NotImplementedError

    def _trace_text(self) -> str:
        raise NotImplementedError

    def _await_sweep(self, time_s: float) -> None:
        """For a model that must be left alone while it sweeps."""

    def _take_sweep(self, time_s: float) -> None:
        before = self._trace_text()
        self.link.write("INIT:IMM")
        due = time.monotonic() + 1.2 * time_s + 0.05
        self._raise_errors("INIT:IMM")
        self._await_sweep(time_s)

        def ended() -> bool:
            late = time.monotonic() > due
            if not self._idle():
                return False
            self._text = self._trace_text()
            return late or self._text[-_TAIL:] != before[-_TAIL:]

        self._poll(ended, 2 * time_s + 1, "the sweep")
        if self._text == before:
            raise self.link.out_of_step("the trace is still that of the sweep before")

    def _read_trace(self, points: int) -> NDArray[np.float64]:
        return self._numbers(self._text, "the trace query", points)
