"""What every driver shares: a known state, settings that are read back, and the error queue."""

import re
import time
from collections.abc import Callable, Iterable, Sequence
from typing import ClassVar

import numpy as np
from numpy.typing import NDArray

from rfmeas_drivers.errors import CommandError, InstrumentError, LinkTimeoutError, UnsupportedError
from rfmeas_drivers.identity import Identity
from rfmeas_drivers.link.link import Link
from rfmeas_drivers.setting import Setting

#: SCPI sends 9.91E37 for "no number" and ±9.9E37 for infinity. In 32 bits they arrive slightly off.
_SENTINEL = 9e37
RESET_S = 15.0
_MOST_ERRORS = 40
#: "Undefined header" and "Hardware missing".
_ABSENT = (-113, -241)
#: "Settings conflict" and "Data out of range", with which a value is clipped, or refused and the old one kept.
_OUT_OF_REACH = (-221, -222)
#: What `settings` shows for an optional one that the instrument lacks.
NOT_FITTED = "absent"


def drain_errors(link: Link, busy_s: float = 0.0) -> list[str]:
    """The entries of an error queue. Only their numbers are alike between makers."""
    found: list[str] = []
    while len(found) < _MOST_ERRORS:
        entry = link.query("SYST:ERR?", busy_s)
        if not (code := re.match(r"([+-]?\d+)\s*,", entry)):
            raise link.out_of_step(f'"{entry[:80]}" is no entry of an error queue')
        if int(code[1]) == 0:
            break
        found.append(entry)
    return found


def _codes(errors: Iterable[str]) -> set[int]:
    return {int(error.split(",")[0]) for error in errors}


