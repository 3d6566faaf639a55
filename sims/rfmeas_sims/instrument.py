"""What every instrument does: take messages one at a time, keep status and spend time measuring."""

import threading
import time
from abc import ABC, abstractmethod
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import cache
from typing import ClassVar

import numpy as np

from rfmeas_sims.leftovers import Leftovers
from rfmeas_sims.physics.signal import SILENCE, Signal
from rfmeas_sims.scpi.commands import Command, CommandTable
from rfmeas_sims.scpi.dialect import Dialect
from rfmeas_sims.scpi.errors import DEVICE_ERROR, Entry, ScpiError
from rfmeas_sims.scpi.status import OPERATION_COMPLETE, Status
from rfmeas_sims.scpi.syntax import units


@dataclass(frozen=True)
class Identity:
    maker: str
    model: str
    serial: str
    firmware: str

    def __str__(self) -> str:
        return f"{self.maker},{self.model},{self.serial},{self.firmware}"


@dataclass(frozen=True)
class _Operation:
    ends_at_s: float  # on the monotonic clock
    status_mask: int
    finish: Callable[[], None]
    awaited: bool


@cache
def table_of(command_list: Callable[[], list[Command]]) -> CommandTable:
    """Built when a model is first spoken to, and shared by its instruments."""
    return CommandTable(*command_list())


class _AbandonedError(Exception):
    """Ends a message that was waiting when the bench closed, or when another connection reset the instrument."""


