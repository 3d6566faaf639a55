"""The exemption of RSS-102 from SAR evaluation."""

from bisect import bisect_right
from collections.abc import Iterable, Iterator
from functools import partial

import numpy as np
from numpy.typing import ArrayLike

from rfmeas.model.device import Body, Population
from rfmeas.rules.clauses.arrays import Array, Indices, Numbers, as_arrays, between, in_blocks, only
from rfmeas.rules.clauses.case import FLOOR_MM, MOBILE_FROM_MM, Case
from rfmeas.rules.clauses.options import body_part, choice, is_occupational
from rfmeas.rules.clauses.route import Basis, Condition, Remark, Route, against, floor_remark, frequency_range
from rfmeas.rules.clauses.wording import Statement, Worked, power_or_eirp
from rfmeas.rules.regulations.ised import figures, tables
from rfmeas.units.display import significant

ID = "ised-sar-exemption"
LIMB_FACTOR = 2.5
CONTROLLED_FACTOR = 5.0
IMPLANT_MW = 1.0


@in_blocks
def sar_exemption_mw(
    frequency_mhz: ArrayLike,
    distance_mm: ArrayLike,
    issue: int = 6,
    body: Body = "head-body",
    population: Population = "general",
) -> Numbers:
    """Issue 5 Table 1 or Issue 6 Table 11, from 100 kHz to 6 GHz and up to 20 cm.

    Both issues interpolate between frequencies. Between distances Issue 6 interpolates, and Issue 5 takes
    the smaller one. Above the last row, its trend is followed where that lowers the limit.
    """
    f, d = as_arrays(frequency_mhz, distance_mm)
    issue = int(choice("issue", str(issue), ("5", "6")))
    cells = tables.SAR_EXEMPTION_MW[issue]
    row, down = _place(tables.SAR_FREQUENCIES_MHZ, np.maximum(f, 300))
    column, across = _place(tables.SAR_DISTANCES_MM, np.clip(d, FLOOR_MM, 50))
    if issue == 5:
        across = np.floor(across)

    def in_column(at: Indices) -> Array:
        upper, lower = cells[row, at], cells[row + 1, at]
        line = upper + (lower - upper) * down
        return np.asarray(np.where(down > 1, np.minimum(line, lower), line))

    limit = in_column(column) * (1 - across) + in_column(column + 1) * across
    # Neither issue mentions using both factors at once.
    factor = CONTROLLED_FACTOR if is_occupational(population) else LIMB_FACTOR if body == "extremity" else 1.0
    limit = np.full_like(limit, IMPLANT_MW) if body_part(body) == "implant" else limit * factor
    return only(between(f, 0.1, 6000) & (d <= MOBILE_FROM_MM), limit)


def _place(grid: Array, value: Array) -> tuple[Indices, Array]:
    """The grid line at or before `value`, and how far it is from there to the next."""
    index = np.clip(np.searchsorted(grid, value, side="right") - 1, 0, grid.size - 2)
    return index, (value - grid[index]) / np.diff(grid)[index]


def _sar_scope(case: Case) -> Iterable[Condition]:
    yield frequency_range(case, 0.1, 6000)
    yield case.distance_mm <= MOBILE_FROM_MM, "{distance} is beyond 20 cm"


def _sar_basis(issue: int, case: Case) -> Iterable[Basis]:
    frequencies, distances = tables.CONFIRMED_CELLS[issue]
    seen = np.isin(case.frequency_mhz, frequencies) & np.isin(np.maximum(case.distance_mm, FLOOR_MM), distances)
    yield figures.SAR_CELLS[issue], seen
    yield figures.SAR_TABLE[issue], ~seen
    yield figures.ISED_FACTORS, (case.body, case.population) != ("head-body", "general")


def _sar_remarks(case: Case) -> Iterable[Remark]:
    yield from floor_remark(case)
    yield (
        "beyond-table",
        "the SAR exemption table ends at 5800 MHz; the lower of its last row and that row's trend was used.",
        case.frequency_mhz > 5800,
    )


