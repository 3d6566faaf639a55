"""47 CFR 1.1310: the limits themselves, and the estimate against them. Both sets of FCC guidance share these."""

from collections.abc import Iterable, Mapping
from functools import partial

import numpy as np
from numpy.typing import ArrayLike

from rfmeas.basics.figures import Figure
from rfmeas.model.device import Body, Population
from rfmeas.rules.clauses import far_field, probes
from rfmeas.rules.clauses.arrays import Array, Mask, Numbers, above, as_arrays, in_blocks, only
from rfmeas.rules.clauses.case import FIELDS_UP_TO_MHZ, Case
from rfmeas.rules.clauses.options import population_of
from rfmeas.rules.clauses.route import Basis, Condition, Remark, Route, frequency_range
from rfmeas.rules.clauses.rule_set import Evaluated, RuleSet
from rfmeas.rules.clauses.sums import STATED_DENSITY, STATED_E, STATED_H
from rfmeas.rules.clauses.tables import Table, edges, f

FCC_MPE = Figure("MPE limits", "47 CFR 1.1310(e)(1)", True, "the regulation; quoted in public filings")
FCC_SAR_LIMIT = Figure("SAR limits", "47 CFR 1.1310(b) and (c)", True, "the regulation")
FCC_CHARGER_LIMITS = Figure(
    "Limits on E and H below 300 kHz", "KDB 680106 D01 v04", True, "an independent implementation"
)

# fmt: off
# Table 1 to 1.1310(e)(1). Power density in mW/cm².
MPE_OCCUPATIONAL = Table(
    (0.3,   3,        100),
    (3,     30,       900 / f**2),
    (30,    300,      1.0),
    (300,   1500,     f / 300),
    (1500,  100_000,  5),
)
MPE_GENERAL = Table(
    (0.3,   1.34,     100),
    (1.34,  30,       180 / f**2),
    (30,    300,      0.2),
    (300,   1500,     f / 1500),
    (1500,  100_000,  1.0),
)
# The same table: E in V/m and H in A/m. Below 300 kHz, KDB 680106.
E_OCCUPATIONAL = Table((0.003, 0.1, 83), (0.1, 3, 614), (3, 30, 1842 / f), (30, 300, 61.4))
H_OCCUPATIONAL = Table((0.003, 0.1, 90), (0.1, 3, 1.63), (3, 30, 4.89 / f), (30, 300, 0.163))
E_GENERAL = Table((0.003, 0.1, 83), (0.1, 1.34, 614), (1.34, 30, 824 / f), (30, 300, 27.5))
H_GENERAL = Table((0.003, 0.1, 90), (0.1, 1.34, 1.63), (1.34, 30, 2.19 / f), (30, 300, 0.073))
# fmt: on
LIMITS: Mapping[Population, far_field.Limits] = {
    "general": far_field.Limits(MPE_GENERAL, E_GENERAL, H_GENERAL),
    "occupational": far_field.Limits(MPE_OCCUPATIONAL, E_OCCUPATIONAL, H_OCCUPATIONAL),
}
SAR_UP_TO_MHZ = 6000.0
#: Up to here the FCC asks for SAR and a measured power density of a portable device.
MEASURED_UP_TO_MHZ = 7125.0
#: The limits below this are on nerve stimulation.
STIMULATION_BELOW_MHZ = 0.1
CHANGES_MHZ = (0.1, 0.3, above(FIELDS_UP_TO_MHZ), above(SAR_UP_TO_MHZ), above(MEASURED_UP_TO_MHZ))
# KDB 680106: a charger needs no inquiry below this frequency, up to this power, and under this share of the limits.
CHARGER_BELOW_MHZ, CHARGER_MW, CHARGER_SHARE = 1.0, 15_000.0, 0.5


@in_blocks
def mpe_limit_mw_cm2(frequency_mhz: ArrayLike, population: Population = "general") -> Numbers:
    """1.1310(e)(1): the limit on power density, from 0.3 MHz to 100 GHz."""
    (f,) = as_arrays(frequency_mhz)
    return only(True, LIMITS[population_of(population)].s.at(f))


def sar_limit(population: Population, body: Body) -> tuple[float, Figure]:
    """1.1310(b) and (c): peak SAR in W/kg, over 1 g, or over 10 g in an extremity."""
    general, occupational = (4.0, 20.0) if body == "extremity" else (1.6, 8.0)
    return occupational if population == "occupational" else general, FCC_SAR_LIMIT


def density_limit(case: Case) -> Array:
    """1.1310(d): MPE stands in for SAR, but not for a portable device at or below 6 GHz."""
    allowed = (~case.portable | (case.frequency_mhz > SAR_UP_TO_MHZ)) & (case.body != "implant")
    return np.where(allowed, 10 * mpe_limit_mw_cm2(case.frequency_mhz, case.population), np.nan)


