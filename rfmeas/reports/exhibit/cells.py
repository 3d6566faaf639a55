"""Cells and blocks that several sections share."""

import re
from collections.abc import Iterator

from rfmeas.levels.level import Level
from rfmeas.reports import phrases
from rfmeas.reports.document import Block, Cell, Formula, Paragraph, figure, text
from rfmeas.rules.clauses.wording import Statement
from rfmeas.rules.engine.outcome import Assessment, passes
from rfmeas.units import display

LEVEL_HEADINGS = ("Source", "Mode", "Frequency (MHz)")


def stated(title: str, citation: str, statement: Statement) -> Iterator[Block]:
    """A rule in words, with its formula."""
    yield Paragraph(f"{title}, {citation}. {statement.words}", leads=True)
    yield Formula(statement.lines)


def title(assessment: Assessment) -> str:
    """The heading of an assessment."""
    return assessment.title + ("" if assessment.exposure == "default" else f" ({assessment.exposure})")


def typeset(words: str) -> str:
    """A line may break after a hyphen, which would part a negative figure from its sign."""
    return re.sub(r"(margin|at most|at least) -(?=\d+\.\d\d dB)", r"\1 −", words)


def verdict(name: str) -> Cell:
    """A verdict, coloured."""
    return text(phrases.verdict(name), "good" if passes(name) else "bad")


def decibels(value: float | None) -> Cell:
    """A level or a gain."""
    return figure(value, display.decibels)


def significant(value: float | None) -> Cell:
    """A power or a ratio."""
    return figure(value, display.significant)


def mode_of(level: Level, part: str | None = None) -> Cell:
    """A level's mode and antenna, and which part of its band is meant."""
    return text(", ".join(filter(None, dict.fromkeys((level.mode, level.band, level.antenna, part)))))


def naming(level: Level) -> tuple[Cell, Cell, Cell]:
    """The cells under `LEVEL_HEADINGS`."""
    low, high = (level.frequency_mhz,) * 2 if level.measurements else level.band_mhz
    return text(level.source), mode_of(level), band(low, high)


def band(low_mhz: float, high_mhz: float) -> Cell:
    """A frequency or a range, in MHz."""
    return figure(low_mhz) if low_mhz == high_mhz else text(f"{low_mhz:.9g}–{high_mhz:.9g}")
