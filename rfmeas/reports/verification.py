"""A run's verification in words."""

from collections.abc import Iterator

from rfmeas.basics.findings import listed
from rfmeas.records.verification import Verification
from rfmeas.reports import phrases
from rfmeas.reports.lines import Line


def verification_lines(found: Verification) -> Iterator[Line]:
    """The headline, and then what differs."""
    yield _verification_headline(found)
    if found.intact and not found.passed:
        yield Line(f"Recorded by {found.recorded}", 2)
        yield Line(f"This release, {found.now}" if found.now else "This release gives no verdict, because:", 2)
    yield from (Line(problem, 2) for problem in found.problems)
    if found.outcome == "judged-differently":
        yield Line(
            "Another release made this record. Unless a correction since then explains these differences, "
            "result.json or a reading was rewritten together with its hash.",
            2,
            "caution",
        )
    if found.recorded and found.recorded.software == "rfmeas 0.1.0":
        yield Line(
            "rfmeas 0.1.0 took these readings. It read some signals low, which no record can show; "
            'the manual lists them under "Upgrading from 0.1".',
            2,
            "caution",
        )
    findings = [place for place in found.added if place.startswith("findings[")]
    yield from (Line(f"{place}: new in this release; rfmeas evaluate shows it", 2, "caution") for place in findings)
    if others := [place.rpartition(".")[2] for place in found.added if place not in findings]:
        yield Line(f"This release adds {listed(others)}", 2)
    if found.line_ends_converted:
        names = listed(found.line_ends_converted)
        yield Line(
            f"Line ends were converted, as by Git's core.autocrlf, and nothing else changed, in {names}", 2, "caution"
        )
    yield from (Line(f"{name}: added later, and no part of the record", 2, "caution") for name in found.unlisted)
    if found.simulated:
        yield Line(phrases.SIMULATED, tone="caution")


def _verification_headline(found: Verification) -> Line:
    intact = f"all {found.files} files are intact"
    if found.passed:
        state = intact if found.line_ends_converted else f"all {found.files} files are unchanged"
        return Line(f"VERIFIED: {state}, and the readings give the same result", tone="good")
    if not found.recorded or not found.intact:
        return Line("NOT VERIFIED: the record is damaged, altered or unfinished", tone="bad")
    if not found.now:
        return Line(f"NOT JUDGED AGAIN: {intact}, but this release cannot assess them", tone="caution")
    if found.recorded.passed and not found.now.passed:
        return Line(f"NO LONGER PASSES: {intact}, but this release does not confirm the recorded pass", tone="bad")
    what = (
        "figures"
        if (found.recorded.passed, found.recorded.verdict) == (found.now.passed, found.now.verdict)
        else "verdict"
    )
    return Line(f"JUDGED DIFFERENTLY: {intact}, but this release differs in its {what}", tone="caution")
