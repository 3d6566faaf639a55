"""How each quantity follows from others, as data. The limits are in `limits`, and wrong ones in `checks.rivals`.

Powers are in mW, lengths in mm, densities in W/m², fields in V/m, and gains, losses and duties are plain factors.
"""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np

from rfmeas import thresholds
from rfmeas.files.power_table.context import USUAL_RANGE_MM
from rfmeas.rules.clauses.arrays import round_half_up
from rfmeas.rules.clauses.case import MOBILE_FROM_MM
from rfmeas.rules.clauses.far_field import GROUND_REFLECTION
from rfmeas.rules.regulations.fcc import sar_based_terms
from rfmeas.rules.regulations.fcc_d01 import ESTIMATE_BEYOND_50_MM, ESTIMATE_DIVISOR
from rfmeas.thresholds import power_density_w_m2
from rfmeas.units.convert import DIPOLE_GAIN_DBI, FREE_SPACE_OHMS, NEAR_FIELD_MM_MHZ, field_to_eirp_db, from_db

DIPOLE = from_db(DIPOLE_GAIN_DBI)
# What a lab's constants may add: 3.14 for π, 1.64 for 2.15 dB, and 95.2 or 95.3 dB for a field at 3 m.
_PI, _DIPOLE, _AT_3_M = 6e-4, 5e-4, 0.017
# And 300,000 km/s for the speed of light.
_LIGHT = 7e-4


@dataclass(frozen=True, eq=False)
class Formula:
    """One way to a quantity. Of several, the first that applies is the usual one, but each is right."""

    gives: str
    #: The quantities that `compute` takes, with spaces between them.
    needs: str
    compute: Callable[..., Any] = lambda value: value
    #: The working, with `{}` for each figure. Empty if it only hands a figure on.
    text: str = ""
    #: It applies only if the table prints one of `given` and none of `unless`. These may be facts of `facts_of` too.
    given: str = ""
    unless: str = ""
    #: The share by which a lab's rounded constants may move the result.
    slack: float = 0.0
    #: It is one lab's method, not everybody's, so it counts only where most rows of a column follow it.
    if_most: bool = False


def _from_field(field: Any, distance: Any) -> Any:
    return (field * 1e6 * distance) ** 2 * from_db(field_to_eirp_db(1.0))


def _reach(eirp: Any, limit: Any) -> Any:
    return np.sqrt(power_density_w_m2(eirp, 1.0) / limit)


def _in_transition(near_density: Any, near_extent: Any, distance: Any) -> Any:
    return near_density * near_extent / distance


def _exclusion(power: Any, distance: Any, frequency: Any) -> Any:
    return thresholds.d01_value(power, frequency, distance, rounded=False)


def _pth(erp_20cm: Any, exponent: Any, frequency: Any, distance: Any) -> Any:
    """The SAR-based threshold, with a table's own two terms in the place of the rule's."""
    own_erp, own_exponent = sar_based_terms(frequency)
    return erp_20cm * (thresholds.fcc_sar_based_mw(frequency, distance) / own_erp) ** (exponent / own_exponent)


def _beyond_50_mm(at_50_mm: Any, frequency: Any, distance: Any) -> Any:
    rise = thresholds.d01_exclusion_mw(frequency, distance) - thresholds.d01_exclusion_mw(frequency, 50)
    return np.where(distance > 50, at_50_mm + rise, np.nan)


def _estimates(body: str, given: str) -> Iterator[Formula]:
    """The estimated SAR of KDB 447498 D01."""
    divisor, fixed = ESTIMATE_DIVISOR[body], ESTIMATE_BEYOND_50_MM[body]
    near, far = f"{{}} / {divisor}, at {{}}", f"{fixed} W/kg beyond 50 mm, at {{}}"
    yield Formula(
        "estimated_sar", "exclusion distance", lambda x, d: np.where(d <= 50, x / divisor, np.nan), near, given
    )
    yield Formula("estimated_sar", "distance", lambda d: np.where(d > 50, fixed, np.nan), far, given)


