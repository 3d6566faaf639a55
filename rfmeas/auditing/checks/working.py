"""A way to a figure in words: the formula, with the table's figures in it."""

import numpy as np

from rfmeas.auditing.printed import Series
from rfmeas.auditing.reading.stages import POWER_STAGES
from rfmeas.auditing.reckoning import Way
from rfmeas.units import display
from rfmeas.units.convert import to_db

_POWERS = (
    *POWER_STAGES,
    "total",
    "chain_sum",
    "tested",
    "burst",
    "carrier",
    "power",
    "eirp",
    "erp",
    "radiated",
    "arriving",
    "power_limit",
    "erp_20cm",
    "highest_eirp",
    "from_field",
    "later_eirp",
    "power_at_50_mm",
)
_GAINS = (
    "gain",
    "antenna",
    "net_gain",
    "in_phase_gain",
    "greatest_array_gain",
    "gain_sum",
    "mean_gain",
    "greatest_gain",
)
_IN_DB = {"tolerance": "dB", "loss": "dB", "extra_gain": "dB"} | dict.fromkeys(_GAINS, "dBi")


def with_unit(number: float, unit: str) -> str:
    """A computed figure, with a digit or two more than labs print."""
    text = f"{number:.3f}".rstrip("0").rstrip(".") if unit.startswith("dB") else _digits(number)
    return f"{text} {unit.replace('m2', 'm²').replace('numeric', '')}".strip()


def _digits(number: float) -> str:
    return f"{float(f'{number:.5g}'):.10g}"


def working(way: Way, row: int, series: Series, right: float) -> str:
    """Such as `2.57 mW × 1.148 = 2.951 mW`."""
    result = with_unit(right, series.unit)
    if way.formula is None:
        return f"{_as_printed(way, row)} = {result}"
    # Decibels are added where factors are multiplied.
    adds = way.formula.compute is np.multiply and series.in_db
    text = way.formula.text.replace("×", "+") if adds else way.formula.text
    in_db = adds or " + {}" in text or " − " in text or way.quantity == "net_gain"
    return f"{text.format(*(_figure(each, row, in_db, series, way.quantity) for each in way.parents))} = {result}"


def _as_printed(way: Way, row: int) -> str:
    assert way.series
    return with_unit(float(way.series.numbers[row]), way.series.unit)


def _figure(way: Way, row: int, in_db: bool, series: Series, made: str) -> str:
    value, quantity = float(way.value[row]), way.quantity
    if quantity in _POWERS:
        return with_unit(to_db(value), "dBm") if in_db and value > 0 else with_unit(value, "mW")
    if in_db and value > 0:
        return with_unit(to_db(value), _IN_DB.get(quantity, "dB"))
    if quantity == "frequency":
        return (
            with_unit(value / 1000, "GHz")
            if made in ("exclusion", "root_frequency", "power_at_50_mm")
            else display.frequency(value)
        )
    if quantity in ("distance", "test_range", "diameter", "wavelength", "near_extent", "far_start"):
        return display.distance(value)
    if quantity in ("density", "density_limit", "near_density"):
        return with_unit(value, "W/m2") if series.unit in ("W/m2", "m") else with_unit(value / 10, "mW/cm2")
    if way.series and quantity not in _IN_DB:
        return _as_printed(way, row)
    return with_unit(value, {"field": "V/m", "field_limit": "V/m", "area": "m2"}.get(quantity, ""))
