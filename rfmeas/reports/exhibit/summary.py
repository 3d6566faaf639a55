"""The head of the report: what a reviewer wants first."""

from collections.abc import Iterator

from rfmeas.reports import phrases
from rfmeas.reports.document import Block, Cell, Paragraph, Rows, figure, table, text
from rfmeas.reports.exhibit import cells, routes
from rfmeas.rules.engine.outcome import Assessment, GroupResult, SourceResult
from rfmeas.rules.engine.result import Result
from rfmeas.units import display

#: It should not push the identification far from the first page.
_MOST_ROWS = 60


def headline(result: Result) -> Paragraph:
    """The result in one line."""
    if not result.passed:
        return Paragraph(cells.typeset(phrases.headline(result)), "bad")
    margins = [each for each in map(routes.margin_db, result.assessments) if each is not None]
    least = phrases.margin(None if result.margin_db is None else min(margins))
    return Paragraph(", ".join(filter(None, (f"PASS: {phrases.verdict(result.verdict)}", least))), "good")


def tables(result: Result) -> Iterator[Block]:
    """The verdict under each rule set, and what it comes from."""
    rows = Rows(result.assessments, _of_assessment, routes.badness)
    yield from table("Verdicts", ("Rules", "In short", "Exposure", "Verdict", "Margin (dB)"), rows, is_vital=True)
    parts: list[tuple[Assessment, SourceResult | GroupResult]] = [
        (each, part) for each in result.assessments for own in (each.sources, each.groups) for part in own
    ]
    yield from table(
        "What decides each source and each group",
        ("Rules", "For", "Route", "Against its limit", "Verdict", "Margin (dB)"),
        Rows(parts, lambda each: _of_part(*each), lambda each: routes.badness(each[1])),
        grouped=True,
        most=_MOST_ROWS,
    )


def _of_assessment(each: Assessment) -> list[Cell]:
    margin = figure(routes.margin_db(each), display.down)
    return [text(each.title), text(each.rules), text(phrases.condition(each)), cells.verdict(each.verdict), margin]


def _of_part(assessment: Assessment, part: SourceResult | GroupResult) -> list[Cell]:
    if isinstance(part, GroupResult):
        total, margin_db = part.sums[-1], part.margin_db
        against = total.ratio and not total.reason and f"{display.ratio(total.ratio)} {'≤' if total.passed else '>'} 1"
        words = phrases.together(part.sources), total.title, against or None
    else:
        shown = phrases.deciding(part)
        words, margin_db = (part.name, shown.title, phrases.comparison(shown.figures)), shown.margin_db
    named = "" if assessment.exposure == "default" else f", {assessment.exposure}"
    return [
        text(assessment.rules + named),
        *map(text, words),
        cells.verdict(part.verdict),
        figure(margin_db, display.down),
    ]
