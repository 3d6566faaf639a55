"""The replay of a transcript in the first format, whose drivers sent fewer commands than today's.

What they did not send is listed here, and is answered as by an instrument with nothing to report. No level is ever
made up, and any other departure from the recording fails as it does with a new one.
"""

import re
from collections.abc import Iterable
from dataclasses import dataclass

from rfmeas_drivers.link.transcript import Exchange, ReplayChannel

_ERRORS = "SYST:ERR?"


@dataclass(frozen=True, slots=True)
class _Added:
    """A query, or a setting with its read-back, and the reply that it gets. Both patterns are of upper case."""

    identity: str
    message: str
    reply: str
    #: Whether the driver reads the error queue for this setting alone, and not once for several.
    checked_alone: bool = False


_KEYSIGHT_METER = r",\s*(N191|U20)"
_ADDED = (
    _Added(_KEYSIGHT_METER, r"SENS\d:AVER:SDET( OFF|\?)", "0", checked_alone=True),
    _Added(_KEYSIGHT_METER, r"SENS\d:POW:AC:RANG:AUTO( ON|\?)", "1"),
    _Added(_KEYSIGHT_METER, r"CAL:ZERO:TYPE( EXT|\?)", "EXT", checked_alone=True),
    _Added(r",\s*(NRX|NRP2?)\s*,", r"SYST:SENS\d:INFO\?", '"Type:"'),
    _Added(r",\s*(NRX|NRP2?)\s*,", r"STAT:QUES:POW:COND\?", "0"),
    _Added(r"ROHDE|R&S", r"SWE:TYPE( SWE|\?)", "SWE", checked_alone=True),
    # With no reason given, an uncalibrated sweep is refused, as it was then.
    _Added(r",\s*N90", r"STAT:QUES:INT:UNC:COND\?", "0"),
    _Added(r"SIGLENT", r"INST SA", "1"),
)
#: What is sent now, and what stood in its place.
_RENAMED = {"*RST": "SYST:PRES"}
#: The check for an N8480's option CFT no longer reads its setting back.
_DROPPED = r"SENS\d:POW:AC:RANG:AUTO\?"


class FirstFormatChannel(ReplayChannel):
    """`probing` says that the error queue is read after every command."""

    def __init__(self, exchanges: Iterable[Exchange], probing: bool) -> None:
        super().__init__(exchanges)
        identity = (self.left[0].reply or "").upper()
        self._added = [each for each in _ADDED if re.search(each.identity, identity)]
        self._probing = probing
        #: The exchanges that belong to the last added command, and that the driver must come to next.
        self._following: list[Exchange] = []

    def _answer(self, sent: str) -> Exchange:
        if self._following and self._following[0].send == sent:
            return self._following.pop(0)
        self._following = []
        self._pass_dropped(sent)
        recorded = self.left[0].send if self.left else None
        if recorded is not None and recorded in (sent, _RENAMED.get(sent)):
            return self.left.popleft()
        if not (added := next((each for each in self._added if re.fullmatch(each.message, sent)), None)):
            return super()._answer(sent)
        self.not_recorded.add(sent)
        if sent.endswith("?"):
            return Exchange(sent, added.reply)
        if sent == "INST SA":
            self._following = [Exchange("*OPC?", added.reply)]
        else:
            self._following = [Exchange(_ERRORS, '0,"No error"')] * (self._probing + added.checked_alone)
        return Exchange(sent)

    def finish(self) -> None:
        self._pass_dropped(None)
        super().finish()

    def _pass_dropped(self, sent: str | None) -> None:
        while self.left and self.left[0].send != sent and re.fullmatch(_DROPPED, self.left[0].send):
            self.left.popleft()
