"""The shape of a regulation."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field

from rfmeas.basics.figures import Figure
from rfmeas.basics.findings import Finding
from rfmeas.model.device import Body, Population
from rfmeas.rules.clauses.arrays import Array
from rfmeas.rules.clauses.case import Case
from rfmeas.rules.clauses.far_field import Limits
from rfmeas.rules.clauses.route import Basis, Remark, Route
from rfmeas.rules.clauses.sums import Group, Sum, SumRule

#: By kind: each level's stated evaluation over its limit, or NaN. That of a field is squared.
Evaluated = Mapping[str, Array]


@dataclass(frozen=True)
class RuleSet:
    """A regulation. Its routes stand in the order in which they are tried."""

    id: str
    title: str
    routes: tuple[Route, ...]
    #: The ways in which a group is tried, each by one of the `sum_rules`.
    sums: Callable[[Group], Sequence[Sum]]
    sum_rules: tuple[SumRule, ...]
    sar_limit: Callable[[Population, Body], tuple[float, Figure]]
    #: The highest frequency at which exposure is judged by SAR.
    sar_up_to_mhz: float
    #: Limit of a stated power density in W/m², NaN where one cannot clear the source.
    density_limit: Callable[[Case], Array]
    #: Above the range of SAR, up to here, a stated SAR cannot clear a source but is still held to its limit.
    sar_as_well_up_to_mhz: float = 0.0
    #: The limits that probe readings of E and H are held to, and the figures behind them besides the estimate's.
    limits: Mapping[Population, Limits] = field(default_factory=dict)
    field_basis: Callable[[Case], Iterable[Basis]] = lambda case: ()
    #: The time in minutes over which exposure is averaged, at a frequency.
    window_min: Callable[[float, Population], float] = lambda frequency_mhz, population: 6.0
    #: The first frequency of each range in which other routes or evaluations decide. A band is split there.
    changes_mhz: tuple[float, ...] = ()
    #: Those keys of a device file that not every rule set has a use for.
    uses: tuple[str, ...] = ()
    #: Below this, nerve stimulation is limited too. No SAR figure settles it, and fields add, not their squares.
    stimulation_below_mhz: float = 0.0
    #: The exemptions that cannot clear a source below that frequency, although they pass.
    heating_only: tuple[str, ...] = ()
    #: What to evaluate where a level is not cleared, or has no term for a sum.
    advice: Callable[[Case], Iterable[Remark]] = lambda case: ()
    #: What is worth knowing of a level, whatever its verdict.
    notes: Callable[[Case, Evaluated], Iterable[Remark]] = lambda case, evaluated: ()
    #: What a signer must know of a stated evaluation.
    cautions: Callable[[Case, Evaluated], Iterable[Remark]] = lambda case, evaluated: ()
    #: Findings on the use of the rule set itself, given the ids of all that the device is assessed under.
    standing: Callable[[Sequence[str]], Iterable[Finding]] = lambda rules: ()

    def route(self, check: str) -> Route | None:
        """The route with this id; None for a stated evaluation."""
        return next((route for route in self.routes if route.id == check), None)

    def sum_rule(self, name: str) -> SumRule:
        """The sum with this id."""
        return next(rule for rule in self.sum_rules if rule.id == name)
