"""What to show at each cell of an audited table, whatever shows it."""

from collections.abc import Iterator
from dataclasses import dataclass, field

from rfmeas.auditing.outcome import EFFECTS, Address, Audit
from rfmeas.reports.audit import phrases

#: Each status that a cell can have, the gravest first, with the sign that shows it without colour, and its meaning.
STATUSES = {
    "verdict": ("!!", "slip that changes the verdict"),
    "understated": ("▼", "slip that understates the exposure"),
    "overstated": ("▲", "slip that overstates the exposure"),
    "rounding": ("≈", "rounding only"),
    "unchecked": ("?", "not checked"),
    "remark": ("*", "remark"),
    "follows": ("✓", "follows from the figures that it is made of"),
}


@dataclass(frozen=True, slots=True)
class Note:
    """A slip, a remark or something that was not checked. Notes are numbered from 1, and only a slip has figures."""

    number: int
    status: str
    addresses: tuple[Address, ...]
    message: str
    heading: str = ""
    printed: str = ""
    right: str = ""
    working: str = ""

    @property
    def is_slip(self) -> bool:
        """Whether it has figures."""
        return self.status in EFFECTS

    @property
    def label(self) -> str:
        """Its sign and its status in words."""
        return " ".join(STATUSES[self.status])

    @property
    def text(self) -> str:
        """All of it, to be shown at its cell."""
        figures = [f"Should be {self.right}", self.working] if self.is_slip else []
        return "\n".join([f"Note {self.number}: {STATUSES[self.status][1]}", *figures, self.message])


@dataclass(frozen=True, slots=True)
class Mark:
    """The notes on a cell, the gravest first. A cell with none was recomputed, and follows."""

    notes: list[Note] = field(default_factory=list)

    @property
    def status(self) -> str:
        """A key of `STATUSES`."""
        return self.notes[0].status if self.notes else "follows"

    @property
    def sign(self) -> str:
        """What stands for the status where there is no colour."""
        return STATUSES[self.status][0]

    @property
    def text(self) -> str:
        """The explanation."""
        return "\n\n".join(note.text for note in self.notes)


def notes_of(audit: Audit) -> Iterator[Note]:
    """All that the audit found, the gravest first."""
    for number, slip in enumerate(audit.slips, 1):
        right = phrases.right_figure(slip)
        printed = phrases.printed_figure(slip)
        yield Note(number, slip.effect, (slip.address,), slip.cause, slip.heading, printed, right, slip.working)
    others = [*(("unchecked", each) for each in audit.unchecked), *(("remark", each) for each in audit.remarks)]
    for number, (status, remark) in enumerate(others, len(audit.slips) + 1):
        yield Note(number, status, tuple(dict.fromkeys(remark.addresses)), remark.message)


def marks_of(audit: Audit) -> dict[Address, Mark]:
    """The mark of each cell that was recomputed or has a note."""
    marks = {address: Mark() for address in audit.recomputed}
    for note in notes_of(audit):
        for address in note.addresses:
            marks.setdefault(address, Mark()).notes.append(note)
    return marks
