"""What every controller of a turntable and a mast does. None of them speaks SCPI."""

import re
from abc import abstractmethod
from dataclasses import replace
from typing import ClassVar

from rfmeas_sims.instrument import Instrument
from rfmeas_sims.leftovers import Leftovers
from rfmeas_sims.motion.drives import TRAITS, BadValueError, Drives, RefusalError
from rfmeas_sims.scpi.commands import Command
from rfmeas_sims.scpi.dialect import Dialect, plain

_PRESETS = 8
_REAL_TIME = "real-time simulated"


class Positioner(Instrument):
    dialect = Dialect(real=plain)
    possible_leftovers = ()
    possible_traits: ClassVar[tuple[str, ...]] = TRAITS
    table_limits_deg: ClassVar[tuple[float, float]] = (0.0, 360.0)
    table_deg_s: ClassVar[float] = 6.0
    #: Whether it says "not busy" until the motor has started. If not, the trait `late-start` makes it so.
    starts_unseen: ClassVar[bool] = False

    def power_on(self) -> None:
        if self._real_time:
            # A driver polls any other simulator with no pause, and soon takes it for stalled.
            self.identity = replace(self.identity, firmware=self.identity.firmware.replace("simulated", _REAL_TIME))
        self.drives = Drives(
            self.rng,
            self.traits,
            real_time=self._real_time,
            table_limits_deg=self.table_limits_deg,
            table_deg_s=self.table_deg_s,
            starts_unseen=self.starts_unseen or "late-start" in self.traits,
        )

    @classmethod
    def command_list(cls) -> list[Command]:
        return []

    def restore_defaults(self) -> None:
        """Positions, limits and speeds are kept."""

    def inherit(self, leftovers: Leftovers) -> None:
        """It has no corrections."""

    def mast_apart(self) -> Instrument | None:
        """The mast, if it has an address of its own."""
        return None

    @abstractmethod
    def obey(self, command: str) -> str | None:
        """Carry out one command and give its reply, if it has one, or raise a RefusalError."""

    @abstractmethod
    def refusal(self, error: RefusalError, command: str) -> str | None:
        """Say, or keep for later, that the command was not carried out."""

    def commands_in(self, message: str) -> list[str]:
        return [message.strip()]

    def execute(self, message: str) -> bytes | None:
        replies = []
        with self.drives.lock:
            for command in filter(None, self.commands_in(message)):
                self.drives.update()
                try:
                    replies.append(self.obey(command))
                except RefusalError as error:
                    replies.append(self.refusal(error, command))
            self.drives.update()
        return ";".join(filter(None, replies)).encode("latin-1") or None

    def refuse(self, message: str) -> bytes | None:
        with self.drives.lock:
            reply = self.refusal(RefusalError(), message.strip())
        return reply.encode("latin-1") if reply else None


def figure(text: str) -> float:
    """A plain decimal number: no exponent and no unit."""
    if not re.fullmatch(r"[+-]?(\d{1,9}(\.\d*)?|\.\d+)", text, re.ASCII):
        raise BadValueError
    return float(text)


def preset_share(text: str) -> float:
    """The share of the top speed that one of the presets 1 to 8 gives."""
    if figure(text) % 1:
        raise BadValueError
    return figure(text) / _PRESETS


def preset_of(share: float) -> str:
    return str(max(1, round(share * _PRESETS)))
