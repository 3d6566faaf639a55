"""The columns that labs print: each one's headings, its formula, and the wrong formulas seen in its place.

The formulas are typed from the regulations. Nothing here imports rfmeas, so a mistake cannot cancel itself out.
A formula takes a row `r`, whose attributes are the other columns, the drawn inputs and the lab's constants.
"""

from collections.abc import Callable
from dataclasses import dataclass, field, replace
from math import floor, log10, sqrt


@dataclass(frozen=True)
class Column:
    key: str
    #: The names that labs give it, with `|` between them.
    names: str
    unit: str = ""
    #: None for an input.
    formula: Callable | None = None
    slips: dict[str, Callable] = field(default_factory=dict)
    #: The share of tables that print it.
    share: float = 1.0
    #: Decimals that are fixed by custom, whatever the lab's habit.
    decimals: int | None = None


def linear(db):
    return 10 ** (db / 10)


def decibels(ratio):
    return 10 * log10(ratio)


def fcc_limit(mhz):
    """47 CFR 1.1310, general population, from 300 MHz, in mW/cm²."""
    return min(mhz / 1500, 1.0)


def ised_limit(mhz):
    """RSS-102, general public, 300 to 6000 MHz, in W/m²."""
    return 0.02619 * mhz**0.6834


def sphere(r):
    return 4 * r.pi * r.d**2


def some(column, share=0.5):
    return replace(column, share=share)


def hidden(column):
    return replace(column, share=0)


def verdict(holds, names="Result|Verdict|Pass/Fail", words=("Pass", "Fail"), share=0.6):
    slips = {"wrong-verdict": lambda r: words[holds(r)]}
    return Column("verdict", names, "", lambda r: words[not holds(r)], slips, share)


def ratio(value, share=0.5):
    slips = {"ratio-inverted": lambda r: r.limit / value(r)}
    return Column("ratio", "Ratio|MPE Ratio|Exposure Ratio", "", lambda r: value(r) / r.limit, slips, share)


def density(unit, scale=1, names="Power Density|Power density S|Calculated Power Density|Pd"):
    slips = {
        "gain-left-out": lambda r: scale * r.mw / sphere(r),
        "distance-not-squared": lambda r: scale * r.eirp_mw / (4 * r.pi * r.d),
        "unstated-duty": lambda r: scale * 0.5 * r.eirp_mw / sphere(r),
        "other-power-column": lambda r: scale * linear(r.measured) * r.g / sphere(r),
        "dbi-as-numeric": lambda r: scale * r.mw * r.dbi / sphere(r),
    }
    return Column("s", names, unit, lambda r: scale * r.eirp_mw / sphere(r), slips)


def safe_distance(unit, per_cm, limit_mw_cm2, names="MPE distance|Safe distance|Compliance Boundary"):
    def cm(r, eirp_mw):
        return per_cm * sqrt(eirp_mw / (4 * r.pi * limit_mw_cm2(r)))

    slips = {
        "gain-left-out": lambda r: cm(r, r.mw),
        "unstated-duty": lambda r: cm(r, r.eirp_mw / 2),
        "occupational-limit-for-public": lambda r: cm(r, r.eirp_mw / 5),
        "distance-rounded-down": lambda r: cm(r, r.eirp_mw),
    }
    return Column("safe", names, unit, lambda r: cm(r, r.eirp_mw), slips)


