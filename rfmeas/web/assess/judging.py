"""Ask the library what it makes of a draft."""

import os
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any, TypeVar

from rfmeas.api import assessed
from rfmeas.auditing.auditor import audit_of
from rfmeas.auditing.outcome import Audit
from rfmeas.basics.errors import InputError
from rfmeas.files.device import read_device
from rfmeas.files.device_table import checked_meanings
from rfmeas.files.inputs import Problems
from rfmeas.files.overrides import overrides_of
from rfmeas.files.power_table import layouts_of
from rfmeas.files.power_table.headings import RESULTS
from rfmeas.files.power_table.layout import Layout
from rfmeas.files.power_table.options import TableOptions
from rfmeas.rules.engine.result import Result
from rfmeas.web.assess.draft import Draft

T = TypeVar("T")


@dataclass(frozen=True)
class Judgement:
    """A result, or else the problems that stand in its way. The same goes for the audit, if one is wanted."""

    result: Result | None
    problems: Sequence[str]
    layouts: Sequence[Layout]
    audit: Audit | None
    audit_problems: Sequence[str]


def judged(draft: Draft, folder: Path) -> Judgement:
    """What `evaluate` and `audit` say, with files named as they are from the folder."""

    def attempt(step: Callable[[Draft], T]) -> tuple[T | None, Sequence[str]]:
        try:
            return step(draft), ()
        except InputError as error:
            return None, [each.replace(f"{folder}{os.sep}", "") for each in error.problems]
        except Exception as error:
            # Raised any further, it would leave the last verdict beside the edited figure.
            return None, [f"rfmeas failed unexpectedly ({error!r})."]

    audit = attempt(_audit) if draft.audited else (None, ())
    return Judgement(*attempt(_result), attempt(_layouts)[0] or (), *audit)


def has_printed_results(draft: Draft) -> bool:
    """Whether an audit finds anything to recompute in a table that has columns of results."""
    problems = Problems()
    layouts = problems.attempt(_layouts, draft) or ()
    printed = any(block.having(*RESULTS) for layout in layouts for block in layout.blocks)
    return printed and problems.attempt(_audit, draft) is not None


def _audit(draft: Draft) -> Audit:
    rules, distance, more = _options(draft)
    overrides = overrides_of(rules, distance, more | {"column": draft.all_columns})
    return audit_of(draft.table_file() or draft.file(), overrides)


def _result(draft: Draft) -> Result:
    rules, distance, more = _options(draft)
    return assessed(read_device(draft.file(), rules, distance, more=more))


def _options(draft: Draft) -> tuple[str | None, str | None, dict[str, Any]]:
    more: dict[str, Any] = {**draft.options, "separate": "separate" in draft.options, "column": dict(draft.columns)}
    return more.pop("rules", None), more.pop("distance", None), more


def _layouts(draft: Draft) -> list[Layout]:
    table = draft.table_file()
    options = TableOptions(checked_meanings(draft.all_columns, "option: column"), draft.sheet)
    return layouts_of(table, options) if table else []
