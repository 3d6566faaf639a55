"""Doubts whether rows are alternatives, or transmit together."""

import re
from collections.abc import Iterator, Mapping, Sequence

from rfmeas.files.power_table import vocabulary
from rfmeas.files.power_table.doubts import Doubt, place_of
from rfmeas.files.power_table.figures import LONGEST, is_figure, technology_of
from rfmeas.files.power_table.headings import Column, column_of
from rfmeas.files.power_table.prose import ROWS
from rfmeas.files.power_table.rows import TableRow


def of_sources(sources: Mapping[str | None, Sequence[TableRow]]) -> Iterator[Doubt]:
    """Rows that were taken as alternatives, though a column tells them apart as radios."""
    for rows in sources.values():
        same_column: dict[str, list[tuple[Column, TableRow]]] = {}
        for row in rows:
            for column in row.block.columns:
                if column.key in (None, "mode", "title") and not (
                    column.stated or column.unit or (column.name == ROWS and len(sources) > 1)
                ):
                    same_column.setdefault(column.heading or column.name, []).append((column, row))
        for pairs in same_column.values():
            column, first = pairs[0]
            cells = {each.cell(row.row)[:LONGEST] for each, row in pairs} - {""}
            has_source = bool(first.block.having("source", "technology"))
            what = "rows that differ here may be radios that transmit together"
            meaning = _as_radios(column, cells, has_source)
            if _are_ports(column, cells, rows):
                what, meaning = "these antennas may transmit at once", "source"
            if meaning:
                yield Doubt(place_of(column, [first]), what, [{each.name: meaning for each, _ in pairs}])


def _are_ports(column: Column, cells: set[str], rows: Sequence[TableRow]) -> bool:
    """Whether rows are told apart by their antenna port, and nothing says whether those are on at once."""
    port = r"(ant(enna)?|chain|port)? ?(main|aux\w*|\d|[a-d])"
    if not (re.match("ant|chain|port", column.words) and len(cells) > 1):
        return False
    said = " ".join({rows[0].block.notes, *((row.mode.name or "").lower() for row in rows)})
    is_settled = re.search(f"siso|diversity|{vocabulary.ALL_CHAINS_ON}", said)
    return not is_settled and all(re.fullmatch(port, cell.lower()) for cell in cells)


def _as_radios(column: Column, cells: set[str], has_source: bool) -> str | None:
    """The meaning under which a column of labels would name radios, if it can."""
    kinds = set(map(technology_of, cells)) - {None}
    if len(cells) < 2 or any(is_figure(cell) or re.fullmatch(vocabulary.CONTINUATION, cell.lower()) for cell in cells):
        return "technology" if len(kinds) > 1 else None
    if "module" in column.words or column.name == ROWS:
        return "source"
    if len(kinds) > 1 and (not has_source or column_of(0, column.heading).key == "source"):
        return "technology"
    one_kind = len(kinds) == 1 and all(map(technology_of, cells))
    return None if has_source or column.key == "mode" or one_kind else "source"
