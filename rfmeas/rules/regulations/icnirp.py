"""The ICNIRP guidelines of 2020. The lower, whole-body levels are used, but for a portable above 6 GHz."""

from collections.abc import Iterable, Iterator, Mapping

import numpy as np
from numpy.typing import ArrayLike

from rfmeas.basics.figures import Figure
from rfmeas.model.device import Population
from rfmeas.rules.clauses import far_field, probes
from rfmeas.rules.clauses.arrays import Array, Mask, Numbers, above, as_arrays, in_blocks, only
from rfmeas.rules.clauses.case import FIELDS_UP_TO_MHZ, MOBILE_FROM_MM, Case
from rfmeas.rules.clauses.options import population_of
from rfmeas.rules.clauses.route import Condition, Figures, Remark, Route, against, frequency_range, no_implant
from rfmeas.rules.clauses.rule_set import Evaluated, RuleSet
from rfmeas.rules.clauses.sums import STATED_DENSITY, RatioSums
from rfmeas.rules.clauses.tables import Table, edges, f
from rfmeas.rules.clauses.wording import Statement, Worked, power_or_eirp
from rfmeas.rules.regulations import eu

ICNIRP_LEVELS = Figure("Whole-body reference levels", "ICNIRP 2020, Table 5", True, "independent implementations")
ICNIRP_LOCAL = Figure("Local reference level above 6 GHz", "ICNIRP 2020, Table 6", True, "independent implementations")
ICNIRP_PEAKS = Figure("Peak E and H up to 10 MHz", "ICNIRP 2020", True, "an implementation of the Australian copy")
ICNIRP_RESTRICTIONS = Figure("Local SAR and absorbed power density", "ICNIRP 2020", True, "second-hand sources")
ICNIRP_SUM = Figure("Sum over several sources", "ICNIRP 2020")

# fmt: off
# Table 5. Power density in W/m², E in V/m and H in A/m. The first row of each field is the limit on its peak.
PUBLIC_S = Table(
    (30,    400,      2),
    (400,   2000,     f / 200),
    (2000,  300_000,  10),
    edge="ends",
)
PUBLIC_E = Table(
    (0.1,        10,    83),
    (0.1,        30,    300 / f**0.7),
    (above(30),  400,   27.7),
    (400,        2000,  1.375 * f**0.5),
)
PUBLIC_H = Table(
    (0.1,        10,    21),
    (0.1,        30,    2.2 / f),
    (above(30),  400,   0.073),
    (400,        2000,  0.0037 * f**0.5),
)
WORKER_S = Table(
    (30,    400,      10),
    (400,   2000,     f / 40),
    (2000,  300_000,  50),
    edge="ends",
)
WORKER_E = Table(
    (0.1,        10,    170),
    (0.1,        30,    660 / f**0.7),
    (above(30),  400,   61),
    (400,        2000,  3 * f**0.5),
)
WORKER_H = Table(
    (0.1,        10,    80),
    (0.1,        30,    4.9 / f),
    (above(30),  400,   0.16),
    (400,        2000,  0.008 * f**0.5),
)
# Table 6, above 6 GHz. Power density in W/m², over 4 cm².
LOCAL: Mapping[Population, far_field.Limits] = {
    "general":       far_field.Limits(Table((6000, 300_000, 55 / (f / 1000)**0.177))),
    "occupational":  far_field.Limits(Table((6000, 300_000, 275 / (f / 1000)**0.177))),
}
# The power in mW that meets the public's local restriction if it is all absorbed in one place.
ALL_ABSORBED_MW = Table(
    (10,      6000,     20),  # 2 W/kg in 10 g
    (6000,    30_000,   8),   # 20 W/m² on 4 cm²
    (30_000,  300_000,  4),   # 40 W/m² on 1 cm²
    edge="ends",
)
# fmt: on
LEVELS: Mapping[Population, far_field.Limits] = {
    "general": far_field.Limits(PUBLIC_S, PUBLIC_E, PUBLIC_H),
    "occupational": far_field.Limits(WORKER_S, WORKER_E, WORKER_H),
}
SAR_UP_TO_MHZ = 6000.0


@in_blocks
def reference_level_w_m2(frequency_mhz: ArrayLike, population: Population = "general") -> Numbers:
    """The whole-body reference level for power density, above 30 MHz and up to 300 GHz."""
    (f,) = as_arrays(frequency_mhz)
    return only(f > 30, LEVELS[population_of(population)].s.at(f))


def _scope(case: Case) -> Iterable[Condition]:
    yield frequency_range(case, 0.1, 300_000)
    yield from far_field.scope(case)
    yield case.frequency_mhz > 10, "up to 10 MHz the peak fields are limited too; evaluate E and H"
    yield far_field.field_limits_only(case, case.frequency_mhz <= 30)


def _is_local(case: Case) -> Mask:
    return case.portable & (case.frequency_mhz > SAR_UP_TO_MHZ)


