"""Rows from cells of which some are merged."""

from bisect import bisect_right
from collections.abc import Iterable

from rfmeas.files.grid import Row

#: First row, last row and first column of a merged cell. Rows count from 1 and columns from 0.
Merge = tuple[int, int, int]


def merged_rows(rows: dict[int, list[str]], merges: Iterable[Merge]) -> list[Row]:
    """A merged cell's text is given to each of its rows that is not empty. Sideways it stays in the first column."""
    numbers = sorted(number for number, cells in rows.items() if any(cells))
    for top, bottom, left in merges:
        text = rows[top][left] if left < len(rows.get(top, ())) else ""
        for number in numbers[bisect_right(numbers, top) : bisect_right(numbers, bottom)] if text else ():
            rows[number] += [""] * (left + 1 - len(rows[number]))
            rows[number][left] = text
    for number in numbers:
        while not rows[number][-1]:
            rows[number].pop()
    return [Row(number, rows[number]) for number in numbers]
