"""KDB 447498 D01 v06: SAR test exclusion, and MPE for mobile use. It shares no exemption with `fcc`."""

import math
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from functools import reduce

import numpy as np
from numpy.typing import ArrayLike

from rfmeas.basics.figures import IN_FILINGS, Figure
from rfmeas.basics.findings import Finding
from rfmeas.levels.level import Level
from rfmeas.model.device import Body
from rfmeas.rules.clauses.arrays import Array, Mask, Numbers, as_arrays, between, in_blocks, only, round_half_up, within
from rfmeas.rules.clauses.case import COMPLIANT, EXEMPT, FLOOR_MM, MOBILE_FROM_MM, Case
from rfmeas.rules.clauses.options import body_part
from rfmeas.rules.clauses.peak_separation import PeakSeparation
from rfmeas.rules.clauses.route import (
    Basis,
    Condition,
    Figures,
    Remark,
    Route,
    floor_remark,
    frequency_range,
    no_implant,
)
from rfmeas.rules.clauses.sums import (
    Group,
    Share,
    Sum,
    SumRule,
    if_passed,
    over_the_limit,
    stated,
    summed,
    unless_stated,
)
from rfmeas.rules.clauses.wording import Statement, Worked, power
from rfmeas.rules.regulations import fcc
from rfmeas.rules.regulations.fcc import limits
from rfmeas.units.display import significant

D01_NEAR = Figure("SAR test exclusion up to 50 mm", "KDB 447498 D01 v06 4.3.1 a)", True, IN_FILINGS)
D01_FAR = Figure("SAR test exclusion beyond 50 mm", "KDB 447498 D01 v06 4.3.1 b)", True, IN_FILINGS)
D01_LOW = Figure("SAR test exclusion below 100 MHz", "KDB 447498 D01 v06 4.3.1 c)", True, IN_FILINGS)
D01_LOW_NEAR = Figure(
    "Frequency factor below 100 MHz at 50 mm or less", "KDB 447498 D01 v06 Appendix C", False, "one filing agrees"
)
D01_SAR_SUM = Figure("Estimated SAR and the sum of SAR", "KDB 447498 D01 v06 4.3.2")
D01_SPLSR = Figure("SAR to peak location separation ratio", "KDB 447498 D01 v06 4.3.2")
D01_MPE_SUM = Figure("Sum of MPE ratios", "KDB 447498 D01 v06 7.2", True, "a second-hand quotation")
D01_MIXED_SUM = Figure("Mixed sum of SAR and MPE", "KDB 447498 D01 v06 7.2")

NUMERIC_THRESHOLD = {"head-body": 3.0, "extremity": 7.5, "implant": np.nan}
# 4.3.2: the divisor of the estimated SAR, and its fixed value beyond 50 mm in W/kg.
ESTIMATE_DIVISOR = {"head-body": 7.5, "extremity": 18.75, "implant": np.nan}
ESTIMATE_BEYOND_50_MM = {"head-body": 0.4, "extremity": 1.0, "implant": np.nan}
#: Where Appendix C ends.
LOWEST_MHZ = 0.01


def _clause_a(frequency_mhz: Array, distance_mm: Array) -> Mask:
    return between(frequency_mhz, 100, 6000) & (distance_mm <= 50)


@in_blocks
def exclusion_value(
    power_mw: ArrayLike, frequency_mhz: ArrayLike, distance_mm: ArrayLike, rounded: bool = True
) -> Numbers:
    """4.3.1 a): (P / d)·√f. The rule rounds P to a mW, d to a mm and the result to one decimal."""
    p, f, d = as_arrays(power_mw, frequency_mhz, distance_mm)
    floored = np.maximum(d, FLOOR_MM)
    if not rounded:
        return only(_clause_a(f, d), p / floored * np.sqrt(f / 1000))
    value = round_half_up(p) / round_half_up(floored) * np.sqrt(f / 1000)
    return only(_clause_a(f, d), round_half_up(value, 1))


