"""A whole rule set applied to a batch: the verdict on each level, and the sums over a group."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from functools import reduce

import numpy as np

from rfmeas.rules.clauses.arrays import Indices, Mask, within
from rfmeas.rules.clauses.case import COMPLIANT, EVALUATION_REQUIRED, EXCEEDS_LIMIT, EXEMPT, MOBILE_FROM_MM
from rfmeas.rules.clauses.route import Route
from rfmeas.rules.clauses.rule_set import RuleSet
from rfmeas.rules.clauses.sums import STATED_FIELDS, STATED_SAR, Group, Sum
from rfmeas.rules.engine.batch import Batch
from rfmeas.rules.engine.judged import Judged
from rfmeas.rules.engine.stated import Stated, stated_density, stated_fields, stated_sar
from rfmeas.units.convert import EDGE


class Trial:
    """A rule set applied to a batch."""

    def __init__(self, rules: RuleSet, batch: Batch) -> None:
        self.rules, self.batch = rules, batch
        self.judged = [Judged(route, batch) for route in rules.routes]
        case = batch.case
        self._stimulates = case.frequency_mhz < rules.stimulation_below_mhz
        #: By route: the ratios that can clear a level.
        self.ratios = {each.route.id: each.ratio for each in self.judged}
        for name in rules.heating_only:
            self.ratios[name] = np.where(self._stimulates, np.nan, self.ratios[name])
        self.estimate = estimate = next(each for each in self.judged if not each.route.exemption)
        #: Where a loop can be over the limit even at 20 cm or more. A power worked out from its field is not believed.
        self.strong_loop: Mask = estimate.loop_over
        if self.strong_loop.any():
            from_20_cm = batch.at_distance(np.maximum(case.distance_mm, MOBILE_FROM_MM))
            self.strong_loop = Judged(estimate.route, from_20_cm).loop_over
            for route in rules.routes:
                if "power" in route.quantity:
                    self.ratios[route.id] = np.where(self.strong_loop & batch.radiated, np.nan, self.ratios[route.id])
        #: Where power density is the exposure limit itself, rather than a stand-in for SAR.
        self.density_binds: Mask = ~case.portable | (case.frequency_mhz > rules.sar_up_to_mhz)

        density = stated_density(rules, batch, estimate)
        sar = stated_sar(rules, batch, self._stimulates, density)
        self.stated: list[Stated] = [sar, density, *stated_fields(rules, batch, estimate)]
        #: The ids of the routes, and then of the kinds of stated evaluation.
        self.checks = [*self.ratios, *(each.id for each in self.stated)]
        stated = reduce(np.fmax, (each.valid for each in self.stated))
        #: Where a stated evaluation is over its limit.
        self.stated_over: Mask = reduce(np.fmax, (each.binding for each in self.stated)) > 1 + EDGE
        exemptions = (within(self.ratios[route.id], 1.0) for route in rules.routes if route.exemption)
        calculations = (within(self.ratios[route.id], 1.0) for route in rules.routes if not route.exemption)
        #: The place in VERDICTS of each level's verdict.
        self.verdicts: Indices = np.select(
            [
                self.stated_over,
                reduce(np.logical_or, exemptions, np.zeros_like(estimate.passed)),
                reduce(np.logical_or, calculations) | within(stated, 1.0),
                estimate.applies & self.density_binds,
            ],
            [EXCEEDS_LIMIT, EXEMPT, COMPLIANT, EXCEEDS_LIMIT],
            EVALUATION_REQUIRED,
        )
        self.cleared: Mask = self.verdicts <= COMPLIANT
        self.over_limit: Mask = estimate.applies & ~estimate.passed & self.density_binds

    @property
    def has_stated(self) -> Mask:
        """The levels whose source has a stated evaluation of any kind."""
        return np.asarray(~np.isnan(reduce(np.fmax, (each.value for each in self.stated))))

    @property
    def held_to_estimate(self) -> Mask:
        """The levels whose far-field estimate must meet the limit, since no stated evaluation stands in for it."""
        return np.asarray(self.estimate.applies & self.density_binds & ~self.has_stated)

    def cleared_by(self, route: Route) -> Mask:
        """The levels that pass a route, and have the verdict that it gives."""
        same_verdict: Mask = self.verdicts == (EXEMPT if route.exemption else COMPLIANT)
        return within(self.ratios[route.id], 1.0) & same_verdict

    @property
    def fields_add(self) -> Mask:
        """The levels whose fields enter a sum, not their squares: those that stimulate, if several sources do."""
        return np.asarray(self._stimulates & (np.count_nonzero(self.batch.most(self._stimulates)) > 1))

    def sums(self, antenna_spacing_mm: float | None, peak_spacing_mm: Mapping[frozenset[str], float]) -> Sequence[Sum]:
        """The rule set's sums, taking all of the batch's sources to transmit together."""
        batch, estimate, ratios = self.batch, self.estimate, self.ratios
        evaluations = {each.id: each.valid for each in self.stated}
        measured = reduce(np.fmax, (ratio for kind, ratio in evaluations.items() if kind != STATED_SAR))
        density = np.where(np.isnan(measured), estimate.plain_ratio, measured)
        if (unsquared := self.fields_add).any():
            ratios = ratios | {estimate.route.id: np.where(unsquared, np.nan, estimate.ratio)}
            for kind in evaluations.keys() & STATED_FIELDS:
                evaluations[kind] = np.where(unsquared, np.sqrt(evaluations[kind]), evaluations[kind])
        group = Group(
            names=batch.names,
            starts=batch.starts,
            case=replace(batch.case, frequency_mhz=batch.high_mhz),
            ratios=ratios,
            evaluations=evaluations,
            known_density=np.where(self.density_binds & np.isnan(evaluations[STATED_SAR]), np.nan_to_num(density), 0),
            antenna_spacing_mm=antenna_spacing_mm,
            peak_spacing_mm=peak_spacing_mm,
        )
        return self.rules.sums(group)
