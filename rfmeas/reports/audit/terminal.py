"""An audit as lines of text: the slips, the remarks, what was not checked, and last the outcome."""

from collections import defaultdict
from collections.abc import Iterator, Sequence

from rfmeas.auditing.outcome import Audit, Remark, Slip
from rfmeas.reports.audit import phrases
from rfmeas.reports.lines import Line, Tone

#: With more slips than this, like ones are folded into the first. The JSON and the marked copy have them all.
_MOST_UNFOLDED = 8
#: The longest that a list may be after that.
_MOST_SHOWN = 25


def audit_lines(audit: Audit) -> Iterator[Line]:
    """The whole output."""
    yield Line(f"Audit of {audit.path}", tone="heading")
    groups = _folded(audit.slips)
    for first, *alike in groups[:_MOST_SHOWN]:
        yield Line()
        yield from _slip(audit, first)
        if alike:
            yield Line(f"Likewise in {phrases.places(audit, [each.address for each in alike])}.", 2)
    if rest := sum(map(len, groups[_MOST_SHOWN:])):
        yield Line()
        yield Line(f"... and {phrases.counted(rest, 'more slip')}; --json and -o have them all.")
    yield from _remarks(audit, "Remarks", audit.remarks, "plain")
    yield from _remarks(audit, "Not checked", audit.unchecked, "caution")
    yield Line()
    yield Line(phrases.rules_used(audit))
    yield Line(phrases.outcome(audit), tone=phrases.tone(audit))


def _folded(slips: Sequence[Slip]) -> list[list[Slip]]:
    """Slips are alike if they stand under one heading, and have the same kind and effect."""
    if len(slips) <= _MOST_UNFOLDED:
        return [[slip] for slip in slips]
    groups = defaultdict(list)
    for slip in slips:
        groups[slip.heading, slip.kind, slip.effect].append(slip)
    return list(groups.values())


def _slip(audit: Audit, slip: Slip) -> Iterator[Line]:
    tone: Tone = "bad" if slip.effect == "verdict" else "heading" if slip.effect == "rounding" else "caution"
    figures = f"printed {phrases.printed_figure(slip)}, should be {phrases.right_figure(slip)}"
    yield Line(f"{phrases.place(audit, slip.address)}  {slip.heading}: {figures}", tone=tone)
    yield Line(f"Working: {slip.working}", 2)
    yield Line(f"Cause:   {slip.cause}", 2)
    yield Line(f"Effect:  It {phrases.EFFECT_PHRASES[slip.effect]}.", 2, "bad" if slip.effect == "verdict" else "plain")


def _remarks(audit: Audit, title: str, remarks: Sequence[Remark], tone: Tone) -> Iterator[Line]:
    if not remarks:
        return
    yield Line()
    yield Line(title, tone="heading")
    for remark in remarks[:_MOST_SHOWN]:
        cells = f"{phrases.places(audit, remark.addresses)}: " * bool(remark.addresses)
        yield Line(f"[{remark.kind}] {cells}{remark.message}", 2, tone)
    if len(remarks) > _MOST_SHOWN:
        yield Line(f"... and {len(remarks) - _MOST_SHOWN:,} more; --json and -o have them all.", 2)
