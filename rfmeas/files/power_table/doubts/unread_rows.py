"""Doubts about figures that belong to no table."""

import re
from collections.abc import Iterator

from rfmeas.files.grid import Row
from rfmeas.files.power_table.doubts import Doubt
from rfmeas.files.power_table.figures import is_figure, number_in
from rfmeas.files.power_table.headings import FREQUENCIES, RESULTS, column_of
from rfmeas.files.power_table.layout import NOTE, Layout, row_names
from rfmeas.files.power_table.lines import statements

#: By themselves, figures with these meanings cannot raise the exposure.
_NO_EXPOSURE = ("harmless", "remark", "channel", "bandwidth", "duty", "feed_loss", *FREQUENCIES, *RESULTS)


def of_unread(layout: Layout, used: set[int]) -> Iterator[Doubt]:
    """The first row with a figure that belongs to no table, and that no label shows to be harmless."""
    grid, above = layout.grid, Row(0, ())
    for row in layout.passed_over:
        if row.number in used:
            continue
        states_an_input = not layout.blocks and any(each.key not in FREQUENCIES for each, _ in statements(row))
        if states_an_input or _has_stray_figure(row, above):
            name = row_names(grid, row.number)[0] if layout.blocks or not grid.sheet else grid.sheet
            yield Doubt(
                grid.place(row),
                "these figures were not read, and may be of another radio or antenna",
                settle="Put them under headings of frequency and power. "
                f'Only if they play no part, give "{name}" the meaning ignore',
            )
            return
        above = above if any(map(is_figure, row.cells)) else row


def _has_stray_figure(row: Row, above: Row) -> bool:
    first = row.first
    for at, cell in enumerate(row.cells):
        is_quantity = number_in(cell) or (is_figure(cell) and re.search(r"±|dB|W$", cell))
        if is_quantity and not NOTE.match(first) and sum(map(bool, row.cells)) > 1:
            labels = (column_of(0, label).key for label in (above.cell(at), first) if label and not is_figure(label))
            if not any(key in _NO_EXPOSURE for key in labels):
                return True
    return False
