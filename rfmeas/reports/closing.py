"""How the terminal's output ends: one table, the findings in brief, and the verdict."""

import re
from collections import defaultdict
from collections.abc import Iterator, Sequence
from textwrap import shorten
from typing import NamedTuple

from rfmeas.basics.findings import Finding
from rfmeas.reports import phrases
from rfmeas.reports.lines import MOST_SHOWN, SEVERITY_TONES, Line, the_rest
from rfmeas.rules.engine.outcome import Assessment, GroupResult, SourceResult, passes
from rfmeas.rules.engine.result import Result
from rfmeas.units import display

#: A warning is cut to about two lines of a small terminal, and a name to a column.
_LONGEST_WARNING, _LONGEST_NAME = 150, 40


class _Row(NamedTuple):
    source: str
    rules: str
    route: str
    figures: str
    margin: str
    #: The verdict, where it is not a pass.
    failure: str


_HEADINGS = _Row("Source", "Rules", "Route", "Value against limit", "Margin", "")


def closing_lines(result: Result) -> Iterator[Line]:
    """All that `--brief` prints. The verdict is the last line."""
    yield from _table(result.assessments)
    if result.findings:
        yield Line()
        yield from _findings(result.findings)
    yield Line()
    if result.simulated:
        yield Line(phrases.SIMULATED, tone="caution")
    yield verdict_line(result)


def verdict_line(result: Result) -> Line:
    """The result in one line."""
    return Line(phrases.headline(result), tone="good" if result.passed else "bad")


def _table(assessments: Sequence[Assessment]) -> Iterator[Line]:
    rows = [_HEADINGS]
    for each in assessments:
        rows += (_source_row(each, source) for source in phrases.worst_first(each.sources, MOST_SHOWN))
        rows += (_group_row(each, group) for group in phrases.worst_first(each.groups, MOST_SHOWN))
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    for row in rows:
        cells = (f"{cell:{side}{width}}" for cell, side, width in zip(row, "<<<<><", widths, strict=True))
        text = "  ".join(cells).rstrip()
        yield Line(text, tone="heading" if row is _HEADINGS else "bad" if row.failure else "plain", wraps=False)
    in_all = sum(len(each.sources) + len(each.groups) for each in assessments)
    yield from the_rest(in_all - len(rows[1:]), "rows that are no worse")


def _source_row(assessment: Assessment, source: SourceResult) -> _Row:
    shown = phrases.deciding(source)
    route = shown.title + " and others" * bool(shown.others)
    figures = phrases.comparison(shown.figures)
    rules = phrases.rules_name(assessment)
    return _Row(_short(source.name), rules, route, figures, _margin(shown.margin_db), _failure(source))


def _group_row(assessment: Assessment, group: GroupResult) -> _Row:
    total = next(each for each in group.sums if each.id == group.deciding_sum)
    name = "All together" if len(group.sources) == len(assessment.sources) else _short(phrases.together(group.sources))
    figures = phrases.sum_comparison(total) or "cannot be added"
    return _Row(name, phrases.rules_name(assessment), total.title, figures, _margin(group.margin_db), _failure(group))


def _short(name: str) -> str:
    """The middle goes, since long names tend to differ at an end."""
    name, half = " ".join(name.split()), _LONGEST_NAME // 2
    return name if len(name) <= _LONGEST_NAME else f"{name[: half - 3]}...{name[-half:]}"


def _margin(margin_db: float | None) -> str:
    return "" if margin_db is None else f"{display.down(margin_db)} dB"


def _failure(part: SourceResult | GroupResult) -> str:
    return "" if passes(part.verdict) else phrases.verdict(part.verdict)


def _findings(findings: Sequence[Finding]) -> Iterator[Line]:
    """One line for each kind of error or warning, and one for all that is only information."""
    kinds: dict[tuple[str, str], list[Finding]] = defaultdict(list)
    for finding in findings:
        kinds[finding.severity, finding.code].append(finding)
    for first, *others in kinds.values():
        if first.severity != "info":
            words = first.message if first.severity == "error" else _first_sentence(first.message)
            more = f" ({len(others)} more of this kind)" * bool(others)
            yield Line(f"{first.severity} [{first.code}] {words}{more}", tone=SEVERITY_TONES[first.severity])
    if informing := [f"[{code}]" for severity, code in kinds if severity == "info"]:
        yield Line(f"info {' '.join(informing)}")


def _first_sentence(message: str) -> str:
    """A full stop within quotation marks, as in a column's heading, ends no sentence."""
    sentence = re.match(r'(?:"[^"]*"|.)*?(?:\.(?= [A-Z])|$)', " ".join(message.split()))
    return shorten(sentence[0] if sentence else message, _LONGEST_WARNING, placeholder=" ...")
