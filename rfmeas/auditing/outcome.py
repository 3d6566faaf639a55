"""What an audit finds."""

import json
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, Literal

from rfmeas.files.grid import Grid, column_letters

Effect = Literal["verdict", "understated", "overstated", "rounding"]
#: The gravest first.
EFFECTS: tuple[Effect, ...] = ("verdict", "understated", "overstated", "rounding")


@dataclass(frozen=True, slots=True)
class Address:
    """A cell of the file: its sheet's place in `Audit.grids`, its row's number, and its column from 0."""

    grid: int
    row: int
    column: int

    @property
    def cell(self) -> str:
        """As a spreadsheet names it."""
        return f"{column_letters(self.column)}{self.row}"


@dataclass(frozen=True, slots=True)
class Slip:
    """A printed figure that does not follow from the figures that it is made of."""

    address: Address
    sheet: str | None
    heading: str
    printed: str
    #: In the column's unit, or a word for a verdict.
    right: float | str
    kind: str
    #: `understated` means that the exposure looks smaller, or the limit wider, than it is.
    effect: Effect
    #: The formula with the table's figures in it, and its result.
    working: str
    #: A sentence that names the likely cause, or says only that the figure does not follow.
    cause: str

    @property
    def cell(self) -> str:
        """Such as `D2`."""
        return self.address.cell


@dataclass(frozen=True, slots=True)
class Remark:
    """A habit that is no slip of arithmetic, or what could not be checked."""

    kind: str
    message: str
    addresses: tuple[Address, ...] = ()


@dataclass(frozen=True, kw_only=True)
class Audit:
    """The slips come in the order of their effects."""

    path: Path
    slips: tuple[Slip, ...]
    remarks: tuple[Remark, ...]
    unchecked: tuple[Remark, ...]
    #: The rule sets whose limits were used, and how they were chosen.
    rules: tuple[str, ...]
    rules_note: str
    #: Each printed figure that was recomputed. A cell with two figures is there twice.
    recomputed: tuple[Address, ...] = field(repr=False)
    #: The file's sheets as they were read.
    grids: tuple[Grid, ...] = field(repr=False)

    @property
    def checked(self) -> int:
        """How many printed figures were recomputed."""
        return len(self.recomputed)

    @property
    def passed(self) -> bool:
        """Whether no slip is worse than rounding."""
        return all(slip.effect == "rounding" for slip in self.slips)

    def to_dict(self) -> dict[str, Any]:
        """The document of `audit --json`."""
        keys = ("cell", "sheet", "heading", "printed", "right", "kind", "effect", "working", "cause")
        return {
            "passed": self.passed,
            "checked": self.checked,
            "slips": [{key: getattr(slip, key) for key in keys} for slip in self.slips],
            "remarks": [self._plain(each) for each in self.remarks],
            "unchecked": [self._plain(each) for each in self.unchecked],
            "rules": list(self.rules),
            "rules_note": self.rules_note,
        }

    def to_json(self) -> str:
        """`to_dict` as text."""
        return json.dumps(self.to_dict(), indent=2)

    def _plain(self, remark: Remark) -> dict[str, Any]:
        cells = [{"cell": each.cell, "sheet": self.grids[each.grid].sheet} for each in remark.addresses]
        return {"kind": remark.kind, "message": remark.message, "cells": cells}
