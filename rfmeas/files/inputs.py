"""An input file with the files that it names, kept as read so that a run can record exactly what it used."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import TYPE_CHECKING, Any, TypeVar

from rfmeas.basics.errors import InputError
from rfmeas.files.confinement import check_allowed
from rfmeas.files.kinds import TEXT_TABLE_SUFFIXES, is_binary_table
from rfmeas.files.text import decode, encoding_of, read_bytes

if TYPE_CHECKING:
    from rfmeas.files.grid import Grid

T = TypeVar("T")


@dataclass(frozen=True)
class InputFile:
    """A file's bytes. `named` fills with the files that it refers to, by the name that it uses."""

    path: Path
    data: bytes
    #: In a run folder: where the copy of each named file lies.
    copies: Mapping[str, Path] | None = None
    named: dict[str, "InputFile"] = field(default_factory=dict)
    #: For a file that is being edited: a table's cells, or a device file's keys, in the place of what `data` holds.
    grids: "Sequence[Grid] | None" = None
    keys: dict[str, Any] | None = None

    @classmethod
    def read(cls, path: str | Path, copies: Mapping[str, Path] | None = None) -> "InputFile":
        """Read a file."""
        return cls(Path(path), read_bytes(Path(path)), copies)

    @property
    def text(self) -> str:
        """The content as text."""
        return decode(self.data, self.path)

    def encoding_notes(self) -> Iterator[str]:
        """Which text files were read in a code page that had to be guessed."""
        texts = {"The file": self} | {
            name: file for name, file in self.named.items() if file.path.suffix.lower() in TEXT_TABLE_SUFFIXES
        }
        for name, file in texts.items():
            if not is_binary_table(file.data) and not (encoding := encoding_of(file.data)).startswith("utf"):
                yield f"{name} is not Unicode, and was read as {encoding}. If names look wrong, save it as UTF-8."

    def open_named(self, name: str, place: str) -> "InputFile":
        """A file that this one names at `place`, relative to itself."""
        if name not in self.named:
            if self.copies is not None and name not in self.copies:
                raise InputError(f'{self.path}: {place}: the run folder has no copy of "{name}"')
            path = self.copies[name] if self.copies is not None else self.path.parent / name.replace("\\", "/")
            try:
                check_allowed(path, name)
                self.named[name] = InputFile.read(path)
            except InputError as error:
                raise InputError(f"{self.path}: {place}: {error}") from None
        return self.named[name]


class Problems:
    """Gathers the problems of several steps, so that one message lists them all."""

    def __init__(self) -> None:
        self.found: list[str] = []

    def attempt(self, step: Callable[..., T], *arguments: object) -> T | None:
        """The step's result, or None if it found problems."""
        try:
            return step(*arguments)
        except InputError as error:
            self.found += error.problems
            return None

    def raise_any(self) -> None:
        """Raise all that was found."""
        if self.found:
            raise InputError(self.found)
