"""One row as a mode of a source."""

import math
import re
from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import Any

from rfmeas.basics.errors import InputError
from rfmeas.files.grid import Row
from rfmeas.files.power_table.cells import CellReader
from rfmeas.files.power_table.figures import is_band, is_figure, technology_of
from rfmeas.files.power_table.headings import FREQUENCIES, LABELS, LEVELS, Column, is_unit
from rfmeas.files.power_table.layout import Block
from rfmeas.files.power_table.levels import RowLevel, level_of
from rfmeas.files.power_table.merging import Value, merged
from rfmeas.files.power_table.options import TableOptions
from rfmeas.files.power_table.vocabulary import TECHNOLOGIES, UNITS
from rfmeas.model.source import Mode
from rfmeas.units import display, quantities

_PLAIN_KEYS = ("frequency", "feed_loss", "duty", "test_duty", "distance")
#: Written once, these hold for the further channels of a mode. None of them can lower the exposure.
_CARRIED = ("tolerance", "tune_up", "tune_up_max", "target", "correction", "extra_gain", "chains")


@dataclass(frozen=True, slots=True)
class TableRow:
    """A row's mode, and where it stands."""

    mode: Mode
    block: Block
    row: Row
    level: RowLevel

    @property
    def place(self) -> str:
        """The file and the line."""
        return self.block.grid.place(self.row)


