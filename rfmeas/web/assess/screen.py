"""What the view shows at one moment, and the HTML that takes a page from one such moment to the next."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from rfmeas.files.grid import column_letters
from rfmeas.reports import outlook, phrases
from rfmeas.reports.audit import phrases as audit_phrases
from rfmeas.reports.audit.marks import STATUSES, notes_of
from rfmeas.reports.exhibit.calculation import chart
from rfmeas.rules.engine.outcome import passes
from rfmeas.rules.regulations import RULE_SETS
from rfmeas.units import display
from rfmeas.web.assess.downloads import beside
from rfmeas.web.assess.draft import Draft
from rfmeas.web.assess.figures import Group, groups_of
from rfmeas.web.assess.judging import Judgement, judged
from rfmeas.web.assess.menus import CHOICES
from rfmeas.web.assess.messages import Message, messages_of
from rfmeas.web.assess.sheets import Line, Sheet, key_of, sheets_of

#: The spaces inside a figure: before its unit, after "at" or an operator, and before a comparison.
_INSIDE_A_FIGURE = re.compile(r"(?<=\d) (?!at\b)(?=[^\W\d]|%)|(?:(?<=\bat)|(?<=[+=≤<>])) (?=[-−\d])| (?=[≤<>])")


def _unbroken(text: object) -> str:
    return _INSIDE_A_FIGURE.sub("\N{NO-BREAK SPACE}", str(text or ""))


#: What the templates use besides a screen.
_TOOLS = {
    "phrases": phrases,
    "audit_phrases": audit_phrases,
    "outlook": outlook,
    "display": display,
    "unbroken": _unbroken,
    "passes": passes,
    "chart": chart,
    "beside": beside,
    "notes_of": notes_of,
    "key_of": key_of,
    "column_letters": column_letters,
    "STATUSES": STATUSES,
    "RULE_SETS": RULE_SETS,
    "CHOICES": CHOICES,
}


@dataclass(frozen=True)
class Screen:
    """`opening` tells one opened file from another, and `revision` one state from another. Neither ever recurs."""

    opening: int = 0
    revision: int = 0
    draft: Draft | None = None
    judgement: Judgement | None = None
    messages: Sequence[Message] = ()
    sheets: Sequence[Sheet] = ()
    pages: Sequence[str] = ()
    groups: Sequence[Group] = ()

    @classmethod
    def of(cls, draft: Draft, folder: Path, opening: int, revision: int) -> "Screen":
        """Judge a draft, and lay it out."""
        judgement = judged(draft, folder)
        messages = list(messages_of(judgement, draft.grids))
        sheets, pages = sheets_of(draft, judgement, messages)
        return cls(opening, revision, draft, judgement, messages, sheets, pages, groups_of(draft, messages))

    @property
    def rules(self) -> Sequence[str]:
        """The rule sets in force, as far as they can be told without a result."""
        assert self.draft
        given = self.draft.options.get("rules", "").split(",") if "rules" in self.draft.options else None
        stated = given or self.draft.keys.get("rules") or next(iter(RULE_SETS))
        return stated if isinstance(stated, list) else [stated]

    def values(self) -> dict[str, Any]:
        """What a template is filled with."""
        return {"screen": self, "draft": self.draft, "judgement": self.judgement, **_TOOLS}

    def changed_since(self, before: "Screen") -> list[tuple[Line, Line]] | None:
        """Each line that differs, as it was and as it is. None if the table has another shape."""
        if _shape(before) != _shape(self):
            return None
        return [(old, new) for old, new in zip(_lines(before), _lines(self), strict=True) if old != new]


def _lines(screen: Screen) -> Iterator[Line]:
    return (line for sheet in screen.sheets for line in sheet.lines)


def _shape(screen: Screen) -> object:
    return screen.opening, screen.pages, [(line.remarks.key, list(line.menus)) for line in _lines(screen)]