class Instrument:
    """A connected instrument. A measurement resets it first if its state is not known."""

    #: The name by which a bench file can ask for this driver.
    driver: ClassVar[str]
    #: Patterns for the start of the maker and of the model, in upper case with no blanks or hyphens.
    maker_pattern: ClassVar[str]
    model_pattern: ClassVar[str]
    #: A cautious figure for the level that the input can take. The instrument's own label decides.
    max_input_dbm: float
    has_error_queue: ClassVar[bool] = True
    #: What a slow instrument needs after each command, and between two polls.
    write_pause_s: ClassVar[float] = 0.0
    poll_pause_s: ClassVar[float] = 0.0

    def __init__(self, link: Link, identity: Identity) -> None:
        self.link, self.identity = link, identity
        link.write_pause_s = self.write_pause_s
        #: What each setting read back as, since the last reset.
        self.settings: dict[str, str] = {}
        #: The commands that the driver can do without, each with the error codes which show that it is absent.
        self.optional: dict[str, tuple[int, ...]] = {}
        self._sent: dict[str, Setting] = {}
        self._applied: Sequence[Setting] = ()
        self._known_at: int | None = None
        #: Whether it has ever complained of a value out of reach, and so may have kept an old one.
        self._out_of_reach = False

    def write(self, text: str) -> None:
        """Send any command. The driver can no longer vouch for the state, so it resets before it measures."""
        self._known_at = None
        self.link.write(text)

    def query(self, text: str) -> str:
        """Send any query and give its reply."""
        if not re.fullmatch(r"[^;\s]+\?;?", text) or re.match(r"(?i):?(MEAS|CONF)", text):
            self._known_at = None
        return self.link.query(text)

    def reset(self) -> None:
        """Bring the instrument to a known state, with its own offsets and corrections off."""
        self._known_at = None
        self._forget()
        self.link.write("*CLS")
        self._preset()
        self._raise_errors("the reset")
        self._known_at = self.link.losses

    def confirm_settings(self) -> None:
        """Read back every setting made since the reset, which the front panel or another program may have changed.

        If one has moved, this raises, and the next measurement resets the instrument.
        """
        if self._known_at == self.link.losses:
            self._still_set(self.settings, "something else changed {header} from {before} to {now}")

    def _still_set(self, headers: Iterable[str], complaint: str) -> None:
        for header in headers:
            if (before := self.settings[header]) != NOT_FITTED:
                now, sent = self.link.query(f"{header}?"), self._sent.get(header)
                if not (now == before or (sent.accepts(now) if sent else before == now.strip("\"' "))):
                    raise self.link.out_of_step(complaint.format(header=header, before=before, now=now[:40]))

    def errors(self) -> list[str]:
        """Drain the error queue."""
        return drain_errors(self.link) if self.has_error_queue else []

    def does_without(self, command: str, errors: Sequence[str]) -> bool:
        """Whether these entries of the error queue only show that the model lacks something optional."""
        return bool(errors) and _codes(errors).issubset(self.optional.get(command, ()))

    def screenshot(self) -> bytes:
        """The screen as an image file."""
        raise self._unsupported("cannot send a screenshot")

    def _preset(self) -> None:
        """Reset, and turn off whatever outlives a reset."""
        raise NotImplementedError

    def _ready(self) -> None:
        if self._known_at != self.link.losses:
            self.reset()

    def _forget(self) -> None:
        self.settings.clear()
        self._sent.clear()

    def _release(self, header: str) -> None:
        """Stop vouching for a setting that the instrument is free to change from now on."""
        self.settings.pop(header, None)
        self._sent.pop(header, None)

    def _apply(self, settings: Sequence[Setting]) -> None:
        """Send the settings that changed. Then read all of them back, since one can move another."""
        self._applied = settings
        pending = [setting for setting in settings if self._sent.get(setting.header) != setting]
        if not pending:
            return
        for _ in range(2):
            errors = self._send(pending)
            sent = "; ".join(setting.command for setting in pending)
            self.settings.update({setting.header: self.link.query(f"{setting.header}?") for setting in settings})
            pending = [setting for setting in settings if not setting.accepts(self.settings[setting.header])]
            # Only settings that move each other can be in conflict for a moment and then all be right.
            if errors and not pending and not any(setting.usable for setting in settings):
                raise self._reported(errors, sent)
            if not pending:
                return
        if refused := [each for each in pending if not each.will_do(self.settings[each.header])]:
            raise self._not_taken(refused, errors)

    def _send(self, settings: Sequence[Setting]) -> list[str]:
        """Gives the complaints of values out of reach, which the read-back must explain. Raises any other."""
        for setting in settings:
            self._sent[setting.header] = setting
            if setting.usable:
                self.optional[setting.command] = _OUT_OF_REACH
            self.link.write(setting.command)
        errors = self.errors()
        if not _codes(errors).issubset(_OUT_OF_REACH):
            raise self._reported(errors, "; ".join(each.command for each in settings))
        self._out_of_reach |= bool(errors)
        return errors

    def _not_taken(self, settings: Sequence[Setting], errors: Sequence[str] = ()) -> InstrumentError:
        refused = "; ".join(f"{each.command} reads back as {self.settings[each.header][:40]}" for each in settings)
        return self._failed(f"did not take a setting: {refused}" + f" ({'; '.join(errors)})" * bool(errors))

    def _turn_off_if_present(self, header: str, also_absent: Sequence[int] = ()) -> None:
        """Turn off a correction or an amplifier that only some models or sensors have."""
        self._set_if_present(Setting(header, False), also_absent)

    def _set_if_present(self, setting: Setting, also_absent: Sequence[int] = ()) -> None:
        taken = self._offer(setting.command, (*_ABSENT, *also_absent))
        reply = self.settings[setting.header] = self.link.query(f"{setting.header}?") if taken else NOT_FITTED
        if taken and not setting.accepts(reply):
            raise self._failed(f"did not take a setting: {setting.command}")

    def _offer(self, command: str, absent: tuple[int, ...]) -> bool:
        """Send an optional command. False if it is refused with these codes; any other error is raised.

        The error queue must be empty, or an older entry could pass for the sign of absence.
        """
        self.optional[command] = absent
        self.link.write(command)
        if (errors := self.errors()) and not self.does_without(command, errors):
            raise self._reported(errors, command)
        return not errors

    def _unchanged(self, *headers: str) -> None:
        """After a measurement: one of these settings that has moved shows a preset by someone else.

        Once a link was lost, any command that was sent over it can still arrive, so all settings are checked.
        """
        late = [setting.header for setting in self._applied if self.link.losses]
        self._still_set(dict.fromkeys([*headers, *late]), "{header} changed by itself during a measurement")

    def _raise_errors(self, after: str) -> None:
        if errors := self.errors():
            raise self._reported(errors, after)

    def _reported(self, errors: Sequence[str], after: str) -> InstrumentError:
        return self._failed(f"reported {'; '.join(errors)} after {after}")

    def _failed(self, cause: str) -> InstrumentError:
        self._known_at = None
        return CommandError(self.link.address, f"the {self.identity.model} {cause}")

    def _unsupported(self, cause: str) -> InstrumentError:
        return UnsupportedError(self.link.address, f"the {self.identity.model} {cause}")

    def _complete(self, command: str, busy_s: float, deaf_s: float = 0.0) -> None:
        """Send a command and wait until it has finished. For the first `deaf_s`, nothing may be asked."""
        self.link.write(command)
        self.link.pause(deaf_s)
        if (reply := self.link.query("*OPC?", busy_s)).lstrip("+") != "1":
            raise self.link.out_of_step(f'*OPC? after {command} gave "{reply[:40]}"')

    def _poll(self, done: Callable[[], bool], busy_s: float, what: str) -> None:
        """Ask until an instrument that cannot signal has finished."""
        started = time.monotonic()
        while not done():
            waited_s = time.monotonic() - started
            if waited_s > busy_s + self.link.timeout_s:
                self.link.close(lost=True)
                raise LinkTimeoutError(self.link.address, f"{what} did not finish within {waited_s:.3g} s")
            time.sleep(min(0.1, 0.002 + waited_s / 50))
            self.link.pause(self.poll_pause_s)

    def _number(self, query: str, busy_s: float = 0.0) -> float:
        return float(self._numbers(self.link.query(query, busy_s), query, 1)[0])

    def _bits(self, query: str) -> int:
        return int(self._number(query))

    def _read_back(self, header: str) -> float:
        return float(self._numbers(self.settings[header], f"{header}?", 1)[0])

    def _numbers(self, reply: str, query: str, count: int) -> NDArray[np.float64]:
        """A comma list of exactly `count` real values."""
        try:
            values = np.array(reply.rstrip(", ").split(","), dtype=np.float64)
        except ValueError:
            raise self.link.out_of_step(f'the reply to {query} is not numbers: "{reply[:60]}"') from None
        return self._real(values, query, count)

    def _floats(self, query: str, count: int, *, big_endian: bool = False) -> NDArray[np.float64]:
        """A block of exactly `count` 32-bit values."""
        block = self.link.query_block(query)
        if len(block) != 4 * count:
            raise self.link.out_of_step(f"{query} gave {len(block)} bytes where {count} values were due")
        return self._real(np.frombuffer(block, ">f4" if big_endian else "<f4"), query, count).astype(np.float64)

    def _real(self, values: NDArray[np.float64], query: str, count: int) -> NDArray[np.float64]:
        if values.size != count:
            raise self.link.out_of_step(f"{query} gave {values.size} values where {count} were due")
        if not (values.max() < _SENTINEL and values.min() > -_SENTINEL):
            raise self.link.out_of_step(f'{query} gave the code for "no result" in place of a value')
        return values
