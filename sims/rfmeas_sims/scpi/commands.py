"""Command tables, and the few shapes that most commands have."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import lru_cache
from operator import attrgetter
from typing import Any, TypeAlias, TypeVar

from rfmeas_sims.scpi import errors
from rfmeas_sims.scpi.errors import ScpiError
from rfmeas_sims.scpi.headers import match, parse_pattern
from rfmeas_sims.scpi.parameters import BOOLEAN, Kind, Ranged
from rfmeas_sims.scpi.syntax import Unit

T = TypeVar("T")
Reply: TypeAlias = str | bytes
Owner: TypeAlias = Callable[[Any, int], object]
"""Finds, from a device and a suffix, the object that holds a setting."""


@dataclass(frozen=True)
class Call:
    """What came with a header: the first numeric suffix that can vary (1 if none) and its parameters."""

    suffix: int
    parameters: tuple[str, ...]

    def take(self, least: int, most: int) -> tuple[str, ...]:
        if len(self.parameters) < least:
            raise ScpiError(errors.MISSING_PARAMETER)
        if len(self.parameters) > most:
            raise ScpiError(errors.PARAMETER_NOT_ALLOWED)
        return self.parameters

    def value(self, kind: Kind[T]) -> T:
        return kind.parse(self.take(1, 1)[0])


@dataclass(frozen=True)
class Command:
    pattern: str
    write: Callable[[Any, Call], object] | None = None
    query: Callable[[Any, Call], Reply] | None = None


class CommandTable:
    """The first command that matches is run, so an earlier one overrides a later."""

    def __init__(self, *commands: Command) -> None:
        self._entries = [(parse_pattern(command.pattern), command) for command in commands]
        self._find = lru_cache(maxsize=1024)(self._search)

    def run(self, device: object, unit: Unit) -> Reply | None:
        handler, suffix = self._find(unit.header, unit.is_query)
        reply = handler(device, Call(suffix, unit.parameters))
        return reply if unit.is_query else None

    def _search(self, header: str, is_query: bool) -> tuple[Callable[[Any, Call], Any], int]:
        words = header.split(":")
        for nodes, command in self._entries:
            handler = command.query if is_query else command.write
            if handler is None or (suffixes := match(nodes, words)) is None:
                continue
            ranges = [node.suffixes for node in nodes if node.suffixes]
            if any(suffix not in allowed for suffix, allowed in zip(suffixes, ranges, strict=True)):
                raise ScpiError(errors.SUFFIX_OUT_OF_RANGE)
            return handler, next((each for each, allowed in zip(suffixes, ranges, strict=True) if len(allowed) > 1), 1)
        raise ScpiError(errors.UNDEFINED_HEADER)


def itself(device: object, _suffix: int) -> object:
    return device


def part(path: str) -> Owner:
    """The device's attribute of this dotted name."""
    return lambda device, _suffix: attrgetter(path)(device)


def numbered(path: str) -> Owner:
    """The item that the suffix picks from the device's attribute of this dotted name."""
    return lambda device, suffix: attrgetter(path)(device)[suffix]


def event(pattern: str, act: Callable[[Any], object]) -> Command:
    """A command with no parameter and no query form."""
    return numbered_event(pattern, lambda device, _suffix: act(device))


def question(pattern: str, answer: Callable[[Any], Reply]) -> Command:
    """A query with no parameter and no command form."""
    return numbered_question(pattern, lambda device, _suffix: answer(device))


def numbered_event(pattern: str, act: Callable[[Any, int], object]) -> Command:
    """An `event` that is told its suffix."""
    return Command(pattern, write=_without_parameters(act))


def numbered_question(pattern: str, answer: Callable[[Any, int], Reply]) -> Command:
    """A `question` that is told its suffix."""
    return Command(pattern, query=_without_parameters(answer))


def _without_parameters(act: Callable[[Any, int], T]) -> Callable[[Any, Call], T]:
    def handle(device: Any, call: Call) -> T:
        call.take(0, 0)
        return act(device, call.suffix)

    return handle


def setting(pattern: str, kind: Kind[Any], owner: Owner, name: str, *, turns_on: str | None = None) -> Command:
    """The attribute `name` of what `owner` finds by suffix. Writing it may turn on a switch beside it."""
    command = dependent(pattern, lambda _device: kind, owner, name)
    if turns_on is None:
        return command
    return followed_by(lambda device, suffix: setattr(owner(device, suffix), turns_on, True), command)[0]


def dependent(pattern: str, kind_now: Callable[[Any], Kind[Any]], owner: Owner, name: str) -> Command:
    """A setting whose range or unit depends on other settings."""

    def write(device: Any, call: Call) -> None:
        setattr(owner(device, call.suffix), name, call.value(kind_now(device)))

    def query(device: Any, call: Call) -> str:
        return _answer(kind_now(device), call, getattr(owner(device, call.suffix), name))

    return Command(pattern, write, query)


def _answer(kind: Kind[Any], call: Call, value: object) -> str:
    """The value, or the limit that the query names."""
    if call.parameters and isinstance(kind, Ranged):
        if (limit := kind.named(call.take(1, 1)[0])) is None:
            raise ScpiError(errors.ILLEGAL_VALUE)
        return kind.reply(limit)
    call.take(0, 0)
    return kind.reply(value)


def coupled(
    pattern: str, kind: Kind[Any], owner: Owner, name: str, in_force: Callable[[Any, int], object]
) -> tuple[Command, Command]:
    """A setting and its `:AUTO` switch. The attribute is None while auto is on, so a value turns it off."""

    def query(device: Any, call: Call) -> Reply:
        return _answer(kind, call, in_force(device, call.suffix))

    def write_auto(device: Any, call: Call) -> None:
        value = None if call.value(BOOLEAN) else in_force(device, call.suffix)
        setattr(owner(device, call.suffix), name, value)

    def query_auto(device: Any, call: Call) -> str:
        call.take(0, 0)
        return BOOLEAN.reply(getattr(owner(device, call.suffix), name) is None)

    return replace(setting(pattern, kind, owner, name), query=query), Command(f"{pattern}:AUTO", write_auto, query_auto)


def fitted(present: Callable[[Any], bool], command: Command) -> Command:
    """The same command, refused in both forms by a device that lacks the hardware."""

    def guard(handler: Callable[[Any, Call], T] | None) -> Callable[[Any, Call], T] | None:
        if handler is None:
            return None

        def handle(device: Any, call: Call) -> T:
            if not present(device):
                raise ScpiError(errors.HARDWARE_MISSING)
            return handler(device, call)

        return handle

    return Command(command.pattern, guard(command.write), guard(command.query))


def followed_by(after: Callable[[Any, int], object], *commands: Command) -> list[Command]:
    """The same commands, each calling `after` with its suffix once a write has succeeded."""

    def extend(command: Command) -> Command:
        if (first := command.write) is None:
            return command

        def write(device: Any, call: Call) -> None:
            first(device, call)
            after(device, call.suffix)

        return replace(command, write=write)

    return [extend(command) for command in commands]