_EXCLUSION = "{} / {} × √({})"
UNROUNDED_EXCLUSION = Formula("exclusion", "power distance frequency", _exclusion, _EXCLUSION)
ROUNDED_EXCLUSION = Formula(
    "exclusion", "power distance frequency", lambda p, d, f: thresholds.d01_value(p, f, d), f"{_EXCLUSION}, rounded"
)

POWERS = (
    Formula("total", "chain_sum", text="the sum of the chains, {}"),
    Formula("total", "measured chains", np.multiply, "{} × {}", given="total", unless="chain"),
    Formula("from_field", "eirp antenna", np.divide, "{} − {}", given="from_field"),
    Formula("tested", "from_field"),
    Formula("tested", "total"),
    Formula("tested", "measured", unless="total"),
    Formula("tested", "measured chains", np.multiply, "{} × {}", unless="total"),
    Formula("tune_up", "target tolerance", np.multiply, "{} + {}"),
    Formula("tune_up", "tested tolerance", np.multiply, "{} + {}", unless="target", if_most=True),
    Formula("tune_up", "tested tolerance", np.multiply, "{} + {}", unless="target tune_up"),
    Formula("tune_up", "tested tolerance", np.multiply, "{} + {}", given="odd-tune-up", unless="target"),
    Formula("burst", "tune_up"),
    Formula("burst", "tune_up tolerance", np.multiply, "{} + {}", given="tune_up", unless="target"),
    Formula("burst", "target", unless="tune_up tolerance"),
    Formula("burst", "tested", unless="tune_up target tolerance"),
    Formula("fed", "burst loss", np.divide, "{} − {}"),
    Formula("carrier", "fed", unless="net-of-loss"),
    Formula("carrier", "fed", given="fed"),
    # A loss that no column takes off may be the bench's, or left out to be safe.
    Formula("carrier", "burst", unless="fed"),
    Formula("share", "duty time_share", np.multiply, "{} × {}"),
    Formula("share", "duty"),
    Formula("share", "time_share", unless="duty"),
    Formula("mean", "carrier share", np.multiply, "{} × {}"),
    Formula("mean", "burst share", np.multiply, "{} × {}", given="loss", if_most=True),
    Formula("power", "mean"),
    Formula("power", "mean loss", np.divide, "{} − {}", given="mean", unless="fed net-of-loss"),
    Formula("power", "carrier", unless="mean"),
)

#: A directional gain is by one of the ways of KDB 662911, which depend on what the chains send.
GAINS = (
    Formula("extra_gain", "chains", text="10 log {}", given="extra_gain", if_most=True),
    Formula("net_gain", "gain extra_gain loss", lambda g, more, loss: g * more / loss, "{} + {} − {}", "net_gain"),
    Formula("net_gain", "gain extra_gain", np.multiply, "{} + {}", "net_gain"),
    Formula("net_gain", "gain loss", np.divide, "{} − {}", "net_gain", "extra_gain"),
    Formula("net_gain", "gain chains", np.multiply, "{} + {}", if_most=True),
    Formula("net_gain", "in_phase_gain", text="the row's gains, added in phase, {}", if_most=True),
    Formula("net_gain", "greatest_array_gain", text="the greatest gain times their number, {}", if_most=True),
    Formula("net_gain", "gain_sum", text="the sum of the row's gains, {}", if_most=True),
    Formula("net_gain", "mean_gain", text="the mean of the row's gains, {}", if_most=True),
    Formula("net_gain", "greatest_gain", text="the greatest of the row's gains, {}", if_most=True),
    Formula("antenna", "net_gain"),
    Formula("antenna", "gain extra_gain", np.multiply, "{} + {}"),
    Formula("antenna", "gain", unless="net-throughout"),
)

