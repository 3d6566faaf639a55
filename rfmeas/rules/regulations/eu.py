"""The low-power exclusion of EN 62479, and the reference levels of 1999/519/EC (ICNIRP 1998 for workers)."""

import math
from collections.abc import Iterable, Mapping
from functools import partial

import numpy as np
from numpy.typing import ArrayLike

from rfmeas.basics.figures import Figure
from rfmeas.model.device import Body, Population
from rfmeas.rules.clauses import far_field, probes
from rfmeas.rules.clauses.arrays import Array, Numbers, above, as_arrays, between, in_blocks, only, within
from rfmeas.rules.clauses.case import FIELDS_UP_TO_MHZ, Case
from rfmeas.rules.clauses.options import body_part, is_occupational, population_of
from rfmeas.rules.clauses.route import Basis, Condition, Figures, Remark, Route, against, frequency_range, no_implant
from rfmeas.rules.clauses.rule_set import RuleSet
from rfmeas.rules.clauses.sums import Group, RatioSums, Share, Sum, unless_stated
from rfmeas.rules.clauses.tables import Table, edges, f
from rfmeas.rules.clauses.wording import Statement, power_or_eirp

EU_LOW_POWER = Figure("Low-power exclusion, head and trunk", "EN 62479:2010", True, "data sheets and lab notes")
EU_LIMBS = Figure("Low-power exclusion, limbs", "EN 62479:2010")
EU_SUM = Figure("Sum over several sources", "EN 62479:2010 and 1999/519/EC")
EU_PUBLIC = Figure("Reference levels, general public", "1999/519/EC", True, "26. BImSchV Annex 1; vendors' manuals")
EU_WORKERS = Figure("Reference levels, workers", "ICNIRP 1998", True, "vendors' manuals")
EU_LOW_FREQUENCY = Figure(
    "Field levels below 150 kHz, and for workers below 10 MHz", "ICNIRP 1998", True, "an independent implementation"
)
EU_WORKER_FIELDS = Figure("Levels of E and H for workers from 10 MHz", "ICNIRP 1998")
EU_SAR_LIMIT = Figure("SAR limits", "1999/519/EC and ICNIRP 1998", True, "an ITU-T report")

# fmt: off
# EN 62479, in mW:  general, occupational
LOW_POWER_MW = {
    "head-body":   (20.0,    100.0),
    "extremity":   (40.0,    200.0),
    "implant":     (np.nan,  np.nan),
}
# Power density in W/m², E in V/m and H in A/m.
PUBLIC_S = Table(
    (10,    400,      2),
    (400,   2000,     f / 200),
    (2000,  300_000,  10),
)
PUBLIC_E = Table(
    (0.003,  1,        87),
    (1,      10,       87 / f**0.5),
    (10,     400,      28),
    (400,    2000,     1.375 * f**0.5),
    (2000,   300_000,  61),
)
PUBLIC_H = Table(
    (0.003,  0.15,     5),
    (0.15,   10,       0.73 / f),
    (10,     400,      0.073),
    (400,    2000,     0.0037 * f**0.5),
    (2000,   300_000,  0.16),
)
WORKER_S = Table(
    (10,    400,      10),
    (400,   2000,     f / 40),
    (2000,  300_000,  50),
)
WORKER_E = Table(
    (0.003,  1,        610),
    (1,      10,       610 / f),
    (10,     400,      61),
    (400,    2000,     3 * f**0.5),
    (2000,   300_000,  137),
)
WORKER_H = Table(
    (0.003,  0.065,    24.4),
    (0.065,  10,       1.6 / f),
    (10,     400,      0.16),
    (400,    2000,     0.008 * f**0.5),
    (2000,   300_000,  0.36),
)
# fmt: on
LEVELS: Mapping[Population, far_field.Limits] = {
    "general": far_field.Limits(PUBLIC_S, PUBLIC_E, PUBLIC_H),
    "occupational": far_field.Limits(WORKER_S, WORKER_E, WORKER_H),
}
#: Above 10 MHz a pulse may reach this many times the reference level.
PULSE_FACTOR = 1000.0
SAR_UP_TO_MHZ = 10_000.0
STIMULATION_BELOW_MHZ = 10.0


@in_blocks
def low_power_mw(frequency_mhz: ArrayLike, body: Body = "head-body", population: Population = "general") -> Numbers:
    """EN 62479: the low-power exclusion level, from 10 MHz to 300 GHz."""
    (f,) = as_arrays(frequency_mhz)
    return only(between(f, 10, 300_000), np.asarray(LOW_POWER_MW[body_part(body)][is_occupational(population)]))


@in_blocks
def reference_level_w_m2(frequency_mhz: ArrayLike, population: Population = "general") -> Numbers:
    """The reference level for power density, from 10 MHz to 300 GHz."""
    (f,) = as_arrays(frequency_mhz)
    return only(True, LEVELS[population_of(population)].s.at(f))


def sar_limit(population: Population, body: Body) -> tuple[float, Figure]:
    """Local SAR in W/kg, over 10 g."""
    general, workers = (4.0, 20.0) if body == "extremity" else (2.0, 10.0)
    return workers if population == "occupational" else general, EU_SAR_LIMIT


def _low_power_scope(case: Case) -> Iterable[Condition]:
    yield no_implant(case)
    yield frequency_range(case, 10, 300_000)


