"""An axis of any controller, none of which can signal that it has arrived."""

import re
import time
from abc import abstractmethod
from collections.abc import Iterator
from typing import ClassVar

from rfmeas_drivers.errors import CommandError, UnsupportedError
from rfmeas_drivers.positioner import Axis, AxisKind, Polarisation, Positioner
from rfmeas_drivers.safe_state import insist, on_failure

#: A position as controllers print it.
NUMBER = r"[+-]? *\d{1,4}(?:\.\d*)?"
# These three are in the controllers' own units: degrees, or centimetres.
#: Some report whole numbers only.
_IN_POSITION = 1.0
_SAME_PLACE = 0.15
#: How far an axis may stray beyond either end of its way.
_OVERSHOOT = 3.0
_POLL_S = 0.1
#: For this many polls after a command, "not busy" may only mean that the motor has yet to start.
STARTING_POLLS = 10
#: How long an axis may come no nearer, or take to stop, and how long an antenna may take to turn.
_STALL_S, TURN_S = 10.0, 30.0
#: A simulator that does not move in real time is polled with no pause, and is given this long for either.
_SIMULATED_PATIENCE_S = 0.4
_FEWEST_POLLS = 3 * STARTING_POLLS


class PolledAxis(Axis):
    """What all controllers share: a move is started, and then watched until it ends.

    The methods that a family fills in work in degrees and centimetres.
    """

    #: The replies to `P?`. The makers disagree.
    polarisations: ClassVar[dict[str, Polarisation]]

    def __init__(self, controller: Positioner, kind: AxisKind, device: str | None = None) -> None:
        self.kind, self.device, self.link = kind, device, controller.link
        self._name = f"the {controller.identity.model}'s {kind}" + (f" {device}" if device else "")
        self._per_unit, self._unit = (100, "m") if kind == "mast" else (1, "deg")

    def limits(self) -> tuple[float, float] | None:
        self._select()
        limits = self._limits()
        return limits and (limits[0] / self._per_unit, limits[1] / self._per_unit)

    def position(self) -> float:
        self._select()
        return self._position() / self._per_unit

    def move_to(self, target: float) -> float:
        goal = round(target * self._per_unit, 1)
        with on_failure(self.stop, f"{self._name} may still be moving"):
            start = self._prepare()
            # They are read each time, as a mast's can depend on its polarisation.
            self._check_limits(start, goal)
            if start == goal:
                return start / self._per_unit
            self._seek(goal)
            reached = self._arrival(start, goal)
            self._raise_faults()
            return reached / self._per_unit

    def polarisation(self) -> Polarisation:
        self._need_mast()
        self._select()
        if (polarisation := self._polarisation()) is None:
            raise self._refused("has its antenna between the two polarisations")
        return polarisation

    def polarise(self, polarisation: Polarisation) -> None:
        self._need_mast()
        with on_failure(self.stop, f"{self._name} may still be moving"):
            self._prepare()
            self._turn(polarisation)
            self._raise_faults()

    def stop(self) -> None:
        insist(self._stop)

    def _prepare(self) -> float:
        """Have it at rest and free to move, and give its position."""
        self._select()
        if self._busy():
            self._stop()
        self._clear_faults()
        return self._position()

    def _check_limits(self, start: float, goal: float) -> None:
        if not re.fullmatch(NUMBER, f"{goal:.1f}"):
            raise self._refused(f"cannot go to {self._shown(goal)}")
        if limits := self._limits():
            low, high = limits
            stated = f"its limits of {self._shown(low)} to {self._shown(high)}"
            if not low <= goal <= high:
                raise self._refused(f"cannot go to {self._shown(goal)}, outside {stated}")
            if self.kind == "turntable" and not low - _OVERSHOOT <= start <= high + _OVERSHOOT:
                raise self._refused(
                    f"stands at {self._shown(start)}, outside {stated}, so it may be ignoring them; "
                    "check its cables, take it out of continuous rotation, and turn it back by hand"
                )

    def _arrival(self, start: float, goal: float) -> float:
        """Idle and in position, twice in a row, once the motor has started or has had the time to."""
        now = nearest = start
        rested_at: float | None = None
        started, progress = False, True
        while progress:
            progress = False
            for poll in self._polls(_STALL_S):
                busy, now = self._busy(), self._position_between(start, goal)
                started = started or busy or abs(now - start) > _SAME_PLACE or poll >= STARTING_POLLS
                there = started and not busy and abs(now - goal) <= _IN_POSITION
                if there and rested_at is not None and abs(now - rested_at) <= _SAME_PLACE:
                    return now
                rested_at = now if there else None
                if abs(now - goal) < abs(nearest - goal):
                    nearest, progress = now, True
                    break
        self._raise_faults()
        raise self._refused(f"stalled at {self._shown(now)} on its way to {self._shown(goal)}")

    def _position_between(self, start: float, goal: float) -> float:
        """Raises if the axis has strayed from its way. One odd reading may be a damaged reply."""
        for _ in range(2):
            if min(start, goal) - _OVERSHOOT <= (now := self._position()) <= max(start, goal) + _OVERSHOOT:
                return now
        hint = "" if self.kind == "mast" else "; a table in continuous rotation does that, and ignores its limits"
        raise self._refused(
            f"went to {self._shown(now)} on its way from {self._shown(start)} to {self._shown(goal)}{hint}"
        )

    def _turn(self, polarisation: Polarisation) -> None:
        started = False
        self._command("PV" if polarisation == "vertical" else "PH")
        for poll in self._polls(TURN_S):
            busy = self._busy()
            # `P?` may tell what was asked for, though the turn has yet to begin or was once stopped halfway.
            started = started or busy or poll >= STARTING_POLLS
            if self._polarisation() == polarisation and started and not busy:
                return
        raise self._not_turned(polarisation)

    def _not_turned(self, polarisation: Polarisation) -> CommandError:
        self._raise_faults()
        return self._refused(f"did not turn its antenna to {polarisation}")

    def _stop(self) -> None:
        self._halt()
        before = None
        for _ in self._polls(_STALL_S):
            now = None if self._busy() else self._position()
            if now is not None and before is not None and abs(now - before) <= _SAME_PLACE:
                return
            before = now
        raise self._refused("does not stop")

    def _polls(self, patience_s: float) -> Iterator[int]:
        """Count polls until the patience is spent. A busy computer cannot cut them short."""
        deadline = time.monotonic() + (patience_s if self.link.sleep else _SIMULATED_PATIENCE_S)
        poll = 0
        while poll < _FEWEST_POLLS or time.monotonic() < deadline:
            self.link.pause(_POLL_S)
            yield poll
            poll += 1

    def _need_mast(self) -> None:
        if self.kind != "mast":
            raise UnsupportedError(self.link.address, f"{self._name} has no polarisation")

    def _shown(self, position: float) -> str:
        return f"{position / self._per_unit:g} {self._unit}"

    def _refused(self, cause: str) -> CommandError:
        return CommandError(self.link.address, f"{self._name} {cause}")

    def _matched(self, query: str, form: str, reply: str) -> re.Match[str]:
        """The whole reply must have its form, since a piece of one can be a number too."""
        if not (found := re.fullmatch(form, reply, re.IGNORECASE)):
            raise self.link.out_of_step(f'{self._name} answered {query} with "{reply[:60]}"')
        return found

    def _read(self, query: str, form: str) -> str:
        """The first group of a reply."""
        return self._matched(query, form, self._ask(query))[1].replace(" ", "")

    def _read_number(self, query: str) -> float:
        return float(self._read(query, f"({NUMBER})"))

    def _polarisation(self) -> Polarisation | None:
        """None while it is neither."""
        return self.polarisations[self._read("P?", r"\+?([01])")]

    def _halt(self) -> None:
        self._command("ST")

    def _select(self) -> None:
        """Make this the device that the next messages are for."""

    def _clear_faults(self) -> None:
        """Clear what an earlier move has latched, and raise if the position can no longer be trusted."""

    def _raise_faults(self) -> None:
        """Raise what has been latched since."""

    @abstractmethod
    def _ask(self, query: str) -> str:
        """A reply that is no refusal."""

    @abstractmethod
    def _command(self, command: str) -> None: ...

    @abstractmethod
    def _limits(self) -> tuple[float, float] | None: ...

    @abstractmethod
    def _position(self) -> float: ...

    @abstractmethod
    def _busy(self) -> bool: ...

    @abstractmethod
    def _seek(self, goal: float) -> None: ...
