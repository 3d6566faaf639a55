"""The frequencies at which a path is measured."""

import math
from collections.abc import Iterator
from typing import Annotated, Self

from pydantic import Field, PlainValidator, StrictInt, model_validator

from rfmeas.model.base import Megahertz, Model
from rfmeas.units import quantities
from rfmeas.units.quantities import Band

MOST_POINTS = 2001
#: Unless the user says otherwise, a range has at least so many steps, and none is wider than this.
_LEAST_STEPS, _WIDEST_STEP_MHZ = 10, 100.0


class FrequencyGrid(Model):
    """Ranges and single frequencies. `step` or `points` holds for each range, whose ends are always included."""

    frequency: Annotated[tuple[Band, ...], PlainValidator(quantities.bands)]
    step: Megahertz | None = None
    points: Annotated[StrictInt, Field(ge=2, le=MOST_POINTS)] | None = None

    @model_validator(mode="after")
    def _one_spacing(self) -> Self:
        if self.step and self.points:
            raise ValueError("give one of step and points")
        if sum(math.ceil(_width_mhz(band) / self._step_mhz(band) - 1e-6) + 1 for band in self.frequency) > MOST_POINTS:
            raise ValueError(f"that makes more than {MOST_POINTS} frequencies; give a wider step")
        return self

    @property
    def frequencies_mhz(self) -> list[float]:
        """All of them, rising, to the hertz."""
        return sorted({round(each, 6) for band in self.frequency for each in self._within(band)})

    def _step_mhz(self, band: Band) -> float:
        if not (width_mhz := _width_mhz(band)):
            return 1.0
        if self.points:
            return width_mhz / (self.points - 1)
        widest_mhz = min(width_mhz / _LEAST_STEPS, _WIDEST_STEP_MHZ) * (1 + 1e-9)
        decade = 10.0 ** math.floor(math.log10(widest_mhz))
        return self.step or max(each * decade for each in (1, 2, 5) if each * decade <= widest_mhz)

    def _within(self, band: Band) -> Iterator[float]:
        step_mhz = self._step_mhz(band)
        # A step of our own choice falls on round figures.
        start_mhz = band.low_mhz if self.step or self.points else step_mhz * math.floor(band.low_mhz / step_mhz)
        yield from (band.low_mhz, band.high_mhz)
        for count in range(1, math.ceil((band.high_mhz - start_mhz) / step_mhz - 1e-6)):
            yield start_mhz + count * step_mhz


def _width_mhz(band: Band) -> float:
    return band.high_mhz - band.low_mhz