def _level_scope(case: Case) -> Iterable[Condition]:
    yield frequency_range(case, 0.003, 300_000)
    yield (
        ~case.portable | (case.frequency_mhz > SAR_UP_TO_MHZ),
        "at {distance} the device is portable, and up to 10 GHz a portable is judged by SAR",
    )
    yield from far_field.scope(case)
    yield far_field.field_limits_only(case, case.frequency_mhz < 10)


def _level_figures(case: Case) -> Figures:
    """Below 10 MHz the burst itself is judged. Above, a duty under 0.1 % earns no further credit."""
    low = case.frequency_mhz < 10
    limit = LEVELS[case.population].density_w_m2(case.frequency_mhz, by_fields=low)
    return far_field.estimate(case, limit, least_duty=np.where(low, 1.0, 1 / PULSE_FACTOR))


def _level_basis(case: Case) -> Iterable[Basis]:
    workers = case.population == "occupational"
    yield EU_WORKERS if workers else EU_PUBLIC, True
    yield EU_LOW_FREQUENCY, case.frequency_mhz < (10 if workers else 0.15)


def _density_limit(case: Case) -> Array:
    """Close to the body, power density does not stand in for SAR. Above 10 GHz it is the basic restriction."""
    allowed = (~case.portable | (case.frequency_mhz > SAR_UP_TO_MHZ)) & (case.body != "implant")
    return np.where(allowed, reference_level_w_m2(case.frequency_mhz, case.population), np.nan)


def _window_min(frequency_mhz: float, population: Population) -> float:
    return 6.0 if frequency_mhz <= 10_000 else min(6.0, 68 / math.pow(frequency_mhz / 1000, 1.05))


def _without_gain(case: Case) -> Iterable[Remark]:
    yield (
        "judged-without-gain",
        "no gain is given, so the one known power was judged: the standard takes the power into the antenna or that "
        "radiated in all, which is never more than either. Some reviewers want both; give the gain.",
        np.isnan(case.power_mw + case.eirp_mw),
    )


def _advice(case: Case) -> Iterable[Remark]:
    yield from far_field.advice(case, above_mhz=SAR_UP_TO_MHZ)
    yield from advice_at_low_frequency(case)
    yield (
        "letter-of-rule",
        "labs use the low-power exclusion for implants, but no text was seen that allows it. To settle it, state sar.",
        within(case.quantity_mw("greater of power and EIRP", either=True), LOW_POWER_MW["head-body"][0])
        & (case.body == "implant"),
    )


def advice_at_low_frequency(case: Case) -> Iterable[Remark]:
    """What to evaluate where a source is not cleared."""
    yield from probes.advice(case)
    yield (
        "nerve-stimulation",
        "below 10 MHz, induced fields and currents are limited as well as SAR, and must be evaluated.",
        case.frequency_mhz < STIMULATION_BELOW_MHZ,
    )


LOW_POWER = Route(
    id="eu-low-power",
    title="Low-power exclusion",
    exemption=True,
    quantity="greater of power and EIRP",
    unit="mW",
    scope=_low_power_scope,
    figures=lambda case: against(
        case.quantity_mw("greater of power and EIRP", either=True),
        low_power_mw(case.frequency_mhz, case.body, case.population),
    ),
    basis=lambda case: [(EU_LIMBS if case.body == "extremity" else EU_LOW_POWER, True)],
    turning_mhz=lambda case: (),
    statement=Statement(
        "From 10 MHz to 300 GHz, a source needs no further assessment below the low-power exclusion level.",
        ["max(P, EIRP) ≤ P_{max}"],
    ),
    working=power_or_eirp,
    cautions=_without_gain,
    either_power=True,
    floor_mm=None,
)
REFERENCE_LEVEL = Route(
    id="eu-reference-level",
    title="Reference level",
    exemption=False,
    quantity="EIRP",
    unit="W/m²",
    scope=_level_scope,
    figures=_level_figures,
    basis=_level_basis,
    turning_mhz=lambda case: edges(PUBLIC_S, PUBLIC_E, PUBLIC_H, WORKER_H),
    statement=far_field.statement("reference level for power density"),
    working=partial(far_field.working, LEVELS),
    remarks=far_field.remarks,
    cautions=far_field.cautions,
)
RATIOS = RatioSums("eu", EU_SUM)


def _sums(group: Group) -> list[Sum]:
    terms = [unless_stated(group, Share(LOW_POWER.id, group.ratios[LOW_POWER.id]))]
    return RATIOS.of(group, terms, REFERENCE_LEVEL.id)


EU = RuleSet(
    id="eu",
    title="EU: EN 62479 and Recommendation 1999/519/EC",
    routes=(LOW_POWER, REFERENCE_LEVEL),
    sums=_sums,
    sum_rules=RATIOS.rules,
    sar_limit=sar_limit,
    sar_up_to_mhz=SAR_UP_TO_MHZ,
    density_limit=_density_limit,
    stimulation_below_mhz=STIMULATION_BELOW_MHZ,
    limits=LEVELS,
    field_basis=lambda case: [(EU_WORKER_FIELDS, (case.frequency_mhz >= 10) & (case.population == "occupational"))],
    window_min=_window_min,
    changes_mhz=(STIMULATION_BELOW_MHZ, above(FIELDS_UP_TO_MHZ), above(SAR_UP_TO_MHZ)),
    advice=_advice,
    cautions=probes.cautions,
)
