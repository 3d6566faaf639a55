"""How each system finds and starts a device command: a program, a Python script or a batch file."""

import os
import re
import shutil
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
_INTERPRETER = re.compile(r"(python[\d.]*|py|(ba|da|z)?sh|perl|ruby|node|pwsh|powershell)(\.exe)?", re.IGNORECASE)
_SCRIPT_SUFFIXES = (".py", ".sh", ".pl", ".rb", ".js", ".ps1")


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


def obstacle_to(arguments: Sequence[str], folder: Path) -> str | None:
    """Why a command cannot start, as far as that shows without running it."""
    name, *rest = arguments
    program = _find(name, folder) or _on_path(name, folder)
    if program is None:
        return f"there is no program {name} in {folder.absolute()} or on the PATH"
    if _INTERPRETER.fullmatch(program.name) and rest:
        script = rest[1] if rest[0].lower() in ("-u", "-file") and rest[1:] else rest[0]
        if script.lower().endswith(_SCRIPT_SUFFIXES) and not script.startswith("-") and not _find(script, folder):
            return None if _on_path(script, folder) else f"there is no script {script} in {folder.absolute()}"
    if _WINDOWS:
        return None
    if not os.access(program, os.X_OK):
        return None if program.suffix.lower() == ".py" else f"{program} is not executable"
    return _lacking_interpreter(program, folder)


def _on_path(name: str, folder: Path) -> Path | None:
    # Windows also looks beside the running program.
    places = [*os.get_exec_path(), *([str(Path(sys.executable).parent)] if _WINDOWS else [])]
    found = (
        None if Path(name).name != name else shutil.which(name, path=os.pathsep.join(str(folder / p) for p in places))
    )
    return Path(found) if found else None


def _lacking_interpreter(program: Path, folder: Path) -> str | None:
    try:
        with program.open("rb") as file:
            head = file.read(256)
    except OSError:
        # A program may be run without being readable.
        return None
    if not head.startswith(b"#!"):
        return None if b"\0" in head else f"{program} has no first line that names its interpreter, such as #!/bin/sh"
    # The system takes a carriage return as part of the name.
    interpreter, *words = re.split(r"[ \t]+", os.fsdecode(head[2:].split(b"\n")[0]).strip(" \t"))
    if not (_find(interpreter, folder) and os.access(folder / interpreter, os.X_OK)):
        return f"the interpreter {interpreter!r} of {program} is missing"
    if Path(interpreter).name == "env" and words and re.fullmatch(r"\w[\w.\r-]*", words[0]):
        return None if _on_path(words[0], folder) else f"the interpreter {words[0]!r} of {program} is missing"
    return None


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
