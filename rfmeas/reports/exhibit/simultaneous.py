"""The sums over sources that transmit together, term by term."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import partial

from rfmeas.reports import phrases
from rfmeas.reports.document import Block, Cell, Heading, Paragraph, Rows, figure, table, text
from rfmeas.reports.exhibit import cells
from rfmeas.reports.exhibit.routes import exposure_of
from rfmeas.rules.clauses.sums import STATED_FIELDS, SumRule, Terms
from rfmeas.rules.engine.assessment import assess_alone
from rfmeas.rules.engine.outcome import Assessment, GroupResult, SourceResult, SumResult, Term
from rfmeas.rules.engine.result import Result
from rfmeas.rules.engine.together import spacings
from rfmeas.rules.regulations import rule_set
from rfmeas.units import display
from rfmeas.units.display import significant

#: Beyond this many terms, each is listed with its ratio alone.
_MOST_WORKED = 50


def part(result: Result, assessment: Assessment, groups: Sequence[GroupResult]) -> Iterator[Block]:
    """The sum that decides each of these groups."""
    yield Heading("Sources that transmit together", 2)
    if len(groups) < len(assessment.groups):
        yield Paragraph(f"Of {len(assessment.groups)} groups, the {len(groups)} with the least margin are worked out.")
    rules, sources = rule_set(assessment.rules), {source.name: source for source in assessment.sources}
    for total in {group.deciding_sum: group.sums[-1] for group in groups}.values():
        yield from cells.stated(total.title, total.citation, rules.sum_rule(total.id).statement)

    def row(total: SumResult, term: Term) -> list[Cell]:
        source = sources[term.source]
        route = text(phrases.check_title(source, term.check)) if term.check else text("no valid term", "bad")
        is_worked = len(total.terms) <= _MOST_WORKED
        working = _working(result, assessment, source, term, rules.sum_rule(total.id)) if is_worked else None
        return [text(term.source), route, text(working), cells.significant(term.ratio)]

    for group in groups:
        names, total = phrases.together(group.sources), group.sums[-1]
        yield Heading(f"{names}: {phrases.outcome(group)}", 3)
        rows = Rows(total.terms, partial(row, total), lambda term: -math.inf if term.ratio is None else -term.ratio)
        yield from table(f"{total.title}: {names}", ("Source", "Route", "Working", "Term"), rows)
        yield from _side_table(result, assessment, total, rules.sum_rule(total.id))
        yield Paragraph(f"The condition is {phrases.sum_line(assessment, total)}.")
        if any(term.check not in (None, phrases.deciding(sources[term.source]).route) for term in total.terms):
            yield Paragraph("The rule for the sum chooses each term, so a term's route can differ from its source's.")


def _working(result: Result, assessment: Assessment, source: SourceResult, term: Term, rule: SumRule) -> str | None:
    if term.check is None or term.ratio is None:
        return None
    level = result.levels[term.level]
    channel = next(each for each in source.channels if each.level == term.level)
    if term.check in rule.term_workings:
        return rule.term_workings[term.check](level, channel.distance_mm, term.ratio, assessment.body)
    rules = rule_set(assessment.rules)
    if evaluation := next((each for each in source.evaluations if each.id == term.check and each.limit), None):
        ratio = f"{significant(evaluation.value)} / {significant(evaluation.limit or 0)} {evaluation.unit}"
        squared = term.check in STATED_FIELDS and not math.isclose(
            term.ratio, evaluation.value / (evaluation.limit or 1)
        )
        return f"({ratio})²" if squared else ratio
    found = next((each for each in source.checks if (each.id, each.level) == (term.check, term.level)), None)
    if found is None or not found.applies or channel.parts:
        exposure, parts = exposure_of(result, assessment), channel.parts or (channel,)
        levels = ([replace(level, band_mhz=each.band_mhz)] for each in parts)
        alone = (assess_alone(result.device, each, rules, exposure) for each in levels)
        checks = (check for each in alone for check in each.checks if check.id == term.check and check.applies)
        found = max(checks, key=lambda check: check.ratio or 0, default=None)
    if found is None or not (found.value and found.limit and found.ratio):
        return None
    if found.loop_ratio is not None:
        return "the small-loop bound over the limit"
    weight = round(term.ratio / found.ratio, 6)
    where = f" at {display.frequency(found.frequency_mhz)}" if found.frequency_mhz else ""
    return (
        f"{f'{weight:g} · ' * (weight != 1)}{significant(found.value)} / {significant(found.limit)} {found.unit}{where}"
    )


def _side_table(result: Result, assessment: Assessment, total: SumResult, rule: SumRule) -> Iterator[Block]:
    if rule.side_table:
        terms = {term.source: (term.check, term.ratio) for term in total.terms[:_MOST_WORKED]}
        _, peak_spacing_mm = spacings(result.device, exposure_of(result, assessment), list(terms))
        portable = {each.name for each in assessment.sources if each.device_class == "portable"}
        side = rule.side_table(Terms(terms, peak_spacing_mm, portable, assessment.population, assessment.body))
        rows = [[figure(*cell) if isinstance(cell, tuple) else text(cell) for cell in row] for row in side.rows]
        yield from table(side.caption, side.headings, rows)
