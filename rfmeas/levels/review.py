"""Findings about levels, whatever rules judge them."""

from collections import defaultdict
from collections.abc import Iterator, Sequence

from rfmeas.basics.figures import Figure
from rfmeas.basics.findings import Finding, listed
from rfmeas.levels import antennas
from rfmeas.levels.emissions import Emission
from rfmeas.levels.level import LOOPS_BELOW_MHZ, Level, hides_power
from rfmeas.model.source import Setting
from rfmeas.units import display
from rfmeas.units.convert import EDGE_DB, NEAR_FIELD_MM_MHZ, to_db
from rfmeas.units.duty import DUTY_LTE_TDD


def review(emissions: Sequence[Emission], levels: Sequence[Level]) -> Iterator[Finding]:
    """Everything about the levels that a signer should know."""
    yield from _tune_up_findings(levels)
    if bare := listed(each.source for each in emissions if not _has_tune_up(each.setting)):
        yield Finding(
            "no-tune-up",
            "warning",
            f"{bare}: no tune-up tolerance is included, though the rules ask for the highest power of any "
            "unit made. Give tolerance or tune_up.",
        )
    yield from _field_findings(emissions)
    if tdd := listed(
        each.source for each in emissions if each.setting.duty and each.setting.duty.figure is DUTY_LTE_TDD
    ):
        yield Finding(
            "special-subframe",
            "info",
            f"{tdd}: the LTE TDD duty holds for special subframes 0 to 9. With number 10 or extra sounding symbols "
            "it is higher, such as 68.56 % in configuration 0; then give the figure.",
        )
    yield from _service_findings(levels)
    yield from _unconfirmed_figures(emissions)


def _field_findings(emissions: Sequence[Emission]) -> Iterator[Finding]:
    inside = listed(
        each.label
        for each in emissions
        if each.setting.field and each.setting.field.distance_mm < NEAR_FIELD_MM_MHZ / each.band.low_mhz
    )
    if inside:
        yield Finding(
            "near-field",
            "warning",
            f"{inside}: the field was measured inside λ/2π, where it does not give the radiated power reliably.",
        )
    if loops := listed(each.source for each in emissions if _is_power_from_loop(each)):
        yield Finding(
            "power-from-field",
            "warning",
            f"{loops}: the conducted power was worked out from a radiated level and the gain. A loop radiates a tiny "
            "part of its power, so unless the gain is the loop's true one this is far too low. Give power.",
        )


def _unconfirmed_figures(emissions: Sequence[Emission]) -> Iterator[Finding]:
    recalled: dict[Figure, list[str]] = defaultdict(list)
    for each in emissions:
        setting = each.setting
        if setting.duty and setting.duty.figure and not setting.duty.figure.confirmed:
            recalled[setting.duty.figure].append(each.source)
        is_narrow = (setting.bandwidth or 0) < antennas.WIDE_MHZ
        if setting.signals == "cyclic-delay" and len(setting.chain) > 4 and is_narrow:
            recalled[antennas.CYCLIC_DELAY].append(each.source)
    yield from (figure.finding(listed(sources)) for figure, sources in recalled.items())


def _is_power_from_loop(emission: Emission) -> bool:
    setting = emission.setting
    if emission.band.low_mhz >= LOOPS_BELOW_MHZ or not setting.radiated or setting.tune_up or hides_power(emission):
        return False
    return bool(setting.gain or setting.antenna)


def _service_findings(levels: Sequence[Level]) -> Iterator[Finding]:
    for level in levels:
        if level.eirp_limit_dbm is not None and level.eirp_mw:
            excess_db = to_db(level.eirp_mw * 100 / level.duty_percent) - level.eirp_limit_dbm
            if excess_db > EDGE_DB:
                yield Finding(
                    "above-service-limit",
                    "warning",
                    f"{level.label}: the radiated burst power is {display.up(excess_db)} dB above the service rule's "
                    "cap. The exposure verdict does not cover that; lower the gain or the power.",
                )


def _has_tune_up(setting: Setting) -> bool:
    if setting.tolerance is not None or setting.tune_up or any(chain.tune_up for chain in setting.chain):
        return True
    powers = [setting.declared] if setting.declared else [chain.power for chain in setting.chain]
    return bool(powers) and all(power and (power.min_dbm, power.target_dbm) != (None, None) for power in powers)


def _tune_up_findings(levels: Sequence[Level]) -> Iterator[Finding]:
    for level in levels:
        for limit in level.tune_up:
            name = level.label + (f", port {limit.port}" if limit.port else "")
            reads = f"{name}: {display.decibels(limit.level_dbm)} dBm is"
            if not limit.passed:
                yield Finding(
                    "above-tune-up",
                    "error",
                    f"{reads} {display.significant(limit.level_dbm - limit.max_dbm, 3)} dB above the tune-up "
                    f"maximum of {display.decibels(limit.max_dbm)} dBm. The higher figure was assessed. "
                    "Lower the power, or declare a higher tune-up.",
                )
            elif level.measured_dbm is not None and limit.min_dbm is not None and limit.level_dbm < limit.min_dbm:
                yield Finding(
                    "below-tune-up",
                    "warning",
                    f"{reads} below the tune-up minimum of {display.decibels(limit.min_dbm)} dBm. "
                    "Check that the device was at full power, and check the path.",
                )
