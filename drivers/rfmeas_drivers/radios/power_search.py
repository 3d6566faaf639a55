"""Finding the highest power of a radio that has no command to tell it."""

from collections.abc import Callable, Iterable
from contextlib import suppress
from math import floor

from rfmeas_drivers.errors import CommandError
from rfmeas_drivers.radios.dialect import Levels
from rfmeas_drivers.radios.radio import SAME_DB, RadioPower

#: Sets a power in dBm, and gives the level that the radio says it took. A refusal is a CommandError.
Ask = Callable[[float], float | None]
_FROM_DBM, _TO_DBM = 30, -10


def set_highest(ask: Ask, levels: Levels, address: str, *, starts: bool) -> RadioPower:
    """Try the levels downwards, and leave the radio at the highest that it takes.

    If the line `starts` the transmitter, it cannot be said again once it is accepted.
    """
    top_dbm = floor(min(levels.highest, _FROM_DBM))
    ladder = iter(range(top_dbm, _TO_DBM - 1, -max(1, round(levels.step))))
    try:
        asked_dbm, taken_dbm = _first_accepted(ask, ladder, address)
    except CommandError as refusal:
        cause = f"no power from {top_dbm} dBm down to {_TO_DBM} dBm was taken; {refusal.cause}"
        raise CommandError(address, cause) from None
    proven = levels.candid or asked_dbm < top_dbm
    if taken_dbm is not None and taken_dbm < asked_dbm - SAME_DB and not levels.candid:
        proven = not starts
        if proven:
            taken_dbm = _best_of(ask, ladder, asked_dbm, taken_dbm)
    if proven:
        return RadioPower(taken_dbm, asked_dbm if taken_dbm is None else taken_dbm)
    # A level that is only repeated back shows nothing: the radio may have less, or more.
    doubt = f"it accepted {asked_dbm} dBm without proving a limit, which max_power would state"
    return RadioPower(None if taken_dbm == asked_dbm else taken_dbm, doubt=doubt)


def _first_accepted(ask: Ask, ladder: Iterable[int], address: str) -> tuple[int, float | None]:
    """The level that was asked for and the one that was taken, or else the last refusal is raised."""
    refusal = CommandError(address, "there is no such level")
    for dbm in ladder:
        # Each is tried twice, or one stray refusal would leave the radio low with nothing to show it.
        for _ in range(2):
            try:
                return dbm, ask(dbm)
            except CommandError as error:
                refusal = error
    raise refusal


def _best_of(ask: Ask, lower: Iterable[int], asked_dbm: float, taken_dbm: float) -> float | None:
    """A radio that took less than it was asked may have ignored the request, so try all the levels in between."""
    for dbm in lower:
        if dbm <= taken_dbm:
            break
        with suppress(CommandError):
            if (told_dbm := ask(dbm)) is not None and told_dbm > taken_dbm:
                asked_dbm, taken_dbm = dbm, told_dbm
    return ask(asked_dbm)
