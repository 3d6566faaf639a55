"""The count of an instrument's messages, and the faults that are due."""

import threading
from collections.abc import Sequence

from rfmeas_sims.faults import Fault, Firings
from rfmeas_sims.instrument import Instrument


class Tally:
    """One for each instrument, however many addresses it has."""

    def __init__(self, faults: Sequence[Fault]) -> None:
        self.received = 0
        self._firings = Firings(faults)
        self._cut_due = self._line_feed_due = False
        self._lock = threading.Lock()

    def admit(self, message: str, instrument: Instrument) -> list[Fault]:
        """Counts the message, and gives the faults that fire on it."""

        def can_fire(fault: Fault) -> bool:
            waiting = {"cut": self._cut_due, "overload": instrument.overload_due}.get(fault.kind, False)
            return fault.kind != "locked" and not waiting

        fired = []
        with self._lock:
            self.received += 1
            for fault in self._firings.fire(self.received, message, can_fire):
                fired.append(fault)
                if fault.kind == "cut":
                    self._cut_due = True
                elif fault.kind == "overload":
                    instrument.overload_next()
        return fired

    def locks_out(self, data: bytes) -> bool:
        """Whether a lock refuses these bytes, which then count as a message that was lost."""
        with self._lock:
            locks = self._firings.fire(self.received + 1, data.decode("latin-1"), lambda fault: fault.kind == "locked")
            if next(locks, None) is None:
                return False
            self.received += 1
            return True

    def reply_due(self, *, leaves_line_feed: bool) -> tuple[bool, bool]:
        """Whether the reply that goes out now is cut, and whether the last one left it a line feed."""
        with self._lock:
            due = self._cut_due, self._line_feed_due
            self._cut_due, self._line_feed_due = False, leaves_line_feed
        return due