MODE = Column("mode", "Mode|Band|Band/Mode|Radio Access Technology")
MHZ = Column("f", "Frequency|Freq|Prediction Frequency|Freq.", "MHz")
GHZ = Column("ghz", "f|Frequency", "GHz")
CM = Column("d", "Distance|Separation distance|Min. Distance|R", "cm")
MM = Column("d", "Distance|Antenna Distance|Distances|Test separation distance", "mm")
DBI = Column("dbi", "Antenna Gain|Ant Gain|Gain|Max Antenna Gain", "dBi")
DUTY = Column("duty", "Duty Cycle|Duty", "%")
MEASURED = Column("measured", "Measured Power|Conducted Power|Output Power", "dBm")
TARGET = Column("target", "Target Power|Target", "dBm")
TOLERANCE = Column("tolerance", "Tolerance|Tune-up Tolerance|Tolerance ±", "dB")
TUNE_UP = "Max Tune-up Power|Tune-up Power|Max. Tune-up Power|Maximum tune-up power"
DBM = Column("dbm", TUNE_UP, "dBm")
SUMMED_DBM = Column(
    "dbm", TUNE_UP, "dBm", lambda r: r.target + r.tolerance, {"tolerance-subtracted": lambda r: r.target - r.tolerance}
)
MW_SLIPS = {"dbm-as-mw": lambda r: r.dbm, "mw-from-wrong-column": lambda r: linear(r.measured)}
MW = Column("mw", TUNE_UP + "|Max Power", "mW", lambda r: linear(r.dbm), MW_SLIPS)
G = Column(
    "g",
    "Antenna Gain (Numeric)|Linear gain|Numeric Gain",
    "",
    lambda r: linear(r.dbi),
    {"dbi-as-numeric": lambda r: r.dbi},
)
EIRP = Column(
    "eirp", "EIRP|E.I.R.P.|Max EIRP", "dBm", lambda r: decibels(r.mw * r.g), {"gain-left-out": lambda r: r.dbm}
)
EIRP_MW = Column(
    "eirp_mw", "EIRP|E.I.R.P.|Calculated EIRP", "mW", lambda r: linear(r.eirp), {"gain-left-out": lambda r: r.mw}
)
# Where dBm and dBi are printed, a lab adds them.
ADDED_EIRP = replace(EIRP, formula=lambda r: r.dbm + r.dbi)
ERP_SLIPS = {
    "gain-left-out": lambda r: r.dbm - r.dipole,
    "eirp-for-erp": lambda r: r.eirp,
    "dipole-constant": lambda r: r.eirp - 2.17,
}
ERP = Column("erp", "ERP|Max ERP|Max tune-up ERP Power", "dBm", lambda r: r.eirp - r.dipole, ERP_SLIPS)
ERP_MW = Column("erp_mw", ERP.names, "mW", lambda r: linear(r.erp), {"gain-left-out": lambda r: r.mw / 1.64})
FCC_SLIPS = {
    "occupational-limit-for-public": lambda r: 5 * fcc_limit(r.f),
    "two-values-for-one-input": lambda r: fcc_limit(r.f * 1.1),
    "limit-rounded-up": lambda r: fcc_limit(r.f) + 0.005,
}
FCC = Column("limit", "Limit|MPE Limit|FCC limit|Power Density Limit", "mW/cm²", lambda r: fcc_limit(r.f), FCC_SLIPS)
ISED_SLIPS = {
    "occupational-limit-for-public": lambda r: 0.6455 * sqrt(r.f),
    "two-values-for-one-input": lambda r: ised_limit(r.f * 1.2),
}
ISED = Column("limit", "Limit|ISED Limit|RSS-102 limit", "W/m²", lambda r: ised_limit(r.f), ISED_SLIPS)
S = density("mW/cm²")
S_RATIO = ratio(lambda r: r.s)
S_VERDICT = verdict(lambda r: r.s <= r.limit)
# The two ways to the EIRP: through milliwatts and a numeric gain, or in decibels.
BY_FACTORS = (some(MEASURED), DBM, some(MW, 0.9), DBI, some(G, 0.7), hidden(EIRP), hidden(EIRP_MW))
BY_DECIBELS = (DBM, hidden(MW), DBI, hidden(G), some(ADDED_EIRP, 0.7), some(EIRP_MW, 0.8))
TO_ERP = (DBM, some(MW, 0.8), DBI, some(ADDED_EIRP, 0.3), some(ERP, 0.8))
RSS = ("RSS-102 Issue 5", "ISED RF exposure evaluation", "")


def exclusion(r):
    return r.mw / r.d * sqrt(r.ghz)


EXCLUSION_SLIPS = {
    "root-left-out": lambda r: r.mw / r.d * r.ghz,
    "other-power-column": lambda r: linear(r.measured) / r.d * sqrt(r.ghz),
    "nominal-frequency": lambda r: r.mw / r.d * sqrt(r.ghz * 1.3),
}
EXCLUSION = Column(
    "value", "Result calculation|Calculation results|Calc. thresholds|Calculated value", "", exclusion, EXCLUSION_SLIPS
)
# KDB 447498 D01 v06 rounds the power to a whole milliwatt first, and the result to one decimal.
ROUNDED_EXCLUSION = replace(EXCLUSION, formula=lambda r: floor(r.mw + 0.5) / r.d * sqrt(r.ghz), decimals=1)
THREE = Column("three", "Limit|Threshold|1-g SAR limit", "", decimals=1)
EXCLUDED = verdict(lambda r: r.value <= 3, "SAR Test Exclusion|SAR test exclusion", ("Yes", "No"))
D01 = {"power_dbm": (-2, 12), "distances": (5, 5, 5, 10, 15, 25), "titles": ("", "KDB 447498 D01 v06")}

ERP20 = Column("erp20", "ERP 20cm|ERP20cm", "mW", lambda r: min(2.04 * r.f, 3060), share=0.4)
X = Column("x", "X|x", "", lambda r: -log10(60 / (r.erp20 * sqrt(r.f / 1000))), share=0.4, decimals=3)
PTH = Column(
    "limit",
    "Pth|Exposure Limit|Threshold Pth",
    "mW",
    lambda r: r.erp20 * (r.d / 20) ** r.x,
    {"two-values-for-one-input": lambda r: r.erp20 * (r.d / 10) ** r.x},
)
ERP_THRESHOLD = Column(
    "limit",
    "Threshold ERP|ERP Threshold|ERP Limit",
    "W",
    lambda r: min(0.0128 * r.f, 19.2) * r.d**2,
    {"distance-not-squared": lambda r: min(0.0128 * r.f, 19.2) * r.d},
)
MEAN_SLIPS = {"duty-left-out": lambda r: r.burst, "burst-below-mean": lambda r: r.burst - decibels(r.duty / 100)}
FIELD_SLIPS = {"gain-left-out": lambda r: sqrt(0.03 * r.mw) / (r.d / 100)}
