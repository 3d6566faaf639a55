"""Channel plans and packet timing that several firmwares share."""

import math

BLE_CHANNELS = range(40)
IEEE_802154_CHANNELS = range(11, 27)
#: For each PHY by its number in Direct Test Mode (1M, 2M, S=8, S=2): a packet's overhead, and each byte's time.
BLE_PHYS_US = {1: (80, 8), 2: (44, 4), 3: (720, 64), 4: (462, 16)}


def ble_hz(channel: int) -> float:
    """Test channels count upwards, unlike the link layer's."""
    return (2402 + 2 * channel) * 1e6


def ieee_802154_hz(channel: int) -> float:
    return (2405 + 5 * (channel - 11)) * 1e6


def dtm_timing_s(phy: int, payload_bytes: int) -> tuple[float, float]:
    """A test packet's length and period."""
    overhead_us, byte_us = BLE_PHYS_US[phy]
    length_us = overhead_us + byte_us * payload_bytes
    return length_us / 1e6, math.ceil((length_us + 249) / 625) * 625 / 1e6
