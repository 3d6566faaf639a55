"""One motor: where it stands, and how a move goes on, by the clock or poll by poll."""

import time
from dataclasses import dataclass, field

#: A move is a start, the travel at a steady speed, and a time to settle. With no way to go, it only settles.
_START_S = _SETTLE_S = 0.5
#: Without real time, this many polls find the axis under way.
_POLLS_UNDER_WAY = 3


@dataclass
class _Move:
    origin: float
    goal: float
    start_s: float
    travel_s: float
    began_s: float = field(default_factory=time.monotonic)
    elapsed_s: float = 0.0
    polls: int = 0

    @property
    def duration_s(self) -> float:
        return self.start_s + self.travel_s + _SETTLE_S

    @property
    def position(self) -> float:
        share = (self.elapsed_s - self.start_s) / self.travel_s if self.travel_s else 0.0
        return self.origin + (self.goal - self.origin) * min(max(share, 0.0), 1.0)


@dataclass(kw_only=True)
class Axis:
    """Positions are in degrees or centimetres as the controller labels them, and speeds in those per second."""

    position: float
    low: float
    high: float
    top_speed: float
    #: It does not yet say that it is busy while the motor starts.
    starts_unseen: bool = False
    #: The motor does not turn, and each move ends with `failed` set.
    stalled: bool = False
    #: It gets there, but is busy until it is stopped.
    hunts: bool = False

    def __post_init__(self) -> None:
        self.speed_share = 1.0
        self.target = self.position
        self.failed = False
        self.moving_time_s = 0.0
        self._relabelled_by = 0.0
        self._move: _Move | None = None

    @property
    def true_position(self) -> float:
        return self.position - self._relabelled_by

    @property
    def moving(self) -> bool:
        return self._move is not None

    @property
    def busy(self) -> bool:
        """What the controller says, which can be less than the truth."""
        return self._move is not None and not (self.starts_unseen and self._move.elapsed_s < self._move.start_s)

    @property
    def direction(self) -> int:
        move = self._move
        return (move.goal > move.origin) - (move.goal < move.origin) if move and self.busy else 0

    def relabel(self, position: float) -> None:
        self.stop()
        self._relabelled_by += position - self.position
        self.position = position

    def go(self, goal: float) -> None:
        """Start for this position, in place of any move that is under way."""
        goal = self.position if self.stalled else goal
        travel_s = abs(goal - self.position) / (self.top_speed * self.speed_share)
        self._move = _Move(self.position, goal, _START_S if travel_s or self.stalled else 0.0, travel_s)

    def stop(self) -> None:
        self._move = None

    def follow_clock(self) -> None:
        if move := self._move:
            self._advance(move, time.monotonic() - move.began_s)

    def follow_poll(self) -> None:
        """Take the next step: the start if that goes unseen, some places on the way, and the end."""
        if move := self._move:
            move.polls += 1
            step = move.polls - (self.starts_unseen and move.start_s > 0)
            if step > _POLLS_UNDER_WAY:
                self._advance(move, move.duration_s)
            elif step:
                self._advance(move, move.start_s + move.travel_s * step / (_POLLS_UNDER_WAY + 1))

    def _advance(self, move: _Move, elapsed_s: float) -> None:
        elapsed_s = elapsed_s if self.hunts else min(elapsed_s, move.duration_s)
        self.moving_time_s += elapsed_s - move.elapsed_s
        move.elapsed_s = elapsed_s
        self.position = move.position
        if elapsed_s >= move.duration_s and not self.hunts:
            self.failed |= self.stalled
            self._move = None
