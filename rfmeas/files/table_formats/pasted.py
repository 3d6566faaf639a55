"""Tables as they are pasted into a text file: with tabs, as Markdown, or lined up with blanks."""

import html
import re
import unicodedata
from bisect import bisect_right
from collections.abc import Callable, Iterator, Sequence
from itertools import islice
from pathlib import Path

from rfmeas.basics.errors import InputError
from rfmeas.files.grid import MAX_COLUMNS, SAMPLE_ROWS, Fit, Grid, Row, read_grid, too_many_columns, within_limit
from rfmeas.files.table_formats.rich_text import Run, plain_text

_MARKDOWN_RULE = re.compile(r"(?m)^(?=[^\n|]*\|)(?=[^\n-]*--)[ :|-]+$")
_RULE = re.compile(r"[\s:|+=_─-]*")
#: Words with single blanks between them.
_CELL = re.compile(r"\S+(?:[^\S\t]\S+)*")
_is_figure = re.compile(r"[-+−±]?\d[\d.,]*").fullmatch


def read_text(text: str, path: Path, fit: Fit) -> Grid:
    """The grid of delimited or pasted text, split in the way under which its headings `fit` best."""

    def best(rows: Iterator[Row]) -> int:
        return max((fit(row.cells) for row in islice(rows, SAMPLE_ROWS)), default=0)

    grid = read_grid(text, path, fit)
    delimited, head = best(iter(grid.rows)), text[:200_000]
    if _MARKDOWN_RULE.search(head) and best(_rows(head, _markdown_cells)) >= max(delimited, 1):
        return _checked(Grid(str(path), within_limit(_rows(text, _markdown_cells), path), "|"))
    # Blanks between the words of one heading do not outweigh a delimiter that serves.
    if "\t" not in head and (heading_fit := best(_rows(head, _CELL.findall))) > 2 * delimited:
        return _checked(Grid(str(path), list(_lined_up(text, path, fit, heading_fit)), "  "))
    if grid.delimiter == "\t":
        _refuse_shifted(grid, text.split("\n"))
    return grid


def _checked(grid: Grid) -> Grid:
    if wide := next((row for row in grid.rows if len(row.cells) > MAX_COLUMNS), None):
        raise too_many_columns(grid.place(wide))
    return grid


def _rows(text: str, split: Callable[[str], list[str]]) -> Iterator[Row]:
    for number, line in enumerate(text.split("\n"), 1):
        cells = [] if _RULE.fullmatch(line) else split(line)
        while cells and not cells[-1]:
            cells.pop()
        if cells:
            yield Row(number, cells)


def _markdown_cells(line: str) -> list[str]:
    cells = re.split(r"(?<!\\)\|", re.sub(r"^#+ ", "", line.strip()).removeprefix("|"))
    return [html.unescape(plain_text(_markdown_runs(cell))).strip() for cell in cells]


def _markdown_runs(cell: str) -> Iterator[Run]:
    cell = re.sub(r"(\*\*|__|`)(\S[^*_`]*)\1", r"\2", re.sub(r"(?i)<br ?/?>", "\n", cell))
    for part in re.split(r"(<sup>[^<]*</sup>|\[\^\w+\]|~~[^~]+~~)", cell):
        if part.startswith("<sup>") and part.endswith("</sup>"):
            yield part[5:-6], "raised"
        elif re.fullmatch(r"~~[^~]+~~", part):
            yield part[2:-2], "struck"
        elif not re.fullmatch(r"\[\^\w+\]", part):
            yield re.sub(r"\\([|*_\[\]<>~#-])", r"\1", part), "plain"


def _refuse_shifted(grid: Grid, lines: Sequence[str]) -> None:
    """Word leaves out the tab of a cell that is merged with the one above, and the rest of the row moves left."""
    whole: list[bool] = []
    for row in grid.rows:
        figures = [bool(_is_figure(cell)) for cell in row.cells]
        if lines[row.number - 1].count("\t") + 1 >= len(whole) or not any(figures):
            whole = figures if len(figures) > 1 else whole
        elif sum(figures) > 1 and sum(whole) > 1 and figures == whole[-len(figures) :] != whole[: len(figures)]:
            raise InputError(
                f"{grid.place(row)}: the row has fewer cells than the one above, and its figures seem to have moved "
                "left, as under a merged cell; give it a tab for each empty cell, or use the Word file itself"
            )


def _lined_up(text: str, path: Path, fit: Fit, heading_fit: int) -> Iterator[Row]:
    """Each row of headings sets the columns of the rows below it."""
    lines = text.split("\n")
    heading: list[tuple[int, int]] = []
    gaps: set[str] = set()
    for row in within_limit(_rows(text, _CELL.findall), path):
        line = lines[row.number - 1]
        if len(row.cells) == 1:
            words = line.split()
            if heading and sum(1 for word in words if _is_figure(word)) >= max(2, len(words) / 2):
                raise _out_of_line(path, row)
            yield row
        elif 2 * fit(row.cells) > heading_fit:
            heading, gaps = _spans(line), _gaps(line)
            yield row
        elif not heading or (len(gaps) == 1 and _gaps(line) == gaps and len(row.cells) == len(heading)):
            # The same blanks between all cells are a delimiter like any other.
            yield row
        else:
            yield _under(heading, _spans(line), row, path)


def _under(heading: Sequence[tuple[int, int]], spans: Sequence[tuple[int, int]], row: Row, path: Path) -> Row:
    """Each cell must stand under one heading, touch no other, and have it to itself."""
    cells: list[str] = []
    for (start, end), cell in zip(spans, row.cells, strict=True):
        at = bisect_right(heading, start, key=lambda span: span[1])
        if at < len(cells) or [each < end for each, _ in heading[at : at + 2]] not in ([True], [True, False]):
            raise _out_of_line(path, row)
        cells += [*[""] * (at - len(cells)), cell]
    # A short row that starts at the margin may have lost the blanks of its first cells.
    if len(spans) < len(heading) and len(cells) == len(spans) and _is_figure(cells[0]):
        raise _out_of_line(path, row)
    return Row(row.number, cells)


def _spans(line: str) -> list[tuple[int, int]]:
    """Where each cell starts and ends on a screen, where an East Asian letter takes two places."""
    if not line.isascii():
        line = "".join(
            letter * (1 + (unicodedata.east_asian_width(letter) in "WF" and not letter.isspace())) for letter in line
        )
    return [cell.span() for cell in _CELL.finditer(line)]


def _gaps(line: str) -> set[str]:
    return set(re.findall(r"\s{2,}", line.strip()))


def _out_of_line(path: Path, row: Row) -> InputError:
    return InputError(
        f"{path}, line {row.number}: the columns are set apart by blanks, and this row does not line up with the "
        "headings beyond doubt; put a tab or a semicolon between the cells"
    )
