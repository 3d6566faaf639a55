"""The table as it is shown: its cells, and under each row what there is to say of it."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from itertools import groupby
from typing import NamedTuple

from rfmeas.auditing.outcome import Address
from rfmeas.files.grid import Grid, Row, column_letters
from rfmeas.reports.audit.marks import STATUSES, Mark, Note, marks_of
from rfmeas.web.assess.draft import Draft
from rfmeas.web.assess.judging import Judgement
from rfmeas.web.assess.menus import Menu, menus_of
from rfmeas.web.assess.messages import WHOLE_ROW, Message

#: A browser is slow with many more fields than this.
_MOST_CELLS, _MOST_ROWS = 5000, 250


class Cell(NamedTuple):
    """`key` is its address, as the page sends it back. `state` is empty, `wrong`, `doubted` or an audit's status."""

    key: str
    label: str
    text: str
    original: str
    state: str = ""
    sign: str = ""
    about: str = ""


class Remarks(NamedTuple):
    """What stands under a row. It has a menu if it is a label with its figures."""

    key: str
    menu: Menu | None = None
    messages: tuple[Message, ...] = ()
    notes: tuple[tuple[str, Note], ...] = ()


class Line(NamedTuple):
    """A row. One of headings has its menus, by column."""

    label: str
    menus: Mapping[int, Menu]
    cells: Sequence[Cell]
    remarks: Remarks

    @property
    def is_text(self) -> bool:
        """Whether the file has a title or a note here, which is shown across all columns."""
        return len(self.cells[0].original) > 20 and not any(each.original or each.text for each in self.cells[1:])


@dataclass(frozen=True)
class Sheet:
    """The rows of one sheet that are on this page. `widths` are in letters."""

    title: str | None
    widths: Sequence[int]
    lines: Sequence[Line]


def key_of(address: Address) -> str:
    """An address in an element's id. A whole row has no column."""
    return f"{address.grid}-{address.row}" + f"-{address.column}" * (address.column != WHOLE_ROW)


def sheets_of(draft: Draft, judgement: Judgement, messages: Sequence[Message]) -> tuple[list[Sheet], list[str]]:
    """The sheets on the draft's page, and the name of each page."""
    originals = (draft.table.grids or ()) if draft.table else ()
    rows = [
        (at, number)
        for at, grid in enumerate(originals)
        if grid.rows and draft.sheet in (None, grid.sheet)
        for number in _numbers(grid, [cell.row for cell in draft.cells if cell.grid == at])
    ]
    widest = max((len(row.cells) for grid in originals for row in grid.rows), default=1)
    size = min(_MOST_ROWS, _MOST_CELLS // widest)
    starts = range(0, len(rows), size)
    pages = [" ".join(filter(None, (originals[at].sheet, f"from row {number}"))) for at, number in rows[::size]]
    start = starts[min(draft.page, len(starts) - 1)] if rows else 0
    notes = _Notes(draft, judgement, messages)
    sheets = [
        notes.sheet(at, originals[at], [number for _, number in own])
        for at, own in groupby(rows[start : start + size], lambda each: each[0])
    ]
    return sheets, pages


def _numbers(grid: Grid, edited: Sequence[int]) -> list[int]:
    """A row that was emptied stays, and a blank one at the end takes a new row."""
    numbers = sorted({*(row.number for row in grid.rows), *edited})
    return [*numbers, numbers[-1] + 1]


class _Notes:
    """Menus, messages and marks, sorted by row."""

    def __init__(self, draft: Draft, judgement: Judgement, messages: Sequence[Message]) -> None:
        self._draft = draft
        self._menus: dict[tuple[int, int], dict[int, Menu]] = {}
        self._messages: dict[tuple[int, int], list[Message]] = {}
        self._marks: dict[tuple[int, int], dict[int, Mark]] = {}
        for cell, menu in menus_of(draft, judgement.layouts, messages).items():
            self._menus.setdefault((cell.grid, cell.row), {})[cell.column] = menu
        for message in messages:
            if message.address:
                self._messages.setdefault((message.address.grid, message.address.row), []).append(message)
        for cell, mark in (marks_of(judgement.audit) if judgement.audit else {}).items():
            self._marks.setdefault((cell.grid, cell.row), {})[cell.column] = mark

    def sheet(self, at: int, original: Grid, numbers: list[int]) -> Sheet:
        """These rows, under the last headings above them."""
        above = [row for (grid, row), own in self._menus.items() if grid == at and row < numbers[0] and max(own) >= 0]
        numbers = sorted(above)[-1:] + numbers
        before, now = ({row.number: row.cells for row in grid.rows} for grid in (original, self._draft.grids[at]))
        width = max(map(len, before.values()))
        letters, blank = list(map(column_letters, range(width))), [""] * width
        # Headings and titles wrap, and so do not set a column's width.
        figures = [own for each in numbers if len(own := before.get(each, ())) > 1 and (at, each) not in self._menus]
        widths = [max((len(own[each]) for own in figures if each < len(own)), default=0) for each in range(width)]
        lines = []
        for number in numbers:
            label = original.place(Row(number, ())).rpartition(" ")[2]
            label = label if label.isdecimal() else "¶"
            texts = zip(letters, [*now.get(number, ()), *blank], [*before.get(number, ()), *blank], strict=False)
            key = f"{at}-{number}"
            cells = [Cell(f"{key}-{each}", letter + label, text, was) for each, (letter, text, was) in enumerate(texts)]
            lines.append(self._line((at, number), label, cells))
        return Sheet(original.sheet, widths, lines)

    def _line(self, row: tuple[int, int], label: str, cells: list[Cell]) -> Line:
        menus, messages = dict(self._menus.get(row, {})), self._messages.get(row, ())
        notes: list[tuple[str, Note]] = []
        for at, mark in sorted(self._marks.get(row, {}).items()):
            if 0 <= at < len(cells):
                about = mark.text or STATUSES[mark.status][1]
                cells[at] = cells[at]._replace(state=mark.status, sign=mark.sign, about=about)
                notes += ((cells[at].label, note) for note in mark.notes if note.is_slip)
        for message in messages:
            if message.address and 0 <= (at := message.address.column) < len(cells):
                state, sign = ("wrong", "✗") if message.stops else ("doubted", "?")
                cells[at] = cells[at]._replace(state=state, sign=sign, about=message.short)
        remarks = Remarks("{}-{}".format(*row), menus.pop(WHOLE_ROW, None), tuple(messages), tuple(notes))
        return Line(label, menus, cells, remarks)