RADIATED = (
    Formula("eirp", "power antenna", np.multiply, "{} × {}", unless="from_field"),
    Formula("eirp", "power gain", np.multiply, "{} × {}", "net_gain", "from_field", if_most=True),
    Formula("eirp", "carrier antenna", np.multiply, "{} × {}", "mean", "from_field", if_most=True),
    Formula("eirp", "tested antenna", np.multiply, "{} × {}", "tune-up-after-eirp", "from_field", if_most=True),
    Formula("eirp", "target antenna", np.multiply, "{} × {}", given="tune-up-after-eirp", if_most=True),
    Formula("eirp", "measured_field test_range", _from_field, "({} × {})² / 30", slack=_AT_3_M),
    Formula(
        "eirp",
        "measured_field",
        lambda e: _from_field(e, USUAL_RANGE_MM),
        "({} × 3 m)² / 30",
        given="eirp",
        unless="test_range",
        slack=_AT_3_M,
        if_most=True,
    ),
    Formula("erp", "eirp", lambda eirp: eirp / DIPOLE, "{} − 2.15 dB", slack=_DIPOLE),
    Formula("erp", "eirp share", lambda p, k: p * k / DIPOLE, "{} × {} − 2.15 dB", "eirp", "", _DIPOLE, True),
    Formula("later_eirp", "eirp share", np.multiply, "{} × {}", given="later_eirp"),
    Formula("later_eirp", "eirp tolerance", np.multiply, "{} × {}", given="later_eirp"),
    Formula("radiated", "later_eirp"),
    Formula("radiated", "eirp"),
    Formula("radiated", "erp", lambda erp: erp * DIPOLE, "{} + 2.15 dB", given="erp", slack=_DIPOLE),
    Formula("radiated", "eirp share", np.multiply, "{} × {}", given="eirp"),
    Formula("radiated", "erp share", lambda p, k: p * k * DIPOLE, "{} × {} + 2.15 dB", given="erp", slack=_DIPOLE),
    Formula("radiated", "eirp tolerance", np.multiply, "{} + {}", given="tune-up-after-eirp"),
    Formula("radiated", "power", given="tune-up-after-eirp", unless="gain"),
    Formula("radiated", "power antenna", np.multiply, "{} × {}", given="from_field"),
    Formula("arriving", "radiated", unless="ground"),
    Formula("arriving", "radiated", lambda p: p * GROUND_REFLECTION, f"{GROUND_REFLECTION} × {{}}", given="ground"),
)

FAR_FIELD = (
    Formula("density", "arriving distance", power_density_w_m2, "{} / (4π × ({})²)", slack=_PI),
    Formula(
        "density",
        "radiated distance",
        lambda eirp, d: GROUND_REFLECTION * power_density_w_m2(eirp, d),
        f"{GROUND_REFLECTION} × {{}} / (4π × ({{}})²)",
        unless="ground",
        slack=_PI,
        if_most=True,
    ),
    Formula(
        "density",
        "arriving",
        lambda p: power_density_w_m2(p, MOBILE_FROM_MM),
        "{} / (4π × (20 cm)²)",
        "density",
        "distance",
        _PI,
        True,
    ),
    Formula(
        "density",
        "carrier antenna distance",
        lambda p, g, d: power_density_w_m2(p * g, d),
        "{} × {} / (4π × ({})²)",
        given="mean",
        slack=_PI,
        if_most=True,
    ),
    Formula(
        "density",
        "power gain distance",
        lambda p, g, d: power_density_w_m2(p * g, d),
        "{} × {} / (4π × ({})²)",
        given="net_gain",
        slack=_PI,
        if_most=True,
    ),
    Formula("density", "field", lambda e: e**2 / FREE_SPACE_OHMS, "({})² / 377 Ω", given="field", slack=_PI),
    Formula(
        "field",
        "arriving distance",
        lambda p, d: np.sqrt(FREE_SPACE_OHMS * power_density_w_m2(p, d)),
        "√(30 × {}) / {}",
        slack=_PI,
    ),
    Formula("magnetic", "field", lambda e: e / FREE_SPACE_OHMS, "{} / 377 Ω", slack=_PI),
    Formula("near_field_edge", "frequency", lambda f: NEAR_FIELD_MM_MHZ / f, "λ/2π at {}", slack=_PI + _LIGHT),
    Formula("safe_distance", "arriving density_limit", _reach, "√({} / (4π × {}))", slack=_PI),
    Formula(
        "safe_distance",
        "arriving density_limit",
        lambda eirp, limit: np.maximum(_reach(eirp, limit), MOBILE_FROM_MM),
        "√({} / (4π × {})), but at least 20 cm",
        slack=_PI,
        if_most=True,
    ),
    Formula(
        "highest_gain",
        "density_limit distance power",
        lambda limit, d, p: limit / power_density_w_m2(p, d),
        "{} × 4π × ({})² / {}",
        unless="gain_bound",
        slack=_PI,
    ),
    Formula(
        "highest_eirp",
        "density_limit distance",
        lambda limit, d: limit / power_density_w_m2(1.0, d),
        "{} × 4π × ({})²",
        slack=_PI,
        # A radio service has limits on the EIRP too.
        if_most=True,
    ),
    Formula("highest_gain", "highest_eirp power", np.divide, "{} − {}", unless="gain_bound"),
    Formula("highest_gain", "antenna ratio", np.divide, "{} / {}", given="ratio margin", unless="gain_bound"),
    Formula("highest_gain", "least_gain_bound", text="the least of the row's gains, {}"),
)

