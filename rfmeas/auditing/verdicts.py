"""Whether each row passes: as the table has it, and as its inputs have it."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from rfmeas.auditing.outcome import Slip
from rfmeas.auditing.printed import Array, Mask, Series
from rfmeas.auditing.reckoning import Reckoner, Way, fitting
from rfmeas.auditing.working import with_unit
from rfmeas.files.power_table.vocabulary import FAILED

_PASSED = r"pass(ed|es)?|ok|yes|y|exempt(ed)?|excluded|complies|complian(t|ce)|comply|合格|通过|適合|적합|bestanden|✓|√"
#: Under these headings "No" is the good answer.
_ASKS_FOR_MORE = r"requir|need|necessar|exceed"
_OPPOSITES = {"pass": "Fail", "fail": "Pass", "yes": "No", "no": "Yes", "exempt": "not exempt", "not exempt": "exempt"}
#: A row is judged only if the table prints one of these.
_JUDGED = ("density", "density_limit", "power_limit", "field_limit", "exclusion", "value_limit", "ratio")


@dataclass(frozen=True)
class Outcome:
    """Each row's value over its limit, NaN where there is none."""

    #: By every way, the printed figures first.
    ways: Sequence[Way]
    true: Array
    #: 1 where the table passes a row, by its verdict or else by its figures, and 0 where it fails one.
    claimed: Array

    def turned_by(self, series: Series, flatters: Mask) -> Mask:
        """The rows whose verdict a slip in this series has changed."""
        if series.quantity in ("safe_distance", "highest_gain"):
            return np.zeros_like(flatters)
        wrongly_passed, wrongly_failed = (self.claimed == 1) & (self.true > 1), (self.claimed == 0) & (self.true <= 1)
        return np.asarray(np.where(flatters, wrongly_passed, wrongly_failed), bool)


def outcome_of(reckoner: Reckoner) -> Outcome:
    """Both outcomes of each row."""
    table = reckoner.table
    nothing = np.full(table.rows, np.nan)
    if not table.having(*_JUDGED):
        return Outcome((), nothing, nothing)
    ways = list(reckoner.ways("ratio"))
    printed = table.having("ratio")
    if printed and all(fitting(reckoner.expected(each, True), each).all() for each in printed):
        ways = [reckoner.printed(each) for each in printed]
    shown, true = _first(ways, nothing), _first(reckoner.ways("ratio", from_inputs=True), nothing)
    claimed = np.where(np.isnan(shown), np.nan, shown <= 1)
    for series in table.having("verdict")[:1]:
        claimed = np.where(np.isnan(said := verdicts_in(series)), claimed, said)
    return Outcome(ways, true, claimed)


def _first(ways: Sequence[Way], values: Array) -> Array:
    for way in ways:
        values = np.where(np.isnan(values), way.value, values)
    return values


def verdicts_in(series: Series) -> Array:
    """1 for a pass, 0 for a failure, and NaN for any other word."""
    reversed_ = bool(re.search(_ASKS_FOR_MORE, series.words))

    def read(text: str) -> float:
        word = text[:40].lower().strip(" .!*")
        if word in ("yes", "y", "no", "n"):
            # "SAR test: No" means that none is needed.
            is_clear = reversed_ or re.search("exempt|exclu|complian|pass|result|verdict|meet", series.words)
            return float(word.startswith("y") != reversed_) if is_clear else np.nan
        return 1.0 if re.fullmatch(_PASSED, word) else 0.0 if re.fullmatch(FAILED, word) else np.nan

    known = {text: read(text) for text in set(series.texts)}
    return np.array([known[text] for text in series.texts])


def judged_rows(series: Series, outcome: Outcome) -> Mask:
    """The rows whose printed verdict can be checked."""
    return ~np.isnan(verdicts_in(series)) & ~np.isnan(_first(outcome.ways, np.full(len(series.texts), np.nan)))


def wrong_verdicts(series: Series, outcome: Outcome) -> Iterator[Slip]:
    """A verdict is wrong if no way to the ratio bears it out."""
    said, rows = verdicts_in(series), judged_rows(series, outcome)
    for way in outcome.ways:
        rows &= ~np.where(said == 1, way.low <= 1, way.high >= 1)
    shown = _first(outcome.ways, np.full(len(said), np.nan))
    for row in np.flatnonzero(rows).tolist():
        text = str(series.texts[row])
        right = _OPPOSITES.get(text.lower(), "Fail" if said[row] else "Pass")
        side = "over" if said[row] else "within"
        working = f"The value is {with_unit(float(shown[row]), '')} times its limit, and so {side} it"
        cause = "The verdict does not follow from the figures."
        yield Slip(
            series.address(row), None, series.column.heading, text, right, "wrong-verdict", "verdict", working, cause
        )
