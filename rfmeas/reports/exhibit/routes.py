"""Each source by its one route: its channels and the margins that follow, and the routes that it does not use."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import cache

from rfmeas.basics.findings import listed
from rfmeas.model.device import Exposure
from rfmeas.reports import phrases
from rfmeas.reports.document import Block, Heading, table, text
from rfmeas.rules.clauses.route import Route
from rfmeas.rules.engine.averaging import averaged
from rfmeas.rules.engine.batch import Batch, batch_of
from rfmeas.rules.engine.check_results import Worst, shown_mhz, unit_of, worst_of
from rfmeas.rules.engine.judged import Judged
from rfmeas.rules.engine.outcome import Assessment, ChannelResult, Check, GroupResult, SourceResult
from rfmeas.rules.engine.result import Result
from rfmeas.rules.regulations import rule_set
from rfmeas.units import display


def route_of(assessment: Assessment, check_id: str) -> Route:
    """The route behind a check."""
    return next(route for route in rule_set(assessment.rules).routes if route.id == check_id)


def exposure_of(result: Result, assessment: Assessment) -> Exposure:
    """The condition that was assessed."""
    return next(each for each in result.device.exposure if each.name == assessment.exposure)


def batch_for(result: Result, assessment: Assessment) -> Batch:
    """The levels as the assessment judged them."""
    rules = rule_set(assessment.rules)
    levels = [averaged(level, rules, assessment.population) for level in result.levels]
    return batch_of(result.device, exposure_of(result, assessment), rules.id, levels)


def channels(result: Result, assessment: Assessment) -> list[tuple[SourceResult, ChannelResult]]:
    """Every channel, by its source's route wherever that gives it the same verdict."""

    @cache
    def by(check_id: str) -> tuple[Judged, Worst]:
        batch = batch_for(result, assessment)
        judged = Judged(route_of(assessment, check_id), batch)
        return judged, worst_of(judged, batch)

    def shown(source: SourceResult) -> Iterator[ChannelResult]:
        check = phrases.deciding(source).figures
        for channel in source.channels:
            parts = channel.parts or (channel,)
            if isinstance(check, Check) and any(part.check != check.id for part in parts):
                judged, worst = by(check.id)
                same = "exempt" if judged.route.exemption else "compliant"
                if judged.passed[channel.level] and channel.verdict == same:
                    parts = (_by_route(channel, judged.route, worst),)
            yield from parts

    return [(source, channel) for source in assessment.sources for channel in shown(source)]


def _by_route(channel: ChannelResult, route: Route, worst: Worst) -> ChannelResult:
    frequency_mhz, compared_mw, value, limit = (
        float(each[channel.level]) for each in (worst.frequency_mhz, worst.compared_mw, worst.value, worst.limit)
    )
    return replace(
        channel,
        check=route.id,
        frequency_mhz=shown_mhz(frequency_mhz),
        compared_mw=compared_mw,
        value=value,
        limit=limit,
        unit=unit_of(route, frequency_mhz, channel.distance_mm),
        ratio=value / limit,
        parts=(),
    )


def others(assessment: Assessment, sources: Sequence[SourceResult], groups: Sequence[GroupResult]) -> Iterator[Block]:
    """One table of what was tried and is not relied on. Sources that fare alike share a row."""
    tried: dict[str, dict[str, list[str]]] = {route.title: {} for route in rule_set(assessment.rules).routes}
    for source in sources:
        shown = phrases.deciding(source)
        for check in source.checks:
            if check.id not in (shown.route, *shown.others):
                tried[check.title].setdefault(_outcome(check), []).append(source.name)
    for group in groups:
        for total in group.sums[:-1]:
            alike = tried.setdefault(total.title, {}).setdefault(phrases.sum_line(assessment, total), [])
            alike.append(phrases.together(group.sources))
    rows = [
        [text(title), text("all" if len(names) == len(assessment.sources) > 1 else listed(names, 24)), text(outcome)]
        for title, outcomes in tried.items()
        for outcome, names in outcomes.items()
    ]
    if rows:
        yield Heading("Other routes", 2)
        yield from table("Routes that are not relied on", ("Route", "Tried for", "Outcome"), rows, grouped=True)


def _outcome(check: Check) -> str:
    if not check.applies:
        return f"does not apply: {check.reason}"
    loop = f"; as a small loop, at most {display.ratio(check.loop_ratio)} of the limit" if check.loop_ratio else ""
    return f"{'met' if check.passed else 'not met'}: {phrases.comparison(check)}{loop}"
