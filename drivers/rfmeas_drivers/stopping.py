"""Ctrl-C for a thread that is not the main one: another thread sets an event, and the waiting one is interrupted."""

import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar

_STOP: ContextVar[threading.Event | None] = ContextVar("stop", default=None)


@contextmanager
def stopped_by(event: threading.Event | None) -> Iterator[None]:
    """Once the event is set, each exchange and pause in the block raises KeyboardInterrupt.

    None shields a block within another, as whatever switches off must be.
    """
    before = _STOP.set(event)
    try:
        yield
    finally:
        _STOP.reset(before)


def check_stop() -> None:
    """Raise KeyboardInterrupt if this thread has been asked to stop."""
    if (event := _STOP.get()) and event.is_set():
        raise KeyboardInterrupt


def sleep(duration_s: float) -> None:
    """A pause that a request to stop cuts short."""
    if not (event := _STOP.get()):
        time.sleep(duration_s)
    elif event.wait(duration_s):
        raise KeyboardInterrupt
