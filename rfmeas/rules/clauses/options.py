"""The options of a formula, checked. A misspelt one must not fall back on another."""

from collections.abc import Sequence
from typing import get_args

from rfmeas.model.device import Body, Population
from rfmeas.units.arrays import Array as Array


def choice(name: str, value: str, allowed: Sequence[str]) -> str:
    """`value`, once it is known to be allowed."""
    if value not in allowed:
        raise ValueError(f"{name} must be one of {', '.join(allowed)}, not {value!r}")
    return value


def population_of(population: Population) -> Population:
    """`population`, once it is known to name one."""
    choice("population", population, get_args(Population))
    return population


def is_occupational(population: Population) -> bool:
    """Whether `population` names workers."""
    return population_of(population) == "occupational"


def body_part(body: str) -> str:
    """`body`, once it is known to name one."""
    return choice("body", body, get_args(Body))
