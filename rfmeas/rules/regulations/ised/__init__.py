"""RSS-102, Issues 5 and 6."""

import math
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from functools import partial

import numpy as np
from numpy.typing import ArrayLike

from rfmeas.basics.figures import Figure
from rfmeas.basics.findings import Finding
from rfmeas.model.device import Body, Population
from rfmeas.rules.clauses import far_field, probes
from rfmeas.rules.clauses.arrays import Array, Numbers, above, as_arrays, in_blocks, only
from rfmeas.rules.clauses.case import COMPLIANT, FIELDS_UP_TO_MHZ, MOBILE_FROM_MM, Case
from rfmeas.rules.clauses.options import population_of
from rfmeas.rules.clauses.peak_separation import PeakSeparation
from rfmeas.rules.clauses.route import Basis, Condition, Figures, Remark, Route, against, frequency_range, no_implant
from rfmeas.rules.clauses.rule_set import Evaluated, RuleSet
from rfmeas.rules.clauses.sums import (
    STATED_DENSITY,
    Group,
    RatioSums,
    Share,
    Sum,
    SumRule,
    if_passed,
    stated,
    unless_stated,
)
from rfmeas.rules.clauses.tables import edges
from rfmeas.rules.clauses.wording import Statement, Worked, power_or_eirp
from rfmeas.rules.regulations import icnirp
from rfmeas.rules.regulations.ised import figures, sar_exemption, tables
from rfmeas.units.display import significant

NERVE_STIMULATION_BELOW_MHZ = 10.0
APD_FROM_SAR_UP_TO_MHZ = 7125.0
#: What a source at its exemption limit adds to the total exposure ratio.
SAR_TERM_AT_LIMIT = {5: 1.0, 6: 0.25}  # Issue 5 gives no estimated SAR, so there the whole ratio counts.
ONE_MILLIWATT_TERM = 0.1

SAR = sar_exemption.ID
EIRP, ONE_MILLIWATT, LEVEL = ("ised-eirp-exemption", "ised-1mw", "ised-reference-level")


@in_blocks
def eirp_exemption_mw(frequency_mhz: ArrayLike) -> Numbers:
    """Issue 5, 2.5.2 and Issue 6, 6.6: the limit on e.i.r.p. beyond 20 cm, from 3 kHz to 300 GHz."""
    (f,) = as_arrays(frequency_mhz)
    return only(True, 1000 * tables.EIRP_EXEMPTION_W.at(f))


@in_blocks
def reference_level_w_m2(frequency_mhz: ArrayLike, population: Population = "general") -> Numbers:
    """The reference level for power density, from 10 MHz to 300 GHz."""
    (f,) = as_arrays(frequency_mhz)
    return only(True, tables.LEVELS[population_of(population)].s.at(f))


def _sar_limit(population: Population, body: Body) -> tuple[float, Figure]:
    general, controlled = (4.0, 20.0) if body == "extremity" else (1.6, 8.0)
    return (
        (controlled, figures.ISED_SAR_CONTROLLED) if population == "occupational" else (general, figures.ISED_SAR_LIMIT)
    )


def _density_limit(case: Case) -> Array:
    allowed = (~case.portable | (case.frequency_mhz > 6000)) & (case.body != "implant")
    return np.where(allowed, icnirp.local_or(case, reference_level_w_m2(case.frequency_mhz, case.population)), np.nan)


def _window_min(frequency_mhz: float, population: Population) -> float:
    return 6.0 if frequency_mhz < 15_000 else min(6.0, 616_000 / math.pow(frequency_mhz, 1.2))


def _from_20_cm(case: Case) -> Iterable[Condition]:
    yield no_implant(case)
    yield frequency_range(case, 0.003, 300_000)
    yield ~case.portable, "{distance} is closer than 20 cm"


def _at_20_cm(case: Case) -> Iterable[Remark]:
    yield (
        "at-20-cm",
        "the e.i.r.p. exemption is written for more than 20 cm. It was applied at exactly 20 cm, as labs do; "
        'in the filing and the user manual, state the separation as "more than 20 cm".',
        case.distance_mm == MOBILE_FROM_MM,
    )
    yield (
        "nerve-stimulation",
        "below 10 MHz the limits on nerve stimulation hold too, and they allow no time averaging.",
        case.frequency_mhz < NERVE_STIMULATION_BELOW_MHZ,
    )


