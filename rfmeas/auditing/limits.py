"""The limits that a table may print, and which rule each column of them follows."""

import re
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace
from functools import partial
from typing import Any

import numpy as np

from rfmeas import thresholds
from rfmeas.auditing.formulas import Formula
from rfmeas.auditing.printed import PUBLIC, WORKERS, Series, Table
from rfmeas.auditing.reckoning import Reckoner, Way, fitting
from rfmeas.files.overrides import Overrides
from rfmeas.model.device import Body, Population
from rfmeas.rules.clauses.arrays import Array
from rfmeas.rules.clauses.case import MOBILE_FROM_MM
from rfmeas.rules.regulations import rule_set
from rfmeas.rules.regulations.fcc_d01 import NUMERIC_THRESHOLD
from rfmeas.units.convert import FREE_SPACE_OHMS

LIMITS = ("density_limit", "power_limit", "field_limit", "magnetic_limit", "exclusion_limit")
#: The words by which a table names a rule set.
_NAMED_BY = {
    "fcc": r"\bfcc\b|1\.13(07|10)|2\.109[13]|\boet\b|\bd04\b|\b(er)?p ?th\b",
    "fcc-d01": r"\bd01\b|447498(?! ?d04)|test exclusion",
    "ised-6": r"(rss.?102|\bised\b|\bic\b|canada)(?!.*issue 5)|safety code 6",
    "ised-5": r"(rss.?102|\bised\b|\bic\b|canada)(?!.*issue 6)|safety code 6",
    "eu": r"en ?(62311|62479|50665|50663|50385)|1999/519|\beu\b|icnirp(?!.*2020)",
    "icnirp-2020": r"icnirp(?!.*1998)",
}
#: The results that rest on a limit.
_RESTING = ("ratio", "margin", "safe_distance", "highest_gain", "highest_eirp")
LIMBS = r"extremit|limb|\b10.?g\b"


@dataclass(frozen=True)
class Limit:
    """A limit of some rule sets. `compute` takes the population and the body part, and then its `needs`."""

    rules: tuple[str, ...]
    gives: str
    name: str
    needs: str
    compute: Callable[..., Any]
    #: Which power is held to it: a fact that `formulas` asks for.
    compares: str = ""
    #: The words by which a column of routes, a heading or a title names it.
    route: str = "mpe|density|level|field|exclusion"


def _field(rules: str, population: Population, _: Body, frequency: Any) -> Any:
    """Where a rule limits only the density, the field of a plane wave that just keeps to it."""
    tables = rule_set(rules).limits[population]
    plane_wave = np.sqrt(FREE_SPACE_OHMS * tables.s.at(frequency) * (10 if rules == "fcc" else 1))
    return np.where(np.isfinite(field := tables.e.at(frequency)), field, plane_wave)


def _magnetic(rules: str, population: Population, body: Body, frequency: Any) -> Any:
    field = rule_set(rules).limits[population].h.at(frequency)
    return np.where(np.isfinite(field), field, _field(rules, population, body, frequency) / FREE_SPACE_OHMS)


def _ised_sar(issue: int, who: Population, body: Body, frequency: Any, distance: Any) -> Any:
    return thresholds.ised_sar_exemption_mw(frequency, distance, issue, body, who)


