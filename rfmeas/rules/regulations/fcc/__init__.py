"""47 CFR 1.1307(b)(3) and 1.1310, applied as KDB 447498 D04 describes."""

from collections.abc import Iterable, Iterator, Mapping

import numpy as np
from numpy.typing import ArrayLike

from rfmeas.basics.figures import IN_FILINGS, Figure
from rfmeas.model.device import Body
from rfmeas.rules.clauses.arrays import Array, Numbers, as_arrays, between, in_blocks, near_field_mm, only, within
from rfmeas.rules.clauses.case import COMPLIANT, EVALUATION_REQUIRED, EXEMPT, FLOOR_MM, MOBILE_FROM_MM, Case
from rfmeas.rules.clauses.options import body_part
from rfmeas.rules.clauses.peak_separation import PeakSeparation
from rfmeas.rules.clauses.route import (
    Basis,
    Condition,
    Remark,
    Route,
    against,
    floor_remark,
    frequency_range,
    no_implant,
)
from rfmeas.rules.clauses.rule_set import Evaluated
from rfmeas.rules.clauses.sums import (
    Group,
    RatioSums,
    Share,
    Sum,
    SumRule,
    if_passed,
    left_by_others,
    stated,
    unless_stated,
)
from rfmeas.rules.clauses.tables import Table, edges, f
from rfmeas.rules.clauses.wording import Statement, Worked, greater, power
from rfmeas.rules.regulations.fcc import limits
from rfmeas.units.convert import EDGE, NEAR_FIELD_MM_MHZ
from rfmeas.units.display import significant

FCC_1MW = Figure("1 mW exemption", "47 CFR 1.1307(b)(3)(i)(A)", True, IN_FILINGS)
FCC_1MW_RANGE = Figure("100 kHz to 100 GHz range of the 1 mW exemption", "KDB 447498 D04")
FCC_SAR_BASED = Figure(
    "SAR-based threshold", "47 CFR 1.1307(b)(3)(i)(B)", True, "quoted in public filings; FCC 19-126 Table 1"
)
FCC_EXTREMITY = Figure("Extremity factor of 2.5", "KDB 447498 D04")
FCC_FLOOR = Figure("Use of the 5 mm threshold at less than 5 mm", "KDB 447498 D04", False, "lab practice in filings")
FCC_MPE_BASED = Figure("MPE-based threshold", "47 CFR 1.1307(b)(3)(i)(C)", True, IN_FILINGS)
FCC_1MW_GROUP = Figure("1 mW exemption of several sources", "47 CFR 1.1307(b)(3)(ii)(A)", True, IN_FILINGS)
FCC_SUM = Figure("Sum over several sources", "47 CFR 1.1307(b)(3)(ii)(B)", True, IN_FILINGS)
FCC_SPLSR = Figure("SAR to peak location separation ratio, and estimated SAR", "KDB 447498 D04")

# fmt: off
# Table 1 to 1.1307(b)(3)(i)(C). Threshold ERP in W, to be multiplied by R² in m².
MPE_BASED = Table(
    (0.3,   1.34,     1920),
    (1.34,  30,       3450 / f**2),
    (30,    300,      3.83),
    (300,   1500,     0.0128 * f),
    (1500,  100_000,  19.2),
)
# fmt: on
EXTREMITY_FACTOR = 2.5
ANTENNA_SPACING_MM = 20.0
SPLSR_LIMITS: Mapping[Body, float] = {"head-body": 0.04, "extremity": 0.10, "implant": 0.04}
SPLSR_IN_WORDS = Statement(
    "Where the sum of SAR is too high, each pair of peaks must lie far enough apart, at R mm.",
    [
        "(SAR_{1} + SAR_{2})^{1.5} / R ≤ 0.04 (1 g) or 0.10 (10 g),   rounded to two decimals",
        "Σ terms that are no SAR ≤ 1;   the result is the greater of the two, each over its limit",
    ],
)


def sar_based_terms(frequency_mhz: Numbers) -> tuple[Numbers, Numbers]:
    """1.1307(b)(3)(i)(B): ERP at 20 cm in mW, and the exponent x."""
    f_ghz = frequency_mhz / 1000
    erp_20cm = np.minimum(2040 * f_ghz, 3060)
    return erp_20cm, -np.log10(60 / (erp_20cm * np.sqrt(f_ghz)))