#: The regions of a dish, by OET Bulletin 65.
DISH_DENSITIES = ("surface_density", "ground_density", "near_density", "transition_density", "far_density")
_FALLING = "{} × {} / {}"
DISH = (
    Formula("wavelength", "frequency", lambda f: 2 * np.pi * NEAR_FIELD_MM_MHZ / f, "c / {}", slack=_LIGHT),
    Formula("area", "diameter", lambda d: np.pi * (d / 1000) ** 2 / 4, "π × ({})² / 4", slack=_PI),
    Formula("surface_density", "power area", lambda p, a: 4 * p / 1000 / a, "4 × {} / {}"),
    Formula("near_density", "efficiency power area", lambda k, p, a: 4 * k * p / 1000 / a, "4 × {} × {} / {}"),
    Formula("ground_density", "power area", lambda p, a: p / 1000 / a, "{} / {}"),
    Formula(
        "efficiency",
        "antenna wavelength diameter",
        lambda g, wave, d: g * (wave / np.pi / d) ** 2,
        "{} × ({} / (π × {}))²",
        unless="efficiency",
        slack=2 * _PI,
    ),
    Formula("near_extent", "diameter wavelength", lambda d, wave: d**2 / (4 * wave), "({})² / (4 × {})"),
    Formula("far_start", "diameter wavelength", lambda d, wave: 0.6 * d**2 / wave, "0.6 × ({})² / {}"),
    Formula("far_start", "diameter wavelength", lambda d, wave: 2 * d**2 / wave, "2 × ({})² / {}", if_most=True),
    Formula("far_density", "arriving far_start", power_density_w_m2, "{} / (4π × ({})²)", slack=_PI),
    Formula("far_density", "arriving distance", power_density_w_m2, "{} / (4π × ({})²)", slack=_PI),
    Formula("transition_density", "near_density near_extent transition_distance", _in_transition, _FALLING),
    Formula("transition_density", "near_density", text="that of the near field, {}"),
    Formula("transition_density", "near_density near_extent far_start", _in_transition, _FALLING, if_most=True),
    Formula("transition_density", "near_density near_extent distance", _in_transition, _FALLING, if_most=True),
)

