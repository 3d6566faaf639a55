"""A correction that varies with frequency."""

import math
from bisect import bisect_left
from dataclasses import dataclass

from rfmeas.basics.errors import InputError
from rfmeas.units import display


@dataclass(frozen=True, slots=True)
class CorrectionTable:
    """Decibels at rising frequencies. It is interpolated, and never extrapolated."""

    origin: str
    frequencies_mhz: tuple[float, ...]
    values_db: tuple[float, ...]
    logarithmic: bool = False
    #: The serial number of the part, where the file states one.
    serial: str | None = None
    #: Which of the file's figures these are, where its form leaves a choice.
    column: str | None = None
    #: Whether simulated instruments gave the figures.
    simulated: bool = False
    #: Whether it was measured from one end of a path to the other.
    whole_path: bool = False
    #: The standard deviation of one measurement, of which each figure is the mean of `repeats`.
    repeatability: "CorrectionTable | None" = None
    repeats: int = 1

    def around(self, frequency_mhz: float) -> tuple[float, float]:
        """The table's frequencies on either side of one inside it. Both are that one, if the table has it."""
        points = self.frequencies_mhz
        above = bisect_left(points, frequency_mhz)
        return points[above if points[above] == frequency_mhz else above - 1], points[above]

    def at(self, frequency_mhz: float) -> float:
        """The correction at a frequency inside the table."""
        points = self.frequencies_mhz
        if not points[0] <= frequency_mhz <= points[-1]:
            raise InputError(
                f"{self.origin}: the table covers {display.frequency(points[0], points[-1])}, but "
                f"{display.frequency(frequency_mhz)} is needed. A correction is never extrapolated"
            )
        above = bisect_left(points, frequency_mhz)
        if points[above] == frequency_mhz:
            return self.values_db[above]
        scale = math.log if self.logarithmic and points[above - 1] > 0 else float
        low, high = scale(points[above - 1]), scale(points[above])
        before, after = self.values_db[above - 1 : above + 1]
        return before + (after - before) * (scale(frequency_mhz) - low) / (high - low)