@in_blocks
def exclusion_threshold_mw(frequency_mhz: ArrayLike, distance_mm: ArrayLike, body: Body = "head-body") -> Numbers:
    """4.3.1 a), b) and c): the power threshold before any rounding, up to 6 GHz and under 20 cm."""
    f, d = as_arrays(frequency_mhz, distance_mm)
    f_from_100 = np.maximum(f, 100)
    per_mm = NUMERIC_THRESHOLD[body_part(body)] / np.sqrt(f_from_100 / 1000)
    # a) holds up to 50 mm, and b) adds to its figure there.
    threshold = per_mm * np.clip(d, FLOOR_MM, 50) + np.maximum(d - 50, 0) * np.minimum(f_from_100, 1500) / 150
    if (low := f < 100).any():
        with np.errstate(divide="ignore"):
            c = (1 + np.log10(100 / f)) * np.where(d <= 50, per_mm * 50 / 2, threshold)
        threshold = np.where(low, c, threshold)
    return only(between(f, LOWEST_MHZ, 6000) & (d < MOBILE_FROM_MM), threshold)


def _figures(case: Case) -> Figures:
    p, f, d = case.power_mw, case.frequency_mhz, case.distance_mm
    threshold_mw = exclusion_threshold_mw(f, d, case.body)
    numeric, in_a = NUMERIC_THRESHOLD[case.body], _clause_a(f, d)
    # The first whole milliwatt whose value rounds to more than the threshold; half below it still rounds down.
    failing_mw = np.ceil((numeric + 0.05) * round_half_up(np.maximum(d, FLOOR_MM)) / np.sqrt(f / 1000) * (1 - 1e-13))
    return Figures(
        value=np.where(in_a, exclusion_value(p, f, d), p),
        limit=np.where(in_a, numeric, threshold_mw),
        headroom=np.where(in_a, (failing_mw - 0.5) * (1 - 1e-12), threshold_mw) / p,
        unrounded=exclusion_value(p, f, d, rounded=False),
        threshold_mw=threshold_mw,
    )


def _scope(case: Case) -> Iterable[Condition]:
    yield no_implant(case)
    yield frequency_range(case, LOWEST_MHZ, 6000)
    yield case.portable, "at {distance} the device is mobile, and is judged by MPE"


def _basis(case: Case) -> Iterable[Basis]:
    low, near = case.frequency_mhz < 100, case.distance_mm <= 50
    yield D01_NEAR, ~low & near
    yield D01_FAR, ~low & ~near
    yield D01_LOW, low
    yield D01_LOW_NEAR, low & near


def _turning_mhz(case: Case) -> list[Array | float]:
    """In b) one term falls with frequency and the other rises, so the threshold dips inside a band."""
    slope = np.maximum(case.distance_mm - 50, 1e-9) / 150
    dip_mhz = (NUMERIC_THRESHOLD[case.body] * 50 * np.sqrt(1000) / (2 * slope)) ** (2 / 3)
    return [100, 1500, np.nan_to_num(dip_mhz, nan=100)]


def _working(worked: Worked) -> Iterator[str]:
    numeric, f_ghz = NUMERIC_THRESHOLD[worked.body], max(worked.frequency_mhz, 100) / 1000
    if not worked.unit:
        d_mm = max(worked.distance_mm, FLOOR_MM)
        exact = significant(exclusion_value(worked.compared_mw, worked.frequency_mhz, d_mm, rounded=False))
        yield f"({significant(worked.compared_mw)} mW / {d_mm:.9g} mm) · √{f_ghz:.9g} = {exact} before rounding"
        p_mw, d_mm = round_half_up(np.array([worked.compared_mw, d_mm]))
        value = p_mw / d_mm * math.sqrt(f_ghz)
        yield f"({p_mw:.0f} mW / {d_mm:.0f} mm) · √{f_ghz:.9g} = {value:.4f},   rounded {worked.outcome}"
        return
    p_50 = significant(numeric * 50 / math.sqrt(f_ghz), 5)
    yield f"P_{{50}} = {numeric} · 50 / √{f_ghz:.9g} = {p_50} mW"
    threshold = f"{p_50} + ({worked.distance_mm:.9g} − 50) · {min(f_ghz * 1000, 1500):.9g} / 150"
    if worked.distance_mm <= 50:
        threshold = f"{p_50} / 2"
    if worked.frequency_mhz < 100:
        threshold = f"(1 + log(100 / {worked.frequency_mhz:.9g})) · ({threshold})"
    yield f"threshold = {threshold} = {significant(worked.limit)} mW"
    yield from power(worked)


