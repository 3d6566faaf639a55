"""The role of a spectrum analyser."""

import math
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager, suppress
from dataclasses import dataclass, replace
from typing import ClassVar, Literal

import numpy as np
from numpy.typing import NDArray

from rfmeas_drivers.errors import LinkError, LinkTimeoutError, ReplyError
from rfmeas_drivers.identity import Identity
from rfmeas_drivers.instrument import Instrument
from rfmeas_drivers.link.link import Link
from rfmeas_drivers.setting import Setting

Detector = Literal["peak", "rms", "average", "quasi-peak", "cispr-average", "cispr-rms"]
CISPR_DETECTORS = ("quasi-peak", "cispr-average", "cispr-rms")
ANY_ATTENUATION_DB = (0.0, 100.0)
#: No real trace leaves this range in dBm or dBµV. Empty ones hold -893, -999 or -2147.
_PLAUSIBLE = (-300.0, 200.0)
#: How often a sweep's settings are fitted to what the analyser made of them.
_MOST_FITS = 8
#: The steps in which a level setting that was refused is lowered.
_RETREAT_DB = 5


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
    #: A unit that turns out to have other filters corrects its own list.
    rbws_hz: tuple[float, ...]
    #: How far the level may be wrong in a filter wider than 3 MHz.
    wide_rbw_error_db: ClassVar[float] = 0.0
    max_vbw_hz: ClassVar[float]
    point_range: ClassVar[tuple[int, int]]
    min_attenuation_db: ClassVar[float] = 0.0
    max_attenuation_db: ClassVar[float]
    max_reference_dbm: ClassVar[float] = 30.0
    #: Noise bandwidth over 3 dB bandwidth, for a Gaussian filter.
    noise_bandwidth_ratio: ClassVar[float] = 1.0645
    #: The highest level for the mixer, and so the highest reference level less the attenuation.
    max_mixer_dbm: float = -10.0
    #: For a model that stops answering while it aligns itself: how many timeouts that may last.
    alignment_timeouts: ClassVar[int] = 0

    def __init__(self, link: Link, identity: Identity) -> None:
        super().__init__(link, identity)
        #: What each attenuation that was asked for has read back as.
        self.attenuations_db: dict[float, float] = {}
        #: The frequency below which the analyser has said that its accuracy is not specified.
        self.specified_from_hz = 0.0

    def reset(self) -> None:
        with self._outlasting_alignment():
            super().reset()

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
        """Take the sweep nearest to the one asked for, and wait for it. The trace says what was really set."""
        if sweep.detector not in self.detectors:
            raise self._unsupported(f"has no {sweep.detector} detector")
        self._ready()
        with self._outlasting_alignment():
            self._enter_analyser_mode()
            taken = self._set_up(self.nearest(sweep))
            # Event registers latch, so what they hold from before is read away.
            self._status(clearing=True)
            self._take_sweep(taken.time_s)
            overload = self._status(clearing=False)
            levels = self._plausible(self._read_trace(taken.points))
            self._unchanged("FREQ:CENT", "FREQ:SPAN")
            self._raise_errors("a sweep")
        return Trace(taken, levels, overload)

    def _set_up(self, sweep: Sweep) -> Sweep:
        """Make the settings, and give what the analyser made of them. Raises if that is no valid sweep."""
        asked_db, needed_s = sweep.attenuation_db, sweep.time_s
        for _ in range(_MOST_FITS):
            taken = self._settle_levels(sweep)
            if not math.isclose(taken.rbw_hz, sweep.rbw_hz, rel_tol=0.01):
                # Another filter needs another video filter and another speed.
                self.rbws_hz = tuple(sorted({*self.rbws_hz, taken.rbw_hz} - {sweep.rbw_hz}))
                # One that is far off may be the old one, kept after a refusal.
                near = 0.3 < taken.rbw_hz / sweep.rbw_hz < 3.4
                sweep = self.nearest(replace(sweep, rbw_hz=taken.rbw_hz) if near else sweep)
                needed_s = sweep.time_s
            elif taken.time_s < 0.9 * needed_s:
                # It was rounded down, and would be too short to settle or to meet every burst.
                sweep = replace(sweep, time_s=1.6 * sweep.time_s)
            elif (vbw_hz := self._read_back(self.headers.vbw)) < 0.8 * min(taken.rbw_hz, self.max_vbw_hz):
                raise self._failed(
                    f"keeps its video filter at {vbw_hz:g} Hz, which would lower the level in an RBW of "
                    f"{taken.rbw_hz:g} Hz"
                )
            else:
                self.attenuations_db[asked_db] = taken.attenuation_db
                return taken
        raise self._failed(
            f"did not take a setting: a sweep of {needed_s:.3g} s in an RBW of {sweep.rbw_hz:g} Hz reads back as "
            f"{taken.time_s:.3g} s in {taken.rbw_hz:g} Hz"
        )

    def _settle_levels(self, sweep: Sweep) -> Sweep:
        """Apply a sweep. A model that refuses too high a level setting keeps the old one, so less is offered."""
        while True:
            self._apply(self._settings(sweep))
            taken = self._taken(sweep)
            if self._out_of_reach and taken.attenuation_db < sweep.attenuation_db - _RETREAT_DB:
                sweep = replace(sweep, attenuation_db=sweep.attenuation_db - _RETREAT_DB)
            elif self._out_of_reach and taken.reference_dbm < sweep.reference_dbm - _RETREAT_DB:
                sweep = replace(sweep, reference_dbm=sweep.reference_dbm - _RETREAT_DB)
            else:
                return taken

    def _taken(self, sweep: Sweep) -> Sweep:
        headers = self.headers
        return replace(
            sweep,
            span_hz=self._read_back("FREQ:SPAN"),
            rbw_hz=self._read_back(headers.rbw),
            time_s=self._read_back("SWE:TIME"),
            points=round(self._read_back(headers.points)) if headers.points else sweep.points,
            reference_dbm=self._read_back(headers.reference),
            attenuation_db=self._read_back(headers.attenuation),
        )

    @contextmanager
    def _outlasting_alignment(self) -> Iterator[None]:
        """After a silence, wait until the analyser answers again, so that the next attempt is not spent on it too."""
        try:
            yield
        except LinkTimeoutError:
            with suppress(LinkError):
                for _ in range(self.alignment_timeouts):
                    with suppress(LinkTimeoutError, ReplyError):
                        self.link.query("*OPC?")
                        break
            raise

    def _settings(self, sweep: Sweep) -> list[Setting]:
        headers = self.headers
        vbw_hz = next((vbw for vbw in steps((1, 3), 1, self.max_vbw_hz) if vbw >= 3 * sweep.rbw_hz), self.max_vbw_hz)
        # The standard fixes the bandwidth of a CISPR detector.
        any_rbw = None if sweep.detector in CISPR_DETECTORS else (1, 1e9)
        return [
            *([Setting(headers.points, sweep.points, usable=(101, 1e6))] if headers.points else []),
            Setting("FREQ:CENT", sweep.centre_hz),
            # At the edge of the range the span gives way.
            Setting("FREQ:SPAN", sweep.span_hz, tolerance=1e-4, usable=(sweep.span_hz / 2, 1.5 * sweep.span_hz)),
            *self.detectors[sweep.detector],
            Setting(headers.rbw, sweep.rbw_hz, tolerance=0.01, usable=any_rbw),
            Setting(headers.vbw, vbw_hz, tolerance=0.2, usable=(1, 1e9)),
            # A change of attenuation can move the reference level, so it goes first.
            Setting(headers.attenuation, sweep.attenuation_db, usable=ANY_ATTENUATION_DB),
            Setting(headers.reference, sweep.reference_dbm, usable=(-130, sweep.reference_dbm + 10)),
            Setting("SWE:TIME", sweep.time_s, tolerance=0.1, usable=(1e-9, 10 * sweep.time_s + 1)),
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
