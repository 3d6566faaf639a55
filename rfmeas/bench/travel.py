"""How far a search turns the table and moves the mast."""

from rfmeas.basics.errors import InputError
from rfmeas.basics.findings import Finding
from rfmeas.methods.maximum import CIRCLE_FROM_DEG

Limits = tuple[float, float]
#: The height scan of C63.4 and C63.10.
_HEIGHTS_M = (1.0, 4.0)
_SLACK_DEG, _SLACK_M = 360 - CIRCLE_FROM_DEG, 0.011


def azimuths_deg(stated: Limits | None, allowed: Limits | None, place: str) -> tuple[Limits, list[Finding]]:
    """One circle within the bench file's limits and the controller's, or less if the bench file says so."""
    low, high = _shared(stated or allowed or (0.0, 360.0), allowed)
    if high - low >= CIRCLE_FROM_DEG:
        low = max(low, min(0.0, high - 360))
        return (low, min(high, low + 360)), []
    if not stated or _cut(stated, (low, high), _SLACK_DEG):
        raise _refusal(place, "azimuth_limits", allowed or (low, high), stated, "deg", "a full circle")
    return (low, high), [_partial(f"the table was turned only from {low:g}° to {high:g}°")]


def heights_m(stated: Limits | None, allowed: Limits | None, place: str) -> tuple[Limits, list[Finding]]:
    """From 1 to 4 m, or as the bench file says."""
    low, high = _shared(stated or _HEIGHTS_M, allowed)
    if high >= low and not _cut(_HEIGHTS_M, (low, high), _SLACK_M):
        return (low, high), []
    if not stated or _cut(stated, (low, high), _SLACK_M):
        raise _refusal(place, "height_limits", allowed or (low, high), stated, "m", "1 to 4 m")
    return (low, high), [_partial(f"the mast was moved only from {low:g} to {high:g} m, not from 1 to 4 m")]


def _shared(wanted: Limits, allowed: Limits | None) -> Limits:
    return (max(wanted[0], allowed[0]), min(wanted[1], allowed[1])) if allowed else wanted


def _cut(wanted: Limits, got: Limits, slack: float) -> bool:
    return got[0] > got[1] or got[0] > wanted[0] + slack or got[1] < wanted[1] - slack


def _refusal(place: str, key: str, allowed: Limits, stated: Limits | None, unit: str, usual: str) -> InputError:
    low, high = allowed
    needed = f"{key} asks for {stated[0]:g} to {stated[1]:g} {unit}" if stated else f"a search needs {usual}"
    # The stated limits may spare a cable or a ceiling, so the advice stays within them.
    start, end = _shared(stated or allowed, allowed)
    advice = f'accept a smaller search with {key} = ["{start:g} {unit}", "{end:g} {unit}"]'
    return InputError(
        f"{place}: the controller allows only {low:g} to {high:g} {unit}, and {needed}. Widen its limits if that is "
        f"safe, or {advice if start < end else f'give {key} within them'}"
    )


def _partial(what: str) -> Finding:
    return Finding("partial-search", "warning", f"{what}, so a higher field may lie outside the search.")
