"""From a transmitter to an instrument's input."""

import math
from collections.abc import Mapping

from rfmeas_sims.antenna import Stance, gain_db
from rfmeas_sims.curve import value_db
from rfmeas_sims.physics.gate import Gate
from rfmeas_sims.physics.modulations import MODULATIONS
from rfmeas_sims.physics.sidebands import Pulses
from rfmeas_sims.physics.signal import INPUT_OHM, Channel, Emitter
from rfmeas_sims.placement import Placement
from rfmeas_sims.transmitter import Ambient, Transmitter


def reaches(placement: Placement, ambient: Transmitter) -> bool:
    return placement.distance_m is not None or (isinstance(ambient, Ambient) and ambient.cabled)


def emitter_at(
    placement: Placement, transmitter: Transmitter, gates: Mapping[float, Gate], stance: Stance | None = None
) -> Emitter:
    """`gates` holds the transmitter's timing on each of its frequencies. An ambient has no `stance`."""
    periodic = not (transmitter.gap_jitter_s or transmitter.hops_hz)
    pulses = Pulses(transmitter.pattern, transmitter.pattern_s if periodic else None)
    return Emitter(
        channels=tuple(Channel(hz, _level_mw(placement, transmitter, hz, stance), gate) for hz, gate in gates.items()),
        bandwidth_hz=transmitter.bandwidth_hz,
        modulation=MODULATIONS[transmitter.modulation] if transmitter.modulation else None,
        tones_hz=tuple(transmitter.tones_hz) or (0.0,),
        pulses=pulses if any(len(gate.gaps_s) for gate in gates.values()) else None,
        jitter_db=transmitter.jitter_db,
    )


def _level_mw(placement: Placement, transmitter: Transmitter, frequency_hz: float, stance: Stance | None) -> float:
    level_dbm = transmitter.power_dbm
    if placement.distance_m is not None and placement.antenna_factor_db_m is not None:
        eirp_w = 10 ** ((transmitter.power_dbm + transmitter.gain_dbi - 30) / 10)
        field_v_m = math.sqrt(30 * eirp_w) / placement.distance_m
        antenna_dbv = 20 * math.log10(field_v_m) - value_db(placement.antenna_factor_db_m, frequency_hz)
        level_dbm = antenna_dbv - 10 * math.log10(INPUT_OHM) + 30
        if stance:
            level_dbm += gain_db(transmitter.lobes, stance, frequency_hz, placement.distance_m)
    level_dbm += value_db(placement.preamp_db, frequency_hz) - value_db(placement.loss_db, frequency_hz)
    return 10 ** (level_dbm / 10)