_OPTION_B = r"sar.based|\(i\)\(b\)|option b|\bp ?th\b"
_OPTION_C = r"mpe.based|\(i\)\(c\)|option c|\berp (limit|thresh)|threshold erp"
_ONE_MW = "the 1 mW exemption"
_FCC, _ISED, _AT = ("fcc", "fcc-d01"), ("ised-6", "ised-5"), "frequency distance"
# fmt: off
_ALL = (
    Limit(_FCC, "density_limit", "the FCC's MPE limit", "frequency",
          lambda who, _, f: 10 * thresholds.fcc_mpe_limit_mw_cm2(f, who)),
    Limit(_ISED, "density_limit", "the reference level of RSS-102", "frequency",
          lambda who, _, f: thresholds.ised_reference_level_w_m2(f, who)),
    Limit(("eu",), "density_limit", "the EU's reference level", "frequency",
          lambda who, _, f: thresholds.eu_reference_level_w_m2(f, who)),
    Limit(("icnirp-2020",), "density_limit", "the reference level of ICNIRP 2020", "frequency",
          lambda who, _, f: thresholds.icnirp_reference_level_w_m2(f, who)),
    Limit(("fcc",), "power_limit", "the SAR-based threshold Pth", _AT,
          lambda _, body, f, d: thresholds.fcc_sar_based_mw(f, d, body), "by-greater", _OPTION_B),
    Limit(("fcc",), "power_limit", "the MPE-based threshold ERP", _AT,
          lambda _, __, f, d: thresholds.fcc_mpe_based_mw(f, d), "by-erp", _OPTION_C),
    Limit(_ISED, "power_limit", "the EIRP exemption of RSS-102", "frequency",
          lambda _, __, f: thresholds.ised_eirp_exemption_mw(f), "by-eirp", r"e\.?i\.?r\.?p"),
    Limit(("ised-6",), "power_limit", "the SAR exemption of RSS-102 Issue 6", _AT, partial(_ised_sar, 6),
          "by-higher", "sar exemption"),
    Limit(("ised-5",), "power_limit", "the SAR exemption of RSS-102 Issue 5", _AT, partial(_ised_sar, 5),
          "by-higher", "sar exemption"),
    Limit(("fcc-d01",), "power_limit", "the SAR test exclusion threshold", _AT,
          lambda _, body, f, d: thresholds.d01_exclusion_mw(f, d, body), route="exclusion"),
    Limit(("eu",), "power_limit", "the EU's low-power level", "frequency",
          lambda who, body, f: thresholds.eu_low_power_mw(f, body, who), "radiated-first", "low.power"),
    Limit(("fcc", "ised-6"), "power_limit", _ONE_MW, "frequency", lambda _, __, f: np.ones_like(f),
          "by-conducted", r"\b1.?mw"),
    Limit(("eu",), "field_limit", "the EU's reference level", "frequency", partial(_field, "eu")),
    Limit(_FCC, "field_limit", "the FCC's MPE limit", "frequency", partial(_field, "fcc")),
    Limit(_ISED, "field_limit", "the reference level of RSS-102", "frequency", partial(_field, "ised-6")),
    Limit(("icnirp-2020",), "field_limit", "the reference level of ICNIRP 2020", "frequency",
          partial(_field, "icnirp-2020")),
    Limit(("eu",), "magnetic_limit", "the EU's reference level", "frequency", partial(_magnetic, "eu")),
    Limit(_FCC, "magnetic_limit", "the FCC's MPE limit", "frequency", partial(_magnetic, "fcc")),
    Limit(_ISED, "magnetic_limit", "the reference level of RSS-102", "frequency", partial(_magnetic, "ised-6")),
    Limit(("icnirp-2020",), "magnetic_limit", "the reference level of ICNIRP 2020", "frequency",
          partial(_magnetic, "icnirp-2020")),
    Limit(("fcc-d01",), "exclusion_limit", "the numeric threshold", "frequency",
          lambda _, body, f: np.full_like(f, NUMERIC_THRESHOLD[body])),
)
# fmt: on


@dataclass(frozen=True)
class Choice:
    """The limit that a table was held to. `why` finishes the sentence "..., because"."""

    limit: Limit
    rules: str
    why: str
    formulas: tuple[Formula, ...]
    #: The same for workers, if the table is about the public.
    for_workers: tuple[Formula, ...]


def choose_limit(series: Series | None, reckoner: Reckoner, options: Overrides) -> Choice | None:
    """The rule of a column of limits or, for None, of the limit on density that other columns rest on."""
    table = reckoner.table
    allowed, why = _allowed(series, table, options)
    gives = series.quantity if series else "density_limit"
    choices = []
    for limit in _ALL:
        rules = next((each for each in allowed if each in limit.rules), None)
        if limit.gives == gives and rules and _may_be(limit, series, table):
            people = _populations(series, table, options)
            bodies = _bodies(series, table, options)
            workers = () if "occupational" in people else tuple(_formulas(limit, ["occupational"], bodies))
            choices.append(Choice(limit, rules, why, tuple(_formulas(limit, people, bodies)), workers))
    scores = [_score(each, series, reckoner) for each in choices]
    usable = [(score, each) for score, each in zip(scores, choices, strict=True) if score]
    if not usable:
        return None
    (fits, *_), best = max(usable, key=lambda pair: pair[0])
    if series and not fits and not table.route and _may_be_another_limit(series):
        return None
    if series and series.quantity == "power_limit" and any(each.column.key == "option" for each in table.series):
        # Each row names its own route.
        routes = [each for _, each in usable if each.rules == best.rules and each is not best]
        options_used = {text for each in table.series if each.column.key == "option" for text in each.texts}
        if len(options_used) > 1:
            formulas = (*best.formulas, *(formula for each in routes for formula in each.formulas))
            best = replace(best, formulas=formulas, limit=replace(best.limit, compares=""))
    if series is None and not why and not table.having("verdict", *_RESTING):
        # Only the unit tells, and W/m² is that of several rules.
        is_fcc = any(each.unit == "mW/cm2" for each in table.series)
        return replace(best, why="the table prints no limit and is in mW/cm²") if is_fcc else None
    return replace(best, why=why or ("its figures fit" if fits else "none fits and it is the nearest"))


def density_limits(frequency_mhz: Array) -> Iterator[Array]:
    """Every rule's limit on density, for each population."""
    for limit in _ALL:
        for who in ("general", "occupational") if limit.gives == "density_limit" else ():
            yield limit.compute(who, "head-body", frequency_mhz)


def _may_be(limit: Limit, series: Series | None, table: Table) -> bool:
    if table.route:
        return bool(re.search(limit.route, table.route))
    if limit.name != _ONE_MW or table.says(r"\b1.?mw\b|\(i\) ?\(a\)|option a\b"):
        return True
    return bool(series and 2 * np.isclose(series.values, 1).sum() > series.present.sum())


