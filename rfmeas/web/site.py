"""What one server offers: a folder, and perhaps a bench. Both come from the command line, never from the browser."""

from dataclasses import dataclass
from pathlib import Path

from rfmeas.basics.errors import InputError


@dataclass(frozen=True)
class Site:
    """`folder` is resolved. With a `scene`, the bench is simulated."""

    folder: Path
    bench: Path | None = None
    scene: Path | None = None
    #: Whether the folder is a passing copy of the packaged examples.
    examples: bool = False

    def inside(self, name: str | Path) -> Path:
        """A path given from the folder, with its links resolved. One that leads out of the folder is refused."""
        try:
            # Windows would contact the host of a network path in order to resolve it.
            text = str(name).replace("\\", "/")
            path = None if text.startswith("//") else (self.folder / text).resolve()
        except (OSError, ValueError, RuntimeError):
            path = None
        if path is None or not path.is_relative_to(self.folder):
            raise InputError(f'"{name}" is outside the served folder')
        return path
