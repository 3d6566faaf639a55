"""Which route speaks for each level, and how far its power could move."""

from dataclasses import dataclass
from functools import reduce

import numpy as np

from rfmeas.rules.clauses.arrays import Array, Indices, Mask, within
from rfmeas.rules.clauses.case import COMPLIANT
from rfmeas.rules.engine.judged import Judged
from rfmeas.rules.engine.trial import Trial
from rfmeas.units.convert import EDGE


@dataclass(frozen=True, slots=True)
class Decision:
    """For each level, what decides it and its headroom by the best route that gives the same verdict.

    `route` counts through the rule set's routes and then its stated evaluations; -1 means that nothing applies.
    """

    route: Indices
    headroom: Array


@dataclass(frozen=True, slots=True)
class _Claim:
    """A route or a stated evaluation as the one to speak for each level. Its headroom is NaN where it cannot."""

    headroom: Array
    #: The reasons against it, in their order of weight.
    is_calculated: Mask | bool
    is_lower_evaluation: Mask | bool = False
    is_unconfirmed: Mask | bool = False
    leaves_other_levels: Mask | bool = False
    shortfall: Array | float = 0.0

    @property
    def reasons(self) -> list[Array | Mask | float]:
        return [
            np.isnan(self.headroom),
            self.is_calculated,
            self.is_lower_evaluation,
            self.is_unconfirmed,
            self.leaves_other_levels,
            self.shortfall,
        ]


def decide(trial: Trial) -> Decision:
    """A stated evaluation speaks first. Else a level that passes claims the first route that clears it, and if it can a
    confirmed one that clears its whole source. A level that does not pass is shown by the route that comes nearest.
    """
    highest = reduce(np.fmax, (each.binding for each in trial.stated))
    claims = [_by_route(trial, judged) for judged in trial.judged]
    for stated in trial.stated:
        clears = (trial.verdicts == COMPLIANT) & within(stated.valid, 1.0)
        speaks = np.where(trial.cleared, clears, stated.binding > 1 + EDGE)
        with np.errstate(divide="ignore"):
            headroom = np.where(speaks, 1 / stated.binding, np.nan)
        claims.append(_Claim(headroom, is_calculated=False, is_lower_evaluation=stated.binding != highest))
    best = np.fmax.reduce([claim.headroom for claim in claims])
    # A stated evaluation rises with the power, whichever route decides.
    with np.errstate(divide="ignore"):
        cap = np.where(np.isnan(highest), np.inf, 1 / np.where(trial.cleared, np.minimum(highest, 1.0), highest))
    headroom = np.minimum(np.maximum(best, np.where(trial.cleared, 1.0, 0.0)), cap)
    return Decision(np.where(np.isnan(best), -1, _least_objected(claims)), headroom)


def _by_route(trial: Trial, judged: Judged) -> _Claim:
    ratio, cleared, batch = trial.ratios[judged.route.id], trial.cleared, trial.batch
    clears = trial.cleared_by(judged.route)
    speaks = np.where(cleared, clears, ~np.isnan(ratio) & ~trial.stated_over)
    return _Claim(
        np.where(speaks, judged.headroom, np.nan),
        is_calculated=True,
        is_unconfirmed=cleared & judged.unconfirmed,
        leaves_other_levels=cleared & ~batch.least(clears)[batch.owners],
        shortfall=np.where(cleared, 0.0, -np.nan_to_num(judged.headroom)),
    )


def _least_objected(claims: list[_Claim]) -> Indices:
    """For each level, the first claim of those with the least against them."""
    shape = claims[0].headroom.shape
    left = np.ones((len(claims), *shape), bool)
    for reason in zip(*(claim.reasons for claim in claims), strict=True):
        against = np.where(left, [np.broadcast_to(each, shape) for each in reason], np.inf)
        left &= against == against.min(axis=0)
    return np.asarray(left.argmax(axis=0))
