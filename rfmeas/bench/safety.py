"""Leave the bench off and still, however the work ends."""

from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager

from rfmeas.basics.errors import RfmeasError, StationError

TRANSMITTING = "the device may still be transmitting"


def all_of(steps: Iterable[Callable[[], object]]) -> None:
    """Take every step, even after one has failed, and then raise the failures as one."""
    failures = []
    for step in steps:
        try:
            step()
        except RfmeasError as error:
            failures.append(str(error))
    if failures:
        raise StationError("; ".join(failures))


@contextmanager
def afterwards(stop: Callable[[], object], danger: str) -> Iterator[None]:
    """Call `stop` at the end, whatever happens. A failure is never hidden, and is reported as `danger`."""
    try:
        yield
    except BaseException as first:
        try:
            make_safe(stop, danger)
        except StationError as error:
            first.add_note(f"{danger.capitalize()}: {error.__cause__}")
        raise
    make_safe(stop, danger)


def make_safe(stop: Callable[[], object], danger: str) -> None:
    """An impatient Ctrl-C must not leave anything on, so `stop` is then tried once more."""
    try:
        stop()
    except StationError as error:
        raise StationError(f"{danger}: {error}") from error
    except KeyboardInterrupt:
        try:
            stop()
        except (KeyboardInterrupt, StationError) as error:
            stopped = KeyboardInterrupt()
            stopped.add_note(f"{danger.capitalize()}: {str(error) or 'switching off was cut short'}")
            raise stopped from None
        raise