@in_blocks
def sar_based_threshold_mw(frequency_mhz: ArrayLike, distance_mm: ArrayLike, body: Body = "head-body") -> Numbers:
    """1.1307(b)(3)(i)(B): Pth, from 300 to 6000 MHz and up to 40 cm. Under 5 mm it is the figure for 5 mm.

    The extremity factor ends at 20 cm: from there a device is held to MPE, which allows an extremity no more.
    """
    f, d = as_arrays(frequency_mhz, distance_mm)
    with np.errstate(divide="ignore", invalid="ignore"):
        erp_20cm, x = sar_based_terms(f)
        threshold = erp_20cm * (np.clip(d, FLOOR_MM, 200) / 200) ** x
    if body_part(body) == "extremity":
        threshold = threshold * np.where(d < MOBILE_FROM_MM, EXTREMITY_FACTOR, 1.0)
    return only(between(f, 300, 6000) & (d <= 400) & (body != "implant"), threshold)


@in_blocks
def mpe_based_threshold_mw(frequency_mhz: ArrayLike, distance_mm: ArrayLike) -> Numbers:
    """1.1307(b)(3)(i)(C): the threshold ERP, from 0.3 MHz to 100 GHz and at λ/2π or more."""
    f, d = as_arrays(frequency_mhz, distance_mm)
    return only(within(near_field_mm(f), d), MPE_BASED.at(f) * d**2 / 1000)


def _sar_based_scope(case: Case) -> Iterable[Condition]:
    yield no_implant(case)
    yield frequency_range(case, 300, 6000)
    yield case.distance_mm <= 400, "{distance} is beyond 40 cm"


def _sar_based_basis(case: Case) -> Iterable[Basis]:
    yield FCC_SAR_BASED, True
    yield FCC_EXTREMITY, case.portable & (case.body == "extremity")
    yield FCC_FLOOR, case.distance_mm < FLOOR_MM


def _mpe_based_scope(case: Case) -> Iterable[Condition]:
    yield no_implant(case)
    yield frequency_range(case, 0.3, 100_000)
    yield case.far_field, "{distance} is less than λ/2π = {near_field}"


def _mpe_based_working(worked: Worked) -> Iterator[str]:
    r_m = worked.distance_mm / 1000
    law = MPE_BASED.working(worked.frequency_mhz, worked.limit / 1000 / r_m**2)
    yield f"λ/2π = {significant(NEAR_FIELD_MM_MHZ / worked.frequency_mhz / 1000)} m ≤ R = {r_m:.9g} m"
    yield f"ERP_{{th}} = {law} · {r_m:.9g}^{{2}} W = {significant(worked.limit)} mW"
    yield f"ERP = {worked.outcome}"


def _sar_based_working(worked: Worked) -> Iterator[str]:
    erp_20cm, x = sar_based_terms(worked.frequency_mhz)
    f_ghz, d_cm, erp = f"{worked.frequency_mhz / 1000:.9g}", max(worked.distance_mm, FLOOR_MM) / 10, f"{erp_20cm:.6g}"
    if worked.frequency_mhz < 1500:
        yield f"ERP_{{20}} = 2040 · {f_ghz} = {erp} mW"
    if worked.distance_mm >= MOBILE_FROM_MM:
        yield f"P_{{th}} = ERP_{{20}} = {significant(worked.limit)} mW"
    else:
        extremity = f" · {EXTREMITY_FACTOR} for an extremity" * (worked.body == "extremity")
        yield f"x = −log(60 / ({erp} · √{f_ghz})) = {x:.5f}"
        yield f"P_{{th}} = {erp} · ({d_cm:.9g} / 20)^{{{x:.5f}}}{extremity} = {significant(worked.limit)} mW"
    yield greater(worked, "ERP", worked.level.erp_mw or worked.level.power_mw)


