"""A measurement's uncertainty budget after the GUM (JCGM 100:2008), with every term in dB."""

import math
import statistics
from collections.abc import Sequence
from dataclasses import dataclass

#: What a stated half-width is divided by. A normal term is stated as expanded with k = 2.
DIVISORS = {"normal": 2.0, "rectangular": math.sqrt(3), "u-shaped": math.sqrt(2), "triangular": math.sqrt(6)}
COVERAGE = 0.9545


@dataclass(frozen=True, slots=True)
class Term:
    """One contribution. `degrees_of_freedom` is None where it is infinite."""

    name: str
    distribution: str
    stated_db: float
    standard_db: float
    degrees_of_freedom: int | None = None


@dataclass(frozen=True, slots=True)
class Budget:
    """The terms, largest first, those that are missing, and the expanded uncertainty for 95.45 %."""

    terms: tuple[Term, ...]
    missing: tuple[str, ...]
    combined_db: float
    coverage_factor: float
    expanded_db: float


def stated_term(name: str, half_width_db: float, distribution: str) -> Term:
    """A type B term."""
    return Term(name, distribution, half_width_db, half_width_db / DIVISORS[distribution])


def repeatability(readings_db: Sequence[float]) -> Term:
    """The type A term: the standard deviation of the mean of two or more readings."""
    spread = statistics.stdev(readings_db)
    return Term("repeatability", "type A", spread, spread / math.sqrt(len(readings_db)), len(readings_db) - 1)


def calibration_term(name: str, spread_db: float, repeats: int) -> Term:
    """The type A term of a correction that is the mean of so many measurements with this standard deviation."""
    return Term(name, "type A", spread_db, spread_db / math.sqrt(repeats), repeats - 1 or None)


def budget(terms: Sequence[Term], missing: Sequence[str]) -> Budget:
    """Combine independent terms. The coverage factor follows from the Welch-Satterthwaite formula."""
    combined = math.hypot(*(term.standard_db for term in terms))
    weight = sum(
        (term.standard_db / combined) ** 4 / term.degrees_of_freedom
        for term in terms
        if term.degrees_of_freedom and combined
    )
    factor = _student_factor(math.floor(1 / weight + 1e-9)) if weight > 1e-3 else 2.0
    ranked = tuple(sorted(terms, key=lambda term: -term.standard_db))
    return Budget(ranked, tuple(missing), combined, factor, factor * combined)


def _student_factor(freedom: int) -> float:
    """Student's t for `COVERAGE`."""
    from scipy.special import stdtrit

    return float(stdtrit(freedom, (1 + COVERAGE) / 2))
