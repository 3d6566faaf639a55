"""The highest antenna gain of each band, as a module's maker files it."""

import math
from collections.abc import Iterator

from rfmeas.reports.document import MOST_ROWS, Block, Cell, Paragraph, Rows, figure, table, text
from rfmeas.reports.exhibit import cells
from rfmeas.rules.engine.outcome import Assessment, ChannelResult
from rfmeas.rules.engine.result import Result
from rfmeas.units import display

_HEADINGS = (
    "Burst (dBm)",
    "Duty (%)",
    "By exposure (dBi)",
    "Cap as EIRP (dBm)",
    "By the cap (dBi)",
    "Highest gain (dBi)",
    "Lowest gain (dBi)",
)


def is_filed(result: Result) -> bool:
    """Whether the table is part of the filing, as it is where a service rule's cap is stated. Else it is advice."""
    return any(level.eirp_limit_dbm is not None for level in result.levels)


def part(result: Result, assessment: Assessment, most: int = MOST_ROWS) -> Iterator[Block]:
    """The table, if any level has a figure for it."""
    channels = [channel for source in assessment.sources for channel in source.channels]
    if all(each.max_gain_dbi is None and each.min_gain_dbi is None for each in channels):
        return
    capped = is_filed(result)
    caps = (
        " By exposure, it leaves them their share of every sum. A service rule's cap is on burst power, and counts "
        "only where the applicant states it."
    )
    yield Paragraph(
        f"With each gain below the whole device passes, if the other sources stay as they are.{caps * capped} Figures "
        "are rounded down; for several chains they are the directional gain.",
        leads=True,
    )

    def row(channel: ChannelResult) -> list[Cell]:
        level = result.levels[channel.level]
        return [
            *cells.naming(level),
            cells.decibels(level.burst_dbm),
            figure(channel.duty_percent, f"{channel.duty_percent:.4g}"),
            figure(channel.max_gain_by_exposure_dbi if capped else None, display.down),
            cells.decibels(level.eirp_limit_dbm),
            figure(level.max_gain_by_service_dbi, display.down),
            _highest(channel),
            figure(channel.min_gain_dbi, display.up),
        ]

    rows = Rows(channels, row, lambda each: math.inf if each.max_gain_dbi is None else each.max_gain_dbi)
    caption = f"Highest antenna gain under {assessment.rules}"
    yield from table(caption, (*cells.LEVEL_HEADINGS, *_HEADINGS), rows, most=most)


def _highest(channel: ChannelResult) -> Cell:
    return text("any") if channel.gain_limited_by == "nothing" else figure(channel.max_gain_dbi, display.down)
