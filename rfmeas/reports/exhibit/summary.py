"""The head of the report: what a reviewer wants first."""

from collections.abc import Iterator

from rfmeas.reports import phrases
from rfmeas.reports.document import Block, Cell, Paragraph, Rows, figure, table, text
from rfmeas.reports.exhibit import cells
from rfmeas.rules.engine.outcome import Assessment, GroupResult, SourceResult
from rfmeas.rules.engine.result import Result
from rfmeas.units import display

#: It should not push the identification far from the first page.
_MOST_ROWS = 60


def headline(result: Result) -> Paragraph:
    """The result in one line."""
    return Paragraph(cells.typeset(phrases.headline(result)), "good" if result.passed else "bad")


def tables(result: Result) -> Iterator[Block]:
    """The verdict under each rule set, and what it comes from."""
    rows = Rows(result.assessments, _of_assessment, phrases.badness)
    yield from table("Verdicts", ("Rules", "In short", "Exposure", "Verdict", "Margin (dB)"), rows, is_vital=True)
    parts: list[tuple[Assessment, SourceResult | GroupResult]] = [
        (each, part) for each in result.assessments for own in (each.sources, each.groups) for part in own
    ]
    yield from table(
        "What decides each source and each group",
        ("Rules", "For", "Route", "Against its limit", "Verdict", "Margin (dB)"),
        Rows(parts, lambda each: _of_part(*each), lambda each: phrases.badness(each[1])),
        grouped=True,
        most=_MOST_ROWS,
    )


def _of_assessment(each: Assessment) -> list[Cell]:
    margin = figure(phrases.shown_margin_db(each), display.down)
    return [text(each.title), text(each.rules), text(phrases.condition(each)), cells.verdict(each.verdict), margin]


def _of_part(assessment: Assessment, part: SourceResult | GroupResult) -> list[Cell]:
    words = phrases.rules_name(assessment), phrases.name_of(part), *phrases.route_and_figures(part)
    return [*map(text, words), cells.verdict(part.verdict), figure(phrases.shown_margin_db(part), display.down)]
