"""The section on power: against tune-up, as the rules judge it, and each step on the way."""

from collections.abc import Iterator, Sequence

from rfmeas.levels.level import Level
from rfmeas.levels.steps import Step
from rfmeas.levels.tune_up import TuneUpLimit
from rfmeas.reports import phrases
from rfmeas.reports.document import Block, Cell, Formula, Heading, Paragraph, Rows, figure, table, text
from rfmeas.reports.exhibit import cells
from rfmeas.rules.engine.result import Result
from rfmeas.units import display

_TUNE_UP = (
    "Port",
    "Level",
    "Burst power (dBm)",
    "Tune-up min. (dBm)",
    "Tune-up max. (dBm)",
    "Margin (dB)",
    "To the maximum",
)
_ASSESSED = ("Burst, with tune-up (dBm)", "Duty (%)", "G − L (dB)", "P (mW)", "ERP (mW)", "EIRP (mW)")
_MOST_STEPS = 150


def section(result: Result) -> Iterator[Block]:
    """The whole section."""
    levels = result.levels
    deciding = {phrases.deciding(source).figures.level for each in result.assessments for source in each.sources}

    def rank(at: int) -> tuple[bool, float, int]:
        return at not in deciding, -max(levels[at].power_mw or 0, levels[at].eirp_mw or 0), at

    yield Heading("Power")
    limits = [(level, limit) for level in levels for limit in level.tune_up]
    rows = Rows(limits, lambda each: _tune_up(*each), lambda each: each[1].max_dbm - each[1].level_dbm)
    yield from table("Conducted power against tune-up", (*cells.LEVEL_HEADINGS, *_TUNE_UP), rows)
    yield Paragraph(
        "The rules judge time-averaged power at the highest tune-up. With the duty D, gain G and feed loss L:",
        leads=True,
    )
    lines = ["P = P_{burst} · D      EIRP (dBm) = P (dBm) + G − L      ERP = EIRP − 2.15 dB"]
    if any(step.unit == "dBµV/m" for level in levels for step in level.steps):
        lines.append(
            "From a field E at a distance d:   EIRP = (E · d)^{2} / 30,   and P_{burst} is that less G, plus L"
        )
    yield Formula(lines)
    assessed = Rows(range(len(levels)), lambda at: _assessed(levels[at]), rank)
    yield from table("Assessed power", (*cells.LEVEL_HEADINGS, *_ASSESSED), assessed)
    # A chain of a figure and its duty alone stands in the table above.
    steps = [(at, step) for at, level in enumerate(levels) if len(level.steps) > 2 for step in level.steps]
    yield from table(
        "Steps from the stated or measured figure to the assessed power",
        ("For", "Step", "Change (dB)", "Result", "Unit"),
        Rows(steps, lambda each: _step(levels[each[0]], each[1]), lambda each: rank(each[0])),
        grouped=True,
        most=_MOST_STEPS,
    )


def _tune_up(level: Level, limit: TuneUpLimit) -> Sequence[Cell]:
    return [
        *cells.naming(level),
        text(limit.port),
        text("measured" if level.measurements else "declared"),
        *map(cells.decibels, (limit.level_dbm, limit.min_dbm, limit.max_dbm)),
        figure(limit.max_dbm - limit.level_dbm, display.decibels if limit.passed else display.down),
        text("within", "good") if limit.passed else text("above", "bad"),
    ]


def _assessed(level: Level) -> Sequence[Cell]:
    return [
        *cells.naming(level),
        cells.decibels(level.burst_dbm),
        figure(level.duty_percent, f"{level.duty_percent:.4g}"),
        cells.decibels(None if level.gain_dbi is None else level.gain_dbi - level.feed_loss_db),
        *map(cells.significant, (level.power_mw, level.erp_mw, level.eirp_mw)),
    ]


def _step(level: Level, step: Step) -> Sequence[Cell]:
    change = figure(step.change_db, lambda change_db: display.decibels(change_db, signed=True))
    return [text(level.label), text(step.name), change, cells.decibels(step.value), text(step.unit)]