class Instrument(ABC):
    """The base of every family.

    Transports and the bench call the methods from `execute` to `switch_off`, from any thread. The
    other methods are for commands, which run with the lock held.
    """

    dialect: ClassVar[Dialect]
    possible_leftovers: ClassVar[tuple[str, ...]]  # the fields of Leftovers that the model has
    possible_traits: ClassVar[tuple[str, ...]] = ()  # the ways in which one unit can differ from the usual
    # On a raw socket: whether CR ends a message as LF does, and whether a pause does.
    takes_carriage_return: ClassVar[bool] = False
    takes_unended_messages: ClassVar[bool] = False

    def __init__(
        self, identity: Identity, rng: np.random.Generator, *, real_time: bool, traits: Sequence[str] = ()
    ) -> None:
        self.identity = identity
        self.traits = frozenset(traits)
        self.rng = rng
        self.status = Status(self.dialect.queue_length)
        self.signal = SILENCE
        self.overload_due = False
        self.measuring_time_s = 0.0
        self._phase_s = float(rng.uniform(0, 100))
        self._real_time = real_time
        self._lock = threading.Condition()
        self._operations: dict[int, _Operation] = {}
        self._completion_wanted = False
        self._off = False
        self._resets = 0
        self._stalled_until_s = 0.0
        self.power_on()

    @classmethod
    @abstractmethod
    def command_list(cls) -> list[Command]: ...

    @property
    def commands(self) -> CommandTable:
        return table_of(type(self).command_list)

    @abstractmethod
    def power_on(self) -> None:
        """Creates all state, including what outlives a reset."""

    @abstractmethod
    def restore_defaults(self) -> None:
        """The family's part of *RST."""

    @abstractmethod
    def inherit(self, leftovers: Leftovers) -> None:
        """Turns on what the last user left on."""

    def execute(self, message: str) -> bytes | None:
        """Runs one program message. The reply has no terminator, and is None if nothing is answered."""
        replies = []
        with self._lock:
            for unit in units(message):
                try:
                    self._sit_out_stall()
                    self._finish_due()
                    reply = self.commands.run(self, unit)
                except ScpiError as error:
                    self.status.report(self.dialect.worded(error.entry, unit))
                except _AbandonedError:
                    return None
                else:
                    if reply is not None:
                        replies.append(reply.encode("latin-1") if isinstance(reply, str) else reply)
        return b";".join(replies) if replies else None

    def refuse(self, message: str) -> bytes | None:
        """Fails to carry out the message, and gives any reply that says so."""
        self.report(DEVICE_ERROR)
        return None

    def reply_end(self, protocol: str) -> bytes:
        return b"\n"

    def report(self, entry: Entry) -> None:
        with self._lock:
            self.status.report(entry)

    def apply(self, signal: Signal) -> None:
        with self._lock:
            self.signal = signal

    def serial_poll(self) -> int:
        with self._lock:
            self._finish_due()
            return self.status.byte

    def overload_next(self) -> None:
        with self._lock:
            self.overload_due = True

    def pause(self, duration_s: float) -> bool:
        """Sleeps in real time while others are served. False if the bench has closed."""
        with self._lock:
            return not self._lock.wait_for(lambda: self._off, min(duration_s, threading.TIMEOUT_MAX))

    def switch_off(self) -> None:
        with self._lock:
            self._off = True
            self._lock.notify_all()

    @property
    def clock_s(self) -> float:
        """Where the next measurement starts in the transmitter's time. Only measuring moves it."""
        return self._phase_s + self.measuring_time_s

    def observe(self, signal: Signal) -> Signal:
        """The signal as the measurement that starts now meets it, with any overload that is due."""
        due, self.overload_due = self.overload_due, False
        return replace(signal, swamped=True) if due else signal

    def begin(
        self,
        duration_s: float,
        status_mask: int,
        finish: Callable[[], None],
        channel: int = 1,
        *,
        awaited: bool = True,
        since_s: float | None = None,
    ) -> None:
        """Starts an overlapped operation, in place of any that the channel is running.

        `status_mask` shows in the operation register meanwhile, and `finish` publishes the result.
        *OPC and *WAI take no notice of one that is not `awaited`. `since_s` is when it began on the monotonic
        clock, so that working out its result does not lengthen it.
        """
        self.abort(channel)
        self.measuring_time_s += duration_s
        ends_at_s = (since_s or time.monotonic()) + (duration_s if self._real_time else 0.0)
        self._operations[channel] = _Operation(ends_at_s, status_mask, finish, awaited)
        self.status.operation.set(status_mask, True)
        self._finish_due()

    def busy(self, channel: int = 1, status_mask: int = -1) -> bool:
        return channel in self._operations and bool(self._operations[channel].status_mask & status_mask)

    def abort(self, channel: int = 1) -> None:
        if channel in self._operations:
            self.measuring_time_s -= max(0.0, self._remove(channel).ends_at_s - time.monotonic())
            self._lock.notify_all()

    def wait(self, channel: int | None = None) -> None:
        """Until the channel, or every channel, is idle. Other connections are served meanwhile."""
        resets = self._resets
        while ends_s := self._awaited_ends_s(channel):
            if self._off:
                raise _AbandonedError
            self._lock.wait(min(min(ends_s) - time.monotonic(), threading.TIMEOUT_MAX))
            if self._resets != resets:
                # The query of a client that has left must not queue an error for the next one.
                raise _AbandonedError
            self._finish_due()

    def stall(self, duration_s: float) -> None:
        """Carries out nothing more, from any connection, for this long in real time."""
        self._stalled_until_s = time.monotonic() + duration_s

    def flag_completion(self) -> None:
        self._completion_wanted = True

    def clear_status(self) -> None:
        self._completion_wanted = False
        self.status.clear()

    def reset(self) -> None:
        """Leaves the error queue and the event registers alone."""
        self._resets += 1
        self._completion_wanted = False
        for channel in list(self._operations):
            self.abort(channel)
        self.restore_defaults()

    def _sit_out_stall(self) -> None:
        left_s = self._stalled_until_s - time.monotonic()
        if left_s > 0 and self._lock.wait_for(lambda: self._off, left_s):
            raise _AbandonedError

    def _awaited_ends_s(self, channel: int | None) -> list[float]:
        return [each.ends_at_s for key, each in self._operations.items() if each.awaited and channel in (None, key)]

    def _finish_due(self) -> None:
        # No timer is needed: only a command can see that an operation has ended.
        for channel, operation in list(self._operations.items()):
            if operation.ends_at_s <= time.monotonic():
                self._remove(channel).finish()
        if self._completion_wanted and not self._awaited_ends_s(None):
            self._completion_wanted = False
            self.status.standard.event |= OPERATION_COMPLETE

    def _remove(self, channel: int) -> _Operation:
        operation = self._operations.pop(channel)
        if all(other.status_mask != operation.status_mask for other in self._operations.values()):
            self.status.operation.set(operation.status_mask, False)
        return operation
