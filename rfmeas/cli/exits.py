"""How the program ends: its exit codes, a request to stop, and errors as messages."""

import json
import os
import signal
import sys
import traceback
from collections.abc import Iterable, Iterator
from contextlib import contextmanager, suppress
from typing import NoReturn

import typer

from rfmeas.basics.errors import InputError, RfmeasError
from rfmeas.basics.signals import stop_signals
from rfmeas.basics.version import RESULT_FORMAT
from rfmeas.cli.console import if_possible, say

PASSED, NOT_PASSED, BAD_INPUT, STATION_FAILED, INTERRUPTED = 0, 1, 2, 3, 130
DEBUG_VARIABLE = "RFMEAS_DEBUG"


def unwind_on_signals() -> None:
    """Let any request to stop unwind as Ctrl-C does."""
    for number in stop_signals():
        # nohup asks for a hang-up to be ignored.
        if number.name != "SIGHUP" or signal.getsignal(number) != signal.SIG_IGN:
            with suppress(ValueError):
                signal.signal(number, _interrupt)


def _interrupt(*_: object) -> None:
    """A second request to stop must not break into the unwinding that the first began."""
    error = sys.exception()
    while error and not isinstance(error, KeyboardInterrupt):
        error = error.__context__
    if error is None:
        raise KeyboardInterrupt


@contextmanager
def guarded(as_json: bool = False) -> Iterator[None]:
    """Whatever goes wrong ends in a message and its exit code."""
    try:
        yield
    except (typer.Exit, typer.BadParameter):
        raise
    except KeyboardInterrupt as error:
        _stop(INTERRUPTED, "Interrupted.", error, as_json)
    except RfmeasError as error:
        _stop(BAD_INPUT if isinstance(error, InputError) else STATION_FAILED, f"Error: {error}", error, as_json)
    except Exception as error:
        if os.environ.get(DEBUG_VARIABLE):
            raise
        # Python's own exit code would be 1, which means "assessed".
        _stop(STATION_FAILED, _unexpected(error), error, as_json)


@contextmanager
def exit_1_only_for_a_verdict() -> Iterator[None]:
    """Around the whole program. Python and typer both exit with 1 on failures that no command has caught."""
    try:
        yield
    except SystemExit as stop:
        if stop.code == NOT_PASSED and isinstance(stop.__context__, typer.Abort | OSError):
            aborted = isinstance(stop.__context__, typer.Abort)
            raise SystemExit(INTERRUPTED if aborted else STATION_FAILED) from None
        raise
    except KeyboardInterrupt:
        raise SystemExit(INTERRUPTED) from None
    except Exception as error:
        with if_possible(sys.stderr):
            say(traceback.format_exc() if os.environ.get(DEBUG_VARIABLE) else _unexpected(error), error=True)
        raise SystemExit(STATION_FAILED) from None
    finally:
        for stream in (sys.stdout, sys.stderr):
            with if_possible(stream):
                pass


def _unexpected(error: Exception) -> str:
    return f"Error: rfmeas failed unexpectedly ({error!r}). Set {DEBUG_VARIABLE}=1 to see where."


def _stop(code: int, message: str, error: BaseException, as_json: bool) -> NoReturn:
    # A note may say that the device is still on. The exit code stands even if nothing can be printed.
    notes = getattr(error, "__notes__", ())
    with if_possible(sys.stderr):
        say(message, "bad", error=True)
        for note in notes:
            say(note, error=True)
    if as_json:
        problems = getattr(error, "problems", [message.removeprefix("Error: ")])
        with if_possible(sys.stdout):
            say_error_json(code, [*problems, *notes], getattr(error, "recorded", None))
    raise typer.Exit(code)


def say_error_json(code: int, problems: Iterable[str], recorded: object = None) -> None:
    """Print the document that stands in for a result when there is no verdict."""
    error = {"exit_code": code, "problems": list(problems)} | ({"recorded": recorded} if recorded else {})
    say(json.dumps({"format": RESULT_FORMAT, "passed": False, "error": error}))
