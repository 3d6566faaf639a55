"""The tables of a web page, which is also what many programs save as .xls or .doc."""

import re
from dataclasses import dataclass, field
from html.parser import HTMLParser
from pathlib import Path

from rfmeas.basics.errors import InputError
from rfmeas.files.grid import MAX_COLUMNS, MAX_ROWS, Grid, too_many_rows
from rfmeas.files.table_formats.document import Table, attach_paragraphs, grids_of
from rfmeas.files.table_formats.rich_text import Run, Style, plain_text

_BLOCKS = frozenset({"p", "div", "br", "li", "h1", "h2", "h3", "h4", "h5", "h6", "caption", "hr"})
_INLINE = frozenset({"span", "font", "a", "b", "i", "em", "strong", "small", "sup", "s", "strike", "del"})
_UNSHOWN = frozenset({"script", "style", "title", "rt"})


def is_html(text: str) -> bool:
    """Whether text is a page, or a table cut from one."""
    return bool(
        re.match(r"\s*<", text) and re.search(r"(?i)<(html|t[dh])[\s>]", text) and "<Workbook" not in text[:2000]
    )


def read_html(text: str, path: Path) -> list[Grid]:
    """One grid for each table, those in cells too."""
    page = _Page(path)
    try:
        page.feed(text)
        page.close()
    except AssertionError as error:
        raise InputError(f"{path}, line {page.getpos()[0]}: cannot be read as HTML ({error})") from None
    return grids_of(page.finished(), path)


@dataclass
class _Flow:
    """The page or a cell: its paragraphs and tables so far, and the paragraph that is open."""

    blocks: list[str | Table] = field(default_factory=list)
    runs: list[Run] = field(default_factory=list)

    def end_paragraph(self) -> None:
        if self.runs:
            self.blocks.append(" ".join(plain_text(self.runs).split()))
            self.runs = []


@dataclass
class _OpenTable:
    table: Table
    #: Where the table stands. Its caption goes there too.
    outside: _Flow
    cell: _Flow | None = None
    row: int = 0
    in_row: bool = False
    column: int = 0
    next_column: int = 0
    #: For each column, the last row that a cell from above takes up.
    taken: dict[int, int] = field(default_factory=dict)
    #: How many of the table's merges lie in groups of rows that have ended.
    settled: int = 0


class _Page(HTMLParser):
    """End tags may be left out, so a cell or a row also ends where the next begins."""

    def __init__(self, path: Path) -> None:
        super().__init__()
        self._path, self._page = path, _Flow()
        self._tables: list[Table] = []
        self._open: list[_OpenTable] = []
        self._inline: list[tuple[str, Style]] = []
        self._class_styles: dict[str, str] = {}
        self._unshown: str | None = None
        self._from_excel = False

    def finished(self) -> list[Table]:
        if self._open:
            raise InputError(f"{self._path}: table {self._open[-1].table.number} has no end; the file may be cut off")
        self._page.end_paragraph()
        attach_paragraphs(self._page.blocks)
        return self._tables

    @property
    def _flow(self) -> _Flow:
        return (self._open[-1].cell or self._open[-1].outside) if self._open else self._page

    def handle_starttag(self, tag: str, attrs: list[tuple[str, str | None]]) -> None:
        values = {key: value or "" for key, value in attrs}
        if tag in _UNSHOWN:
            self._unshown = tag
        elif tag in _BLOCKS:
            self._flow.end_paragraph()
        elif tag in _INLINE:
            self._inline.append((tag, self._style(tag, values)))
        elif tag == "meta":
            self._from_excel |= values.get("content") == "Excel.Sheet"
        elif tag == "table":
            self._flow.end_paragraph()
            self._tables.append(Table(len(self._tables) + 1))
            self._open.append(_OpenTable(self._tables[-1], self._flow))
        elif tag in ("td", "th", "tr", "thead", "tbody", "tfoot"):
            if not self._open:
                raise InputError(f"{self._path}, line {self.getpos()[0]}: <{tag}> stands outside any table")
            self._end(tag, self._open[-1])
            if tag in ("td", "th", "tr"):
                self._begin(tag, values, self._open[-1])

    def handle_endtag(self, tag: str) -> None:
        if tag == self._unshown:
            self._unshown = None
        elif tag in _BLOCKS:
            self._flow.end_paragraph()
        elif tag in _INLINE:
            at = next((at for at in reversed(range(len(self._inline))) if self._inline[at][0] == tag), None)
            if at is not None:
                del self._inline[at:]
        elif self._open and tag in ("td", "th", "tr", "thead", "tbody", "tfoot", "table"):
            self._end(tag, self._open[-1])
            if tag == "table":
                ended = self._open.pop()
                ended.outside.end_paragraph()
                ended.outside.blocks.append(ended.table)

    def handle_data(self, data: str) -> None:
        if self._unshown == "style":
            for rule in data.split("}"):
                selectors, _, declarations = rule.partition("{")
                for name in re.findall(r"\.([\w-]+)", selectors):
                    self._class_styles[name] = self._class_styles.get(name, "") + declarations
        elif not self._unshown:
            self._flow.runs.append((data, self._inline[-1][1] if self._inline else "plain"))

    def _style(self, tag: str, values: dict[str, str]) -> Style:
        css = " ".join(
            [values.get("style", ""), *(self._class_styles.get(each, "") for each in values.get("class", "").split())]
        )
        # Excel hides the part of a cell's text that is too wide for its column.
        hidden = not self._from_excel and re.search(r"(?i)display\s*:\s*none", css)
        if tag in ("s", "strike", "del") or hidden or "line-through" in css.lower():
            return "struck"
        if tag == "sup" or re.search(r"(?i)vertical-align\s*:\s*super", css):
            return "raised"
        return self._inline[-1][1] if self._inline else "plain"

    def _begin(self, tag: str, values: dict[str, str], at: _OpenTable) -> None:
        if not at.in_row:
            at.row, at.next_column, at.in_row = at.row + 1, 0, True
        if tag == "tr":
            return
        at.cell, at.column = _Flow(), at.next_column
        while at.taken.get(at.column, 0) >= at.row:
            at.column += 1
        at.next_column = at.column + max(1, _span(values.get("colspan", "")))
        # A span of 0 reaches the end of the group of rows.
        bottom = at.row + (_span(values.get("rowspan", "")) or 10 * MAX_ROWS) - 1
        if bottom > at.row:
            at.taken |= dict.fromkeys(range(at.column, min(at.next_column, MAX_COLUMNS)), bottom)
            at.table.merges.append((at.row, bottom, at.column))

    def _end(self, tag: str, at: _OpenTable) -> None:
        """End the open cell, and whatever else a tag of this kind ends."""
        self._inline.clear()
        if at.cell:
            at.cell.end_paragraph()
            attach_paragraphs(at.cell.blocks)
            texts = (block if isinstance(block, str) else block.as_text() for block in at.cell.blocks)
            at.table.put(at.row, at.column, "\n".join(filter(None, texts)), self._path)
            at.cell = None
            if len(at.table.rows) > MAX_ROWS + 1:
                raise too_many_rows(f"{self._path}, table {at.table.number}")
        at.in_row &= tag in ("td", "th")
        if tag in ("thead", "tbody", "tfoot"):
            merges = at.table.merges
            merges[at.settled :] = [(top, min(bottom, at.row), left) for top, bottom, left in merges[at.settled :]]
            at.taken, at.settled = {}, len(merges)


def _span(text: str) -> int:
    digits = re.match(r"\s*(\d{1,9})", text)
    return int(digits[1]) if digits else 1
