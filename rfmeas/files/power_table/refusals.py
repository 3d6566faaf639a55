"""Why a file or a block of it cannot be read as a power table, and what to do about it."""

from collections.abc import Sequence

from rfmeas.basics.errors import InputError
from rfmeas.basics.findings import listed
from rfmeas.files.inputs import InputFile
from rfmeas.files.power_table.figures import is_figure
from rfmeas.files.power_table.headings import FREQUENCIES, LEVELS, Column, columns_of, has
from rfmeas.files.power_table.layout import Block, Layout, heading_fit
from rfmeas.files.power_table.options import EITHER, in_words
from rfmeas.files.power_table.vocabulary import POWERS


def unreadable(block: Block) -> str | None:
    """Why a block cannot be assessed. One of results alone needs no level."""
    if dish := block.having("dish"):
        return f'{dish[0].place}: "{dish[0].heading}" is of a dish, whose near field is out of the scope of rfmeas'
    if probe := block.having("h_field"):
        return (
            f"{probe[0].place}: probe readings go in a device file, as evaluated = {{ e_field = ..., h_field = ... }}"
        )
    if block.having(*LEVELS):
        return None
    unknown = [each for each in block.having(None) if any(is_figure(each.cell(row)) for row in block.rows)]
    if not unknown and not block.having("gain", "source") and block.having("limit", "density", "verdict", "ratio"):
        return None
    powers = [each for each in unknown if each.unit in POWERS]
    options = " ".join(f'--column "{each.name}={in_words(EITHER, each.unit)}"' for each in powers)
    advice = (
        f"; say what they hold, or take the worst with {options}" if powers else "; give one that meaning with --column"
    )
    return _lacking(block.grid.place(block.heading), 'the power, such as "Power (dBm)"', block.columns) + advice


def no_headings(file: InputFile, layouts: Sequence[Layout]) -> InputError:
    """The error for a file with no table. It names the row that is most like the headings of one."""
    candidates = [(heading_fit(row.cells), each.grid, row) for each in layouts for row in each.grid.rows[:200]]
    fit, grid, row = max(candidates, key=lambda each: each[0], default=(0, None, None))
    known = (
        "Headings are known in English, Chinese, Japanese, Korean and German; give any other its meaning with --column"
    )
    if fit > 1 and grid and row:
        columns = columns_of(row.cells)
        missing = (
            'the power, such as "Power (dBm)"'
            if has(columns, FREQUENCIES)
            else 'the frequency, such as "Frequency (MHz)"'
        )
        return InputError(f"{_lacking(grid.place(row), missing, columns)}. {known}")
    return InputError(
        f'{file.path}: no row has the headings of a power table, such as "Frequency (MHz)" and "Power (dBm)". {known}'
    )


def _lacking(place: str, missing: str, columns: Sequence[Column]) -> str:
    headings = (each.heading for each in columns if each.heading and each.lines is None)
    return f"{place}: there is no column for {missing}, among {listed(headings, 30)}"
