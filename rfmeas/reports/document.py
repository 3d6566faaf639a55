"""A report as plain data, which every format renders."""

import heapq
import re
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace
from typing import Any, Generic, Literal, TypeVar

from rfmeas.reports.markup import printable

Tone = Literal["plain", "good", "bad"]
T = TypeVar("T")
#: A page format shows this many rows of a table. Excel shows them all.
MOST_ROWS = 400
#: Of a longer text, the middle is left out.
LONGEST_TEXT = 4000


@dataclass(frozen=True, slots=True)
class Heading:
    """A numbered section (level 1), or a part of one."""

    text: str
    level: int = 1
    new_page: bool = False


@dataclass(frozen=True, slots=True)
class Paragraph:
    """Running text. One with a tone is a verdict, and stands out. One that `leads` stays with what follows."""

    text: str
    tone: Tone = "plain"
    leads: bool = False


@dataclass(frozen=True, slots=True)
class Formula:
    """Lines of arithmetic, in which `_{...}` is lowered and `^{...}` raised. It never holds users' text."""

    lines: Sequence[str]

    @property
    def runs(self) -> list[list[tuple[str, str]]]:
        """Each line as pieces of text, each with `_`, `^` or nothing."""
        return [
            [(mark, inner or plain) for mark, inner, plain in re.findall(r"([_^])\{(.*?)\}|([^_^]+)", line)]
            for line in self.lines
        ]


@dataclass(frozen=True, slots=True)
class Cell:
    """What is printed, and for a figure its full precision."""

    text: str
    number: float | None = None
    tone: Tone = "plain"

    @property
    def unbroken(self) -> bool:
        """Whether it has a word too long for a column, which must then break anywhere."""
        return any(len(part) > 17 for part in re.split("[ /-]", self.text))


@dataclass(frozen=True)
class Rows(Generic[T]):
    """Rows that are made only when they are read, since a device can have a million. A page shows the lowest ranks."""

    items: Sequence[T]
    row: Callable[[T], Sequence[Cell]]
    rank: Callable[[T], Any] = lambda item: 0

    def __len__(self) -> int:
        return len(self.items)

    def __iter__(self) -> Iterator[Sequence[Cell]]:
        return map(self.row, self.items)


@dataclass(frozen=True, slots=True)
class Table:
    """Rows under headings. With no headings, each row is a label and its value."""

    caption: str
    headings: Sequence[str]
    rows: Sequence[Sequence[Cell]] | Rows[Any]
    #: Whether rows with the same first cell belong together. A page names them once.
    grouped: bool = False
    #: How many rows a page format shows at most.
    most: int = MOST_ROWS
    #: Whether it keeps that many even where a long report must save on its tables.
    is_vital: bool = False
    #: Whether it is filled in by hand.
    is_form: bool = False

    @property
    def has_caption(self) -> bool:
        """Whether a page numbers it and shows its caption."""
        return bool(self.headings) and not self.is_form

    def worst(self, most: int) -> list[Sequence[Cell]]:
        """At most this many rows, in their order. Those that fail are kept first."""
        if isinstance(self.rows, Rows):
            return list(map(self.rows.row, worst(self.rows.items, most, self.rows.rank)))
        return list(worst(self.rows, most, lambda row: not any(cell.tone == "bad" for cell in row)))

    def without_empty_columns(self) -> "Table":
        """The same, less the columns that hold only dashes."""
        empty = set(range(len(self.headings)))
        for row in self.rows:
            if not (empty := {at for at in empty if row[at].text == "–"}):
                return self

        def kept(row: Sequence[T]) -> list[T]:
            return [each for at, each in enumerate(row) if at not in empty]

        rows = self.rows
        if isinstance(rows, Rows):
            return replace(
                self, headings=kept(self.headings), rows=replace(rows, row=lambda item: kept(rows.row(item)))
            )
        return replace(self, headings=kept(self.headings), rows=list(map(kept, rows)))

    @property
    def numeric(self) -> list[bool]:
        """Which columns hold figures alone."""
        return [
            any(cell.number is not None for cell in column)
            and all(cell.number is not None or len(cell.text) < 12 for cell in column)
            for column in zip(*self.rows, strict=True)
        ]

    def widths(self, line: float) -> list[float]:
        """Each column's width in characters: room for its longest word, and the rest of a line by how much it holds.

        They add up to more than the line only if the longest words do.
        """
        if self.is_form:
            return [share * line for share in (0.16, 0.34, 0.32, 0.18)]
        if not self.headings:
            return [0.28 * line, 0.72 * line]
        numeric, least, wanted = self.numeric, [], []
        for at, (heading, column) in enumerate(zip(self.headings, zip(*self.rows, strict=True), strict=True)):
            # Text that follows figures is set off from them.
            padding = 2.5 + (at > 0 and numeric[at - 1] and not numeric[at])
            words = [word for words in (heading, *(cell.text for cell in column)) for word in words.split()]
            least.append(min(max(map(_width, words), default=1), 16) + padding)
            longest = max(0.6 * _width(heading), *(_width(cell.text) for cell in column))
            wanted.append(max(least[-1] + 0.1, min(longest, 70) + padding))
        share = min(1, max(line - sum(least), 0) / (sum(wanted) - sum(least)))
        widths = [low + (high - low) * share for low, high in zip(least, wanted, strict=True)]
        return [width * max(1, line / sum(widths)) for width in widths]


