"""Find the cell, the row or the control that a message of the command line is about."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property

from rfmeas.auditing.outcome import Address
from rfmeas.files.grid import MAX_COLUMNS, Grid, column_letters
from rfmeas.web.assess.draft import OPTIONS
from rfmeas.web.assess.judging import Judgement

#: The column of an address that stands for its whole row.
WHOLE_ROW = -1
COLUMN_AT = {column_letters(at): at for at in range(MAX_COLUMNS)}
_PLACE = re.compile(r", (?:(?:line \d+, )?cell (?P<letters>[A-Z]+)|line |row )(?P<number>\d+)\b")
_OFFER = re.compile(r'--column "([^"]+)=([^"=]+)"')
_IGNORE = re.compile(r'give "?([^"]+?)"? the meaning ignore')


@dataclass(frozen=True)
class Message:
    """A problem, or a doubt on which the verdict does not depend."""

    text: str
    stops: bool
    address: Address | None = None
    #: The text without its file and line, for showing it in place.
    short: str = ""

    @property
    def offers(self) -> dict[str, str]:
        """The meanings that it advises with `--column`."""
        return dict(_OFFER.findall(self.text))

    @property
    def ignorable(self) -> list[str]:
        """What it says may be given the meaning `ignore`, if that plays no part."""
        return _IGNORE.findall(self.text)

    @property
    def option(self) -> str | None:
        """The control that it is about, or asks for."""
        found = re.match(r"option(?:: (\w+)| \()", self.text) or re.search(r"with --(\w+)$", self.text)
        return found[1] if found and found[1] in OPTIONS else None


def messages_of(judgement: Judgement, grids: Sequence[Grid]) -> Iterator[Message]:
    """The problems, or else the doubts, each with its address if it has one."""
    findings = judgement.result.findings if judgement.result else ()
    doubts = [each.message for each in findings if each.code == "table-doubt"]
    sheets = [_Sheet(at, grid) for at, grid in enumerate(grids)]
    for text in (*judgement.problems, *doubts):
        address, short = next(filter(None, (each.locate(text) for each in sheets)), (None, text))
        yield Message(text, judgement.result is None, address, short)


@dataclass
class _Sheet:
    at: int
    grid: Grid

    @cached_property
    def _numbers(self) -> dict[str, int]:
        """By the number that a message gives a row, which in a document leaves out the paragraphs above."""
        return {self.grid.place(row).rpartition(" ")[2]: row.number for row in self.grid.rows}

    def locate(self, text: str) -> tuple[Address, str] | None:
        found = text.startswith(self.grid.origin) and _PLACE.match(text, len(self.grid.origin))
        if not found or found["number"] not in self._numbers:
            return None
        address = Address(self.at, self._numbers[found["number"]], COLUMN_AT.get(found["letters"], WHOLE_ROW))
        return address, f"{found['letters'] or 'Row '}{found['number']}{text[found.end() :]}"
