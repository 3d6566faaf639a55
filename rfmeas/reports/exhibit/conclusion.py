"""The conclusion and the signatures."""

from collections.abc import Iterator, Sequence

from rfmeas.basics.findings import listed
from rfmeas.model.device import ReportSettings
from rfmeas.reports import phrases
from rfmeas.reports.document import Cell, Paragraph, Table, shortened, text
from rfmeas.reports.exhibit import manual
from rfmeas.rules.engine.outcome import Assessment, passes
from rfmeas.rules.engine.result import Result

_MEANINGS = {
    "exempt": "is exempt from routine RF exposure evaluation",
    "compliant": "is not exempt, but is shown to keep to the exposure limits",
    "evaluation-required": "is neither exempt nor shown to comply, and needs an RF exposure evaluation",
    "exceeds-limit": "exceeds the exposure limits",
}


def statements(result: Result) -> Iterator[Paragraph]:
    """The verdicts in sentences, and what the user manual must say."""
    alike: dict[tuple[str, str], list[Assessment]] = {}
    for each in result.assessments:
        alike.setdefault((each.rules, each.verdict), []).append(each)
    for assessments in alike.values():
        yield Paragraph(_sentence(assessments), leads=True)
    if above := listed(
        (level.label for level in result.levels if not all(limit.passed for limit in level.tune_up)), separator="; "
    ):
        yield Paragraph(
            f"The unit does not pass: its power is above the declared tune-up maximum for {above}.", "bad", leads=True
        )
    if any(finding.code == "exempt-but-over-limit" for finding in result.findings):
        yield Paragraph(
            "A source or a group is exempt from evaluation, but the limit still holds, and at the assessed distance "
            "its far-field estimate is over it.",
            leads=True,
        )
    if result.simulated:
        yield Paragraph(
            "The readings are simulated, so this report says nothing of a real device and cannot be filed.", leads=True
        )
    if result.passed:
        yield from manual.statements(result)
    else:
        yield Paragraph("No separation distance for the user manual follows from this assessment.", "bad", leads=True)


def signatures(settings: ReportSettings) -> Table:
    """Who signs, with room to do so."""
    names = {"Prepared by": settings.prepared_by, "Reviewed by": settings.reviewed_by}
    names = {role: name for role, name in names.items() if name or role == "Prepared by"}
    blank = Cell("\xa0")
    rows = [
        (text(role), text(shortened(name, 200)) if name else blank, blank, blank)
        for role, name in (names | {"Approved by": settings.approved_by}).items()
    ]
    return Table("Signatures", ("Role", "Name", "Signature", "Date"), rows, is_form=True)


def _sentence(assessments: Sequence[Assessment]) -> str:
    """One rule set's conditions that have the same verdict."""
    first = assessments[0]
    conditions = listed((shortened(phrases.condition(each), 150) for each in assessments), separator="; ")
    sentence = f"{first.title} ({conditions}): the device {_MEANINGS[first.verdict]}."
    failing = [source.name for each in assessments for source in each.sources if not passes(source.verdict)]
    groups = (group for each in assessments for group in each.groups if not passes(group.verdict))
    failing += [f"{phrases.together(names)} together" for names in dict.fromkeys(each.sources for each in groups)]
    concerned = listed((shortened(name, 150) for name in failing), separator="; ")
    return f"{sentence} This concerns {concerned}." if failing else sentence
