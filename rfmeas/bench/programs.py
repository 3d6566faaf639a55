"""How each system finds and starts a device command: a program, a Python script or a batch file."""

import os
import re
import sys
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path, PureWindowsPath

from rfmeas.basics.errors import InputError

_WINDOWS = sys.platform == "win32"
_BATCH_SUFFIXES = (".bat", ".cmd")
#: What Windows users leave off a program's name, in the order that cmd.exe tries them.
_IMPLIED_SUFFIXES = (".com", ".exe", *_BATCH_SUFFIXES)
#: No quoting makes these safe: cmd.exe reads a value again on each line of a batch file that uses it. Inside an
#: `if` or a `for`, what follows a closing bracket can be a command too.
_ACTIVE_IN_CMD = re.compile(r'["%!^&|<>\x00-\x1f]|\)(?=.)')
#: Anything else is quoted, as cmd.exe also splits arguments at commas, semicolons and equals signs.
_ONE_WORD_IN_CMD = re.compile(r"[\w.+\-:/\\]+", re.ASCII)


@dataclass(frozen=True, slots=True)
class Launch:
    """What `subprocess` is given. `defaults` are environment variables, for where the user has not set them."""

    command: list[str] | str
    defaults: Mapping[str, str] = field(default_factory=dict)


def launch_of(arguments: Sequence[str], folder: Path, values: Mapping[str, str]) -> Launch:
    """How to start a command from `folder`. `values` are what its placeholders were filled with, by their names."""
    found = _find(arguments[0], folder)
    program, rest = str(found or arguments[0]), arguments[1:]
    # Windows ignores dots and blanks at the end of a name.
    name = PureWindowsPath(program).name.rstrip(". ").lower()
    if found and name.endswith(".py") and (_WINDOWS or not os.access(found, os.X_OK)):
        # In a code page, a script would fail on printing a name that the page lacks.
        return Launch([sys.executable, program, *rest], {"PYTHONIOENCODING": "utf-8"})
    if _WINDOWS and (name.endswith(_BATCH_SUFFIXES) or name in ("cmd", "cmd.exe")):
        _check_for_cmd(arguments[0], values)
        if name.endswith(_BATCH_SUFFIXES):
            return Launch(_batch_line(program, rest))
    return Launch([program, *rest])


def text_of(output: bytes) -> str:
    """What a program printed. Windows' own programs write in the console's code page."""
    try:
        text = output.decode()
    except UnicodeDecodeError:
        text = output.decode("oem" if sys.platform == "win32" else "utf-8", "replace")
    return text.replace("\r\n", "\n")


def _find(name: str, folder: Path) -> Path | None:
    """Windows itself looks neither in the child's folder, nor for any suffix but .exe."""
    names = [name + suffix for suffix in _IMPLIED_SUFFIXES if _WINDOWS] + [name]
    places = [folder, *map(Path, os.get_exec_path() if _WINDOWS else ())]
    # Unlike Path.is_file, this passes over a folder on the PATH that cannot be read.
    paths = (place / each for place in places for each in names)
    return next((path.absolute() for path in paths if os.path.isfile(path)), None)  # noqa: PTH113


def _check_for_cmd(program: str, values: Mapping[str, str]) -> None:
    for name, value in values.items():
        if sign := _ACTIVE_IN_CMD.search(value):
            raise InputError(
                f"the device command {program} under [control] runs in cmd.exe, which would act on the {sign[0]!r} in "
                f"{{{name}}}, {value!r}. Leave that sign out, or use an .exe or a .py file, which take any text"
            )


def _batch_line(program: str, arguments: Sequence[str]) -> str:
    """subprocess quotes for C programs, not for cmd.exe. With /s, cmd.exe strips just the outer pair of quotes."""
    shell = PureWindowsPath(os.environ.get("SYSTEMROOT", r"C:\Windows"), "System32", "cmd.exe")
    words = [f'"{program}"', *(each if _ONE_WORD_IN_CMD.fullmatch(each) else f'"{each}"' for each in arguments)]
    return f'"{shell}" /d /v:off /s /c "{" ".join(words)}"'
