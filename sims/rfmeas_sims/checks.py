"""Checks of the values in a scene. Each raises a ValueError that names the field."""

import math
from collections.abc import Iterable, Sequence
from numbers import Real


def checked_number(name: str, value: object) -> float:
    if isinstance(value, bool) or not isinstance(value, Real) or not math.isfinite(value):
        raise ValueError(f"{name} is {value!r}; expected a finite number")
    return float(value)


def checked_numbers(name: str, values: Iterable[float]) -> tuple[float, ...]:
    try:
        return tuple(checked_number(name, value) for value in values)
    except (TypeError, ValueError):
        raise ValueError(f"{name} is {values!r}; expected a list of finite numbers") from None


def require_positive(name: str, value: float) -> None:
    if checked_number(name, value) <= 0:
        raise ValueError(f"{name} is {value!r}; expected more than 0")


def require_between(name: str, value: float, low: float, high: float) -> None:
    if not low <= checked_number(name, value) <= high:
        raise ValueError(f"{name} is {value!r}; expected {low:g} to {high:g}")


def require_one_of(name: str, value: object, known: Sequence[str]) -> None:
    if value not in known:
        raise ValueError(f"{name} is {value!r}; expected one of {', '.join(known)}")


def require_port(port: object) -> None:
    if type(port) is not int or not 0 <= port <= 65535:
        raise ValueError(f"port is {port!r}; expected a whole number from 0 to 65535")


def checked_traits(traits: Sequence[str], possible: Sequence[str], owner: str) -> tuple[str, ...]:
    listed = isinstance(traits, Sequence) and not isinstance(traits, str)
    if not listed or any(each not in possible for each in traits):
        expected = f"a list of any of {', '.join(possible)}" if possible else "none"
        raise ValueError(f"traits is {traits!r}; for {owner}, expected {expected}")
    return tuple(traits)