_CONDUCTED, _NEVER_ERP = "measured tune_up target fed mean", "by-higher by-conducted radiated-first"
EXEMPTIONS = (
    UNROUNDED_EXCLUSION,
    ROUNDED_EXCLUSION,
    Formula("exclusion", "power distance frequency", lambda p, d, f: _exclusion(round_half_up(p), d, f), _EXCLUSION),
    Formula("exclusion", "radiated distance frequency", _exclusion, _EXCLUSION, given="eirp erp", if_most=True),
    Formula(
        "power_at_50_mm", "frequency", lambda f: thresholds.d01_exclusion_mw(f, 50), "3.0 × 50 mm / √({})", if_most=True
    ),
    Formula(
        "power_limit", "power_at_50_mm frequency distance", _beyond_50_mm, "{}, raised at {} for {}", "power_at_50_mm"
    ),
    Formula("root_frequency", "frequency", lambda f: np.sqrt(f / 1000), "√({})"),
    Formula(
        "exclusion", "power distance root_frequency", lambda p, d, root: p / d * root, "{} / {} × {}", "root_frequency"
    ),
    *_estimates("head-body", ""),
    *_estimates("extremity", "limbs"),
    Formula("value", "estimated_sar", given="estimated_sar", unless="value"),
    Formula("erp_20cm", "frequency", lambda f: sar_based_terms(f)[0], "ERP at 20 cm for {}"),
    Formula("exponent", "frequency", lambda f: sar_based_terms(f)[1], "the exponent for {}"),
    Formula(
        "exponent",
        "erp_20cm frequency",
        lambda erp, f: sar_based_terms(f)[1] + np.log10(erp / sar_based_terms(f)[0]),
        "the exponent for {} and {}",
        given="erp_20cm",
    ),
    Formula(
        "power_limit", "erp_20cm exponent frequency distance", _pth, "Pth from {} and {}, at {} and {}", "exponent"
    ),
    Formula(
        "power_limit",
        "erp_20cm frequency distance",
        lambda erp, f, d: _pth(erp, sar_based_terms(f)[1] + np.log10(erp / sar_based_terms(f)[0]), f, d),
        "Pth from {}, at {} and {}",
        given="erp_20cm",
    ),
    # Which power is held to a threshold depends on the route, which `limits` finds.
    Formula("compared", "power", given="by-conducted"),
    Formula("compared", "power radiated", np.maximum, "the greater of {} and {}", given="by-higher radiated-first"),
    Formula("compared", "radiated", text="the EIRP, {}", given="radiated-first"),
    Formula("compared", "radiated", text="the EIRP, {}", given=_NEVER_ERP, unless=_CONDUCTED),
    Formula("compared", "power erp", np.maximum, "the greater of {} and {}", unless=f"by-erp by-eirp {_NEVER_ERP}"),
    Formula("compared", "erp", text="the ERP, {}", unless=f"by-eirp by-greater {_NEVER_ERP}"),
    Formula("compared", "radiated", text="the EIRP, {}", unless=f"by-erp by-greater {_NEVER_ERP}"),
    Formula("compared", "power radiated", np.maximum, "the greater of {} and {}", unless="by-erp erp-alone"),
    Formula("compared", "power", unless="by-erp by-eirp by-greater by-higher"),
    Formula("compared", "power", unless="gain erp eirp"),
    Formula("compared", "erp", unless=f"{_CONDUCTED} {_NEVER_ERP}"),
)

OUTCOMES = (
    Formula("headroom", "density_limit density", np.subtract, "{} less {}"),
    Formula("ratio", "term_sum", text="the sum of the row's ratios, {}"),
    Formula("ratio", "density density_limit", np.divide, "{} / {}", given="density density_limit"),
    Formula("ratio", "compared power_limit", np.divide, "{} / {}", given="power_limit"),
    Formula("ratio", "field field_limit", lambda e, limit: (e / limit) ** 2, "({} / {})²", given="field"),
    Formula("ratio", "field field_limit", np.divide, "{} / {}", given="field"),
    Formula("ratio", "magnetic magnetic_limit", lambda h, limit: (h / limit) ** 2, "({} / {})²"),
    Formula("ratio", "magnetic magnetic_limit", np.divide, "{} / {}"),
    Formula("ratio", "exclusion exclusion_limit", np.divide, "{} / {}", given="exclusion exclusion_limit"),
    Formula("ratio", "value value_limit", np.divide, "{} / {}"),
    Formula("ratio", "value value_limit", lambda value, limit: (value / limit) ** 2, "({} / {})²", if_most=True),
    Formula("ratio_limit", "ratio", np.ones_like, "the limit of a ratio such as {}"),
    Formula("margin", "ratio", lambda ratio: 1 / ratio, "1 / {}"),
    Formula("margin", "tune_up tested", np.divide, "{} − {}", if_most=True),
    Formula("margin", "ratio", text="{}", if_most=True),
)

FORMULAS = (*POWERS, *GAINS, *RADIATED, *FAR_FIELD, *DISH, *EXEMPTIONS, *OUTCOMES)
