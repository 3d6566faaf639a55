"""Stretches of a trace."""

import numpy as np
from numpy.typing import NDArray

from rfmeas.units.arrays import Array


def stretches_of(mask: NDArray[np.bool_]) -> tuple[NDArray[np.intp], NDArray[np.intp]]:
    """Where each stretch of true points starts, and the point after its end."""
    from scipy import ndimage

    stretches = [each[0] for each in ndimage.find_objects(ndimage.label(mask)[0]) if each]
    return np.array([each.start for each in stretches], np.intp), np.array([each.stop for each in stretches], np.intp)


def sums(values: Array, starts: NDArray[np.intp], stops: NDArray[np.intp]) -> Array:
    """The sum of the values in each stretch."""
    totals = np.insert(np.cumsum(values), 0, 0)
    return totals[stops] - totals[starts]


def longest_stretch(mask: NDArray[np.bool_]) -> int:
    """The length of the longest stretch of true points."""
    return int(np.diff(np.flatnonzero(np.concatenate([[True], ~mask, [True]]))).max()) - 1