class RowReader:
    """Reads the rows under one set of headings."""

    def __init__(self, block: Block, cells: CellReader, options: TableOptions) -> None:
        self._block, self._cells, self._tried = block, cells, options.tried
        spectral = any(each.per_mhz for each in block.having(*LEVELS))
        read = [each for each in block.columns if each.holds_figures or (spectral and each.key == "bandwidth")]
        self._figures = sorted(read, key=lambda each: not each.unit.startswith("dB"))
        self._modes, self._labels = block.having("mode", "technology"), block.having(*LABELS)
        self._sources = block.having("source")
        self._words = [each for each in block.having(None, "harmless") if not each.unit and each.lines is None]
        self._units = {each.index - 1: each for each in block.having("unit")}
        self._channels = [*dict.fromkeys(each.frequency for each in read if each.frequency)]
        self._width = 1 + max((each.index for each in block.columns if each.heading or each.key), default=0)
        self._field_at = next((each.at for each in block.having("field")), "")
        self._variants: dict[tuple[Column, str, str | None], Column] = {}
        self._above: tuple[Row, list[Value]] | None = None

    def read(self, row: Row) -> Iterator[TableRow]:
        """The row as a mode, or one for each channel across the top. InputError names each cell that is wrong."""
        self._check_shape(row)
        values = self._with_carried(row, self._values(row))
        name = " ".join(" ".join(column.cell(row) for column in self._modes).split())
        given = [each for each in self._channels if any(one.column.frequency == each for one in values)]
        for channel in given or [""]:
            own = [each for each in values if each.column.frequency in ("", channel)]
            if not any(each.key in LEVELS for each in own):
                raise InputError(f"{self._place(row, self._block.having(*LEVELS)[0])}: the level is missing")
            try:
                found = self._completed(merged(own), row, channel)
                level = level_of(found)
            except ValueError as error:
                raise InputError(f"{self._block.grid.place(row)}: {error}") from None
            keys = {key: found[key] for key in _PLAIN_KEYS if key in found} | level.keys
            if "gain" not in keys and any(each.cell(row) == "B" for each in self._block.having("option")):
                # Under option B a lab lists the greater of power and ERP.
                keys["small_antenna"] = True
            yield TableRow(Mode.model_construct(name=name or None, **keys), self._block, row, level)

    def _check_shape(self, row: Row) -> None:
        grid = self._block.grid
        if len(row.cells) > self._width and grid.delimiter == "," and re.match(r"[-+]?\d", row.cells[-1]):
            # Each decimal comma would have left two numbers side by side, and no figure would have a point.
            line = ",".join(row.cells)
            splits = len(re.findall(r"\d,(?=\d)", line)) * (not re.search(r"\d\.\d", line))
            advice = "give each column a heading, and each channel a row"
            if splits >= len(row.cells) - self._width:
                advice = "is a decimal comma taken for a separator?"
            raise InputError(f"{grid.place(row)}: the row has more cells than headings; {advice}")
        first = self._block.rows[0]
        is_short = len(row.cells) < len(first.cells) and any(each.index == 0 for each in self._labels)
        if is_short and re.fullmatch(r"[\d.,-]+", row.cell(0)) and re.search(r"[^\W\d]", first.cell(0)):
            raise InputError(
                f"{grid.place(row, 0)}: the row is short and has a figure for its name, as when a merged cell is "
                "lost in pasting; put its cells back under their headings"
            )

    def _values(self, row: Row) -> list[Value]:
        values, problems = [], []
        kind = next((cell.lower() for each in self._words if (cell := each.cell(row)).upper() in ("EIRP", "ERP")), None)
        for column in self._figures:
            cell = column.cell(row)
            if self._units or kind:
                column = self._in_this_row(column, row, kind)
            try:
                if read := self._cells.read(column, cell):
                    values.append(Value(*read, column, cell))
            except ValueError as error:
                if column.name not in self._tried:
                    problems.append(f"{self._place(row, column)}: {error}")
        if problems:
            raise InputError(problems)
        own = {each.key for each in values if each.column.words != "option"}
        return [
            each
            for each in values
            if each.column.words != "option"
            or not (each.key in own or (each.key in FREQUENCIES and own & set(FREQUENCIES)))
        ]

    def _in_this_row(self, column: Column, row: Row, kind: str | None) -> Column:
        """A column with the unit, or the kind of level, that another cell of the row gives it."""
        cell = self._units[column.index].cell(row) if column.index in self._units else ""
        if cell and not is_unit(cell):
            raise InputError(f'{self._place(row, self._units[column.index])}: "{cell}" is no unit')
        unit = UNITS.get(cell.strip("()[] ").lower(), column.unit)
        key = kind if kind and column.key in ("power", "tune_up", "tune_up_max", "target") else column.key
        return self._variants.setdefault((column, unit, key), replace(column, unit=unit, key=key))

    def _with_carried(self, row: Row, values: list[Value]) -> list[Value]:
        """The values with those that are written once for several rows."""
        first, above = self._above or (row, [])
        left_out = [each for each in above if each.key in _CARRIED and not each.column.cell(row)]

        def goes_on(columns: list[Column]) -> bool:
            return self._above is not None and all(each.cell(row) in ("", each.cell(first)) for each in columns)

        if goes_on(self._labels):
            power_dbm = max((each.value.max_dbm for each in values if each.key == "power"), default=math.inf)
            values += (each for each in left_out if each.key not in LEVELS or power_dbm <= each.value.max_dbm)
            self._above = first, values
            return values
        levels = [each for each in values if each.key in LEVELS]
        is_bare = all(each.key in ("power", "target") and each.value.target_dbm is None for each in levels)
        if is_bare and goes_on(self._sources):
            values += (each for each in left_out if each.key == "tolerance")
        self._above = row, values
        return values

    def _completed(self, found: dict[str, Any], row: Row, channel: str) -> dict[str, Any]:
        """Join what several columns say together: the frequency, and a field with its distance."""
        labels = [cell for each in self._labels if (cell := each.cell(row))]
        if channel:
            found["frequency"] = (*found.get("frequency", ()), *quantities.bands(channel))
        if "frequency" not in found:
            found["frequency"] = quantities.bands(self._band_name(row, labels))
        if technology := technology_of(" ".join(labels)):
            lowest_mhz = min(each.low_mhz for each in found["frequency"])
            if lowest_mhz < min(TECHNOLOGIES[technology][1], 200):
                raise ValueError(
                    f"{technology} is not at {display.frequency(lowest_mhz)}; is that a channel number, a bandwidth, "
                    "or a figure with a separator for thousands? Give the frequency"
                )
        if "field" in found:
            at = found.get("field_distance") or self._field_at
            text = found["field"]
            field = quantities.field_at(f"{text} @ {at}" if at and "@" not in text else text)
            is_range = field.distance_mm == found.get("distance") and "field_distance" not in found
            if is_range and not any(each.stated for each in self._block.having("distance")):
                raise ValueError(
                    "the distance is that of the field measurement, and may not be that to the body; head its "
                    'column "Measurement distance"'
                )
            found["field"] = replace(field, dbuv_m=field.dbuv_m + found.get("field_up_db", 0.0))
        return found

    def _band_name(self, row: Row, labels: list[str]) -> str:
        """With no frequency, the labels may name a band, or a kind of radio with its channel number."""
        if columns := [each for each in self._block.having(*FREQUENCIES) if each.lines is None]:
            above = [each for each in self._block.rows if each.number < row.number and columns[0].cell(each)][-1:]
            if above and columns[0].index == 0 and labels and "band" in columns[0].words:
                cell = re.sub(r" ?\([A-Za-z ]+\)$", "", columns[0].cell(above[0]))
                return cell if re.search("(?i)hz", cell) or not is_figure(cell) else f"{cell} {columns[0].unit}"
            raise InputError(f"{self._place(row, columns[0])}: the frequency is missing")
        titles = [each.cell(row) for each in self._block.having("title")]
        kinds = dict.fromkeys(filter(None, map(technology_of, (*labels, *titles))))
        numbers = [cell for each in self._block.having("channel") if (cell := each.cell(row))]
        names = [*(f"{label} ch {number}" for number in numbers for label in (*labels, *kinds)), " ".join(labels)]
        names += [f"{first} {second}" for first in labels for second in labels if first != second] + labels[::-1]
        if name := next(filter(is_band, names), None):
            return name
        raise ValueError(
            'the frequency is missing, and no band is named beyond doubt; add a column "Frequency (MHz)", or give '
            "the whole band with --frequency"
        )

    def _place(self, row: Row, column: Column) -> str:
        where = column.place if column.lines else self._block.grid.place(row, column.index)
        return f'{where} ("{column.heading}")'
