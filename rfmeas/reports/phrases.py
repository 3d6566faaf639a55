"""The wording that the terminal, the report and JUnit share."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import TypeVar

from rfmeas.rules.engine import stated
from rfmeas.rules.engine.outcome import (
    Assessment,
    ChannelResult,
    Check,
    GroupResult,
    SourceResult,
    StatedResult,
    SumResult,
    passes,
)
from rfmeas.rules.engine.result import Result
from rfmeas.rules.regulations import rule_set
from rfmeas.units import display
from rfmeas.units.convert import to_db

_Part = TypeVar("_Part", SourceResult, GroupResult)

SIMULATED = "SIMULATED: the readings come from simulated instruments, not from a device."
_VERDICTS = {
    "exempt": "exempt",
    "compliant": "compliant",
    "evaluation-required": "evaluation required",
    "exceeds-limit": "exceeds the limit",
}
_BODIES = {"head-body": "head and body", "extremity": "extremity", "implant": "implant"}


def verdict(name: str) -> str:
    """A verdict in plain words."""
    return _VERDICTS[name]


def margin(margin_db: float | None) -> str:
    """A margin, rounded towards failing."""
    return "" if margin_db is None else f"margin {display.down(margin_db)} dB"


def shown_margin_db(part: Result | Assessment | SourceResult | GroupResult) -> float | None:
    """The least margin of the routes that are shown. The JSON's is higher where another route leaves more."""
    if isinstance(part, GroupResult) or part.margin_db is None:
        return part.margin_db
    if isinstance(part, SourceResult):
        return deciding(part).margin_db
    own = map(shown_margin_db, part.sources if isinstance(part, Assessment) else part.assessments)
    return min(each for each in (part.margin_db, *own) if each is not None)


def outcome(part: Result | Assessment | SourceResult | GroupResult) -> str:
    """A verdict with its margin."""
    return ", ".join(filter(None, (verdict(part.verdict), margin(shown_margin_db(part)))))


def headline(result: Result) -> str:
    """The result in one line."""
    if result.passed:
        return f"PASS: {outcome(result)}"
    if passes(result.verdict):
        excess_db = max(limit.level_dbm - limit.max_dbm for level in result.levels for limit in level.tune_up)
        return f"NOT PASSED: the power is {display.significant(excess_db, 3)} dB above the tune-up maximum"
    return f"NOT PASSED: {outcome(result)}"


def who(assessment: Assessment) -> str:
    """Who is exposed, and where."""
    population = "general population" if assessment.population == "general" else "occupational use"
    return f"{population}, {_BODIES[assessment.body]}" + ", with ground reflection" * assessment.ground_reflection


def condition(assessment: Assessment) -> str:
    """The same, after the condition's name if it has one."""
    return who(assessment) if assessment.exposure == "default" else f"{assessment.exposure}: {who(assessment)}"


def together(sources: Sequence[str]) -> str:
    """The name of a group."""
    return " + ".join(sources) if len(sources) <= 12 else f"{len(sources)} sources"


def name_of(part: SourceResult | GroupResult) -> str:
    """The name of a source or a group."""
    return together(part.sources) if isinstance(part, GroupResult) else part.name


def rules_name(assessment: Assessment) -> str:
    """The rule set's short name, with the condition's if it has one."""
    return assessment.rules if assessment.exposure == "default" else f"{assessment.rules} ({assessment.exposure})"


def badness(part: Assessment | SourceResult | GroupResult) -> tuple[bool, float]:
    """A sort key that puts the worst first."""
    return passes(part.verdict), -math.inf if part.margin_db is None else part.margin_db


def worst_first(parts: Sequence[_Part], most: int) -> Sequence[_Part]:
    """All sources or groups in their own order, or of too many the worst."""
    return parts if len(parts) <= most else sorted(parts, key=badness)[:most]


def check_title(source: SourceResult, check_id: str | None) -> str:
    """The name of one of a source's checks, or of a stated evaluation."""
    titles = stated.TITLES | {check.id: check.title for check in source.checks}
    return titles[check_id] if check_id else "No route applies"


def comparison(check: Check | ChannelResult) -> str:
    """A value against its limit, such as `0.7816 mW ≤ 2.717 mW`."""
    if check.value is None or check.limit is None:
        return ""
    value, limit = value_and_limit(check.value, check.limit, check.unit)
    unit = f" {check.unit}" if check.unit else ""
    return f"{value}{unit} {'≤' if check.value <= check.limit else '>'} {limit}{unit}"


def value_and_limit(value: float, limit: float, unit: str) -> tuple[str, str]:
    """The two figures. One without a unit is a rule's own, which it gives to one decimal."""
    return display.compared(value, limit) if unit else (f"{value:.1f}", f"{limit:.1f}")


