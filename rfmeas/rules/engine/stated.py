"""Evaluations that the device file states, held to a rule set's limits."""

from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass

import numpy as np

from rfmeas.basics.figures import Figure
from rfmeas.rules.clauses.arrays import Array, Mask
from rfmeas.rules.clauses.case import FIELDS_UP_TO_MHZ
from rfmeas.rules.clauses.rule_set import RuleSet
from rfmeas.rules.clauses.sums import STATED_DENSITY, STATED_E, STATED_H, STATED_SAR
from rfmeas.rules.clauses.tables import edges
from rfmeas.rules.engine.batch import Batch
from rfmeas.rules.engine.judged import Judged, across_bands
from rfmeas.units.convert import FREE_SPACE_OHMS

#: SAR limits begin here under every rule set.
_SAR_FROM_MHZ = 0.1
TITLES = {
    STATED_SAR: "Stated SAR evaluation",
    STATED_DENSITY: "Stated power density evaluation",
    STATED_E: "Stated E-field evaluation",
    STATED_H: "Stated H-field evaluation",
}


@dataclass(frozen=True, slots=True)
class Stated:
    """One kind of evaluation. Each array has an entry for each level, which is NaN where there is none."""

    id: str
    unit: str
    value: Array
    limit: Array
    #: Its ratio to the limit, where that limit holds anywhere in the band. That of a field is squared, like a power.
    binding: Array
    #: The same where it holds throughout, so that the evaluation can clear the level.
    valid: Array
    #: The figures that its limit rests on, and for which levels.
    basis: Callable[[], Iterable[tuple[Figure, Mask | bool]]]


def stated_sar(rules: RuleSet, batch: Batch, stimulates: Mask, density: Stated) -> Stated:
    """SAR says nothing of nerve stimulation. Just above its range, it counts beside a stated power density."""
    case = batch.case
    limit_w_kg, figure = rules.sar_limit(case.population, case.body)
    value = batch.stated[STATED_SAR] + 0 * case.distance_mm
    anywhere = (batch.high_mhz >= _SAR_FROM_MHZ) & (
        case.frequency_mhz <= max(rules.sar_up_to_mhz, rules.sar_as_well_up_to_mhz)
    )
    throughout = (case.frequency_mhz >= _SAR_FROM_MHZ) & (batch.high_mhz <= rules.sar_up_to_mhz) & ~stimulates
    throughout = throughout | (anywhere & (case.frequency_mhz > rules.sar_up_to_mhz) & ~np.isnan(density.valid))
    binding, valid = (np.where(where, value / limit_w_kg, np.nan) for where in (anywhere, throughout))
    return Stated(STATED_SAR, "W/kg", value, np.full_like(value, limit_w_kg), binding, valid, lambda: [(figure, True)])


def stated_density(rules: RuleSet, batch: Batch, estimate: Judged) -> Stated:
    """Its limit is that of the estimate, at the same frequencies of the band."""
    value = binding = valid = batch.stated[STATED_DENSITY] + 0 * batch.case.distance_mm
    if not np.isnan(value).all():
        ratios = value / rules.density_limit(estimate.case)
        binding, valid = np.fmax.reduce(ratios), ratios.max(axis=0)

    def basis() -> Iterable[tuple[Figure, Mask]]:
        return ((figure, estimate.spread(used).any(axis=0)) for figure, used in estimate.route.basis(estimate.case))

    return Stated(STATED_DENSITY, "W/m²", value, value / binding, binding, valid, basis)


def stated_fields(rules: RuleSet, batch: Batch, estimate: Judged) -> Iterator[Stated]:
    """Probe readings. Where a table has no limit on a field, that of the plane wave at the limit on S holds.

    Either field says nothing of the other up to 30 MHz or inside λ/2π, so there both are needed to clear a level.
    """
    e_v_m, h_a_m = (batch.stated[kind] + 0 * batch.case.distance_mm for kind in (STATED_E, STATED_H))
    if np.isnan(np.fmax(e_v_m, h_a_m)).all():
        return
    tables = rules.limits.get(batch.case.population)
    if tables is None:
        return
    case = across_bands(lambda case: [*edges(tables.e, tables.h), *estimate.route.turning_mhz(case)], batch)
    density, low = rules.density_limit(case), case.frequency_mhz <= FIELDS_UP_TO_MHZ
    allowed = (low & (case.body != "implant")) | ~np.isnan(density)
    complete = ~np.isnan(e_v_m + h_a_m) | (case.far_field & ~low)

    def basis() -> Iterator[tuple[Figure, Mask]]:
        for figure, used in (*estimate.route.basis(case), *rules.field_basis(case)):
            yield figure, np.asarray(np.broadcast_to(used, case.frequency_mhz.shape).any(axis=0))

    for kind, unit, value, table, plane_wave in (
        (STATED_E, "V/m", e_v_m, tables.e, np.sqrt(density * FREE_SPACE_OHMS)),
        (STATED_H, "A/m", h_a_m, tables.h, np.sqrt(density / FREE_SPACE_OHMS)),
    ):
        printed = table.at(case.frequency_mhz)
        limits = np.where(allowed, np.where(np.isnan(printed), plane_wave, printed), np.nan)
        ratios = (value / limits) ** 2
        valid = np.where(complete, ratios, np.nan).max(axis=0)
        yield Stated(kind, unit, value, np.fmin.reduce(limits), np.fmax.reduce(ratios), valid, basis)
