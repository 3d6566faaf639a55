"""A figure in dB that may depend on frequency."""

from collections.abc import Sequence
from itertools import pairwise
from typing import TypeAlias

import numpy as np

from rfmeas_sims.checks import checked_number

Curve: TypeAlias = float | Sequence[tuple[float, float]]
"""One figure, or (Hz, dB) points: linear between them, and held beyond the ends."""


def _checked_pairs(name: str, pairs: Sequence[tuple[float, float]]) -> tuple[tuple[float, float], ...]:
    try:
        return tuple((checked_number(name, a), checked_number(name, b)) for a, b in pairs)
    except (TypeError, ValueError):
        raise ValueError(f"{name} is {pairs!r}; expected pairs of finite numbers") from None


def checked_curve(name: str, curve: Curve) -> Curve:
    """An immutable copy of the curve, or ValueError."""
    if not isinstance(curve, Sequence):
        return checked_number(name, curve)
    points = _checked_pairs(name, curve)
    if not points or points[0][0] < 0 or any(a[0] >= b[0] for a, b in pairwise(points)):
        raise ValueError(f"{name} is {curve!r}; expected (Hz, dB) points at rising frequencies from 0 Hz up")
    return points


def value_db(curve: Curve, frequency_hz: float) -> float:
    if not isinstance(curve, Sequence):
        return curve
    frequencies_hz, values_db = zip(*curve, strict=True)
    return float(np.interp(frequency_hz, frequencies_hz, values_db))
