"""The role of a spectrum analyser."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import ClassVar, Literal

import numpy as np
from numpy.typing import NDArray

from rfmeas_drivers.instrument import Instrument, Setting

Detector = Literal["peak", "rms", "average", "quasi-peak", "cispr-average", "cispr-rms"]
CISPR_DETECTORS = ("quasi-peak", "cispr-average", "cispr-rms")
#: No real trace leaves this range in dBm or dBµV. Empty ones hold -893, -999 or -2147.
_PLAUSIBLE = (-300.0, 200.0)


@dataclass(frozen=True, slots=True)
class Sweep:
    """The settings of one sweep. A span of 0 shows the level against time."""

    centre_hz: float
    span_hz: float
    rbw_hz: float
    time_s: float
    points: int = 1001
    detector: Detector = "peak"
    reference_dbm: float = 0.0
    attenuation_db: float = 20.0


@dataclass(frozen=True, slots=True, eq=False)
class Trace:
    """One fresh sweep, with its settings as they were read back."""

    sweep: Sweep
    levels_dbm: NDArray[np.float64]
    #: None where the analyser cannot tell.
    overload: bool | None

    @property
    def axis(self) -> NDArray[np.float64]:
        """Each point's frequency in Hz, or in zero span its time in s."""
        sweep = self.sweep
        if not sweep.span_hz:
            return np.linspace(0, sweep.time_s, sweep.points)
        return np.linspace(sweep.centre_hz - sweep.span_hz / 2, sweep.centre_hz + sweep.span_hz / 2, sweep.points)


@dataclass(frozen=True, slots=True)
class Headers:
    """A family's commands for the settings that all analysers have."""

    attenuation: str
    rbw: str = "BAND"
    vbw: str = "BAND:VID"
    reference: str = "DISP:WIND:TRAC:Y:RLEV"
    #: None where the number of points is fixed.
    points: str | None = "SWE:POIN"


def steps(multiples: Sequence[float], lowest_hz: float, highest_hz: float) -> tuple[float, ...]:
    """A series such as 1-3-10."""
    series = (multiple * 10.0**decade for decade in range(9) for multiple in multiples)
    return tuple(step for step in series if lowest_hz <= step <= highest_hz)


def cispr_bandwidth_hz(frequency_hz: float) -> float:
    """The 6 dB bandwidth that CISPR 16 sets for a frequency."""
    return 200.0 if frequency_hz < 150e3 else 9e3 if frequency_hz < 30e6 else 120e3 if frequency_hz <= 1e9 else 1e6


class Analyser(Instrument):
    """Takes single sweeps in dBm at its own input, with no offset or correction of its own."""

    max_input_dbm = 30.0
    headers: ClassVar[Headers]
    #: The settings that select each detector.
    detectors: ClassVar[Mapping[Detector, Sequence[Setting]]]
    rbws_hz: ClassVar[tuple[float, ...]]
    max_vbw_hz: ClassVar[float]
    point_range: ClassVar[tuple[int, int]]
    min_attenuation_db: ClassVar[float] = 0.0
    max_attenuation_db: ClassVar[float]
    max_reference_dbm: ClassVar[float] = 30.0
    #: Noise bandwidth over 3 dB bandwidth, for a Gaussian filter.
    noise_bandwidth_ratio: ClassVar[float] = 1.0645

    def next_rbw_hz(self, at_least_hz: float) -> float:
        """The narrowest RBW that is this wide, or else the widest."""
        return next((rbw for rbw in self.rbws_hz if rbw >= at_least_hz * (1 - 1e-9)), self.rbws_hz[-1])

    def next_points(self, at_least: int) -> int:
        """The fewest points that a sweep can have and that are this many, or else the most."""
        return min(max(at_least, self.point_range[0]), self.point_range[1])

    def nearest(self, sweep: Sweep) -> Sweep:
        """The sweep that this model will take: the next wider RBW, its range of points, and slow enough."""
        rbw_hz = self.next_rbw_hz(sweep.rbw_hz)
        if sweep.detector in CISPR_DETECTORS:
            rbw_hz = cispr_bandwidth_hz(sweep.centre_hz)
        # A swept filter needs a few times span / RBW² to settle.
        shortest_s = max(0.02, 4 * sweep.span_hz / rbw_hz**2) if sweep.span_hz else 1e-3
        return replace(
            sweep,
            centre_hz=round(sweep.centre_hz),
            span_hz=round(sweep.span_hz),
            rbw_hz=rbw_hz,
            time_s=max(sweep.time_s, shortest_s),
            points=self.next_points(sweep.points),
            reference_dbm=min(math.ceil(sweep.reference_dbm), self.max_reference_dbm),
            attenuation_db=min(
                10 * math.ceil(max(sweep.attenuation_db, self.min_attenuation_db) / 10), self.max_attenuation_db
            ),
        )

    def sweep(self, sweep: Sweep) -> Trace:
        """Take the sweep nearest to the one asked for, and wait for it."""
        if sweep.detector not in self.detectors:
            raise self._unsupported(f"has no {sweep.detector} detector")
        sweep = self.nearest(sweep)
        self._ready()
        self._enter_analyser_mode()
        self._apply(self._settings(sweep))
        taken = replace(sweep, time_s=self._read_back("SWE:TIME"), rbw_hz=self._read_back(self.headers.rbw))
        # Event registers latch, so what they hold from before is read away.
        self._status(clearing=True)
        self._take_sweep(taken.time_s)
        overload = self._status(clearing=False)
        levels = self._plausible(self._read_trace(taken.points))
        self._unchanged("FREQ:CENT", "FREQ:SPAN")
        self._raise_errors("a sweep")
        return Trace(taken, levels, overload)

    def _settings(self, sweep: Sweep) -> list[Setting]:
        headers = self.headers
        vbw_hz = next((vbw for vbw in steps((1, 3), 1, self.max_vbw_hz) if vbw >= 3 * sweep.rbw_hz), self.max_vbw_hz)
        return [
            *([Setting(headers.points, sweep.points)] if headers.points else []),
            Setting("FREQ:CENT", sweep.centre_hz),
            Setting("FREQ:SPAN", sweep.span_hz, tolerance=1e-4),
            *self.detectors[sweep.detector],
            Setting(headers.rbw, sweep.rbw_hz, tolerance=0.01),
            Setting(headers.vbw, vbw_hz, tolerance=0.2),
            # A change of attenuation can move the reference level, so it goes first.
            Setting(headers.attenuation, sweep.attenuation_db),
            Setting(headers.reference, sweep.reference_dbm),
            Setting("SWE:TIME", sweep.time_s, tolerance=0.1),
        ]

    def _plausible(self, levels: NDArray[np.float64]) -> NDArray[np.float64]:
        if not (levels.min() > _PLAUSIBLE[0] and levels.max() < _PLAUSIBLE[1]):
            raise self.link.out_of_step("the trace is empty or holds values that no signal gives")
        return levels

    def _enter_analyser_mode(self) -> None:
        """For a model that has other modes."""

    def _take_sweep(self, time_s: float) -> None:
        # Processing can take as long again as the sweep.
        self._complete("INIT:IMM", 2 * time_s + 1)

    def _status(self, clearing: bool) -> bool | None:
        """Whether the input was overloaded. Raises if the analyser calls the sweep invalid for another reason."""
        return None

    def _read_trace(self, points: int) -> NDArray[np.float64]:
        return self._floats("TRAC:DATA? TRACE1", points)
