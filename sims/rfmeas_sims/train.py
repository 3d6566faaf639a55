"""A transmitter's timing, laid out as a gate for each of its channels."""

import math

import numpy as np

from rfmeas_sims import ook
from rfmeas_sims.physics.gate import Floats, Gate
from rfmeas_sims.transmitter import Transmitter

# A random train is drawn once and then repeats, after this many bursts or steps, whichever comes first.
_RANDOM_BURSTS = 8192
_RANDOM_STEPS = 65536
_DROOP_STEPS = 32


def gates(transmitter: Transmitter, rng: np.random.Generator) -> dict[float, Gate]:
    """By frequency in Hz."""
    bursts, period_s = transmitter.pattern, transmitter.pattern_s
    if not bursts:
        return {transmitter.frequency_hz: Gate.steady()}
    steps = [_steps(transmitter, length_s, level) for _, length_s, level in bursts]
    # For each step of one period: the burst that it is in, and its start within that burst.
    owners = np.repeat(np.arange(len(bursts)), [each.shape[1] for each in steps])
    within_s, lengths_s, levels = np.concatenate(steps, axis=1)

    periods = _periods(transmitter, len(owners))
    waits_s = _waits_s(transmitter, periods, rng)
    starts_s = np.add.outer(np.arange(periods) * period_s, [start_s for start_s, _, _ in bursts])
    starts_s += (np.cumsum(waits_s) - waits_s.ravel()).reshape(waits_s.shape)
    cycle_s = periods * period_s + float(waits_s.sum())

    frequencies_hz = _frequencies_hz(transmitter, starts_s.size, rng).reshape(starts_s.shape)[:, owners].ravel()
    columns = ((starts_s[:, owners] + within_s).ravel(), np.tile(lengths_s, periods), np.tile(levels, periods))
    by_frequency = {}
    for frequency_hz in np.unique(frequencies_hz).tolist():
        its = frequencies_hz == frequency_hz
        by_frequency[frequency_hz] = Gate.of(columns[0][its], columns[1][its], columns[2][its], cycle_s)
    return by_frequency


def _steps(transmitter: Transmitter, length_s: float, level: float) -> Floats:
    """One burst as three rows: the start, length and level of each stretch of steady power."""
    if transmitter.modulation == "ook":
        starts_s, lengths_s = ook.marks_s(length_s)
    else:
        count = _DROOP_STEPS if transmitter.droop_db else 1
        starts_s, lengths_s = np.arange(count, dtype=np.float64) * length_s / count, np.full(count, length_s / count)
    fall = 10 ** (-transmitter.droop_db * (starts_s + lengths_s / 2) / length_s / 10)
    return np.array([starts_s, lengths_s, level * fall / np.average(fall, weights=lengths_s)])


def _periods(transmitter: Transmitter, steps: int) -> int:
    """How many periods pass before the train repeats."""
    bursts, hops = len(transmitter.pattern), len(transmitter.hops_hz)
    cyclic = hops and transmitter.hop_order == "cyclic"
    one_round = hops // math.gcd(hops, bursts) if cyclic else 1
    if not transmitter.gap_jitter_s and (cyclic or not hops):
        return one_round
    wanted = max(min(_RANDOM_BURSTS // bursts, _RANDOM_STEPS // steps), 8)
    return one_round * math.ceil(wanted / one_round)


def _waits_s(transmitter: Transmitter, periods: int, rng: np.random.Generator) -> Floats:
    """The time added after each burst: a row for each period."""
    # Evenly spread values in random order have exactly the mean that the transmitter's duty assumes.
    evenly_s = (np.arange(periods) + 0.5) / periods * transmitter.gap_jitter_s
    return np.column_stack([rng.permutation(evenly_s) * has_gap for has_gap in transmitter.gap_follows])


def _frequencies_hz(transmitter: Transmitter, count: int, rng: np.random.Generator) -> Floats:
    """Of so many bursts in a row."""
    if not transmitter.hops_hz:
        return np.full(count, transmitter.frequency_hz)
    if transmitter.hop_order == "cyclic":
        return np.resize(np.array(transmitter.hops_hz), count)
    hops_hz: Floats = np.unique(transmitter.hops_hz)
    # A random step forward through the list never stays on a channel.
    return hops_hz[np.cumsum(rng.integers(1, len(hops_hz), count)) % len(hops_hz)]