def local_or(case: Case, otherwise: Array) -> Array:
    """The local level on power density for a portable above 6 GHz, and another limit elsewhere."""
    local = _is_local(case)
    return np.where(local, LOCAL[case.population].s.at(case.frequency_mhz), otherwise) if local.any() else otherwise


def _figures(case: Case) -> Figures:
    limit = LEVELS[case.population].density_w_m2(case.frequency_mhz, by_fields=case.frequency_mhz <= 30)
    return far_field.estimate(case, local_or(case, limit))


def _working(worked: Worked) -> Iterator[str]:
    local = worked.distance_mm < MOBILE_FROM_MM and worked.frequency_mhz > SAR_UP_TO_MHZ
    return far_field.working(LOCAL if local else LEVELS, worked)


def _density_limit(case: Case) -> Array:
    """In the reactive near field, power density cannot show compliance."""
    allowed = (~case.portable | case.far_field) & (case.body != "implant")
    return np.where(allowed, local_or(case, reference_level_w_m2(case.frequency_mhz, case.population)), np.nan)


def _bound_scope(case: Case) -> Iterable[Condition]:
    yield no_implant(case)
    yield frequency_range(case, 10, 300_000)
    yield case.frequency_mhz > 10, "up to 10 MHz the peak fields are limited too; evaluate E and H"
    yield case.portable, "at {distance} the device is mobile, and is judged by the reference level"


def _bound_figures(case: Case) -> Figures:
    limb = np.where((case.frequency_mhz <= SAR_UP_TO_MHZ) & (case.body == "extremity"), 2, 1)
    allowed_mw = ALL_ABSORBED_MW.at(case.frequency_mhz) * limb * (5 if case.population == "occupational" else 1)
    return against(case.quantity_mw("greater of power and EIRP"), allowed_mw)


def _advice(case: Case) -> Iterable[Remark]:
    yield from far_field.advice(case)
    yield from eu.advice_at_low_frequency(case)


def cautions(case: Case, evaluated: Evaluated) -> Iterable[Remark]:
    """What a stated evaluation leaves open."""
    yield from probes.cautions(case, evaluated)
    yield (
        "power-density-evaluation",
        "above 30 GHz the local level holds over 4 cm², and twice that over 1 cm². Only the first was assessed.",
        ~np.isnan(evaluated[STATED_DENSITY]) & case.portable & (case.frequency_mhz > 30_000),
    )


REFERENCE_LEVEL = Route(
    id="icnirp-reference-level",
    title="Reference level",
    exemption=False,
    quantity="EIRP",
    unit="W/m²",
    scope=_scope,
    figures=_figures,
    basis=lambda case: [(ICNIRP_LOCAL, _is_local(case)), (ICNIRP_LEVELS, ~_is_local(case))],
    turning_mhz=lambda case: (*edges(PUBLIC_S), SAR_UP_TO_MHZ),
    statement={
        ICNIRP_LEVELS: far_field.statement("whole-body reference level, which is below the local one"),
        ICNIRP_LOCAL: far_field.statement("local reference level"),
    },
    working=_working,
    remarks=far_field.remarks,
    cautions=far_field.cautions,
)
POWER_BOUND = Route(
    id="icnirp-power-bound",
    title="Bound on absorbed power",
    exemption=False,
    quantity="greater of power and EIRP",
    unit="mW",
    scope=_bound_scope,
    figures=_bound_figures,
    basis=lambda case: [(ICNIRP_RESTRICTIONS, True)],
    turning_mhz=lambda case: edges(ALL_ABSORBED_MW),
    statement=Statement(
        "A source keeps to the local basic restriction if it would do so with all of its power absorbed in one place: "
        "in 10 g up to 6 GHz, on 4 cm² up to 30 GHz, and on 1 cm² beyond.",
        ["max(P, EIRP) ≤ restriction · mass or area"],
    ),
    working=power_or_eirp,
    floor_mm=None,
)
RATIOS = RatioSums("icnirp", ICNIRP_SUM)

ICNIRP_2020 = RuleSet(
    id="icnirp-2020",
    title="ICNIRP 2020",
    routes=(REFERENCE_LEVEL, POWER_BOUND),
    sums=lambda group: RATIOS.of(group, [], REFERENCE_LEVEL.id, POWER_BOUND.id),
    sum_rules=RATIOS.rules,
    sar_limit=eu.sar_limit,
    sar_up_to_mhz=SAR_UP_TO_MHZ,
    density_limit=_density_limit,
    # Here 10 MHz itself belongs to the range below it.
    stimulation_below_mhz=above(eu.STIMULATION_BELOW_MHZ),
    limits=LEVELS,
    field_basis=lambda case: [(ICNIRP_PEAKS, case.frequency_mhz <= 10)],
    changes_mhz=(above(eu.STIMULATION_BELOW_MHZ), above(FIELDS_UP_TO_MHZ), above(SAR_UP_TO_MHZ)),
    advice=_advice,
    cautions=cautions,
)
