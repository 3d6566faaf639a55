"""How the terminal's output ends: one table, the findings in brief, and the verdict."""

import re
from collections import defaultdict
from collections.abc import Iterator, Sequence
from textwrap import shorten
from typing import NamedTuple

from rich.cells import cell_len

from rfmeas.basics.findings import Finding
from rfmeas.reports import phrases
from rfmeas.reports.lines import MOST_SHOWN, SEVERITY_TONES, UNLIMITED, Line, Screen, Tone, the_rest
from rfmeas.rules.engine.outcome import Assessment, GroupResult, SourceResult, passes
from rfmeas.rules.engine.result import Result
from rfmeas.units import display

#: A warning is cut to about two lines of a small terminal, and a name to a column.
_LONGEST_WARNING, _LONGEST_NAME, _SHORTEST_NAME = 150, 40, 16


class _Row(NamedTuple):
    source: str
    rules: str
    route: str
    figures: str
    margin: str
    #: The verdict, where it is not a pass.
    failure: str

    @property
    def tone(self) -> Tone:
        return "heading" if self is _HEADINGS else "bad" if self.failure else "plain"


_HEADINGS = _Row("Source", "Rules", "Route", "Value against limit", "Margin", "")


def closing_lines(result: Result, screen: Screen = UNLIMITED) -> Iterator[Line]:
    """All that `--brief` prints. The verdict is the last line."""
    yield from _table(result.assessments, screen)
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


def _table(assessments: Sequence[Assessment], screen: Screen) -> Iterator[Line]:
    rows = [_HEADINGS]
    for each in assessments:
        rows += (_row(each, source) for source in phrases.worst_first(each.sources, MOST_SHOWN))
        rows += (_row(each, group) for group in phrases.worst_first(each.groups, MOST_SHOWN))
    texts = _aligned([row[:-1] for row in rows], screen)
    yield from _side_by_side(rows, texts, screen) if _fits(texts[0], screen) else _stacked(rows, screen)
    in_all = sum(len(each.sources) + len(each.groups) for each in assessments)
    yield from the_rest(in_all - len(rows[1:]), "rows that are no worse")


def _side_by_side(rows: Sequence[_Row], texts: Sequence[str], screen: Screen) -> Iterator[Line]:
    for row, text in zip(rows, texts, strict=True):
        if _fits(whole := f"{text}  {row.failure}".rstrip(), screen):
            yield Line(whole, tone=row.tone, wraps=False)
        else:
            yield from (Line(text.rstrip(), tone=row.tone, wraps=False), Line(row.failure, 2, row.tone))


def _stacked(rows: Sequence[_Row], screen: Screen) -> Iterator[Line]:
    """On a narrow screen, the names stand above their figures."""
    texts = _aligned([(row.route, row.figures, row.margin) for row in rows], screen)
    for row, text in zip(rows, texts, strict=True):
        if row is not _HEADINGS:
            yield Line(f"{row.source}, {row.rules}" + f": {row.failure}" * bool(row.failure), tone=row.tone)
        yield Line(text.rstrip(), 2, row.tone, wraps=False)


def _fits(text: str, screen: Screen) -> bool:
    return screen.columns is None or cell_len(text) < screen.columns


def _aligned(rows: Sequence[Sequence[str]], screen: Screen) -> list[str]:
    """Lines of equal width, with the last column to the right. A Chinese character takes two places."""
    spelled = [list(map(screen.spelled, row)) for row in rows]
    widths = [max(map(cell_len, column)) for column in zip(*spelled, strict=True)]
    lines = []
    for row in spelled:
        *gaps, last_gap = (" " * (width - cell_len(cell)) for cell, width in zip(row, widths, strict=True))
        lines.append("  ".join([*(cell + gap for cell, gap in zip(row[:-1], gaps, strict=True)), last_gap + row[-1]]))
    return lines


def _row(assessment: Assessment, part: SourceResult | GroupResult) -> _Row:
    name = _short(part.name) if isinstance(part, SourceResult) else _group_name(assessment, part)
    route, figures = phrases.route_and_figures(part)
    margin_db = phrases.shown_margin_db(part)
    margin = "" if margin_db is None else f"{display.down(margin_db)} dB"
    failure = "" if passes(part.verdict) else phrases.verdict(part.verdict)
    return _Row(name, _short(phrases.rules_name(assessment)), route, figures, margin, failure)


def _group_name(assessment: Assessment, group: GroupResult) -> str:
    """Each member is cut by itself, or groups that differ only in the middle would look alike."""
    if len(group.sources) == len(assessment.sources):
        return "All together"
    longest = max(_LONGEST_NAME // len(group.sources), _SHORTEST_NAME)
    return phrases.together([_short(name, longest) for name in group.sources])


def _short(name: str, longest: int = _LONGEST_NAME) -> str:
    """The middle goes, since long names tend to differ at an end."""
    name, half = " ".join(name.split()), longest // 2
    return name if len(name) <= longest else f"{name[: half - 3]}...{name[-half:]}"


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
    found = re.match(r'(?:"[^"]*"|.)*?(?:\.(?= [A-Z])|$)', " ".join(message.split()))
    sentence = found[0] if found else message
    # A long list of names must not crowd out what is said of them.
    names, colon, said = sentence.partition(": ")
    if colon and len(sentence) > _LONGEST_WARNING:
        return f"{_short(names, 2 * _LONGEST_NAME)}: {shorten(said, _LONGEST_WARNING, placeholder=' ...')}"
    return shorten(sentence, _LONGEST_WARNING, placeholder=" ...")
