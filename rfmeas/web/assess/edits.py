"""One change from the page, applied to a draft. What it comes to is for the library to say."""

import re
from collections.abc import Mapping
from dataclasses import replace
from typing import TypeVar

from rfmeas.auditing.outcome import Address
from rfmeas.basics.errors import InputError
from rfmeas.files.overrides import overrides_of
from rfmeas.web.assess.draft import OPTIONS, Draft
from rfmeas.web.assess.figures import values_of

K = TypeVar("K")
_NUMBER = r"([0-9]{1,7})"


def applied(draft: Draft, name: str, value: str) -> Draft:
    """`name` is that of a field of the page, such as `cell:0-2-3` or `option:distance`."""
    (kind, _, which), value = name.partition(":"), value.strip()
    if kind == "cell" and (found := re.fullmatch("-".join([_NUMBER] * 3), which)):
        return _with_cell(draft, Address(*map(int, found.groups())), value)
    if kind == "figure" and re.fullmatch(_NUMBER, which) and int(which) < len(values := values_of(draft)):
        _, place, original = values[int(which)]
        return replace(draft, figures=_with(draft.figures, place, value, original))
    if kind == "option" and which in OPTIONS:
        return replace(draft, options=_with(draft.options, which, value))
    if kind == "column":
        return replace(draft, columns=_with(draft.columns, which, value))
    if kind == "columns":
        stated = overrides_of(None, None, {"column": value.splitlines()}).column
        return replace(draft, columns={**draft.columns, **stated})
    if kind == "audit":
        return replace(draft, audited=bool(value))
    if kind == "page" and re.fullmatch(_NUMBER, value):
        return replace(draft, page=int(value))
    if kind == "undo":
        return replace(draft, cells={}, figures={}, options={}, columns={})
    raise InputError(f'there is no field "{name}" to change')


def _with_cell(draft: Draft, cell: Address, text: str) -> Draft:
    grids = (draft.table.grids or ()) if draft.table else ()
    rows = grids[cell.grid].rows if cell.grid < len(grids) else ()
    if not cell.row or cell.column >= max((len(row.cells) for row in rows), default=0):
        raise InputError("the table has no such cell")
    original = next((row.cell(cell.column) for row in rows if row.number == cell.row), "")
    return replace(draft, cells=_with(draft.cells, cell, text, original))


def _with(changes: Mapping[K, str], key: K, text: str, original: str = "") -> dict[K, str]:
    """What is typed back to how it was is no change."""
    others = {each: own for each, own in changes.items() if each != key}
    return others if text == original else others | {key: text}
