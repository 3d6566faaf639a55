"""The far-field estimate of OET Bulletin 65, as every regulation uses it against its own limits."""

import math
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from rfmeas.levels.level import LOOPS_BELOW_MHZ
from rfmeas.model.device import Population
from rfmeas.rules.clauses import small_loop
from rfmeas.rules.clauses.arrays import Array, Mask, Numbers, as_arrays, in_blocks, near_field_mm, only, plane_wave_w_m2
from rfmeas.rules.clauses.case import Case
from rfmeas.rules.clauses.route import Condition, Figures, Remark, no_implant
from rfmeas.rules.clauses.tables import Table
from rfmeas.rules.clauses.wording import Statement, Worked
from rfmeas.units.convert import FREE_SPACE_OHMS
from rfmeas.units.display import significant

#: The ground reflects 60 % of the field.
GROUND_REFLECTION = 2.56
_NONE = Table()


@dataclass(frozen=True, slots=True)
class Limits:
    """One population's limits: on power density, on E in V/m and H in A/m."""

    s: Table
    e: Table = _NONE
    h: Table = _NONE

    def density_w_m2(self, frequency_mhz: Array, by_fields: Mask) -> Array:
        """The limit on power density, or the plane wave that just keeps to those on the fields."""
        by_density = self.s.at(frequency_mhz)
        if not by_fields.any():
            return by_density
        return np.where(by_fields, plane_wave_w_m2(self.e.at(frequency_mhz), self.h.at(frequency_mhz)), by_density)


@in_blocks
def power_density_w_m2(eirp_mw: ArrayLike, distance_mm: ArrayLike) -> Numbers:
    """S = EIRP / (4π·R²), in W/m². 10 W/m² is 1 mW/cm²."""
    eirp, distance = as_arrays(eirp_mw, distance_mm)
    with np.errstate(divide="ignore", invalid="ignore"):
        return only(distance > 0, eirp * (1000 / (4 * np.pi)) / distance**2)


def estimate(case: Case, limit: Array, per_w_m2: float = 1.0, least_duty: Array | float = 0.0) -> Figures:
    """The estimate against a limit. `per_w_m2` turns W/m² into the limit's unit."""
    eirp_mw = case.eirp_mw * np.maximum(1, least_duty / case.duty)
    density = power_density_w_m2(eirp_mw, case.distance_mm) * (per_w_m2 * case.reflection)
    of_loop = small_loop.density_w_m2(case, eirp_mw)
    factor = 1.0 if of_loop is None else np.fmax(of_loop * per_w_m2 / density, 1.0)
    return Figures(density, limit, limit / (density * factor), least_duty=least_duty, loop_factor=factor)


def scope(case: Case) -> Iterable[Condition]:
    """Where an estimate can clear a device under any rule set."""
    yield no_implant(case)
    yield (
        ~case.portable | case.far_field,
        "{distance} is inside λ/2π = {near_field}, where a far-field estimate cannot clear a portable device",
    )


def field_limits_only(case: Case, without_density: Mask) -> Condition:
    """Where a table limits E and H but not S, their plane-wave equivalent holds in the far field alone."""
    return (
        ~without_density | case.far_field,
        "at {frequency} the limits are on E and H, which must be evaluated inside λ/2π = {near_field}",
    )


def remarks(case: Case) -> Iterable[Remark]:
    """The finding that goes with an estimate made too close."""
    yield (
        "near-field",
        "the far-field estimate was made inside λ/2π, where the real E or H field can be higher.",
        ~case.far_field,
    )


def cautions(case: Case) -> Iterable[Remark]:
    """The finding that goes with a portable device that an estimate clears."""
    yield (
        "portable-estimate",
        "a portable device is judged by a far-field estimate. The regulator may want a measurement instead.",
        case.portable,
    )


def advice(case: Case, above_mhz: float = 0.0) -> Iterable[Remark]:
    """Why a portable device that a limit on power density could have cleared is not cleared."""
    yield (
        "near-field",
        "the device is used inside λ/2π, where a far-field estimate cannot clear it; evaluate the near field or SAR.",
        case.portable & ~case.far_field & (case.frequency_mhz > above_mhz),
    )


def statement(limit: str) -> Statement:
    """The estimate in words, against a limit with this name."""
    words = f"The far-field power density at the distance R is held to the {limit}."
    return Statement(words, ["S = EIRP / (4π · R^{2}) ≤ S_{limit}"])


def working(limits: Mapping[Population, Limits], worked: Worked) -> Iterator[str]:
    """The limit from its table, and the estimate."""
    own, limit, unit = limits[worked.population], significant(worked.limit), worked.unit
    if law := own.s.working(worked.frequency_mhz, worked.limit):
        yield f"S_{{limit}} = {law}{f' = {limit}' * (' ' in law)} {unit}"
    else:
        e, h = (significant(float(table.at(np.array(worked.frequency_mhz)))) for table in (own.e, own.h))
        yield f"S_{{limit}} = min(({e} V/m)^{{2}} / 377 Ω, ({h} A/m)^{{2}} · 377 Ω) = {limit} {unit}"
    if not math.isclose(worked.compared_mw, worked.level.eirp_mw or 0):
        eirp = significant(worked.compared_mw)
        yield f"The duty earns less credit or none against this limit, so the EIRP is {eirp} mW"
    if unit == "mW/cm²":
        eirp, distance = f"{significant(worked.compared_mw)} mW", f"{worked.distance_mm / 10:.9g} cm"
    else:
        eirp, distance = f"{significant(worked.compared_mw / 1000)} W", f"{worked.distance_mm / 1000:.9g} m"
    reflection = f"{GROUND_REFLECTION} for ground reflection · " * worked.ground_reflection
    yield f"S = {reflection}{eirp} / (4π · ({distance})^{{2}}) = {worked.outcome}"
    yield from _loop_working(worked)


def _loop_working(worked: Worked) -> Iterator[str]:
    f_mhz, read_at_mm = np.float64(worked.frequency_mhz), worked.level.read_at_mm
    if read_at_mm and f_mhz < LOOPS_BELOW_MHZ and worked.distance_mm < near_field_mm(np.array(f_mhz)):
        moment = small_loop.moment_a_m2(worked.compared_mw, f_mhz, read_at_mm)
        h_a_m = small_loop.axial_h_a_m(moment, f_mhz, worked.distance_mm)
        bound = FREE_SPACE_OHMS * h_a_m**2 / (10 if worked.unit == "mW/cm²" else 1)
        yield f"A small loop with this field has the moment m = {significant(moment)} A·m^{{2}}"
        yield f"H ≤ m · √(1 + (2πR / λ)^{{2}}) / (2π · R^{{3}}) = {significant(h_a_m)} A/m"
        sign = "≤" if bound <= worked.limit else ">"
        yield f"377 Ω · H^{{2}} = {significant(bound)} {worked.unit} {sign} S_{{limit}}"
