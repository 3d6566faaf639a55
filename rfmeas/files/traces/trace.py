"""A saved trace."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from rfmeas.units.arrays import Array

#: Instruments fill an empty trace with -893, -999 or -2147, and mark a missing point with 9.91E37.
LOWEST_LEVEL, HIGHEST_LEVEL = -500.0, 9e37


@dataclass(frozen=True, slots=True, eq=False)
class SavedTrace:
    """One trace of an export, in the file's own unit. What the file does not say is None."""

    name: str
    #: Frequencies in Hz, or in zero span times in s.
    axis: Array
    levels: Array
    unit: str | None
    #: For zero span, the frequency that the instrument was tuned to.
    zero_span: bool = False
    centre_hz: float | None = None
    #: The 3 dB width of the filter.
    rbw_hz: float | None = None
    detector: str | None = None
    #: Whether sweeps were averaged, or the least of them held.
    smoothed: bool = False
    #: The corrections that the file shows to be in the levels.
    corrections: tuple[str, ...] = ()
    #: Whether the file would show a transducer or correction table.
    shows_tables: bool = False
    #: Why the levels may not be those at the input, each as the end of a sentence that begins with the file's name.
    flaws: tuple[str, ...] = ()
    #: How far the sweep reaches past its first and last points, where those are the centres of bins.
    margin_hz: float = 0.0

    @property
    def valid(self) -> NDArray[np.bool_]:
        """The points that hold a level."""
        return (self.levels > LOWEST_LEVEL) & (self.levels < HIGHEST_LEVEL)

    @property
    def empty(self) -> bool:
        """Whether no point holds a level."""
        return not self.valid.any()

    @property
    def points(self) -> int:
        """How many points there are."""
        return self.levels.size

    @property
    def peak_level(self) -> float:
        """The highest level."""
        return float(self.levels[self.valid].max())

    @property
    def peak_hz(self) -> float | None:
        """Where the highest level is."""
        return (
            self.centre_hz if self.zero_span else float(self.axis[np.where(self.valid, self.levels, -np.inf).argmax()])
        )
