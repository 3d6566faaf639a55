"""How a method says what it is doing."""

from collections.abc import Callable

#: Called before each part of a step with what is being done, and the time that the instrument is asked to take.
Activity = Callable[[str, float], object]


def unannounced(what: str, time_s: float) -> None:
    """The `Activity` for when nobody listens."""