_N = "N is 3.0 for head and body (1 g) and 7.5 for extremities (10 g)."
_BEYOND = "P_{50} = N · 50 / √f (GHz)        P_{b} = P_{50} + (d − 50) · min(f (MHz), 1500) / 150"
_CLAUSES = {
    D01_NEAR: Statement(
        "From 100 MHz to 6 GHz and up to 50 mm, no SAR test is needed if this holds, with the conducted power P "
        f"rounded to a mW, the distance d to a mm and at least 5 mm, and the result to one decimal. {_N}",
        ["(P / d) · √f (GHz) ≤ N"],
    ),
    D01_FAR: Statement(
        f"Beyond 50 mm, no SAR test is needed if the conducted power keeps to a threshold in mW. {_N}",
        [_BEYOND, "P ≤ P_{b}"],
    ),
    D01_LOW: Statement(
        f"Below 100 MHz, the threshold for 100 MHz is raised with falling frequency. {_N}",
        [_BEYOND, "P ≤ (1 + log(100 / f (MHz))) · P_{b},   with P_{50} / 2 for P_{b} up to 50 mm"],
    ),
}
SAR_EXCLUSION = Route(
    id="d01-sar-exclusion",
    title="SAR test exclusion",
    exemption=True,
    quantity="power",
    unit=lambda frequency_mhz, distance_mm: "" if frequency_mhz >= 100 and distance_mm <= 50 else "mW",
    scope=_scope,
    figures=_figures,
    basis=_basis,
    turning_mhz=_turning_mhz,
    statement=_CLAUSES,
    working=_working,
    remarks=floor_remark,
    floor_mm=FLOOR_MM,
    value_name="(P/d)·√f",
)


def _estimated_sar(group: Group) -> Share:
    """4.3.2: an excluded antenna's estimated SAR over the general limit, at the top of its band."""
    case = group.case
    near = case.power_mw / np.maximum(case.distance_mm, FLOOR_MM) * np.sqrt(case.frequency_mhz / 1000)
    sar = np.where(case.distance_mm <= 50, near / ESTIMATE_DIVISOR[case.body], ESTIMATE_BEYOND_50_MM[case.body])
    share = if_passed(group, SAR_EXCLUSION.id, sar / limits.sar_limit("general", case.body)[0])
    return unless_stated(group, replace(share, fixed=case.distance_mm > 50))


def _estimate_working(level: Level, distance_mm: float, term: float, body: Body) -> str:
    limit, d_mm = limits.sar_limit("general", body)[0], max(distance_mm, FLOOR_MM)
    power_mw, f_ghz = significant(level.power_mw or 0), level.band_mhz[1] / 1000
    near = f"({power_mw} mW / {d_mm:.9g} mm) · √{f_ghz:.9g} / {ESTIMATE_DIVISOR[body]:g} = "
    return f"estimated SAR {near * (d_mm <= 50)}{significant(term * limit)} W/kg, over {limit:g} W/kg"


