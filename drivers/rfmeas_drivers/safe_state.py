"""Leave an output off, or an axis still, whatever has gone wrong."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from typing import TypeVar

from rfmeas_drivers.errors import InstrumentError
from rfmeas_drivers.stopping import stopped_by

Result = TypeVar("Result")
#: The first may only find out that the link is dead, and the second may meet a late reply.
_ATTEMPTS = 3


def insist(work: Callable[[], Result], despite: type[InstrumentError] = InstrumentError) -> Result:
    """Try again at once after a failure, a few times."""
    for _ in range(_ATTEMPTS - 1):
        with suppress(despite):
            return work()
    return work()


@contextmanager
def on_failure(make_safe: Callable[[], object], danger: str) -> Iterator[None]:
    """Call `make_safe` after any exception, Ctrl-C included. If that fails too, the first error tells the danger."""
    try:
        yield
    except BaseException as error:
        try:
            with stopped_by(None):
                make_safe()
        except InstrumentError as failure:
            warning = f"{danger} ({failure.cause})"
            if isinstance(error, InstrumentError):
                raise type(error)(error.address, f"{error.cause}; {warning}") from error
            error.add_note(f"{failure.address}: {warning}")
        raise
