"""The maturo NCD and the innco CO3000: the same words, and different replies."""

from rfmeas_sims.motion.drives import BadValueError, Device, NoDeviceError, RefusalError, UnknownCommandError
from rfmeas_sims.roles.positioner import Positioner, figure, preset_of, preset_share

_ERRORS = {UnknownCommandError: "E - S", BadValueError: "E - V", NoDeviceError: "E - D", RefusalError: "E - D"}
_LONGEST_NCD_COMMAND = 32
_INNCO_PLACES = 16


class _Loading(Positioner):
    """A command goes to the device that was last selected, on whichever connection."""

    table_limits_deg = (-200.0, 400.0)

    def power_on(self) -> None:
        super().power_on()
        self.by_name = {"0": self.drives.mast, "1": self.drives.table}
        self.selected: Device | None = None

    def device_error(self) -> str | None:
        """What went wrong since the last reply. It is told once, in place of the next."""
        devices = self.drives.devices
        lost, failed = any(each.settings_lost for each in devices), any(each.failed for each in devices)
        for each in devices:
            each.clear_errors()
        return "E - P" if lost else "E - D" if failed else None

    def obey_shared(self, words: list[str]) -> str | None:
        """The commands that both controllers have. Only a question gives a reply."""
        match words:
            case ["LD", name, "DV"]:
                self.selected = None  # so that what follows a failed selection does not move another device
                self.selected = self.drives.addressed(self.by_name.get(name))
            case ["BU"]:
                return str(int(self.drives.polled(self.device).busy))
            case ["P?"]:
                return str(int(self.drives.polled(self.device).vertical))
            case ["SP"]:
                return preset_of(self.device.axis.speed_share)
            case ["LL" | "UL" | "CL" | "WL" as word]:
                return f"{self.device.limit(word):g}"
            case _:
                self._set(words)
        return None

    @property
    def device(self) -> Device:
        return self.drives.addressed(self.selected)

    def _set(self, words: list[str]) -> None:
        match words:
            case ["LD", value, "DG" | "CM" as unit, "NP", *rest] if rest in ([], ["GO"]):
                self.device.aim(self._position(value, unit))
                if rest:
                    self.device.seek()
            case ["GO"]:
                self.device.seek()
            case ["LD", value, "DG" | "CM" as unit, "LL" | "UL" | "CL" | "WL" as word]:
                self.device.set_limit(word, self._position(value, unit))
            case ["LD", value, "SP"]:
                self.device.set_speed(preset_share(value))
            case ["UP" | "DN" | "CW" | "CC" as word]:
                self.device.jog(word)
            case ["PV" | "PH" as word]:
                self.device.polarise(vertical=word == "PV")
            case _:
                raise UnknownCommandError

    def _position(self, value: str, unit: str) -> float:
        if unit != _unit(self.device):
            raise BadValueError
        return figure(value)


def _unit(device: Device) -> str:
    return "CM" if device.is_mast else "DG"


class Ncd(_Loading):
    """A setting gets no reply, so its error waits for the next question."""

    possible_traits = (*Positioner.possible_traits, "errors-at-once")
    takes_unended_messages = True
    starts_unseen = True

    def power_on(self) -> None:
        super().power_on()
        self._waiting_error: str | None = None

    def reply_end(self, protocol: str) -> bytes:
        return b"\0" if protocol == "socket" else b"\n"

    def refusal(self, error: RefusalError, command: str) -> str | None:
        asked = command.endswith("?") or command in ("BU", "CP", "RP", "SP", "LL", "UL", "CL", "WL")
        if asked or "errors-at-once" in self.traits:
            return _ERRORS[type(error)]
        self._waiting_error = self._waiting_error or _ERRORS[type(error)]
        return None

    def obey(self, command: str) -> str | None:
        if len(command) > _LONGEST_NCD_COMMAND:
            raise UnknownCommandError
        if command == "*IDN?":
            return f"{self.identity.maker},{self.identity.model}_{self.identity.serial} {self.identity.firmware}"
        if (reply := self._obey(command.split())) is None:
            return None
        error, self._waiting_error = self._waiting_error, None
        return error or self.device_error() or reply

    def _obey(self, words: list[str]) -> str | None:
        match words:
            case ["CP"]:
                return f"{self.drives.polled(self.device).axis.position:z5.1f}"[:5].rstrip(".").rjust(5)
            case ["RP"]:
                return f"{self.drives.polled(self.device).axis.position:z.2f}"
            case ["ST"]:
                if self.selected:
                    self.selected.stop()
            case ["LD", value, "SF"]:
                self.device.set_speed(figure(value) / self.device.axis.top_speed)
            case _:
                return self.obey_shared(words)
        return None


class Co3000(_Loading):
    """Every command is answered."""

    possible_traits = (*Positioner.possible_traits, "late-start")

    def power_on(self) -> None:
        super().power_on()
        self.by_name |= {"MA1": self.drives.mast, "DT1": self.drives.table}

    def refusal(self, error: RefusalError, command: str) -> str:
        return _ERRORS[type(error)]

    def obey(self, command: str) -> str:
        if command == "*IDN?":
            return f"{self.identity.maker}{self.identity.model}/{self.identity.serial}/{self.identity.firmware}"
        if command == "*OPT?":
            return ",".join(["MA1" if self.drives.mast else "0", "DT1", *"0" * (_INNCO_PLACES - 2)])
        if command in ("ST", "ES"):
            for each in self.drives.devices:
                each.stop()
            return "1"
        return self.device_error() or self._obey(command.split()) or "1"

    def _obey(self, words: list[str]) -> str | None:
        match words:
            case ["LD", _, "DV"]:
                self.obey_shared(words)
                return "0" if self.device.is_mast else "1"
            case ["CP"]:
                return f"{self.drives.polled(self.device).axis.position:z.1f}"
            case ["STATUS", name, "?"]:
                return _status(self.drives.polled(self.drives.addressed(self.by_name.get(name))))
            case ["LD", value, "NSP"]:
                self.device.set_speed(figure(value) / self.device.axis.top_speed)
            case ["NSP"]:
                return f"{self.device.axis.speed_share * self.device.axis.top_speed:.1f}"
            case ["LO"]:
                pass  # it ends remote mode, but not the move
            case _:
                return self.obey_shared(words)
        return None


def _status(device: Device) -> str:
    fields = ["MA1" if device.is_mast else "DT1", str(int(device.busy)), f"{device.axis.position:z.1f} {_unit(device)}"]
    if device.boom:
        fields.append("P-" if device.boom.busy or device.boom.position % 90 else "PV" if device.vertical else "PH")
    return ", ".join(fields)
