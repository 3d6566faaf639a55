"""What the user says of a table besides its cells."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from pathlib import Path

from rfmeas.files.power_table.headings import FIGURES, Column
from rfmeas.files.power_table.vocabulary import UNITS
from rfmeas.model.spelling import suggestion

#: Each meaning that a column may be given, and its key.
MEANINGS = {key.replace("_", " "): key for key in (*FIGURES, "source", "technology", "mode", "channel", "bandwidth")}
MEANINGS |= {"test range": "field_distance", "ignore": "harmless"}
#: The worse of conducted and radiated power.
EITHER = "any power"
MEANINGS[EITHER] = "power"
_AVERAGED = "averaged "


@dataclass(frozen=True)
class TableOptions:
    """`columns` gives meanings, by a column's letter, its heading or the cell of its heading."""

    columns: Mapping[str, str] = field(default_factory=dict)
    sheet: str | None = None
    #: For rows that have none.
    gain: str | None = None
    frequency: str | None = None
    #: Whether no device file can add what the rows leave out.
    alone: bool = False
    #: The columns whose meaning is only being tried. A cell there that cannot have it is passed over.
    tried: frozenset[str] = frozenset()

    def trying(self, meanings: Mapping[str, str]) -> "TableOptions":
        """The same options with another reading of some columns."""
        return replace(self, columns={**self.columns, **meanings}, tried=frozenset(meanings))


def meaning_of(text: str) -> tuple[str, str, bool]:
    """The key, the unit and whether it is time-averaged, from words such as `power W`. ValueError if unknown."""
    words = text.lower().replace("_", " ").replace("tune-up", "tune up").replace("(", " ").replace(")", " ").split()
    unit = UNITS.get(words[-1], "") if len(words) > 1 else ""
    name = " ".join(words[:-1] if unit else words)
    if name.removeprefix(_AVERAGED) not in MEANINGS:
        raise ValueError(f'"{text}" is no meaning of a column; {suggestion(name, MEANINGS)}')
    return MEANINGS[name.removeprefix(_AVERAGED)], unit, name.startswith(_AVERAGED)


def in_words(key: str | None, unit: str = "", averaged: bool = False) -> str:
    """The reverse."""
    return f"{_AVERAGED * averaged}{(key or '').replace('_', ' ')} {unit}".strip()


class Meanings:
    """Gives columns the meanings that the user stated, and remembers which names were found."""

    def __init__(self, options: TableOptions) -> None:
        self._stated = {_folded(name): meaning for name, meaning in options.columns.items()}
        self._unused = {_folded(name): name for name in options.columns}

    def __bool__(self) -> bool:
        return bool(self._stated)

    def of(self, *names: str) -> str | None:
        """The meaning that was stated for the first of these names that has one."""
        found = [name for name in map(_folded, names) if name in self._stated]
        for name in found:
            self._unused.pop(name, None)
        return self._stated[found[0]] if found else None

    def unused_problems(self, path: Path) -> list[str]:
        """One for each name that was not found in the file."""
        return [
            f'{path}: there is no column, row or sheet "{name}" to give a meaning' for name in self._unused.values()
        ]

    def ignores(self, *names: str) -> bool:
        """Whether a sheet or a row is to be left out."""
        return (self.of(*names) or "").strip().lower() == "ignore"

    def applied(self, column: Column, *names: str) -> Column:
        """The column with any stated meaning."""
        if (meaning := self.of(*names, column.heading)) is None:
            return column
        key, unit, averaged = meaning_of(meaning)
        column = replace(column, words=EITHER) if EITHER in meaning.lower() else column
        other_unit = "" if unit else column.other_unit
        return replace(column, key=key, unit=unit or column.unit, other_unit=other_unit, averaged=averaged, stated=True)


def _folded(name: str) -> str:
    return " ".join(name.split()).casefold()
