"""Long sweeps are sampled, unless RFMEAS_THOROUGH is set. A sample is the same in every run."""

import os
import zlib
from itertools import product

THOROUGH = bool(os.environ.get("RFMEAS_THOROUGH"))


def sized(usual, thorough):
    """The first, or with RFMEAS_THOROUGH the second."""
    return thorough if THOROUGH else usual


def spread(cases, about, label="", thorough=None):
    """About so many of the cases, evenly spaced. Each label begins elsewhere, so that like tests try other ones.

    `thorough` bounds a sweep that would be too long even then.
    """
    wanted = (thorough or len(cases)) if THOROUGH else about
    stride = max(1, len(cases) // wanted)
    return cases[zlib.crc32(label.encode()) % stride :: stride]


def diagonals(cases, sizes, every):
    """One in `every` of the combinations of lists of these sizes. Each value of each list is in at least one."""
    if THOROUGH:
        return cases
    places = list(product(*map(range, sizes)))
    kept = [place for place in places if sum(place) % every == 0]
    assert [len(set(each)) for each in zip(*kept, strict=True)] == sizes, f"one in {every} would leave out a value"
    return [case for case, place in zip(cases, places, strict=True) if place in kept]
