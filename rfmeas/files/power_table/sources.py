"""Which rows belong to one radio, and which are chains of it that transmit at once."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import replace

from rfmeas.basics.errors import InputError
from rfmeas.basics.findings import Finding, listed
from rfmeas.files.power_table import vocabulary
from rfmeas.files.power_table.figures import technology_of
from rfmeas.files.power_table.headings import LABELS
from rfmeas.files.power_table.layout import Block
from rfmeas.files.power_table.merging import shifted
from rfmeas.files.power_table.rows import TableRow
from rfmeas.units.convert import sum_dbm
from rfmeas.units.numbers import normalised

Sources = dict[str | None, list[TableRow]]
#: The name of the one source of a table that names none.
UNNAMED = "Radio"
_MODEM = "Cellular"


def kind_of(row: TableRow, *keys: str) -> str | None:
    """The kind of radio that a row's cells of these meanings name."""
    return next(filter(None, (technology_of(each.cell(row.row)) for each in row.block.having(*keys))), None)


def by_source(rows: Sequence[TableRow]) -> tuple[Sources, list[Finding]]:
    """Rows under None have no source. Case, width and a final stop make no new source."""
    names = list(_stated_names(rows))
    findings = []
    if not any(names):
        names = _implied_names(rows)
    elif None in names:
        names = [name or _title_of(row) or UNNAMED for name, row in zip(names, rows, strict=True)]
    if len(modems := {name for name, row in zip(names, rows, strict=True) if _is_of_modem(row, name)}) > 1:
        named = listed(sorted(map(str, modems)))
        message = f'{named} were taken as alternatives of one modem. If they are several, head their column "Source".'
        findings.append(Finding("one-modem", "warning", message))
        names = [_MODEM if name in modems else name for name in names]
    sources: Sources = {}
    spelt: dict[str, str] = {}
    for name, row in zip(names, rows, strict=True):
        first = name and spelt.setdefault(normalised(name).casefold().rstrip("."), name)
        sources.setdefault(first, []).append(row)
    return sources, findings


def _stated_names(rows: Sequence[TableRow]) -> Iterator[str | None]:
    """A name that is written once stands for the rows below it, as a merged cell does. A dash is no name."""
    block: Block | None = None
    for row in rows:
        if row.block is not block:
            block, columns = row.block, row.block.having("source", "technology")
            above = [""] * len(columns)
        cells = [" ".join(each.cell(row.row).split()) for each in columns]
        carried = not any(re.search(r"\w", cell) for cell in cells)
        above = [cell if re.search(r"\w", cell) else before for cell, before in zip(cells, above, strict=True)]
        parts = (
            (technology_of(cell) or cell) if each.key == "technology" else cell
            for each, cell in zip(columns, above, strict=True)
        )
        name = " ".join(dict.fromkeys(filter(None, parts)))
        if columns and not name and not any(each.stated for each in columns):
            raise InputError(f"{row.block.grid.place(row.row, columns[0].index)}: the source is missing")
        if columns and carried and (own := kind_of(row, "mode")) and technology_of(name) not in (None, own):
            raise InputError(
                f"{row.block.grid.place(row.row, columns[0].index)}: the source is missing, and this {own} row cannot "
                f'belong to "{name}" above it; write its name'
            )
        yield name or (UNNAMED if columns else None)


def _title_of(row: TableRow) -> str:
    return "".join(each.cell(row.row) for each in row.block.having("title")[:1])


def _implied_names(rows: Sequence[TableRow]) -> list[str | None]:
    """Titles that name different kinds of radio, or a row that adds the others up, show that there are several."""
    titled = [kind_of(row, "title") for row in rows]
    if None not in titled and len(set(titled)) > 1:
        return titled
    if any(row.block.sum_row for row in rows):
        return [kind_of(row, *LABELS) or row.mode.name or f"Row {row.row.number}" for row in rows]
    return [None] * len(rows)


def _is_of_modem(row: TableRow, name: str | None) -> bool:
    """Under `Technology`, GSM, WCDMA and LTE are what one modem can do. NR can transmit beside LTE."""
    if not (name and re.fullmatch(r"(?i)gsm|e?gprs|edge|wcdma|umts|hs[du]?pa|lte", name)):
        return False
    return all(re.search("technology|^rat$", each.words) and not each.stated for each in row.block.having("source"))


def with_chains_added(rows: list[TableRow]) -> tuple[list[TableRow], bool]:
    """Rows of a MIMO mode that differ in their antenna alone transmit at once, so each gets the sum of their powers."""
    together: dict[object, list[int]] = {}
    for at, row in enumerate(rows):
        if row.mode.name and re.search(vocabulary.ALL_CHAINS_ON, row.mode.name.lower()):
            ports = [each for each in row.block.having("mode") if re.match("ant|chain|port", each.words)]
            others = (each.cell(row.row).lower() for each in row.block.having("mode") if each not in ports)
            key = tuple(re.sub(vocabulary.ONE_CHAIN, "", cell) for cell in others)
            together.setdefault((id(row.block), key, row.mode.frequency), []).append(at)
    added = False
    for places in together.values():
        names = {(rows[at].mode.name or "").lower() for at in places}
        powers = [_own_dbm(rows[at]) for at in places]
        if len(names) == len(places) > 1 and not any(re.search(r"total|sum|\d ?\+ ?\w", name) for name in names):
            added = True
            for at, own_dbm in zip(places, powers, strict=True):
                rows[at] = _raised(rows[at], sum_dbm(powers) - own_dbm)
    return rows, added


def _own_dbm(row: TableRow) -> float:
    """Its conducted power, or else its EIRP."""
    return next(dbm for dbm in (row.level.conducted_dbm, row.level.eirp_dbm) if dbm is not None)


def _raised(row: TableRow, up_db: float) -> TableRow:
    mode = row.mode
    keys = {key: shifted(level, up_db) for key in ("power", "tune_up", "eirp", "erp") if (level := getattr(mode, key))}
    field = {"field": replace(mode.field, dbuv_m=mode.field.dbuv_m + up_db)} if mode.field else {}
    return replace(row, mode=mode.model_copy(update=keys | field))