ONE_MILLIWATT = Route(
    id="fcc-1mw",
    title="1 mW exemption",
    exemption=True,
    quantity="power",
    unit="mW",
    scope=lambda case: [frequency_range(case, 0.1, 100_000)],
    figures=lambda case: against(case.power_mw, 1.0),
    basis=lambda case: [(FCC_1MW, True)],
    turning_mhz=lambda case: (),
    statement=Statement("A source is exempt at any distance if its conducted power is low enough.", ["P ≤ 1 mW"]),
    working=power,
    floor_mm=None,
)
MPE_BASED_EXEMPTION = Route(
    id="fcc-mpe-based",
    title="MPE-based exemption",
    exemption=True,
    quantity="ERP",
    unit="mW",
    scope=_mpe_based_scope,
    figures=lambda case: against(case.erp_mw, mpe_based_threshold_mw(case.frequency_mhz, case.distance_mm)),
    basis=lambda case: [(FCC_MPE_BASED, True)],
    turning_mhz=lambda case: edges(MPE_BASED),
    statement=Statement(
        "From λ/2π outwards, a source is exempt if its ERP keeps to a threshold that grows with the square of the "
        "distance R in m. The factor k depends on the frequency f in MHz.",
        ["ERP ≤ k · R^{2} W,   for R ≥ λ/2π"],
    ),
    working=_mpe_based_working,
)
SAR_BASED_EXEMPTION = Route(
    id="fcc-sar-based",
    title="SAR-based exemption",
    exemption=True,
    quantity="greater of power and ERP",
    unit="mW",
    scope=_sar_based_scope,
    figures=lambda case: against(
        case.quantity_mw("greater of power and ERP"),
        sar_based_threshold_mw(case.frequency_mhz, case.distance_mm, case.body),
    ),
    basis=_sar_based_basis,
    turning_mhz=lambda case: (1500,),
    statement=Statement(
        "From 0.3 to 6 GHz and at a distance d from 0.5 to 40 cm, a source is exempt if neither its conducted power "
        "nor its ERP is above a threshold. Here f is in GHz.",
        [
            "max(P, ERP) ≤ P_{th} = ERP_{20} · (d / 20 cm)^{x},   and ERP_{20} itself beyond 20 cm",
            "x = −log(60 / (ERP_{20} · √f)),   ERP_{20} = 2040 · f mW below 1.5 GHz, else 3060 mW",
        ],
    ),
    working=_sar_based_working,
    remarks=floor_remark,
    floor_mm=FLOOR_MM,
)

TOGETHER_UNDER_1MW = SumRule(
    "fcc-1mw-sum",
    "Total power under 1 mW",
    (FCC_1MW_GROUP,),
    Statement("Sources count as one, and are exempt, if together they have less than 1 mW.", ["Σ P < 1 mW"]),
)
APART_AT_1MW = SumRule(
    "fcc-1mw-apart",
    "At most 1 mW each, 2 cm apart",
    (FCC_1MW_GROUP,),
    Statement(
        "Sources whose antennas are at least 2 cm apart are exempt if none has more than 1 mW.", ["max P ≤ 1 mW"]
    ),
    adds=False,
)
RATIOS = RatioSums(
    "fcc",
    FCC_SUM,
    Statement(
        "Each source adds the smallest valid ratio of its worst mode. The 1 mW exemption gives no term.",
        ["Σ max(P, ERP) / P_{th} + Σ ERP / ERP_{th} + Σ evaluated exposure / limit ≤ 1"],
    ),
)
#: An implant may not use (ii)(B), so its stated evaluations are summed against the limit itself.
IMPLANT_RATIOS = RatioSums("fcc", limits.FCC_SAR_LIMIT)
SPLSR = PeakSeparation(
    SumRule("fcc-splsr", "SAR to peak location separation ratio", (FCC_SPLSR,), SPLSR_IN_WORDS),
    SPLSR_LIMITS,
    rounded=True,
    sar_limit=limits.sar_limit,
    estimated_by=SAR_BASED_EXEMPTION.id,
)


def _claimable(group: Group, route: Route) -> Array:
    """A source may claim an exemption in place of its stated evaluation, unless the stated ones alone are over."""
    over = ~within(group.worst(np.nan_to_num(group.stated)).sum(axis=-1, keepdims=True), 1.0)
    return np.where(over & ~np.isnan(group.stated), np.nan, group.ratios[route.id])


