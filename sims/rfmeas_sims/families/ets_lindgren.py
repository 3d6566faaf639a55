"""ETS-Lindgren's 2090, and the EMCenter with an EMControl card: the same words in different frames."""

import re
from dataclasses import dataclass, replace

from rfmeas_sims.instrument import Instrument
from rfmeas_sims.motion.drives import BadValueError, Device, NoDeviceError, RefusalError, UnknownCommandError
from rfmeas_sims.roles.positioner import Positioner, figure, preset_of, preset_share
from rfmeas_sims.scpi.errors import OUT_OF_RANGE, UNDEFINED_HEADER

_SETTINGS_LOST, _NOT_MOVING = 1 << 1, 1 << 2
_GARBLED_EVERY, _SPLIT_EVERY = 3, 5


class _Ets(Positioner):
    def number(self, value: float) -> str:
        return f"{value:z.1f}"

    def obey_device(self, device: Device, words: list[str]) -> str | None:
        """The commands that both controllers have."""
        match words:
            case ["*OPC?"]:
                return "0" if self.drives.polled(device).busy else "1"
            case ["DIR?"]:
                return ("0", "+1", "-1")[self.drives.polled(device).axis.direction]
            case ["CP", value]:
                device.axis.relabel(figure(value))
            case ["ST"]:
                device.stop()
            case ["P?"] if device.is_mast:
                return "0" if self.drives.polled(device).vertical else "1"
            case ["LL?" | "UL?" | "CL?" | "WL?" as word]:
                return self.number(device.limit(word[:2]))
            case ["LL" | "UL" | "CL" | "WL" as word, value]:
                device.set_limit(word, figure(value))
            case ["ERR?"]:
                bits = _SETTINGS_LOST * device.settings_lost | _NOT_MOVING * device.failed
                device.clear_errors()
                return str(bits)
            case _:
                _move(device, words)
        return None


def _move(device: Device, words: list[str]) -> None:
    match words:
        case ["SK", value]:
            _free(device).aim(figure(value))
            device.seek()
        case ["SKP" | "SKN" as word, value]:
            _free(device).aim(figure(value))
            if (device.axis.target > device.axis.position) == (word == "SKP"):
                device.seek()
        case ["UP" | "DN" | "CW" | "CC" as word]:
            _free(device).jog(word)
        case ["PV" | "PH" as word]:
            _free(device).polarise(vertical=word == "PV")
        case _:
            raise UnknownCommandError


def _free(device: Device) -> Device:
    """Nothing moves until `ERR?` has been read."""
    if device.failed or device.settings_lost:
        raise BadValueError
    return device


@dataclass
class _NumberMode:
    """Both addresses of a 2090 share it."""

    decimals: int = 0


class Ets2090(_Ets):
    """One address of the controller: the turntable's, unless `mast_apart` made it."""

    possible_traits = (*Positioner.possible_traits, "late-start", "garbled-done")

    def power_on(self) -> None:
        super().power_on()
        self.device = self.drives.table
        self.mode = _NumberMode()
        self._asked_done = 0

    def mast_apart(self) -> Instrument | None:
        if self.drives.mast is None:
            return None
        mast = Ets2090(replace(self.identity, model="2090-TWR"), self.rng, real_time=False, traits=tuple(self.traits))
        mast.drives, mast.device, mast.mode = self.drives, self.drives.mast, self.mode
        return mast

    def reply_end(self, protocol: str) -> bytes:
        return b"\r\n"

    def number(self, value: float) -> str:
        return f"{value:z.{self.mode.decimals}f}"

    def commands_in(self, message: str) -> list[str]:
        return [each.strip() for each in message.split(";")]

    def refusal(self, error: RefusalError, command: str) -> None:
        # These set bits 5 and 4 of the event register. There is no queue to read them from.
        self.status.report(UNDEFINED_HEADER if isinstance(error, UnknownCommandError) else OUT_OF_RANGE)

    def obey(self, command: str) -> str | None:
        device = self.drives.addressed(self.device)
        match command.upper().split():
            case ["*IDN?"]:
                return str(self.identity)
            case ["*ESR?"]:
                return str(self.status.standard.read_event())
            case ["*CLS"]:
                self.status.clear()
            case ["*RST"]:
                device.stop()
            case ["*OPC?"] if "garbled-done" in self.traits and self._garbles():
                return "-412"
            case ["N1" | "N2" as word]:
                self.mode.decimals = int(word == "N2")
            case ["RTL"]:
                pass
            case words:
                return self.obey_device(device, words)
        return None

    def obey_device(self, device: Device, words: list[str]) -> str | None:
        match words:
            case ["CP" | "CP?"]:
                return self.number(self.drives.polled(device).axis.position)
            case ["TG", value]:
                device.aim(figure(value))
            case ["TG?"]:
                return self.number(device.axis.target)
            case ["SK"]:
                _free(device).seek()
            case ["S?"]:
                return preset_of(device.axis.speed_share)
            case [word] if re.fullmatch(r"S\d", word):
                device.set_speed(preset_share(word[1]))
            case _:
                return super().obey_device(device, words)
        return None

    def _garbles(self) -> bool:
        self._asked_done += 1
        return self._asked_done % _GARBLED_EVERY == 0


class _EmptySlotError(RefusalError):
    pass


_ERRORS = {
    UnknownCommandError: "ERROR 1",
    BadValueError: "ERROR 2",
    _EmptySlotError: "ERROR 21",
    NoDeviceError: "ERROR 305",
    RefusalError: "Error 23",
}


class EmCenter(_Ets):
    """The card is in slot 1, with the turntable as device A and the mast as B. Every command is answered."""

    possible_traits = (*Positioner.possible_traits, "mast-first", "split-position")
    takes_carriage_return = True
    table_deg_s = 6.7
    starts_unseen = True

    def power_on(self) -> None:
        super().power_on()
        letters = "BA" if "mast-first" in self.traits else "AB"
        self._devices = dict(zip(letters, self.drives.devices, strict=False))
        self._asked_position = 0

    def refusal(self, error: RefusalError, command: str) -> str:
        return _ERRORS[type(error)]

    def obey(self, command: str) -> str:
        if command.upper() == "*IDN?":
            return f"{self.identity.maker} {self.identity.model} version {self.identity.firmware}"
        if not (found := re.fullmatch(r"(\d)([A-Z]?):?(.+)", command.upper())):
            raise UnknownCommandError
        slot, letter, rest = found.groups()
        if slot != "1":
            raise _EmptySlotError
        if rest == "*IDN?" and letter in ("", "A", "B"):
            return "ETS-Lindgren, EMControl 7006-001, 2.10.3 simulated"
        return self.obey_device(self.drives.addressed(self._devices.get(letter)), rest.split()) or "OK"

    def obey_device(self, device: Device, words: list[str]) -> str | None:
        match words:
            case ["CP?"]:
                self._asked_position += 1
                reply = (
                    f"{self.number(self.drives.polled(device).axis.position)} {'CM' if device.is_mast else 'DEGREES'}"
                )
                split = "split-position" in self.traits and self._asked_position % _SPLIT_EVERY == 0
                return f"{reply[0]}\n{reply[1:]}" if split else reply
            case ["SPEED", value]:
                device.set_speed(figure(value) / 100)
            case ["SPEED?"]:
                return self.number(100 * device.axis.speed_share)
            case _:
                return super().obey_device(device, words)
        return None
