"""ETS-Lindgren positioner controllers: the 2090, and the EMCenter with an EMControl card.

`CP` with a value relabels the position, and a limit's name with a value moves the limit. Neither is ever sent.
"""

import re
from functools import partial
from typing import ClassVar

from rfmeas_drivers.errors import CommandError, LinkTimeoutError, ReplyError, UnsupportedError
from rfmeas_drivers.polled_axis import NUMBER, STARTING_POLLS, TURN_S, PolledAxis
from rfmeas_drivers.positioner import Axis, AxisKind, Polarisation, Positioner
from rfmeas_drivers.safe_state import insist

_ETS = "EMCO|ETS"
_LIMITS = {"turntable": ("CL?", "WL?"), "mast": ("LL?", "UL?")}
#: The bits of `ERR?`. Reading clears them, and until then the controller refuses to move.
_FAULTS = {
    1: "settings lost",
    2: "motor not moving",
    3: "motor not stopping",
    4: "moving in the wrong direction",
    5: "hard limit hit",
    6: "polarisation outside its limits",
    7: "link to the device lost",
    9: "encoder failure",
}
_POSITION_IN_DOUBT = 1 << 1 | 1 << 9
# Bits 4 and 5 of *ESR?
_BAD_VALUE, _BAD_COMMAND = 1 << 4, 1 << 5
_REFUSAL = re.compile(r"(?i)ERROR[ _]*(\d+)\b.*")
_UNKNOWN_TO_THE_CARD = 1
_DEVICES = [f"{slot}{letter}" for slot in range(1, 8) for letter in "AB"]
#: What follows a position. A mast's unit was never seen, so it may also end with its decimals.
_UNITS = {"turntable": r" *DEG(?:REES?)?", "mast": r"(?: *(?:CM|CENTIMET(?:ER|RE)S?)|(?<=\.\d)|(?<=\.\d\d))"}


class _EtsAxis(PolledAxis):
    def _busy(self) -> bool:
        # It does not wait, and now and then gives a stray number.
        return float(self._read("*OPC?", r"([+-]?\d+(?:\.\d*)?)")) != 1

    def _clear_faults(self) -> None:
        if (bits := self._register("ERR?")) & _POSITION_IN_DOUBT:
            raise self._refused(f"reports {_described(bits)}; check its position and its limits before you run again")

    def _raise_faults(self) -> None:
        if bits := self._register("ERR?"):
            raise self._refused(f"reports {_described(bits)}")

    def _register(self, query: str) -> int:
        return int(self._read(query, r"\+?(\d{1,5})"))


def _described(bits: int) -> str:
    return ", ".join(_FAULTS.get(bit, f"fault bit {bit}") for bit in range(bits.bit_length()) if bits >> bit & 1)


class _Axis2090(_EtsAxis):
    polarisations: ClassVar[dict[str, Polarisation]] = {"0": "vertical", "1": "horizontal"}
    _has_limits = True

    def _select(self) -> None:
        # Without this, numbers are whole.
        self.link.write("N2")

    def _ask(self, query: str) -> str:
        return self.link.query(query)

    def _command(self, command: str) -> None:
        self.link.write(command)
        if self._register("*ESR?") & (_BAD_VALUE | _BAD_COMMAND):
            self._raise_faults()
            raise self._refused(f"refused {command}")

    def _halt(self) -> None:
        self.link.write("ST")

    def _clear_faults(self) -> None:
        self._register("*ESR?")
        super()._clear_faults()

    def _limits(self) -> tuple[float, float] | None:
        if not self._has_limits:
            return None
        self._register("*ESR?")
        try:
            low, high = map(self._read_number, _LIMITS[self.kind])
        except LinkTimeoutError:
            # A query that it does not know gets no reply.
            if not self._register("*ESR?") & _BAD_COMMAND:
                raise
            self._has_limits = False
            return None
        return low, high

    def _position(self) -> float:
        # After `N2`, a whole number is only the start of a reply.
        return float(self._read("CP", rf"(?=.*\.\d)({NUMBER})"))

    def _seek(self, goal: float) -> None:
        # If the target is refused, `SK` would go to the last one.
        self._command(f"TG {goal:g}")
        self._command("SK")


class Ets2090(Positioner):
    """One device of a 2090, each of which has its own GPIB address."""

    driver = "ets-2090"
    maker_pattern = _ETS
    model_pattern = "2090"

    def axis(self, kind: AxisKind, device: str | None = None) -> Axis:
        own = "turntable" if "TT" in self.identity.model.upper() else "mast"
        if kind != own or device:
            problem = f'has no device "{device}"' if kind == own else f"is a {own}, not a {kind}"
            raise self._unsupported(
                f"at this address {problem}. A 2090 has a GPIB address for each device, "
                "so give the turntable and the mast each its own [instrument]"
            )
        return _Axis2090(self, kind)


