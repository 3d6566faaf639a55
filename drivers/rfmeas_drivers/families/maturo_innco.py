"""maturo and innco positioner controllers. They take the same words, but only innco answers every one.

`LD <value> ... WL` and its like move a limit, so a value is only ever loaded as a device or as a target.
"""

import re
from typing import ClassVar

from rfmeas_drivers.errors import CommandError, ReplyError
from rfmeas_drivers.polled_axis import NUMBER, PolledAxis
from rfmeas_drivers.positioner import Axis, AxisKind, Polarisation, Positioner
from rfmeas_drivers.safe_state import insist

_LIMITS = {"turntable": ("CL", "WL"), "mast": ("LL", "UL")}
_UNITS = {"turntable": "DG", "mast": "CM"}
_REFUSAL = re.compile(r"\bE ?- ?([A-Z])\b")
_CAUSES = {
    "S": "a command is not understood",
    "V": "a value is out of range",
    "D": "the device is stuck or absent",
    "P": "power was lost, so check its position",
}
#: How innco's names for devices begin.
_NAMES = {"turntable": "DT|DS", "mast": "MA|TMPM"}


class _NotUnderstoodError(CommandError):
    """`E - S`."""


class _DeviceError(CommandError):
    """`E - D` or `E - V`, either of which may follow the number of a device that is not there."""


_ERRORS = {"S": _NotUnderstoodError, "D": _DeviceError, "V": _DeviceError}


class _LoadingAxis(PolledAxis):
    polarisations: ClassVar[dict[str, Polarisation]] = {"0": "horizontal", "1": "vertical"}
    _power_was_lost = False

    def _clear_faults(self) -> None:
        # It is reported once, perhaps to a stop that went on regardless.
        if self._power_was_lost:
            raise self._refused(f"reported E - P: {_CAUSES['P']}")

    def _select(self) -> None:
        self._command(f"LD {self.device} DV")

    def _ask(self, query: str) -> str:
        try:
            reply = self.link.query(query)
        except ReplyError as error:
            # The refusal of a command that has no reply can come together with the next reply.
            if not _REFUSAL.search(reply := error.cause):
                raise
        if not (found := _REFUSAL.search(reply)):
            return reply
        # The reply itself may still follow.
        self.link.close(lost=True)
        self._power_was_lost |= found[1] == "P"
        cause = _CAUSES.get(found[1], "its meaning is not known")
        refusal = _ERRORS.get(found[1], CommandError)
        raise refusal(self.link.address, f"{self._name} reported {found[0]} at {query}: {cause}")

    def _limits(self) -> tuple[float, float] | None:
        try:
            low, high = map(self._read_number, _LIMITS[self.kind])
        except _NotUnderstoodError:
            self._select()
            return None
        return low, high

    def _seek(self, goal: float) -> None:
        self._command(f"LD {goal:.1f} {_UNITS[self.kind]} NP GO")


class _MaturoAxis(_LoadingAxis):
    def _select(self) -> None:
        super()._select()
        # If that was refused, the next command would be for another device.
        self._busy()

    def _command(self, command: str) -> None:
        self.link.write(command)

    def _halt(self) -> None:
        # No reply is awaited in between, so that no error can keep the stop from being sent.
        super()._select()
        self._command("ST")

    def _position(self) -> float:
        return self._read_number("CP")

    def _busy(self) -> bool:
        return self._read("BU", "([01])") == "1"


class Maturo(Positioner):
    """NCD and MCU. Devices are numbered, and nothing tells their kind."""

    driver = "maturo"
    maker_pattern = "MATURO"
    model_pattern = "NCD|MCU"
    write_pause_s = 0.1

    def axis(self, kind: AxisKind, device: str | None = None) -> Axis:
        if device is not None and not re.fullmatch("[0-9]{1,2}", device):
            raise self._unsupported(f'has no device "{device}"; give its number, as "1"')
        axis = _MaturoAxis(self, kind, device or ("0" if kind == "mast" else "1"))
        try:
            # An error can be left over from a command to another device, even from an earlier connection.
            insist(axis.position, _DeviceError)
        except _DeviceError as refusal:
            raise self._unsupported(f"has no working {kind} ({refusal.cause})") from None
        return axis


class _InncoAxis(_LoadingAxis):
    def _command(self, command: str) -> None:
        self._read_number(command)

    def _status(self) -> re.Match[str]:
        """It names the device and the unit, which `BU` and `CP` do not."""
        query = f"STATUS {self.device} ?"
        form = rf"{self.device} *, *([01]) *, *({NUMBER}) *{_UNITS[self.kind]}(?:[, ]+P([VH-]))?"
        return self._matched(query, form, self._ask(query))

    def _position(self) -> float:
        return float(self._status()[2].replace(" ", ""))

    def _busy(self) -> bool:
        return self._status()[1] == "1"

    def _polarisation(self) -> Polarisation | None:
        letters: dict[str, Polarisation] = {"H": "horizontal", "V": "vertical"}
        if not (letter := self._status()[3]):
            raise self.link.out_of_step(f"the status of {self._name} has no polarisation")
        return letters.get(letter.upper())


class Innco(Positioner):
    """CO3000. Its stop command stops every device."""

    driver = "innco"
    maker_pattern = "INNCO"
    model_pattern = "CO3000"

    def axis(self, kind: AxisKind, device: str | None = None) -> Axis:
        reply = self.link.query("*OPT?")
        if _REFUSAL.search(reply):
            raise self._failed(f"answered *OPT? with {reply[:60]}")
        if not re.fullmatch(r"\w+(, *\w+){15},?", reply):
            raise self.link.out_of_step(f'*OPT? gave "{reply[:80]}", which is no list of 16 devices')
        slots = re.findall(r"\w+", reply.upper())
        names = [name for name in slots if name != "0"]
        if device is None:
            fitting = [name for name in names if re.match(_NAMES[kind], name)]
        else:
            other = _NAMES["mast" if kind == "turntable" else "turntable"]
            called = [name for index, name in enumerate(slots) if device.upper() in (name, str(index))]
            fitting = [name for name in called if name in names and not re.match(other, name)]
        if not fitting:
            wanted = f'{kind} "{device}"' if device else kind
            raise self._unsupported(f"has no {wanted}; its devices are {', '.join(names) or 'none'}")
        return _InncoAxis(self, kind, fitting[0])
