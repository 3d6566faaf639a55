"""Printing to any console, and turning errors into messages and exit codes."""

import codecs
import errno
import io
import json
import os
import shutil
import signal
import stat
import sys
import textwrap
import traceback
import unicodedata
from collections.abc import Iterable, Iterator
from contextlib import contextmanager, suppress
from typing import TYPE_CHECKING, Any, NoReturn, TextIO

import typer

from rfmeas.basics.errors import InputError, RfmeasError
from rfmeas.basics.signals import stop_signals
from rfmeas.basics.version import RESULT_FORMAT
from rfmeas.reports.markup import printable

if TYPE_CHECKING:
    from rfmeas.reports.lines import Line

PASSED, NOT_PASSED, BAD_INPUT, STATION_FAILED, INTERRUPTED = 0, 1, 2, 3, 130
DEBUG_VARIABLE = "RFMEAS_DEBUG"

_SPELLED = {
    "µ": "u",
    "μ": "u",
    "λ": "lambda",
    "π": "pi",
    "Ω": "ohm",
    "Σ": "sum",
    "√": "sqrt ",
    "²": "^2",
    "³": "^3",
    "°": "deg",
    "§": "sec.",
    "±": "+/-",
    "≤": "<=",
    "≥": ">=",
    "≈": "~",
    "·": "*",
    "×": "x",
    "…": "...",
    **dict.fromkeys("−‐‑–—", "-"),
    **dict.fromkeys("‘’", "'"),
    **dict.fromkeys("“”„", '"'),
}
_STYLES: dict[str, dict[str, Any]] = {
    "plain": {},
    "heading": {"bold": True},
    "good": {"fg": "green", "bold": True},
    "bad": {"fg": "red", "bold": True},
    "caution": {"fg": "yellow"},
}


def prepare() -> None:
    """Let a console that lacks µ spell it, and let a request to stop unwind as Ctrl-C does."""
    codecs.register_error("rfmeas", _spell)
    for name in ("stdout", "stderr"):
        if getattr(sys, name) is None:
            setattr(sys, name, os.fdopen(os.open(os.devnull, os.O_WRONLY), "w"))
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="rfmeas")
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


def _spell(error: UnicodeError) -> tuple[str, int]:
    if not isinstance(error, UnicodeEncodeError):
        raise error
    signs = error.object[error.start : error.end]
    return "".join(_SPELLED.get(sign) or _plain(sign) or ascii(sign)[1:-1] for sign in signs), error.end


def _plain(sign: str) -> str:
    """A letter without its accent, or a plain digit or blank. Other signs would change their meaning: ½ to 12."""
    if sign.isalpha() or sign.isdecimal() or sign.isspace():
        return unicodedata.normalize("NFKD", sign).encode("ascii", "ignore").decode()
    return ""


def is_terminal(stream: TextIO | None) -> bool:
    """Whether a person can be at the other end. On Windows, `isatty` is true of NUL too."""
    if not (stream and stream.isatty()):
        return False
    if sys.platform == "win32":
        import ctypes
        import msvcrt

        handle = ctypes.c_void_p(msvcrt.get_osfhandle(stream.fileno()))
        return bool(ctypes.windll.kernel32.GetConsoleMode(handle, ctypes.byref(ctypes.c_ulong())))
    return True


def say(text: str = "", tone: str = "plain", error: bool = False) -> bool:
    """Print one line: a result to standard output, or a message to standard error. False if the reader just left."""
    stream = sys.stderr if error else sys.stdout
    coloured = stream.isatty() and "NO_COLOR" not in os.environ and _STYLES[tone]
    with _until_closed(stream):
        if coloured:
            typer.secho(printable(text), file=stream, **_STYLES[tone])
        else:
            print(printable(text), file=stream, flush=True)
        return True
    return False


def say_json(pieces: Iterable[str]) -> None:
    """Print a JSON document, which is all ASCII, as it is made."""
    with _until_closed(sys.stdout):
        sys.stdout.writelines(pieces)
        print(flush=True)


@contextmanager
def _until_closed(stream: TextIO) -> Iterator[None]:
    try:
        yield
    except OSError as error:
        # Windows reports a closed pipe as EINVAL. From a file, that error means that output was lost.
        closed = error.errno == errno.EINVAL and not stat.S_ISREG(os.fstat(stream.fileno()).st_mode)
        if not (closed or isinstance(error, BrokenPipeError)):
            raise
        # The reader has all it wants, and the exit code must still be the verdict's.
        _discard(stream)


def _discard(stream: TextIO) -> None:
    """Send a stream to the null device, with what it still holds, which would fail again as Python exits."""
    os.dup2(os.open(os.devnull, os.O_WRONLY), stream.fileno())


@contextmanager
def _if_possible(stream: TextIO) -> Iterator[None]:
    try:
        yield
        stream.flush()
    except OSError:
        with suppress(OSError):
            _discard(stream)


def show(lines: Iterable["Line"]) -> None:
    """Print lines. In a terminal, long ones wrap under their own indent."""
    width = shutil.get_terminal_size().columns if sys.stdout.isatty() else None
    for line in lines:
        indent, text = " " * line.indent, line.text.replace("\n", " ")
        wrapped = (
            width
            and line.wraps
            and textwrap.fill(text, max(width - 1, 40), initial_indent=indent, subsequent_indent=indent + "  ")
        )
        say(wrapped or indent + text, line.tone)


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
        with _if_possible(sys.stderr):
            say(traceback.format_exc() if os.environ.get(DEBUG_VARIABLE) else _unexpected(error), error=True)
        raise SystemExit(STATION_FAILED) from None
    finally:
        for stream in (sys.stdout, sys.stderr):
            with _if_possible(stream):
                pass


def _unexpected(error: Exception) -> str:
    return f"Error: rfmeas failed unexpectedly ({error!r}). Set {DEBUG_VARIABLE}=1 to see where."


def _stop(code: int, message: str, error: BaseException, as_json: bool) -> NoReturn:
    # A note may say that the device is still on. The exit code stands even if nothing can be printed.
    notes = getattr(error, "__notes__", ())
    with _if_possible(sys.stderr):
        say(message, "bad", error=True)
        for note in notes:
            say(note, error=True)
    if as_json:
        problems = getattr(error, "problems", [message.removeprefix("Error: ")])
        with _if_possible(sys.stdout):
            say_error_json(code, [*problems, *notes], getattr(error, "recorded", None))
    raise typer.Exit(code)


def say_error_json(code: int, problems: Iterable[str], recorded: object = None) -> None:
    """Print the document that stands in for a result when there is no verdict."""
    error = {"exit_code": code, "problems": list(problems)} | ({"recorded": recorded} if recorded else {})
    say(json.dumps({"format": RESULT_FORMAT, "passed": False, "error": error}))
