"""From a burst level to the highest power of any unit made."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

from rfmeas.levels.emissions import Emission
from rfmeas.levels.steps import Steps, add
from rfmeas.model.source import Setting
from rfmeas.units.convert import EDGE_DB, sum_dbm
from rfmeas.units.quantities import PowerRange


@dataclass(frozen=True, slots=True)
class TuneUpLimit:
    """A conducted burst power held against its declared tune-up range. `port` is None for the total."""

    port: str | None
    level_dbm: float
    min_dbm: float | None
    max_dbm: float
    passed: bool


def assessed_ports_dbm(setting: Setting, ports_dbm: Sequence[float]) -> Sequence[float]:
    """How the power is shared among the chains once each is at its own tune-up maximum."""
    maxima_dbm = [chain.tune_up.max_dbm for chain in setting.chain if chain.tune_up]
    return list(map(max, ports_dbm, maxima_dbm)) if ports_dbm and maxima_dbm else ports_dbm or maxima_dbm


def tuned_up(emission: Emission, steps: Steps, ports_dbm: list[float]) -> tuple[Steps, tuple[TuneUpLimit, ...]]:
    """The chain with the tolerance or up to the maximum, and each power that was held to a maximum."""
    setting, level_dbm = emission.setting, steps[-1].value
    if setting.tolerance is not None:
        return add(steps, "tolerance", setting.tolerance), ()
    held: list[tuple[str | None, float, PowerRange]] = [
        (port, port_dbm, chain.tune_up)
        for port, port_dbm, chain in zip(emission.ports, ports_dbm, setting.chain, strict=False)
        if chain.tune_up
    ]
    if setting.tune_up and (ports_dbm or setting.has_level):
        held = [(None, level_dbm, setting.tune_up)]
    if not held:
        return steps, ()
    limits = tuple(
        TuneUpLimit(port, held_dbm, tune_up.min_dbm, tune_up.max_dbm, held_dbm <= tune_up.max_dbm + EDGE_DB)
        for port, held_dbm, tune_up in held
    )
    assessed_dbm = sum_dbm([limit.max_dbm if limit.passed else limit.level_dbm for limit in limits])
    name = "up to the tune-up maximum" if any(limit.passed for limit in limits) else "already above the tune-up maximum"
    steps = add(steps, name, assessed_dbm - level_dbm)
    return (*steps[:-1], replace(steps[-1], value=assessed_dbm)), limits
