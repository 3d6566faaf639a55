"""A broadband average-power sensor."""

import math
from dataclasses import dataclass

import numpy as np

from rfmeas_sims.physics.gate import Slices
from rfmeas_sims.physics.signal import Signal

_ROLL_OFF_DB_PER_GHZ = 0.1
_NOISE_WINDOW_S = 0.05
_NOISE_SCATTER = 0.35  # enough to take a reading of nothing below 0 W now and then
_DROOP_PER_DB = 0.008  # 0.8 dB at 10 dB above the square law
_LARGEST_ZERO = 10.0  # times the noise
# As multiples of the lower path's noise. On an E9304A: 500 nW (two sigma) in 0.8 s, and a zero error of 500 nW.
_UPPER_PATH_NOISE, _UPPER_PATH_OFFSET = 1e4, 5e3


@dataclass(frozen=True)
class SensorReading:
    power_mw: float
    overloaded: bool


@dataclass(frozen=True)
class Sensor:
    """One type of sensor."""

    limit_dbm: float
    compresses: bool  # above the limit
    name: str = ""
    noise_mw: float = 1e-7  # in a window of _NOISE_WINDOW_S
    offset_mw: float = 0.0  # what it adds to every reading until it is zeroed
    switch_dbm: float | None = None  # the top of the lower of two paths, between which the mean power chooses
    square_law_dbm: float = math.inf  # above it a single diode is corrected for a steady carrier only

    def read(
        self,
        signal: Signal,
        start_s: float,
        window_s: float,
        set_frequency_hz: float,
        rng: np.random.Generator,
        *,
        zeroed: bool = True,
        upper_path: bool | None = None,
    ) -> SensorReading:
        """The mean power over the window, corrected for the frequency that the meter was told.

        `upper_path` is None while the sensor chooses.
        """
        power_mw, window = 0.0, Slices(start_s, window_s, 1)
        for emitter in signal.emitters:
            wander = emitter.wander(rng)
            for channel in emitter.channels:
                error_db = _ROLL_OFF_DB_PER_GHZ * (set_frequency_hz - channel.frequency_hz) / 1e9
                level = float(channel.gate.mean_levels(window)[0])
                power_mw += channel.burst_mw * wander * level * 10 ** (error_db / 10)
        # The diodes see the burst, not the mean.
        compression_db = signal.compression_db(self.limit_dbm if self.compresses else math.inf)
        scatter = rng.normal(0, 1)
        noise_mw = self.noise_mw * math.sqrt(_NOISE_WINDOW_S / window_s)
        offset_mw = 0.0 if zeroed else self.offset_mw
        # The upper path's noise is left out where the sensor chooses that path: there it is under 0.03 dB.
        if upper_path:
            noise_mw *= _UPPER_PATH_NOISE * scatter
            offset_mw = 0.0 if zeroed else _UPPER_PATH_OFFSET * self.noise_mw
        else:
            noise_mw *= 1 + _NOISE_SCATTER * scatter
            compression_db = max(compression_db, self._beyond_square_law_db(signal, upper_path is None))
        return SensorReading(
            power_mw=power_mw * 10 ** (-compression_db / 10) + noise_mw + offset_mw,
            overloaded=signal.swamped or (power_mw > 0 and signal.compression_db(self.limit_dbm) > 0),
        )

    def zero_offset_mw(self, signal: Signal) -> float | None:
        """What a zeroing takes for nothing, or None if there is so much RF that it fails."""
        return signal.mean_mw if signal.mean_mw <= _LARGEST_ZERO * self.noise_mw else None

    def _beyond_square_law_db(self, signal: Signal, chooses: bool) -> float:
        """How low a diode reads. It leaves its square law gently."""
        if self.switch_dbm is None:
            top_dbm = self.square_law_dbm if signal.during_bursts() else math.inf
        else:
            top_dbm = math.inf if chooses and signal.mean_mw > 10 ** (self.switch_dbm / 10) else self.switch_dbm
        excess_db = 10 * math.log10(signal.burst_mw) - top_dbm if signal.burst_mw else 0.0
        return _DROOP_PER_DB * max(excess_db, 0.0) ** 2
