"""Leave the bench off and still, however the work ends."""

import signal
import threading
from collections.abc import Callable, Iterable, Iterator
from contextlib import ExitStack, contextmanager

from rfmeas.basics.errors import RfmeasError, StationError
from rfmeas.basics.signals import stop_signals
from rfmeas_drivers.stopping import stopped_by

TRANSMITTING = "the device may still be transmitting"


def all_of(steps: Iterable[Callable[[], object]]) -> None:
    """Take every step, even after one has failed, and then raise the failures as one."""
    failures = []
    for step in steps:
        try:
            step()
        except Exception as error:
            failures.append(_cause(error))
    if failures:
        raise StationError("; ".join(failures))


@contextmanager
def afterwards(stop: Callable[[], object], danger: str) -> Iterator[None]:
    """Call `stop` at the end, whatever happens. A failure is never hidden, and is reported as `danger`."""
    try:
        yield
    except GeneratorExit:
        # Closing a generator swallows this exception, and so it would a note on it.
        make_safe(stop, danger)
        raise
    except BaseException as first:
        try:
            make_safe(stop, danger)
        except StationError as error:
            first.add_note(_sentence(str(error)))
        except KeyboardInterrupt as interrupt:
            for note in filter(None, (_sentence(str(first)), *getattr(first, "__notes__", ()))):
                interrupt.add_note(note)
            raise
        raise
    make_safe(stop, danger)


def make_safe(stop: Callable[[], object], danger: str) -> None:
    """Call `stop`, which no signal cuts short. If it raises an interrupt itself, it is tried once more."""
    failure: BaseException | None = None
    try:
        with signals_held():
            failure = _failure_of(stop)
            if isinstance(interrupt := failure, KeyboardInterrupt):
                failure = _failure_of(stop)
                raise interrupt
    except KeyboardInterrupt as error:
        if failure:
            error.add_note(_sentence(f"{danger}: {_cause(failure)}"))
        raise
    if failure:
        raise StationError(f"{danger}: {_cause(failure)}") from failure


@contextmanager
def signals_held() -> Iterator[None]:
    """Put off a request to stop until the end of the block."""
    held: list[int] = []
    try:
        with stopped_by(None), ExitStack() as handlers:
            # Python runs handlers in the main thread alone, so no other can be interrupted.
            for number in stop_signals() if threading.current_thread() is threading.main_thread() else ():
                if (handler := signal.getsignal(number)) not in (None, signal.SIG_IGN):
                    handlers.callback(signal.signal, number, handler)
                    signal.signal(number, lambda received, _: held.append(received))
            yield
    finally:
        for each in dict.fromkeys(held):
            signal.raise_signal(each)


def _failure_of(stop: Callable[[], object]) -> BaseException | None:
    try:
        stop()
    except (Exception, KeyboardInterrupt) as error:
        return error
    return None


def _cause(error: BaseException) -> str:
    if isinstance(error, KeyboardInterrupt):
        return "switching off was cut short"
    return str(error) if isinstance(error, RfmeasError) else repr(error)


def _sentence(text: str) -> str:
    return text[:1].upper() + text[1:]
