"""The runs under one folder, for a program that looks again and again."""

import os
import stat
import threading
import time
from collections.abc import Iterator
from pathlib import Path

from rfmeas.basics.errors import InputError
from rfmeas.files.confinement import inside
from rfmeas.records.entries import Entry, entries_under, read_entry

#: FAT keeps times to 2 s. A file that is younger than that could change again and keep its time.
_SETTLED_NS = 3 * 10**9


class Catalogue:
    """A run is read again only when a file of it has changed. Nothing outside the resolved folder `root` is read."""

    def __init__(self, root: Path) -> None:
        self._root = root
        self._known: dict[Path, tuple[int, Entry]] = {}
        self._lock = threading.Lock()

    def entries(self) -> list[Entry]:
        """Every run as it is now, in the order of their paths."""
        with self._lock:
            entries = list(entries_under([self._root], self._entry))
            for gone in self._known.keys() - {each.folder for each in entries}:
                del self._known[gone]
        return entries

    def _entry(self, folder: Path) -> Entry:
        try:
            # Taken before the files are read, so that a change during the reading shows next time.
            stamp = _stamp(checked_files(self._root, folder))
        except InputError as error:
            return Entry(folder, "unreadable", str(error))
        known = self._known.get(folder)
        if known and known[0] == stamp:
            return known[1]
        entry = read_entry(folder)
        # What kept a run from being read, such as a virus scanner, may pass without a trace.
        if stamp is not None and entry.unit:
            self._known[folder] = stamp, entry
        return entry


def checked_files(root: Path, folder: Path) -> dict[str, os.stat_result]:
    """The status of all that a run's folder holds. One that cannot be read without leaving `root` is refused."""
    try:
        return dict(_files(root, str(inside(root, folder, folder.name)), ""))
    except OSError as error:
        raise InputError(f"{folder.name}: cannot be read: {error.strerror}") from None


def _files(root: Path, folder: str, prefix: str) -> Iterator[tuple[str, os.stat_result]]:
    with os.scandir(folder) as found:
        items = list(found)
    for item in items:
        name = prefix + item.name
        try:
            # On Windows, what a listing says of a file may be out of date.
            status = os.lstat(item.path)
            # A junction of Windows is a link too.
            if stat.S_ISLNK(status.st_mode) or getattr(status, "st_reparse_tag", False):
                status = inside(root, Path(item.path), name).stat()
        except FileNotFoundError:
            # A run that is being written renames its files.
            continue
        if stat.S_ISDIR(status.st_mode):
            # A record is two folders deep, and a loop of links must end.
            if prefix.count("/") < 3:
                yield from _files(root, item.path, f"{name}/")
        elif stat.S_ISREG(status.st_mode):
            yield name, status
        else:
            raise InputError(f'"{name}" is no ordinary file')


def _stamp(files: dict[str, os.stat_result]) -> int | None:
    """A number that changes with any file. None while one is too young for its times to tell."""
    settled_ns = time.time_ns() - _SETTLED_NS
    if any(max(each.st_mtime_ns, each.st_ctime_ns) > settled_ns for each in files.values()):
        return None
    return hash(
        frozenset((name, each.st_ino, each.st_size, each.st_mtime_ns, each.st_ctime_ns) for name, each in files.items())
    )
