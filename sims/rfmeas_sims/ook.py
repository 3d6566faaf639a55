"""The marks that an on-off keyed remote control sends."""

import math

import numpy as np

from rfmeas_sims.physics.gate import Floats

_UNIT_S = 350e-6
# A bit takes 4 units and begins with a mark: 3 units for a 1, and 1 unit for a 0. The last mark is the sync pulse.
_CODE = "101001101100011100100110"
_MARK_UNITS = [3 if bit == "1" else 1 for bit in _CODE] + [1]
FRAME_S = 128 * _UNIT_S


def marks_s(length_s: float) -> tuple[Floats, Floats]:
    """The starts and lengths of the marks in a burst. Frames follow each other until its end cuts them off."""
    frames = math.ceil(length_s / FRAME_S)
    starts_s = np.add.outer(np.arange(frames) * FRAME_S, np.arange(len(_MARK_UNITS)) * 4 * _UNIT_S).ravel()
    lengths_s = np.minimum(np.tile(_MARK_UNITS, frames) * _UNIT_S, length_s - starts_s)
    sent = lengths_s > length_s * 1e-9
    return starts_s[sent], lengths_s[sent]
