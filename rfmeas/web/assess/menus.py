"""The menu of meanings above each column."""

import re
from collections.abc import Iterator, Mapping, Sequence
from typing import NamedTuple

from rfmeas.auditing.outcome import Address
from rfmeas.files.grid import Grid, column_letters
from rfmeas.files.power_table.headings import FREQUENCIES, LEVELS, RESULTS, Column, column_of
from rfmeas.files.power_table.headings import MEANINGS as IN_FULL
from rfmeas.files.power_table.layout import Layout, heading_fit, named
from rfmeas.files.power_table.options import MEANINGS, Meanings, TableOptions, in_words
from rfmeas.web.assess.draft import Draft
from rfmeas.web.assess.messages import COLUMN_AT, WHOLE_ROW, Message

_UNITS = {
    **dict.fromkeys(LEVELS, ("dBm", "mW", "W")),
    **dict.fromkeys(FREQUENCIES, ("MHz", "GHz", "kHz")),
    **dict.fromkeys(("tolerance", "correction", "extra_gain", "feed_loss"), ("dB",)),
    **dict.fromkeys(("duty", "test_duty", "time_share"), ("%", "fraction")),
    "field": ("dBuV/m", "mV/m"),
    "field_distance": ("m",),
    "gain": ("dBi", "dBd", "numeric"),
    "distance": ("mm", "cm", "m", "inch"),
    "bandwidth": ("MHz",),
}
_WORDS = {name: key for name, key in MEANINGS.items() if name != "field distance"}
_WORDS |= {"averaged power": "power", "averaged eirp": "eirp"}
#: Each meaning in its usual units. Any other can be typed, as for `--column`.
CHOICES = tuple(f"{name} {unit}".strip() for name, key in _WORDS.items() for unit in _UNITS.get(key, ("",)))
_NAME = re.compile(r"(?:.*!)?(?:(?P<letters>[A-Z]+)|row )(?P<number>\d+)")


class Menu(NamedTuple):
    """`name` is the column's for `--column`. `reading` is how it is read now, and `stated` what was chosen."""

    name: str
    heading: str
    reading: str
    stated: str
    #: The meanings that come first: the one that confirms the reading, and those that a doubt advises.
    likely: tuple[str, ...]
    doubted: bool
    used: bool


def menus_of(draft: Draft, layouts: Sequence[Layout], messages: Sequence[Message]) -> dict[Address, Menu]:
    """Each menu, at its heading's cell. Where the labels run down the side, it is at the whole row."""
    places = {grid.origin: at for at, grid in enumerate(draft.grids)}
    offers: dict[str, dict[str, None]] = {}
    for message in messages:
        for name, meaning in message.offers.items():
            offers.setdefault(name, {})[meaning] = None
    menus: dict[Address, Menu] = {}
    anything_read = any(layout.blocks for layout in layouts)
    for layout in layouts:
        columns = [each for block in layout.blocks for each in block.columns]
        for column in columns if anything_read else _unread(layout.grid, draft.all_columns):
            found = _NAME.fullmatch(column.name)
            if found and column.lines is None:
                letters, number = found["letters"], int(found["number"])
                address = Address(places[layout.grid.origin], number, COLUMN_AT.get(letters, WHOLE_ROW))
                menus.setdefault(address, _menu(column, draft.columns, list(offers.get(column.name, ()))))
    return menus


def _unread(grid: Grid, stated: Mapping[str, str]) -> Iterator[Column]:
    """Where no headings were understood, the columns of the row that is most like them."""
    if heading := max(grid.rows[:200], key=lambda row: heading_fit(row.cells), default=None):
        meanings = Meanings(TableOptions(stated))
        for at, cell in enumerate(heading.cells):
            yield named(grid, heading, column_of(at, cell), meanings)


def _menu(column: Column, stated: Mapping[str, str], offers: Sequence[str]) -> Menu:
    own = in_words(column.key, column.unit * column.holds_figures, column.averaged)
    used = column.key in IN_FULL
    reading = own if used else "a result" if column.key in RESULTS else "ignored" if column.key else "not understood"
    chosen = stated.get(column.name, "")
    confirming = [own] if column.key in MEANINGS.values() and used else []
    likely = tuple(dict.fromkeys(filter(None, (chosen, *([] if chosen else confirming), *offers, "ignore"))))
    heading = column.heading or column_letters(column.index)
    return Menu(column.name, heading, reading, chosen, likely, doubted=bool(offers), used=used)
