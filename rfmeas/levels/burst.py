"""The level during a burst, before tune-up: as it was measured, or as it was typed in."""

from collections.abc import Sequence
from dataclasses import replace

from rfmeas.levels.emissions import Emission
from rfmeas.levels.measured import Measured
from rfmeas.levels.steps import Steps, add, field_to_eirp, start, to_burst
from rfmeas.model.source import Setting
from rfmeas.units.convert import DIPOLE_GAIN_DBI, sum_dbm
from rfmeas.units.duty import Duty
from rfmeas.units.quantities import PowerRange


def burst_of(emission: Emission, measured: Sequence[Measured]) -> tuple[Steps, list[float]]:
    """The chain up to the burst level, and each port's share of it where that is known."""
    setting = emission.setting
    if measured and (setting.radiated or not setting.chain):
        strongest = max(measured, key=lambda each: each.level_dbm)
        return _labelled(strongest.steps, strongest.label), []
    if measured:
        ports = [_labelled(each.steps, each.label) for each in measured]
    elif setting.chain and setting.chain[0].power:
        ports = [
            _declared(f"port {name}: power", chain.power, "dBm", setting)
            for name, chain in zip(emission.ports, setting.chain, strict=True)
            if chain.power
        ]
    else:
        return _typed_in(setting), []
    ports_dbm = [port[-1].value for port in ports]
    each_port = tuple(step for port in ports for step in port)
    return each_port + start(f"sum of {len(ports)} ports", sum_dbm(ports_dbm)), ports_dbm


def _typed_in(setting: Setting) -> Steps:
    if setting.field:
        steps = _untimed(start("field strength", setting.field.dbuv_m, "dBµV/m"), setting)
        return field_to_eirp(steps, setting.field.distance_mm)
    if setting.power:
        return _declared("power", setting.power, "dBm", setting)
    if setting.eirp:
        return _declared("EIRP", setting.eirp, "dBm EIRP", setting)
    if setting.erp:
        return add(_declared("ERP", setting.erp, "dBm ERP", setting), "ERP to EIRP", DIPOLE_GAIN_DBI, "dBm EIRP")
    tune_ups = [setting.tune_up, *(chain.tune_up for chain in setting.chain)]
    return start("tune-up maximum", sum_dbm([each.max_dbm for each in tune_ups if each]))


def _declared(name: str, level: PowerRange, unit: str, setting: Setting) -> Steps:
    if level.target_dbm is None:
        return _untimed(start(name, level.max_dbm, unit), setting)
    steps = _untimed(start(name, level.target_dbm, unit), setting)
    return add(steps, "tolerance", level.max_dbm - level.target_dbm)


def _untimed(steps: Steps, setting: Setting) -> Steps:
    """A typed-in figure with a test duty is an average over on and off time."""
    return to_burst(steps, setting.test_duty.fraction) if isinstance(setting.test_duty, Duty) else steps


def _labelled(steps: Steps, label: str | None) -> Steps:
    return (replace(steps[0], name=f"{label}: {steps[0].name}"), *steps[1:]) if label else steps