def numeric_thresholds(table: Table, options: Overrides) -> list[Way]:
    """The limit of the SAR test exclusion, for a table that does not print it."""
    values = (np.full(table.rows, NUMERIC_THRESHOLD[each]) for each in _bodies(None, table, options))
    return [Way("exclusion_limit", each, each, each) for each in values]


def _allowed(series: Series | None, table: Table, options: Overrides) -> tuple[Sequence[str], str]:
    gives = series.quantity if series else "density_limit"
    heading = series.column.heading.lower() if series else ""
    own = [rules for rules, words in _NAMED_BY.items() if re.search(words, heading)]
    named = [rules for rules, words in _NAMED_BY.items() if table.says(words)]
    asked = list(options.rules or ())
    for rules, why in (
        ([each for each in asked if each in own], "it was asked for"),
        (asked if not own else [], "it was asked for"),
        (own, "the heading names it"),
        (named, "the table names it"),
    ):
        if any(each.gives == gives and set(each.rules) & set(rules) for each in _ALL):
            return rules, why
    return list(_NAMED_BY), ""


def _labels(table: Table) -> str:
    return " ".join(text for each in table.having("label") for text in set(each.texts)).lower()


def _populations(series: Series | None, table: Table, options: Overrides) -> list[Population]:
    if options.population:
        return [options.population]
    labels = _labels(table)
    headings = " ".join(each.column.heading for each in table.series).lower()
    for text in (series.column.heading.lower() if series else "", f"{labels} {table.notes}", headings):
        if re.search(WORKERS, text):
            return ["general", "occupational"] if re.search(PUBLIC, text) else ["occupational"]
        if re.search(PUBLIC, text):
            return ["general"]
    # A cover that names both only quotes the rule.
    is_for_workers = re.search(WORKERS, table.elsewhere) and not re.search(PUBLIC, table.elsewhere)
    return ["general", "occupational"] if is_for_workers else ["general"]


def _bodies(series: Series | None, table: Table, options: Overrides) -> list[Body]:
    if options.body:
        return [options.body]
    labels = _labels(table)
    # 7.5 says by itself that it is for a limb.
    limbs = (
        table.says(LIMBS)
        or re.search(LIMBS, f"{labels} {table.elsewhere}")
        or (series and series.quantity == "exclusion_limit")
    )
    return ["head-body", "extremity"] if limbs else ["head-body"]


def _formulas(limit: Limit, people: Sequence[Population], bodies: Sequence[Body]) -> Iterator[Formula]:
    text = f"{limit.name} at {' and '.join('{}' for _ in limit.needs.split())}"
    for who in people:
        for body in bodies:
            whom = ", for workers" * (who == "occupational") + ", for a limb" * (body == "extremity")
            # Rules print their factors to three or four digits, and labs convert them again.
            yield Formula(limit.gives, limit.needs, partial(limit.compute, who, body), text + whom, slack=1e-4)


def _score(choice: Choice, series: Series | None, reckoner: Reckoner) -> tuple[int, int, bool, float] | None:
    """The limits and the later figures that follow it, whether unit or words point to it, and how near it is."""
    ways = [way for each in choice.formulas for way in reckoner.by(each) if np.isfinite(way.value).any()]
    if not ways:
        return None
    trial = reckoner.with_fixed(choice.limit.gives, ways)
    resting = reckoner.table.having(*_RESTING)
    if series is None:
        return sum(int(fitting(trial.expected(each), each).sum()) for each in resting), 0, choice.rules in _FCC, 0.0
    workers = [way for each in choice.for_workers for way in reckoner.by(each)]
    fits = 2 * int(fitting(ways, series).sum()) + int(fitting(workers, series).sum())
    usual = series.quantity == "density_limit" and (series.unit == "W/m2") != (choice.rules in _FCC)
    usual |= series.quantity == "power_limit" and reckoner.table.says(choice.limit.route)
    usual |= series.quantity == "field_limit" and choice.rules == "eu"
    gaps = np.abs(np.log(ways[0].value / series.values))
    if choice.limit.compares == "by-eirp" and any(
        (each.value < MOBILE_FROM_MM).all() for each in reckoner.ways("distance")
    ):
        # That exemption begins at 20 cm.
        usual, gaps = False, gaps + np.inf
    # Where the limit itself is mistyped, the figures that were computed from it still show the rule.
    following = 0 if fits else sum(int(fitting(trial.expected(each), each).sum()) for each in resting)
    if not fits:
        # So does a limit whose decimal point has slipped.
        moved = [Way("", way.low * by, way.value, way.high * by) for way in ways for by in (0.1, 10)]
        following += int(fitting(moved, series).sum())
    return fits, following, usual, -float(np.median(np.where(np.isfinite(gaps), gaps, 99)))


def _may_be_another_limit(series: Series) -> bool:
    """A power limit that no rule of exposure explains may be a radio service's, such as 30 dBm."""
    if series.quantity != "power_limit":
        return False
    values = series.values[series.present]
    is_round = np.isin(np.round(values), (125, 250, 500, 1000, 2000, 3000, 4000, 7000)).all()
    return bool(series.in_db or is_round) and not re.search(r"\bp ?th\b|thresh|exempt|exposure", series.words)