def _eirp_working(worked: Worked) -> Iterator[str]:
    law = tables.EIRP_EXEMPTION_W.working(worked.frequency_mhz, worked.limit / 1000)
    yield f"EIRP_{{limit}} = {law} W = {significant(worked.limit)} mW"
    yield f"EIRP = {worked.outcome}"


def _one_milliwatt_scope(case: Case) -> Iterable[Condition]:
    yield no_implant(case)
    yield frequency_range(case, 6000, 30_000)


def _level_scope(issue: int, case: Case) -> Iterable[Condition]:
    yield from _from_20_cm(case)
    low = case.frequency_mhz < NERVE_STIMULATION_BELOW_MHZ
    yield ~low | (issue == 5), "sources disagree on the levels of Issue 6 below 10 MHz; evaluate E and H"
    yield far_field.field_limits_only(case, low)


def _level_figures(case: Case) -> Figures:
    low = case.frequency_mhz < NERVE_STIMULATION_BELOW_MHZ
    limit = tables.LEVELS[case.population].density_w_m2(case.frequency_mhz, by_fields=low)
    return far_field.estimate(case, limit, least_duty=np.where(low, 1.0, 0.0))


def _level_basis(issue: int, case: Case) -> Iterable[Basis]:
    yield (figures.PUBLIC if case.population == "general" else figures.CONTROLLED)[issue], True
    yield figures.ISED_LOCAL, case.portable & (case.frequency_mhz > 6000)


def _advice(issue: int, case: Case) -> Iterable[Remark]:
    yield from probes.advice(case)
    if issue == 5:
        yield from sar_exemption.advice_between_columns(case)
    yield (
        "nerve-stimulation",
        "below 10 MHz, nerve stimulation must be evaluated as well; no exemption from it is granted here.",
        case.frequency_mhz < NERVE_STIMULATION_BELOW_MHZ,
    )
    yield (
        "power-density-evaluation",
        "above 6 GHz and within 20 cm, absorbed (APD) or incident power density must be evaluated; "
        "the APD exemption table is unconfirmed, so nothing is granted from it.",
        (case.frequency_mhz > 6000) & case.portable,
    )


def _cautions(case: Case, evaluated: Evaluated) -> Iterable[Remark]:
    yield from icnirp.cautions(case, evaluated)
    yield (
        "power-density-evaluation",
        "from 6 to 7.125 GHz Canada asks for absorbed power density, from measured SAR. The stated figure was held to "
        "the limit on incident density; an absorbed one has a lower limit, of 20 W/m² for the public.",
        ~np.isnan(evaluated[STATED_DENSITY]) & case.portable & (case.frequency_mhz <= APD_FROM_SAR_UP_TO_MHZ),
    )


def _superseded(rules: Sequence[str]) -> Iterator[Finding]:
    message = "ised-5: Canada has not accepted RSS-102 Issue 5 since 15 December 2024. File under ised-6."
    yield Finding("rules-superseded", "warning", message)


_TOTAL_RATIO = Statement(
    "Exempt sources count too, each by its ratio to its limit times the weight shown.", ["Σ weight · value / limit ≤ 1"]
)
RATIOS = RatioSums("ised", figures.ISED_TER, _TOTAL_RATIO, _TOTAL_RATIO)
SPLSR = PeakSeparation(
    SumRule(
        "ised-splsr",
        "SAR to peak location separation ratio",
        (figures.ISED6_SPLSR, figures.ISED_TER),
        Statement(
            "Where the total is too high, each pair of SAR peaks must lie far enough apart, at R mm. SAR is put in as "
            "W/kg, which is stricter than as a ratio to its limit.",
            ["(SAR_{1} + SAR_{2})^{1.5} / R ≤ 0.02 (head and trunk) or 0.013 (limbs)"],
        ),
    ),
    {"head-body": 0.02, "extremity": 0.013, "implant": 0.02},
    rounded=False,
    sar_limit=_sar_limit,
)


