"""The closing section: what else would pass. No verdict rests on it."""

from collections.abc import Iterator, Sequence

from rfmeas.reports import outlook, phrases
from rfmeas.reports.document import Block, Cell, Heading, Paragraph, Rows, table, text
from rfmeas.reports.exhibit import cells, gains
from rfmeas.rules.engine.outcome import Assessment, GroupResult, SourceResult, passes
from rfmeas.rules.engine.result import Result
from rfmeas.units import display

_MOST_ROWS = 40


def section(result: Result, assessments: Sequence[Assessment]) -> Iterator[Block]:
    """The whole section, for the assessments that the report works out."""
    yield Heading("Design advice", new_page=True)
    yield Paragraph(
        "This section is for the device's designers, and is no part of the assessment. Each figure holds with all "
        "else unchanged, and by whichever route allows most. Assess the device again after any change.",
        leads=True,
    )
    needed_mm = [each.min_distance_mm for each in result.assessments]
    if not passes(result.verdict) and None not in needed_mm:
        least = display.safe_distance(max(filter(None, needed_mm), default=0))
        yield Paragraph(f"The whole device would take a distance of at least {least}.", leads=True)
    for assessment in assessments:
        yield Heading(cells.title(assessment), 2)
        yield from _table(result, assessment)
        if not gains.is_filed(result):
            yield from gains.part(result, assessment, _MOST_ROWS)


def _table(result: Result, assessment: Assessment) -> Iterator[Block]:
    def row(part: SourceResult | GroupResult) -> list[Cell]:
        advice = (
            outlook.of_group(part)
            if isinstance(part, GroupResult)
            else outlook.of_source(assessment, part, result.levels)
        )
        return [text(phrases.name_of(part)), text(advice and cells.typeset(advice))]

    parts: list[SourceResult | GroupResult] = [*assessment.sources, *assessment.groups]
    rows = Rows(parts, row, phrases.badness)
    yield from table(f"What would pass under {assessment.rules}", ("For", "Advice"), rows, most=_MOST_ROWS)
