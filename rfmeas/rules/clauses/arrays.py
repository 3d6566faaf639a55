"""What lets one formula serve a single number and a million."""

from collections.abc import Callable
from functools import wraps
from typing import Any, ParamSpec, TypeAlias

import numpy as np
from numpy.typing import ArrayLike, NDArray

from rfmeas.units.arrays import Array as Array
from rfmeas.units.convert import EDGE, FREE_SPACE_OHMS, NEAR_FIELD_MM_MHZ

Mask: TypeAlias = NDArray[np.bool_]
Indices: TypeAlias = NDArray[np.intp]
#: A float for numbers, an array for arrays.
Numbers: TypeAlias = Any

P = ParamSpec("P")
_BLOCK = 12_000


def in_blocks(formula: Callable[P, Numbers]) -> Callable[P, Numbers]:
    """Apply a formula to large arrays a block at a time. Its steps then stay in the cache, and run faster."""

    @wraps(formula)
    def apply(*given: P.args, **named: P.kwargs) -> Numbers:
        arrays = {key: value for key, value in (*enumerate(given), *named.items()) if isinstance(value, np.ndarray)}
        if all(array.size <= 2 * _BLOCK for array in arrays.values()) or any(
            isinstance(each, list | tuple) for each in (*given, *named.values())
        ):
            return formula(*given, **named)
        spread = np.broadcast_arrays(*arrays.values())
        flat = {key: array.ravel() for key, array in zip(arrays, spread, strict=True)}
        result = np.empty(spread[0].size)
        call: Callable[..., Numbers] = formula
        for start in range(0, result.size, _BLOCK):
            block = {key: array[start : start + _BLOCK] for key, array in flat.items()}
            result[start : start + _BLOCK] = call(
                *(block.get(at, value) for at, value in enumerate(given)),
                **{key: block.get(key, value) for key, value in named.items()},
            )
        return result.reshape(spread[0].shape)

    return apply


def as_arrays(*values: ArrayLike) -> list[Array]:
    """Numbers or arrays as float arrays, with NaN for what is negative or infinite."""
    arrays = [np.asarray(value, dtype=np.float64) for value in values]
    return [
        array
        if array.size and array.min() >= 0 and array.max() < np.inf
        else np.where((array >= 0) & (array < np.inf), array, np.nan)
        for array in arrays
    ]


def only(where: Mask | np.bool_ | bool, values: Array) -> Numbers:
    """`values` where a rule applies and NaN elsewhere; a plain float if the input was one."""
    applies = np.asarray(where)
    whole = np.shape(values) == applies.shape and applies.all()
    result = np.asarray(values) if whole else np.where(applies, values, np.nan)
    return result if result.ndim else float(result)


def within(value: Array, limit: Array | float) -> Mask:
    """`value ≤ limit`, with an edge that holds despite floating-point noise. NaN is never within."""
    return value <= limit * (1 + EDGE)


def round_half_up(value: Array, decimals: int = 0) -> Array:
    """Rounding as the rules mean it; Python's own rounds halves to even."""
    # The nudge keeps a half that floating point holds as 0.49999999999999994 a half.
    rounded: Array = np.floor(value * 10**decimals * (1 + 1e-13) + 0.5) / 10**decimals
    return rounded


def above(frequency_mhz: float) -> float:
    """The first frequency of a range that leaves its lower edge to the range before."""
    return float(np.nextafter(frequency_mhz, np.inf))


def between(value: Array, low: float, high: float) -> Mask:
    """`low ≤ value ≤ high`."""
    return (value >= low) & (value <= high)


def plane_wave_w_m2(e_v_m: Array, h_a_m: Array) -> Array:
    """The highest far-field power density that keeps to both an E and an H limit."""
    return np.fmin(e_v_m**2 / FREE_SPACE_OHMS, h_a_m**2 * FREE_SPACE_OHMS)


def near_field_mm(frequency_mhz: Array) -> Array:
    """λ/2π."""
    with np.errstate(divide="ignore"):
        return NEAR_FIELD_MM_MHZ / frequency_mhz
