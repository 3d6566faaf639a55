"""Writing that a kill, a power cut or a full disk cannot leave half done."""

import os
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import TypeVar

from rfmeas.basics.errors import StationError

#: A file under this suffix was still being written. Readers pass over it.
PARTIAL = ".partial"
#: The pauses between attempts on a file that another program holds: about 5 s in all.
_PAUSES_S = (0.01, 0.02, 0.05, 0.1, 0.2, *[0.5] * 9)

T = TypeVar("T")


@contextmanager
def writing(path: Path) -> Iterator[None]:
    """Turn a failure of the disk into the station's error."""
    try:
        yield
    except OSError as error:
        raise StationError(f"{path}: cannot be written: {error.strerror or error}") from error


def _once_free(action: Callable[[], T]) -> T:
    """Windows, and its shared folders, deny a file to others while a virus scanner, an indexer or a viewer has it."""
    for pause_s in _PAUSES_S:
        with suppress(PermissionError):
            return action()
        time.sleep(pause_s)
    try:
        return action()
    except PermissionError as error:
        advice = "If another program has the file open, close it there"
        raise PermissionError(error.errno, f"{str(error.strerror or error).rstrip('.')}. {advice}") from error


def write_whole(path: Path, content: bytes | str) -> None:
    """The file appears complete and on the disk, or not at all."""
    partial = path.with_name(path.name + PARTIAL)
    with writing(path):
        try:
            path.parent.mkdir(parents=True, exist_ok=True)
            with partial.open("wb") as file:
                file.write(content.encode() if isinstance(content, str) else content)
                file.flush()
                os.fsync(file.fileno())
            _once_free(lambda: partial.replace(path))
        except BaseException:
            with suppress(OSError):
                partial.unlink()
            raise
    sync_folder(path.parent)


def append_lines(path: Path, lines: list[str]) -> None:
    """Add whole lines to a file and put them on the disk."""
    with writing(path), _once_free(lambda: path.open("ab")) as file:
        file.write("".join(f"{line}\n" for line in lines).encode())
        file.flush()
        os.fsync(file.fileno())


def drop_torn_line(path: Path) -> None:
    """Cut a file back to its last whole line."""
    with writing(path), suppress(FileNotFoundError), _once_free(lambda: path.open("r+b")) as file:
        file.truncate(file.read().rfind(b"\n") + 1)


def sync_folder(folder: Path) -> None:
    """Put a folder's entries on the disk. Windows cannot open a folder, and journals the rename itself."""
    with suppress(OSError):
        descriptor = os.open(folder, os.O_RDONLY)
        try:
            os.fsync(descriptor)
        finally:
            os.close(descriptor)