def _sums(issue: int, group: Group) -> list[Sum]:
    """The total exposure ratio. Exempt sources count too."""
    at_limit = 1.0 if group.case.body == "implant" else SAR_TERM_AT_LIMIT[issue]
    terms = [
        if_passed(group, SAR, group.ratios[SAR] * at_limit),
        if_passed(group, ONE_MILLIWATT, group.ratios[ONE_MILLIWATT] * ONE_MILLIWATT_TERM),
        Share(EIRP, group.ratios[EIRP]),
    ]
    by_sar, *others = (unless_stated(group, term) for term in terms)
    sums = RATIOS.of(group, [by_sar, *others], LEVEL)
    if issue == 5:
        return sums
    stated_sar, *evaluations = stated(group)
    others += [*evaluations, unless_stated(group, Share(LEVEL, group.ratios[LEVEL]))]
    by_sar = replace(by_sar, ratio=np.where(group.case.portable, by_sar.ratio, np.nan), trend=None)
    return [*sums, *SPLSR.of(group, [by_sar, stated_sar], others, COMPLIANT)]


def _rule_set(issue: int) -> RuleSet:
    eirp_exemption = Route(
        id=EIRP,
        title="E.i.r.p. exemption",
        exemption=True,
        quantity="EIRP",
        unit="mW",
        scope=_from_20_cm,
        figures=lambda case: against(case.eirp_mw, eirp_exemption_mw(case.frequency_mhz)),
        basis=lambda case: [(figures.EIRP[issue], True)],
        turning_mhz=lambda case: edges(tables.EIRP_EXEMPTION_W),
        statement=Statement(
            "Beyond 20 cm, a source is exempt if its EIRP keeps to a limit that depends on the frequency f in MHz.",
            ["EIRP ≤ EIRP_{limit}"],
        ),
        working=_eirp_working,
        remarks=_at_20_cm,
    )
    one_milliwatt = Route(
        id=ONE_MILLIWATT,
        title="1 mW exemption, 6 to 30 GHz",
        exemption=True,
        quantity="greater of power and EIRP",
        unit="mW",
        scope=_one_milliwatt_scope,
        figures=lambda case: against(case.quantity_mw("greater of power and EIRP"), 1.0),
        basis=lambda case: [(figures.ONE_MILLIWATT[issue], True)],
        turning_mhz=lambda case: (),
        statement=Statement(
            "From 6 to 30 GHz, a source is exempt if its power is low enough.", ["max(P, EIRP) ≤ 1 mW"]
        ),
        working=power_or_eirp,
        floor_mm=None,
    )
    reference_level = Route(
        id=LEVEL,
        title="Reference level",
        exemption=False,
        quantity="EIRP",
        unit="W/m²",
        scope=partial(_level_scope, issue),
        figures=_level_figures,
        basis=partial(_level_basis, issue),
        turning_mhz=lambda case: edges(tables.PUBLIC_S, tables.CONTROLLED_S, tables.PUBLIC_H),
        statement=far_field.statement("reference level"),
        working=partial(far_field.working, tables.LEVELS),
        remarks=far_field.remarks,
    )
    return RuleSet(
        id=f"ised-{issue}",
        title=f"Canada: RSS-102 Issue {issue}",
        # From 20 cm on, the e.i.r.p. exemption is the one that labs claim.
        routes=(eirp_exemption, sar_exemption.route(issue), one_milliwatt, reference_level),
        sums=partial(_sums, issue),
        sum_rules=(*RATIOS.rules, SPLSR.rule),
        sar_limit=_sar_limit,
        sar_up_to_mhz=6000.0,
        density_limit=_density_limit,
        stimulation_below_mhz=NERVE_STIMULATION_BELOW_MHZ,
        heating_only=(SAR, EIRP),
        sar_as_well_up_to_mhz=APD_FROM_SAR_UP_TO_MHZ,
        limits=tables.LEVELS,
        field_basis=lambda case: [
            (figures.ISED6_LOW_FIELDS, (case.frequency_mhz < NERVE_STIMULATION_BELOW_MHZ) & (issue == 6))
        ],
        window_min=_window_min,
        changes_mhz=(NERVE_STIMULATION_BELOW_MHZ, above(FIELDS_UP_TO_MHZ), above(6000), above(30_000)),
        uses=("sar_peak_spacing",) if issue == 6 else (),
        advice=partial(_advice, issue),
        cautions=_cautions,
        standing=_superseded if issue == 5 else lambda rules: (),
    )


ISED_5 = _rule_set(5)
ISED_6 = _rule_set(6)
