"""Test each doubt about a table by its worst reading. A pass stands only if it stands under all of them."""

import math
from collections.abc import Callable, Mapping, Sequence

from rfmeas.basics.errors import InputError
from rfmeas.basics.findings import Finding
from rfmeas.files.power_table.doubts import Doubt
from rfmeas.model.device import Device
from rfmeas.rules.assessing import ruling_of
from rfmeas.rules.engine.outcome import passes

Reading = Mapping[str, str]
#: Each reading is read and judged anew.
_MOST_TRIED = 24


def tested(device: Device, doubts: Sequence[Doubt], read_as: Callable[[Reading], Device]) -> list[Finding]:
    """A warning for each doubt, or InputError for those on which a pass depends.

    `read_as` gives the device with other meanings for some columns. The meaning that an error advises is the worst
    one, so following it blindly is safe.
    """
    if not doubts:
        return []
    if any(setting.measure or setting.trace for source in device.source for _, setting in source.settings()):
        why = "It cannot be tested before the other sources are measured"
        raise InputError([_refusal(each, next(iter(each.readings), None), why) for each in doubts])
    if _margin_db(device) < 0:
        return [_warning(each, "The device does not pass as it was read, and may be worse") for each in doubts]
    if sum(len(each.readings) for each in doubts) > _MOST_TRIED:
        raise InputError(
            [_refusal(each, next(iter(each.readings), None), "There are too many to test") for each in doubts]
        )

    def margin_db(reading: Reading) -> float:
        try:
            return _margin_db(read_as(reading))
        except InputError:
            return -math.inf

    worst = [
        min(((margin_db(one), one) for one in each.readings), key=lambda pair: pair[0], default=(-1.0, None))
        for each in doubts
    ]
    fatal = [(doubt, reading) for doubt, (margin, reading) in zip(doubts, worst, strict=True) if margin < 0]
    if fatal:
        raise InputError([_refusal(doubt, reading, "The pass depends on it") for doubt, reading in fatal])
    together = {name: meaning for _, reading in worst for name, meaning in (reading or {}).items()}
    if len(doubts) > 1 and margin_db(together) < 0:
        why = "The pass depends on it and the other doubts together"
        raise InputError([_refusal(doubt, reading, why) for doubt, (_, reading) in zip(doubts, worst, strict=True)])
    return [
        _warning(doubt, f"The device passes even with {_options(reading or {})}")
        for doubt, (_, reading) in zip(doubts, worst, strict=True)
    ]


def _margin_db(device: Device) -> float:
    """Below zero for any device that does not pass."""
    verdict, margin_db = ruling_of(device)
    return max(margin_db or 0.0, 0.0) if passes(verdict) else min(margin_db or -99.0, -1e-9)


def _options(reading: Reading) -> str:
    return " ".join(f'--column "{name}={meaning}"' for name, meaning in reading.items())


def _warning(doubt: Doubt, outcome: str) -> Finding:
    return Finding("table-doubt", "warning", f"{doubt.place}: {doubt.what}. {outcome}.")


def _refusal(doubt: Doubt, reading: Reading | None, why: str) -> str:
    settle = doubt.settle
    if reading:
        settle = f"Take the worst with {_options(reading)}, or give the true meaning in the same way"
    return f"{doubt.place}: {doubt.what}. {why}. {settle}"
