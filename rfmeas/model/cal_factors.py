"""A power sensor's calibration factors as a bench file gives them."""

import re
from typing import Annotated, Any, Self

from pydantic import PlainValidator, model_validator

from rfmeas.model.base import FileName, Model, Name
from rfmeas.units.numbers import read_quantity, tidy
from rfmeas.units.quantities import frequency_mhz

#: A meter takes up to 150 %. A figure under 50 is a fraction, a loss or decibels, and no sensor's factor.
_LEAST_PERCENT, _MOST_PERCENT = 50, 150
_EXAMPLE = '{ "2 GHz" = "98.8 %", "3 GHz" = "98.4 %" }'


def factor_percent(value: object) -> float:
    """One factor. The sign for per cent may be left out, as on a label."""
    text = tidy(value, "98.4 %")
    percent = float(read_quantity(text, ("%",), "98.4 %", "%")[0])
    if not _LEAST_PERCENT <= percent <= _MOST_PERCENT:
        raise ValueError(
            f'"{text}" is outside {_LEAST_PERCENT} to {_MOST_PERCENT} %; give the factor as on the sensor\'s label'
        )
    return percent


def _points(value: Any) -> tuple[tuple[float, float], ...]:
    rows = list(value.items()) if isinstance(value, dict) else value
    if not rows or not isinstance(rows, list):
        raise ValueError(f"expected frequencies with their factors, as in {_EXAMPLE}")
    return tuple(map(_point, rows))


def _point(row: Any) -> tuple[float, float]:
    if isinstance(row, dict) and set(row) == {"frequency", "factor"}:
        row = row["frequency"], row["factor"]
    if not isinstance(row, list | tuple) or len(row) != 2:
        raise ValueError(f'{row!r:.60} is not a frequency and a factor, such as ["2 GHz", "98.8 %"]')
    return frequency_mhz(row[0]), factor_percent(row[1])


class CalFactors(Model):
    """Per cent against frequency, in line or in a file; or one figure. Each key's value alone is its short form."""

    value: Annotated[float, PlainValidator(factor_percent)] | None = None
    points: Annotated[tuple[tuple[float, float], ...], PlainValidator(_points)] | None = None
    file: FileName | None = None
    column: Name | None = None

    @model_validator(mode="before")
    @classmethod
    def _short_form(cls, data: Any) -> Any:
        if isinstance(data, dict):
            return {"points": data} if any(re.match(r"[\d.]", key) for key in data) else data
        if isinstance(data, list):
            return {"points": data}
        return {"file" if isinstance(data, str) and re.search(r"\.[A-Za-z]\w*$", data.strip()) else "value": data}

    @model_validator(mode="after")
    def _one_source(self) -> Self:
        if [self.value, self.points, self.file].count(None) != 2:
            raise ValueError(f"give one of value, points and file, or a table such as {_EXAMPLE}")
        if self.column and not self.file:
            raise ValueError("column goes with file")
        return self
