"""Lines of text for a terminal, with how each should look."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from typing import Literal

from rfmeas.basics.findings import Severity

Tone = Literal["plain", "heading", "good", "bad", "caution"]
SEVERITY_TONES: dict[Severity, Tone] = {"error": "bad", "warning": "caution", "info": "plain"}
#: A longer list shows its worst members only. The JSON and the report have them all.
MOST_SHOWN = 12


@dataclass(frozen=True, slots=True)
class Line:
    """One line, with how far it is indented and how it should look."""

    text: str = ""
    indent: int = 0
    tone: Tone = "plain"
    wraps: bool = True


@dataclass(frozen=True, slots=True)
class Screen:
    """What a table must fit."""

    #: None where nothing wraps, as in a file.
    columns: int | None = None
    #: A text as it will be printed, with the signs that the screen lacks spelled out.
    spelled: Callable[[str], str] = str


UNLIMITED = Screen()


def the_rest(count: int, what: str) -> Iterator[Line]:
    """The line that ends a list which was cut short."""
    if count > 0:
        yield Line(f"... and {count} more {what}; --json has them all.", 2)
