"""Devices built in memory, for tests of the levels and the rules."""

from typing import Any

from rfmeas.files.toml import CONTEXT
from rfmeas.model.device import Device
from rfmeas.rules.assessing import result_of
from rfmeas.rules.engine.outcome import ChannelResult, Check, GroupResult, SourceResult
from rfmeas.rules.engine.result import Result

RULE_SETS = ("fcc", "fcc-d01", "ised-5", "ised-6", "eu", "icnirp-2020")


def radio(name: str = "A", **keys: Any) -> dict[str, Any]:
    """A source at 2450 MHz with 0 dBi. A key that is None is left out."""
    source = {"name": name, "frequency": "2450 MHz", "gain": "0 dBi", **keys}
    return {key: value for key, value in source.items() if value is not None}


def device(
    rules: str | list[str],
    distance: str,
    *sources: dict[str, Any],
    body: str = "head-body",
    population: str = "general",
    **keys: Any,
) -> Device:
    """A device with one exposure condition, unless `exposure` is given."""
    exposure = {"distance": distance, "body": body, "population": population}
    return Device.model_validate(
        {"rules": rules, "exposure": exposure, "source": list(sources), **keys}, context=CONTEXT
    )


def assessed(rules: str | list[str], distance: str, *sources: dict[str, Any], **keys: Any) -> Result:
    """The result of `device`."""
    return result_of(device(rules, distance, *sources, **keys))


def source_of(result: Result, at: int = 0) -> SourceResult:
    """A source in the first assessment."""
    return result.assessments[0].sources[at]


def channel_of(result: Result, at: int = 0) -> ChannelResult:
    """A source's first channel in the first assessment."""
    return source_of(result, at).channels[0]


def check_of(result: Result, check: str, at: int = 0) -> Check:
    """A source's check in the first assessment."""
    return next(each for each in source_of(result, at).checks if each.id == check)


def group_of(result: Result) -> GroupResult:
    """The only group of the first assessment."""
    (group,) = result.assessments[0].groups
    return group