def _one_milliwatt_group(group: Group) -> Sum:
    """1.1307(b)(3)(ii)(A): under 1 mW in all, or at most 1 mW each with the antennas 2 cm apart."""
    each = _claimable(group, ONE_MILLIWATT)
    powers = group.worst(each)
    total, highest = powers.sum(axis=-1), powers.max(axis=-1)
    spacing_mm = group.antenna_spacing_mm
    apart = spacing_mm is not None and spacing_mm >= ANTENNA_SPACING_MM
    passed = within(highest, 1.0) if apart else total < 1 - EDGE
    reason = None
    if powers.ndim == 1 and not passed:
        if within(group.ratios[ONE_MILLIWATT.id], 1.0).all() and np.isnan(highest):
            reason = "the stated evaluations add up to more than the limit"
        elif not within(highest, 1.0):
            reason = "not every source is known to have 1 mW or less"
        else:
            spacing = "no antenna_spacing is given" if spacing_mm is None else "the antennas are under 2 cm apart"
            reason = f"the sum is not below 1 mW, and {spacing}"

    def room() -> Array:
        if not apart:
            return left_by_others(powers) - 1e-9
        over = ~within(powers, 1.0)
        return np.where(over.sum() > over, np.nan, 1.0)

    return Sum(
        APART_AT_1MW if apart else TOGETHER_UNDER_1MW,
        np.where(passed, EXEMPT, EVALUATION_REQUIRED),
        highest if apart else total,
        powers,
        [Share(ONE_MILLIWATT.id, each)],
        room,
        lambda: [(None if np.isnan(each[at]) else ONE_MILLIWATT.id, at) for at in group.worst_levels(each)],
        reason,
        optional=True,
    )


def _sums(group: Group) -> list[Sum]:
    """(ii)(A), then (ii)(B). The sum has no term for the 1 mW exemption, and no implant may use it."""
    if group.case.body == "implant":
        return [_one_milliwatt_group(group), *IMPLANT_RATIOS.of(group, [], limits.MPE.id)]
    terms = [Share(route.id, _claimable(group, route)) for route in (MPE_BASED_EXEMPTION, SAR_BASED_EXEMPTION)]
    return [_one_milliwatt_group(group), *RATIOS.of(group, terms, limits.MPE.id), *_peaks_apart(group)]


def _peaks_apart(group: Group) -> list[Sum]:
    """An exempt portable source counts with the SAR that its share of the threshold stands for."""
    stated_sar, *others = stated(group)
    near = np.where(group.case.portable, group.ratios[SAR_BASED_EXEMPTION.id], np.nan)
    estimated = unless_stated(group, if_passed(group, SAR_BASED_EXEMPTION.id, near))
    others += [
        unless_stated(group, Share(each.id, group.ratios[each.id])) for each in (MPE_BASED_EXEMPTION, limits.MPE)
    ]
    return SPLSR.of(group, [estimated, stated_sar], others, COMPLIANT)


def _advice(case: Case) -> Iterable[Remark]:
    yield from limits.advice(case)
    yield (
        "letter-of-rule",
        "the source has 1 mW or less, but that exemption gives no term in a sum, though some labs add P / 1 mW. To "
        "settle it, state its evaluation (sar up to 6 GHz, e_field and h_field up to 30 MHz, power_density above "
        "6 GHz), or keep every source to 1 mW. Up to 6 GHz, fcc-d01 may clear the whole device.",
        within(case.power_mw, 1.0) & (case.frequency_mhz >= 0.1) & (case.frequency_mhz <= 100_000),
    )


def _notes(case: Case, evaluated: Evaluated) -> Iterable[Remark]:
    yield from limits.notes(case, evaluated)
    yield (
        "power-for-erp",
        "the gain is unknown, so power stands in for ERP, as is allowed for an antenna that is no longer than "
        "λ/4 or has less gain than a dipole.",
        case.erp_is_power,
    )


FCC = limits.rule_set(
    id="fcc",
    title="FCC: 47 CFR 1.1307(b)(3) and 1.1310, with KDB 447498 D04",
    routes=(ONE_MILLIWATT, MPE_BASED_EXEMPTION, SAR_BASED_EXEMPTION, limits.MPE),
    sums=_sums,
    sum_rules=(TOGETHER_UNDER_1MW, APART_AT_1MW, *RATIOS.rules, SPLSR.rule),
    changes_mhz=(*limits.CHANGES_MHZ, 300),
    uses=("antenna_spacing", "sar_peak_spacing", "small_antenna"),
    advice=_advice,
    notes=_notes,
)
