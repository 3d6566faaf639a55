"""The marked copy of a table as one HTML file that needs nothing else."""

from rfmeas.auditing.outcome import Address, Audit
from rfmeas.files.grid import column_letters
from rfmeas.reports.audit import phrases
from rfmeas.reports.audit.marks import STATUSES, marks_of, notes_of
from rfmeas.reports.formats.html import template
from rfmeas.reports.markup import printable


def render(audit: Audit) -> str:
    """The outcome, each sheet under its letters and row numbers, and the notes. Cells and notes link to each other."""
    marks = marks_of(audit)
    used = {mark.status for mark in marks.values()}
    page = template("audit.html.jinja").render(
        audit=audit,
        marks=marks,
        notes=list(notes_of(audit)),
        legend={status: each for status, each in STATUSES.items() if status in used},
        widths=[max((len(row.cells) for row in grid.rows), default=0) for grid in audit.grids],
        phrases=phrases,
        Address=Address,
        column_letters=column_letters,
    )
    return printable(page)