def window_min(frequency_mhz: float, population: Population) -> float:
    """The longest time over which exposure may be averaged."""
    return 6.0 if population == "occupational" else 30.0


def field_basis(case: Case) -> Iterable[Basis]:
    """Where the limits on E and H are not the table's own."""
    yield FCC_CHARGER_LIMITS, case.frequency_mhz < 0.3


def advice(case: Case) -> Iterable[Remark]:
    """What would settle a level that nothing here clears."""
    yield from far_field.advice(case, above_mhz=MEASURED_UP_TO_MHZ)
    yield (
        "power-density-evaluation",
        "from 6 to 7.125 GHz the FCC asks for SAR and for power density over 4 cm² of a portable device, not for an "
        "estimate. State the power_density.",
        case.portable & (case.frequency_mhz > SAR_UP_TO_MHZ) & (case.frequency_mhz <= MEASURED_UP_TO_MHZ),
    )
    yield from probes.advice(case)


def _charger(case: Case, evaluated: Evaluated) -> tuple[Mask, Mask]:
    """Where probe readings are of a frequency that chargers use, and where they meet the conditions of KDB 680106."""
    share = np.sqrt(np.maximum(evaluated.get(STATED_E, np.nan), evaluated.get(STATED_H, np.nan)))
    low = case.frequency_mhz < CHARGER_BELOW_MHZ
    too_strong = case.power_mw / case.duty > CHARGER_MW * (1 + 1e-9)
    return low & ~np.isnan(share), low & (share < CHARGER_SHARE) & ~case.portable & ~too_strong


def cautions(case: Case, evaluated: Evaluated) -> Iterable[Remark]:
    """Where a stated evaluation keeps to the limit, but the FCC wants more."""
    read, met = _charger(case, evaluated)
    yield (
        "charger-review",
        "a wireless charger needs a review by the FCC (KDB 680106) unless its E and H are under 50 % of the limits, it "
        "has at most 15 W a coil, and it is used from 20 cm. This source does not meet all three.",
        read & ~met,
    )
    yield (
        "power-density-evaluation",
        "from 6 to 7.125 GHz a portable device needs the FCC's pre-approval, with SAR as well as power density.",
        ~np.isnan(evaluated[STATED_DENSITY]) & case.portable & (case.frequency_mhz <= MEASURED_UP_TO_MHZ),
    )
    yield from probes.cautions(case, evaluated)


def notes(case: Case, evaluated: Evaluated) -> Iterable[Remark]:
    """The 50 % test of KDB 680106, where it is met."""
    yield (
        "charger-under-half",
        "E and H are under 50 % of the limits. A wireless charger then needs no review (KDB 680106), if they were read "
        "with all coils on, no coil has more than 15 W, and the client touches the pad.",
        _charger(case, evaluated)[1],
    )


def _mpe_scope(case: Case) -> Iterable[Condition]:
    yield frequency_range(case, 0.3, 100_000)
    yield (
        ~case.portable | (case.frequency_mhz > SAR_UP_TO_MHZ),
        "at {distance} the device is portable, and up to 6 GHz a portable is judged by SAR",
    )
    yield (
        ~case.portable | (case.frequency_mhz > MEASURED_UP_TO_MHZ),
        "at {distance} the device is portable, and up to 7.125 GHz the FCC asks for a measurement",
    )
    yield from far_field.scope(case)


MPE = Route(
    id="fcc-mpe",
    title="MPE estimate",
    exemption=False,
    quantity="EIRP",
    unit="mW/cm²",
    scope=_mpe_scope,
    figures=lambda case: far_field.estimate(case, mpe_limit_mw_cm2(case.frequency_mhz, case.population), 0.1),
    basis=lambda case: [(FCC_MPE, True)],
    turning_mhz=lambda case: edges(MPE_GENERAL, MPE_OCCUPATIONAL),
    statement=far_field.statement("maximum permissible exposure, as in OET Bulletin 65"),
    working=partial(far_field.working, LIMITS),
    remarks=far_field.remarks,
    cautions=far_field.cautions,
)
#: A rule set that is held to these limits.
rule_set = partial(
    RuleSet,
    sar_limit=sar_limit,
    sar_up_to_mhz=SAR_UP_TO_MHZ,
    density_limit=density_limit,
    sar_as_well_up_to_mhz=MEASURED_UP_TO_MHZ,
    limits=LIMITS,
    field_basis=field_basis,
    window_min=window_min,
    stimulation_below_mhz=STIMULATION_BELOW_MHZ,
    cautions=cautions,
)
