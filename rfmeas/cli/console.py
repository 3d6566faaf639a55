"""Printing to any console."""

import codecs
import errno
import io
import os
import shutil
import stat
import sys
import textwrap
import unicodedata
from collections.abc import Iterable, Iterator
from contextlib import contextmanager, suppress
from typing import Any, TextIO

import typer

from rfmeas.reports.lines import Line, Screen
from rfmeas.reports.markup import printable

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
    """Let a console that lacks µ spell it."""
    codecs.register_error("rfmeas", _spell)
    for name in ("stdout", "stderr"):
        if getattr(sys, name) is None:
            setattr(sys, name, os.fdopen(os.open(os.devnull, os.O_WRONLY), "w"))
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="rfmeas")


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
def if_possible(stream: TextIO) -> Iterator[None]:
    """Print and flush, and give the stream up if that fails."""
    try:
        yield
        stream.flush()
    except OSError:
        with suppress(OSError):
            _discard(stream)


def screen() -> Screen:
    """The width of standard output, and how it prints a text."""
    encoding = sys.stdout.encoding or "utf-8"
    columns = shutil.get_terminal_size().columns if sys.stdout.isatty() else None
    return Screen(columns, lambda text: printable(text).encode(encoding, "rfmeas").decode(encoding))


def show(lines: Iterable[Line]) -> None:
    """Print lines. In a terminal, long ones wrap under their own indent."""
    width = screen().columns
    for line in lines:
        indent, text = " " * line.indent, line.text.replace("\n", " ")
        wrapped = (
            width
            and line.wraps
            and textwrap.fill(text, max(width - 1, 40), initial_indent=indent, subsequent_indent=indent + "  ")
        )
        say(wrapped or indent + text, line.tone)
