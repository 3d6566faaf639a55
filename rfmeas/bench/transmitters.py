"""Which of a scene's transmitters each step keys."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import replace

from rfmeas.model.bench import Bench, polarisation_of
from rfmeas.model.scene import SELECTORS, SceneTransmitter
from rfmeas.readings.plan import Setup
from rfmeas_sims.world import Choice

#: A scene's transmitter further than this share of its frequency from a channel is not that channel.
_SAME_CHANNEL = 0.01


def choices_for(setups: Sequence[Setup], bench: Bench, transmitters: Sequence[SceneTransmitter]) -> list[Choice]:
    """For each step, its transmitter. Where a mast turns the antenna, that depends on the polarisation."""
    choices: list[dict[str | None, int | None]] = [{None: at} for at in _transmitters_for(setups, transmitters)]
    spelt_out = [
        each.model_copy(update={"polarisation": each.polarisation and polarisation_of(each.polarisation)})
        for each in transmitters
    ]
    for polarisation in bench.radiated.mast_polarisations if bench.radiated else ():
        turned = [replace(each, polarisation=polarisation) if each.path == "radiated" else each for each in setups]
        for choice, at in zip(choices, _transmitters_for(turned, spelt_out), strict=True):
            choice[polarisation] = at
    return list(choices)


def _transmitters_for(setups: Sequence[Setup], transmitters: Sequence[SceneTransmitter]) -> list[int | None]:
    """Which of a scene's transmitters each step keys: the nearest in frequency that its selectors allow.

    Equally good ones are taken in turn, so two modes on one channel need no selectors. One that lies nearer
    to another step's channel is that channel's.
    """
    allowed = {
        setup: {
            at: abs(each.frequency - setup.frequency_mhz)
            for at, each in enumerate(transmitters)
            if all(getattr(each, name) in (None, getattr(setup, name)) for name in SELECTORS)
            and abs(each.frequency - setup.frequency_mhz) <= max(_SAME_CHANNEL * setup.frequency_mhz, 0.5)
        }
        for setup in setups
    }
    nearest_mhz = [
        min((own[at] for own in allowed.values() if at in own), default=0) for at in range(len(transmitters))
    ]
    turns: dict[tuple[int, ...], int] = defaultdict(int)
    keyed: list[int | None] = []
    for setup in setups:
        ranks = {
            at: (-sum(getattr(transmitters[at], name) is not None for name in SELECTORS), off_mhz)
            for at, off_mhz in allowed[setup].items()
            if off_mhz <= nearest_mhz[at]
        }
        best = tuple(at for at, rank in ranks.items() if rank == min(ranks.values()))
        keyed.append(best[turns[best] % len(best)] if best else None)
        turns[best] += 1
    return keyed
