"""Keep a file that someone else chose from naming files outside one folder."""

from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from pathlib import Path

from rfmeas.basics.errors import InputError

_FOLDER: ContextVar[Path | None] = ContextVar("confined to", default=None)


@contextmanager
def confined(folder: Path) -> Iterator[None]:
    """Within the block, an input may name only files in this resolved folder. A new thread is not held by it."""
    before = _FOLDER.set(folder)
    try:
        yield
    finally:
        _FOLDER.reset(before)


def check_allowed(path: Path, name: str) -> None:
    """Refuse a path that leads out of the folder, if one is in force."""
    if folder := _FOLDER.get():
        inside(folder, path, name)


def inside(folder: Path, path: Path, name: str) -> Path:
    """The path with its links resolved. The refusal is the same whether or not a file is there."""
    try:
        # Windows would contact the host of a network path in order to resolve it.
        elsewhere = path.anchor.replace("\\", "/").startswith("//") and path.anchor != folder.anchor
        if not elsewhere and (resolved := path.resolve()).is_relative_to(folder):
            return resolved
    except (OSError, ValueError, RuntimeError):
        pass
    raise InputError(f'"{name}" is outside the served folder')