def advice_between_columns(case: Case) -> Iterable[Remark]:
    """Where Issue 5 fails a source that would pass on a line between two of the table's distances."""
    before_mm = np.clip(case.distance_mm // 5 * 5, FLOOR_MM, 50)
    before, after = (
        sar_exemption_mw(case.frequency_mhz, mm, 5, case.body, case.population) for mm in (before_mm, before_mm + 5)
    )
    compared_mw = case.quantity_mw("greater of power and EIRP")
    on_the_line = before + (after - before) * np.maximum(case.distance_mm - before_mm, 0) / 5
    yield (
        "letter-of-rule",
        "Issue 5 takes the smaller of two distances in its table; read between them, as some certified products were, "
        "the source would pass. To settle it, assess it under ised-6, which does so, or state sar.",
        (compared_mw > before) & (compared_mw <= on_the_line),
    )


def _working(issue: int, worked: Worked) -> Iterator[str]:
    if worked.body != "implant":
        yield from _interpolation(issue, worked)
    yield from power_or_eirp(worked)


def _interpolation(issue: int, worked: Worked) -> Iterator[str]:
    f_mhz, d_mm = worked.frequency_mhz, worked.distance_mm
    rows, columns = tables.SAR_FREQUENCIES_MHZ.tolist(), tables.SAR_DISTANCES_MM.tolist()
    row, column = int(_place(tables.SAR_FREQUENCIES_MHZ, np.array(f_mhz))[0]), max(bisect_right(columns, d_mm) - 1, 0)
    at_rows = [float(sar_exemption_mw(row_mhz, d_mm, issue)) for row_mhz in rows[row : row + 2]]
    for row_mhz, cells, at_row in zip(rows[row:], tables.SAR_EXEMPTION_MW[issue][row:], at_rows, strict=False):
        line = f"table at {row_mhz:g} MHz: {cells[column]:g} mW at {columns[column]:g} mm"
        if issue == 6 and columns[column] < d_mm < columns[-1]:
            line += f" and {cells[column + 1]:g} mW at {columns[column + 1]:g} mm, so {at_row:.5g} mW at {d_mm:.9g} mm"
        yield line
    low, high = (f"{each:.5g}" for each in at_rows)
    line = (
        f"{low} + ({high} − {low}) · ({max(f_mhz, rows[0]):.9g} − {rows[row]:g}) / ({rows[row + 1]:g} − {rows[row]:g})"
    )
    if f_mhz > rows[-1]:
        line = f"min({high}, {line})"
    if worked.population == "occupational":
        line = f"({line}) · {CONTROLLED_FACTOR:g} for controlled use"
    elif worked.body == "extremity":
        line = f"({line}) · {LIMB_FACTOR:g} for a limb"
    yield f"P_{{table}} = {line} = {significant(worked.limit)} mW"


def route(issue: int) -> Route:
    """The check under one issue."""
    return Route(
        id=ID,
        title="SAR exemption",
        exemption=True,
        quantity="greater of power and EIRP",
        unit="mW",
        scope=_sar_scope,
        figures=lambda case: against(
            case.quantity_mw("greater of power and EIRP"),
            sar_exemption_mw(case.frequency_mhz, case.distance_mm, issue, case.body, case.population),
        ),
        basis=partial(_sar_basis, issue),
        turning_mhz=lambda case: tuple(tables.SAR_FREQUENCIES_MHZ),
        statement=Statement(
            "Up to 20 cm, a source is exempt from SAR evaluation if neither its conducted power nor its EIRP is above "
            "the table's limit for its frequency and distance. The limit is interpolated linearly between frequencies.",
            ["max(P, EIRP) ≤ P_{table}"],
        ),
        working=partial(_working, issue),
        remarks=_sar_remarks,
        floor_mm=FLOOR_MM,
    )