_ESTIMATES = {SAR_EXCLUSION.id: _estimate_working}
_ESTIMATED_SAR = (
    "estimated SAR = (P / d) · √f (GHz) / x W/kg,   x = 7.5 (1 g) or 18.75 (10 g);   beyond 50 mm, 0.4 or 1.0 W/kg"
)
MPE_SUM = SumRule("d01-mpe-sum", "Sum of MPE ratios", (D01_MPE_SUM,), term_workings=_ESTIMATES)
SAR_SUM = SumRule(
    "d01-sar-sum",
    "Sum of SAR",
    (D01_SAR_SUM,),
    Statement(
        "Each source adds its stated SAR, or an estimate if it is excluded from testing.",
        ["Σ SAR / SAR_{limit} ≤ 1", _ESTIMATED_SAR],
    ),
    term_workings=_ESTIMATES,
)
MIXED_SUM = SumRule(
    "d01-mixed-sum",
    "Sum of SAR and MPE ratios",
    (D01_MIXED_SUM, D01_SAR_SUM),
    Statement(
        "Portable sources add their SAR, and mobile ones their power density.",
        ["Σ SAR / SAR_{limit} + Σ S / S_{limit} ≤ 1", _ESTIMATED_SAR],
    ),
    term_workings=_ESTIMATES,
)
SPLSR = PeakSeparation(
    SumRule(
        "d01-splsr", "SAR to peak location separation ratio", (D01_SPLSR,), fcc.SPLSR_IN_WORDS, term_workings=_ESTIMATES
    ),
    fcc.SPLSR_LIMITS,
    rounded=True,
    sar_limit=limits.sar_limit,
    estimated_by=SAR_EXCLUSION.id,
)


def _sums(group: Group) -> list[Sum]:
    stated_sar, *others = stated(group)
    sar_shares = [_estimated_sar(group), stated_sar]
    mpe_shares = [unless_stated(group, Share(limits.MPE.id, group.ratios[limits.MPE.id])), *others]
    by_sar, by_mpe = (~np.isnan(reduce(np.fmin, (each.ratio for each in own))) for own in (sar_shares, mpe_shares))
    verdict = np.where(by_sar.all(axis=-1), EXEMPT, COMPLIANT)
    if by_mpe.all():
        rule = MPE_SUM
    elif by_sar.all() or group.case.portable.all():
        rule = SAR_SUM
    else:
        rule = MIXED_SUM
    total = over_the_limit(summed(rule, group, [*sar_shares, *mpe_shares], verdict), group)
    return [total, *SPLSR.of(group, sar_shares, mpe_shares, verdict)]


def _advice(case: Case) -> Iterable[Remark]:
    yield from limits.advice(case)
    small = within(case.power_mw, 1.0) & case.portable
    yield (
        "letter-of-rule",
        "labs exclude an implant of 1 mW or less by 4.2.4, whose text could not be checked. To settle it, state its "
        "sar, or assess the whole device under fcc, which has that exemption.",
        small & (case.body == "implant"),
    )
    yield (
        "letter-of-rule",
        "the exclusion ends at 6 GHz, however low the power. To settle it, state its power_density; by itself it is "
        "exempt under fcc.",
        small & (case.frequency_mhz > limits.SAR_UP_TO_MHZ) & (case.body != "implant"),
    )


def _standing(rules: Sequence[str]) -> Iterator[Finding]:
    if fcc.FCC.id in rules:
        message = "fcc and fcc-d01 were assessed apart. One application must follow one of them throughout."
        yield Finding("mixed-fcc-guidance", "warning", message)


FCC_D01 = limits.rule_set(
    id="fcc-d01",
    title="FCC: KDB 447498 D01 v06 and 47 CFR 1.1310",
    routes=(SAR_EXCLUSION, limits.MPE),
    sums=_sums,
    sum_rules=(MPE_SUM, SAR_SUM, MIXED_SUM, SPLSR.rule),
    changes_mhz=(LOWEST_MHZ, *limits.CHANGES_MHZ),
    uses=("sar_peak_spacing",),
    advice=_advice,
    notes=limits.notes,
    standing=_standing,
)
