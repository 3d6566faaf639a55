"""The result of sources that transmit together."""

from collections.abc import Callable, Sequence

import numpy as np

from rfmeas.rules.clauses.arrays import Array
from rfmeas.rules.clauses.case import COMPLIANT, VERDICTS
from rfmeas.rules.clauses.sums import STATED_FIELDS, Sum
from rfmeas.rules.engine.answers import decibels, known
from rfmeas.rules.engine.batch import Batch
from rfmeas.rules.engine.outcome import GroupResult, Ruling, SumResult, Term
from rfmeas.rules.engine.search import CUTS_DB, DISTANCES_MM, least_passing
from rfmeas.rules.engine.together import Together
from rfmeas.units.convert import from_db, to_db


def group_result(group: Together) -> GroupResult:
    """The verdict, the sums that were tried, and what would pass."""
    batch, sums, deciding = group.batch, group.sums, group.deciding

    def least(change: Callable[[Array], Batch], anchors: Sequence[float], present: Array) -> float | None:
        found = least_passing(lambda by: group.passes(change(by))[:, None], anchors, present, batch.owners.size)
        return known(found)[0]

    shown, (verdict, margin_db) = _sum_result(deciding, batch), group_ruling(group)
    tried = sums[: sums.index(deciding)] if group.passed else sums
    others = [_sum_result(each, batch) for each in tried if each is not deciding]
    return GroupResult(
        sources=batch.names,
        verdict=verdict,
        deciding_sum=shown.id,
        ratio=shown.ratio,
        terms=shown.terms,
        margin_db=margin_db,
        min_distance_mm=least(batch.at_distance, DISTANCES_MM, batch.case.distance_mm.min(keepdims=True)),
        power_cut_db=None if group.passed else least(batch.turned_down, CUTS_DB, np.zeros(1)),
        # A second sum that found no further term would only repeat the first.
        sums=(*(each for each in others if (each.terms, each.ratio) != (shown.terms, shown.ratio)), shown),
    )


def group_ruling(group: Together) -> Ruling:
    """That of the deciding sum."""
    return Ruling(VERDICTS[int(group.deciding.verdict)], _margin_db(group))


def _margin_db(group: Together) -> float | None:
    total = group.deciding
    if total.headroom is not None:
        return known(decibels(np.atleast_1d(np.maximum(total.headroom, 1.0))))[0]
    if not (ratio := _ratio(total)):
        return None
    as_powers_db = -to_db(ratio) + 0.0
    return _margin_with_fields_db(group, as_powers_db) if group.trial.fields_add.any() else as_powers_db


def _margin_with_fields_db(group: Together, as_powers_db: float) -> float:
    """A field rises with the root of the power, so the margin is up to twice that of a sum of powers."""
    from scipy.optimize import brentq

    shares = group.deciding.shares
    exponents = [np.where(group.trial.fields_add & (each.route in STATED_FIELDS), 0.5, 1.0) for each in shares]

    def excess(rise_db: float) -> float:
        terms = [each.ratio * from_db(rise_db) ** exponent for each, exponent in zip(shares, exponents, strict=True)]
        return float(group.batch.most(np.fmin.reduce(terms)).sum() - 1)

    low_db, high_db = sorted((as_powers_db, 2 * as_powers_db))
    # The wider bracket and the clip keep floating-point noise from changing the sign.
    return float(np.clip(brentq(excess, low_db - 1, high_db + 1), low_db, high_db))


def _ratio(total: Sum) -> float | None:
    """A sum on the edge is never shown a last digit above 1."""
    return known(np.atleast_1d(np.minimum(total.ratio, 1.0) if total.verdict <= COMPLIANT else total.ratio))[0]


def _sum_result(total: Sum, batch: Batch) -> SumResult:
    passed = bool(total.verdict <= COMPLIANT)
    parts = zip(batch.names, total.term_routes(), known(total.terms), strict=True)
    terms = tuple(Term(name, route, int(batch.places[at]), term) for name, (route, at), term in parts)
    rule = total.rule
    return SumResult(
        rule.id, rule.title, rule.figures[0].citation, passed, _ratio(total), None if passed else total.reason, terms
    )