def check_line(assessment: Assessment, check: Check) -> str:
    """What a check found, or why it does not apply."""
    if not check.applies:
        return f"does not apply: {check.reason}"
    unrounded = (
        ""
        if check.unrounded is None
        else f" ({display.significant(check.unrounded, 2 if check.unrounded < 1 else 3)} before rounding)"
    )
    route = rule_set(assessment.rules).route(check.id)
    compared = route.value_name if route and check.unit != "mW" else check.quantity
    figures = f"{compared} {comparison(check)}{unrounded} at {display.frequency(check.frequency_mhz)}"
    if check.loop_ratio is not None:
        figures += f"; as a small loop, at most {display.ratio(check.loop_ratio)} of the limit"
    return f"{'met' if check.passed else 'not met'}: {figures}, {margin(check.margin_db)}"


def stated_line(evaluation: StatedResult) -> str:
    """A stated evaluation against its limit."""
    title, unit = stated.TITLES[evaluation.id], evaluation.unit
    if evaluation.limit is None:
        return f"{title}: {display.significant(evaluation.value)} {unit}, which no limit here holds for"
    value, limit = display.compared(evaluation.value, evaluation.limit)
    return f"{title}: {value} {unit} {'≤' if evaluation.value <= evaluation.limit else '>'} {limit} {unit}"


@dataclass(frozen=True, slots=True)
class Deciding:
    """The one route by which a source is shown, with the figures and the margin of that same route."""

    #: A check's id, or a stated evaluation's. None where no route applies.
    route: str | None
    title: str
    #: The check; or the tightest channel, where a stated evaluation decides or the channels take different routes.
    figures: Check | ChannelResult
    margin_db: float | None
    #: The routes that the source's other channels need.
    others: tuple[str, ...] = ()


def deciding(source: SourceResult) -> Deciding:
    """What the terminal, the report and the page say of a source."""
    margin_db = source.margin_db
    for check in source.checks:
        if check.id == source.shown_by and check.margin_db is not None and margin_db is not None:
            if passes(source.verdict):
                return Deciding(check.id, check.title, check, min(check.margin_db, margin_db))
            if check.margin_db == margin_db:
                return Deciding(check.id, check.title, check, margin_db)
    part = min((each for each in source.parts if each.verdict == source.verdict), key=_room_db)
    if not passes(source.verdict):
        return Deciding(part.check, check_title(source, part.check), part, margin_db)
    others = tuple(each for each in source.decided_by if each != part.check)
    own_db = None if margin_db is None else min(margin_db, max(_room_db(part), 0.0))
    return Deciding(part.check, check_title(source, part.check), part, own_db, others)


def _room_db(part: ChannelResult) -> float:
    """How far a channel is below its limit. One that no route applies to is the tightest of all."""
    if part.ratio is None:
        return -math.inf
    squared = 2 if part.unit in ("V/m", "A/m") else 1
    return -squared * to_db(part.ratio) if part.ratio else math.inf


def source_outcome(source: SourceResult) -> str:
    """A source's verdict with its one route and margin."""
    if not passes(source.verdict):
        return outcome(source)

    def named(check_id: str | None) -> str:
        title = check_title(source, check_id)
        return "the " + (title if title[:2].isupper() else title[0].lower() + title[1:])

    shown = deciding(source)
    claim = ", ".join(filter(None, (f"{verdict(source.verdict)} by {named(shown.route)}", margin(shown.margin_db))))
    return claim + (f" (other channels by {' and '.join(map(named, shown.others))})" if shown.others else "")


def route_and_figures(part: SourceResult | GroupResult) -> tuple[str, str]:
    """What decides a source or a group, and its value against its limit."""
    if isinstance(part, GroupResult):
        return part.sums[-1].title, sum_comparison(part.sums[-1]) or "cannot be added"
    shown = deciding(part)
    return shown.title + " and others" * bool(shown.others), comparison(shown.figures)


def sum_line(assessment: Assessment, total: SumResult) -> str:
    """What a sum came to, or why it clears nothing."""
    if total.reason or total.ratio is None:
        return f"not met: {total.reason}"
    added = ""
    if rule_set(assessment.rules).sum_rule(total.id).adds and len(total.terms) <= 12:
        added = " + ".join(display.significant(term.ratio or 0) for term in total.terms) + " = "
    return f"{'met' if total.passed else 'not met'}: {added}{sum_comparison(total)}"


def sum_comparison(total: SumResult) -> str:
    """A sum against its limit, or nothing if it clears nothing."""
    if total.reason or total.ratio is None:
        return ""
    return f"{display.ratio(total.ratio)} {'≤' if total.passed else '>'} 1"


def direction(azimuth_deg: float | None, height_m: float | None, polarisation: str | None) -> str:
    """Where a turntable and a mast stood."""
    azimuth = None if azimuth_deg is None else f"azimuth {round(azimuth_deg)}°"
    height = None if height_m is None else f"height {height_m:.2f} m"
    return ", ".join(filter(None, (azimuth, height, polarisation)))