class _EmControlAxis(_EtsAxis):
    """Every command is answered. Which reply to `P?` is which polarisation is not known, so it is learnt."""

    def __init__(self, controller: Positioner, kind: AxisKind, device: str) -> None:
        super().__init__(controller, kind, device)
        self._learnt: dict[str, Polarisation] = {}

    def _ask(self, query: str) -> str:
        return self._unless_refused(query, self.link.query(f"{self.device}:{query}"))

    def _unless_refused(self, sent: str, reply: str) -> str:
        if _REFUSAL.fullmatch(reply):
            raise self._refused(f"answered {sent} with {reply[:60]}")
        return reply

    def _command(self, command: str) -> None:
        try:
            self._read(command, "(OK)")
        except CommandError:
            self._raise_faults()
            raise

    def _limits(self) -> tuple[float, float] | None:
        limits = []
        for query in _LIMITS[self.kind]:
            reply = self.link.query(f"{self.device}:{query}")
            if (refusal := _REFUSAL.fullmatch(reply)) and int(refusal[1]) == _UNKNOWN_TO_THE_CARD:
                return None
            found = self._matched(query, f"({NUMBER})(?:{_UNITS[self.kind]})?", self._unless_refused(query, reply))
            limits.append(float(found[1].replace(" ", "")))
        return limits[0], limits[1]

    def _position(self) -> float:
        # A position can come as two lines, `2` and `55.0 DEGREES`. Neither is used: it is asked for again.
        return float(insist(lambda: self._read("CP?", f"({NUMBER}){_UNITS[self.kind]}"), ReplyError))

    def _seek(self, goal: float) -> None:
        self._command(f"SK {goal:.1f}")

    def _code(self) -> str:
        return self._read("P?", r"\+?([01]|H|V|HORIZONTAL|VERTICAL)").upper()

    def _meaning(self, code: str) -> Polarisation | None:
        words: dict[str, Polarisation] = {"H": "horizontal", "V": "vertical"}
        return (words | self._learnt).get(code[0])

    def _polarisation(self) -> Polarisation:
        if polarisation := self._meaning(self._code()):
            return polarisation
        raise UnsupportedError(self.link.address, f"{self._name} cannot tell its polarisation until it has been set")

    def _turn(self, polarisation: Polarisation) -> None:
        before = self._code()
        known = self._meaning(before)
        self._command("PV" if polarisation == "vertical" else "PH")
        started = False
        for poll in self._polls(TURN_S):
            busy, code = self._busy(), self._code()
            started = started or busy or poll >= STARTING_POLLS
            agrees = code == before if known == polarisation else self._meaning(code) in (None, polarisation)
            if started and agrees and not busy:
                if code != before and known is None:
                    self._learnt[before] = "horizontal" if polarisation == "vertical" else "vertical"
                self._raise_faults()
                self._learnt[code] = polarisation
                return
        raise self._not_turned(polarisation)


class EmCenter(Positioner):
    """A chassis whose devices are named by slot and letter, as `1A`."""

    driver = "ets-emcenter"
    maker_pattern = _ETS
    model_pattern = "EMCENTER"

    def axis(self, kind: AxisKind, device: str | None = None) -> Axis:
        if device is not None and device.upper() not in _DEVICES:
            raise self._unsupported(f'has no device "{device}"; give a slot and a letter, as "1A"')
        for name in [device.upper()] if device else _DEVICES:
            if (found := insist(partial(self._kind_of, name), ReplyError)) == kind:
                return _EmControlAxis(self, kind, name)
            if device and found:
                raise self._unsupported(f"has a {found} as {name}, not a {kind}")
        raise self._unsupported(f"has no {kind}" + (f" as {device}" if device else ""))

    def _kind_of(self, device: str) -> AxisKind | None:
        """None for an empty slot, or another kind of card."""
        reply = self.link.query(f"{device}:CP?")
        if _REFUSAL.fullmatch(reply):
            return None
        if re.fullmatch(NUMBER + _UNITS["turntable"], reply, re.IGNORECASE):
            return "turntable"
        # With no unit it may be the start of a table's reply, but only a mast has an upper limit.
        if re.fullmatch(NUMBER + _UNITS["mast"], reply, re.IGNORECASE) and (
            reply[-1].isalpha() or re.match(NUMBER, self.link.query(f"{device}:UL?"))
        ):
            return "mast"
        raise self.link.out_of_step(f'{device}:CP? gave "{reply[:60]}", which is no position')