@dataclass(frozen=True, slots=True)
class Picture:
    """A chart as SVG."""

    caption: str
    svg: str


@dataclass(frozen=True, slots=True)
class Photo:
    """A photograph as JPEG."""

    caption: str
    jpeg: bytes


Block = Heading | Paragraph | Formula | Table | Picture | Photo


@dataclass(frozen=True, slots=True)
class Document:
    """`banner` goes on every page. `logo` is a PNG."""

    title: str
    subject: str
    #: The lab, the report number and the date, as far as they are given.
    imprint: Sequence[str]
    footer: str
    banner: str | None
    logo: bytes | None
    #: The verdict and the conclusion, for a format that has no running text.
    gist: Sequence[Paragraph]
    blocks: Sequence[Block]


def shortened(words: str, longest: int = LONGEST_TEXT) -> str:
    """Printable text, without its middle if it is too long. What follows a long name is thus kept."""
    half = (longest - 3) // 2
    return printable(words if len(words) <= longest else f"{words[:half]} … {words[-half:]}")


def worst(items: Sequence[T], most: int, rank: Callable[[T], Any]) -> Sequence[T]:
    """All items, or of too many those of lowest rank. They keep their order."""
    if len(items) <= most:
        return items
    return [items[at] for at in sorted(heapq.nsmallest(most, range(len(items)), key=lambda at: rank(items[at])))]


def text(value: object, tone: Tone = "plain") -> Cell:
    """A cell of words; a dash for nothing."""
    return Cell("–" if value is None or value == "" else shortened(str(value)), tone=tone)


def figure(number: float | None, shown: Callable[[float], str] | str | None = None) -> Cell:
    """A cell of a number, printed by a function or as the given text."""
    if number is None:
        return text(None)
    printed = shown(number) if callable(shown) else f"{number:.9g}" if shown is None else shown
    return Cell(str(printed).replace("-", "−") if number < 0 else str(printed), number)


def table(
    caption: str,
    headings: Sequence[str],
    rows: Sequence[Sequence[Cell]] | Rows[Any],
    grouped: bool = False,
    most: int = MOST_ROWS,
    is_vital: bool = False,
) -> Iterator[Table]:
    """The table; nothing if it has no rows."""
    if rows:
        yield Table(caption, headings, rows, grouped, most, is_vital)


def facts(caption: str, pairs: Sequence[tuple[str, object]]) -> Table:
    """Labels with their values, leaving out those that have none."""
    return Table(caption, (), [(text(label), text(value)) for label, value in pairs if value])


def _width(words: str) -> float:
    return sum(
        1.9 if ord(sign) > 0x2E80 else 1.3 if sign.isupper() or sign in "mw%" else 0.6 if sign in " iljtf.,()" else 1
        for sign in words
    )
