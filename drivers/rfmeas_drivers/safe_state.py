"""Leave an output off, or an axis still, whatever has gone wrong."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress

from rfmeas_drivers.errors import InstrumentError

#: The first may only find out that the link is dead, and the second may meet a late reply.
_ATTEMPTS = 3


def insist(make_safe: Callable[[], object]) -> None:
    """Try again at once after a failure, since nobody else may."""
    for _ in range(_ATTEMPTS - 1):
        with suppress(InstrumentError):
            make_safe()
            return
    make_safe()


@contextmanager
def on_failure(make_safe: Callable[[], object], danger: str) -> Iterator[None]:
    """Call `make_safe` after any exception, Ctrl-C included. If that fails too, the first error tells the danger."""
    try:
        yield
    except BaseException as error:
        try:
            make_safe()
        except InstrumentError as failure:
            warning = f"{danger} ({failure.cause})"
            if isinstance(error, InstrumentError):
                raise type(error)(error.address, f"{error.cause}; {warning}") from error
            error.add_note(f"{failure.address}: {warning}")
        raise
