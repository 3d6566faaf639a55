"""An instrument's traces as pictures, for a report and for a live screen."""

import math
from collections.abc import Sequence

import numpy as np

from rfmeas.readings.plan import Setup
from rfmeas.readings.reading import Curve, Timing
from rfmeas.reports.chart import Chart, Series, svg_of
from rfmeas.reports.document import Picture
from rfmeas.units import display

_PLOT_POINTS = 500
_PLOT_RANGE_DB = 70


def spectrum_picture(curve: Curve, setup: Setup, covers: Sequence[float] = ()) -> Picture:
    """The level against frequency. The axis `covers` these levels too."""
    return _plot(curve, f"Spectrum of {setup}", "Frequency (MHz)", 1e-6, covers)


def envelope_picture(curve: Curve, setup: Setup, timing: Timing | None = None, covers: Sequence[float] = ()) -> Picture:
    """The level against time."""
    duty = f", duty {100 * timing.duty:.4g} %" if timing else ""
    kind = "Zero span" if curve.rbw_hz else "Power sensor's trace"
    return _plot(curve, f"{kind} of {setup}{duty}", "Time (ms)", 1e3, covers)


def widened(covers: Sequence[float], curve: Curve) -> tuple[float, float]:
    """An axis in whole tens of dB that only ever grows, so that it stands still under a live trace."""
    top_dbm = max(curve.levels_dbm)
    levels_dbm = (*covers, top_dbm, max(min(curve.levels_dbm), top_dbm - _PLOT_RANGE_DB))
    return 10 * math.floor(min(levels_dbm) / 10), 10 * math.ceil(max(levels_dbm) / 10)


def _plot(curve: Curve, caption: str, x_label: str, scale: float, covers: Sequence[float]) -> Picture:
    levels = np.array(curve.levels_dbm)
    axis, levels = (
        np.linspace(curve.start, curve.stop, levels.size) * scale,
        np.maximum(levels, levels.max() - _PLOT_RANGE_DB),
    )
    if levels.size > 2 * _PLOT_POINTS:
        # The highest and the lowest of each stretch, so that no burst and no gap disappears.
        starts = np.linspace(0, levels.size, _PLOT_POINTS, endpoint=False).astype(int)
        axis = np.repeat(axis[starts], 2)
        levels = np.column_stack([np.minimum.reduceat(levels, starts), np.maximum.reduceat(levels, starts)]).ravel()
    detector = "RMS" if curve.detector == "rms" else curve.detector
    chart = Chart(
        x_label,
        "Input level (dBm)",
        [Series("", axis.tolist(), levels.tolist())],
        least_span=20,
        height=200,
        covers=covers,
    )
    settings = f": {detector} detector, RBW {display.frequency(curve.rbw_hz / 1e6)}" if curve.rbw_hz else ""
    return Picture(f"{caption}{settings}.", svg_of(chart))
