"""What in a table can be read in another way. Each other reading is a meaning that `--column` can give."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass

from rfmeas.files.grid import Row as Row
from rfmeas.files.power_table import results as results
from rfmeas.files.power_table import vocabulary as vocabulary
from rfmeas.files.power_table.figures import LONGEST as LONGEST
from rfmeas.files.power_table.figures import is_figure as is_figure
from rfmeas.files.power_table.figures import number_in as number_in
from rfmeas.files.power_table.figures import technology_of as technology_of
from rfmeas.files.power_table.headings import CONDUCTED as CONDUCTED
from rfmeas.files.power_table.headings import FREQUENCIES as FREQUENCIES
from rfmeas.files.power_table.headings import LEVELS as LEVELS
from rfmeas.files.power_table.headings import RESULTS as RESULTS
from rfmeas.files.power_table.headings import Column
from rfmeas.files.power_table.headings import column_of as column_of
from rfmeas.files.power_table.layout import NOTE as NOTE
from rfmeas.files.power_table.layout import Layout as Layout
from rfmeas.files.power_table.layout import row_names as row_names
from rfmeas.files.power_table.lines import LOW_GAIN as LOW_GAIN
from rfmeas.files.power_table.lines import statements as statements
from rfmeas.files.power_table.options import in_words as in_words
from rfmeas.files.power_table.prose import ROWS as ROWS
from rfmeas.files.power_table.rows import TableRow
from rfmeas.files.power_table.vocabulary import HERTZ as HERTZ
from rfmeas.files.power_table.vocabulary import LENGTHS as LENGTHS
from rfmeas.files.power_table.vocabulary import NOMINAL_BANDS as NOMINAL_BANDS
from rfmeas.files.power_table.vocabulary import POWERS as POWERS


@dataclass(frozen=True)
class Doubt:
    """`readings` are the other ways to read it. With none, its worst cannot be known, and `settle` says what to do."""

    place: str
    what: str
    readings: Sequence[Mapping[str, str]] = ()
    settle: str = ""
    #: Whether it holds only at the table's own distance.
    at_own_distance: bool = False


def place_of(column: Column, rows: Sequence[TableRow]) -> str:
    """A column's first cell with a figure, and its heading."""
    row = next((each for each in rows if re.search(r"\d", column.cell(each.row))), rows[0])
    place = column.place if column.lines else row.block.grid.place(row.row, column.index)
    return place + (f' ("{column.heading}")' if column.heading else " (no heading)" * (column.lines is None))


def about(column: Column, rows: Sequence[TableRow], what: str, *meanings: str) -> Doubt:
    """A doubt about one column, with each other meaning that it may have."""
    return Doubt(place_of(column, rows), what, [{column.name: meaning} for meaning in meanings])
