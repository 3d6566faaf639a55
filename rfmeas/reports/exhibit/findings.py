"""The findings, each once, and how the input was read."""

import re
from collections.abc import Iterator, Sequence

from rfmeas.basics.findings import Finding
from rfmeas.reports.document import Block, Cell, Heading, Paragraph, Rows, table, text
from rfmeas.rules.engine.result import Result


def section(result: Result) -> Iterator[Block]:
    """The whole section."""
    yield Heading("Findings")
    found = list(_merged(result.findings, result.device.rules))
    yield from table("Findings", ("Severity", "Code", "Finding"), Rows(found, _row), is_vital=True)
    if not found:
        yield Paragraph("There are none.")
    yield from table("How the input was read", ("Note",), Rows(result.provenance.notes, lambda note: [text(note)]))


def _row(finding: Finding) -> list[Cell]:
    return [
        text(finding.severity, "bad" if finding.severity == "error" else "plain"),
        text(finding.code),
        text(re.sub("^the ", "The ", finding.message)),
    ]


def _merged(findings: Sequence[Finding], rules: Sequence[str]) -> Iterator[Finding]:
    """Those that read "sources (rule set): words" are one if their words are."""
    form = re.compile(rf" \(({'|'.join(map(re.escape, rules))})\): ")
    alike: dict[Finding, dict[str, list[str]]] = {}
    for each in findings:
        *subject, words = form.split(each.message, maxsplit=1)
        subjects = alike.setdefault(Finding(each.code, each.severity, words), {})
        if subject:
            subjects.setdefault(subject[0], []).append(subject[1])
    for each, subjects in alike.items():
        named = "; ".join(f"{sources} ({', '.join(ids)})" for sources, ids in subjects.items())
        yield Finding(each.code, each.severity, f"{named}: {each.message}") if named else each
