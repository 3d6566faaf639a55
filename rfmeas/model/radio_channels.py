"""Where a radio that rfmeas keys measures the middle of a band, which often lies between two of its channels."""

import math

from rfmeas.model.radio import RadioEntry
from rfmeas.units.quantities import Band

#: The first channel and the spacing, in MHz.
_BLUETOOTH, _IEEE_802_15_4, _WIFI, _NORDIC = (2402.0, 2.0), (2405.0, 5.0), (2412.0, 5.0), (2400.0, 1.0)


def middle_channel_mhz(radio: RadioEntry, phy: str | None, band: Band) -> float | None:
    """The channel nearest to the middle, the lower of two. None if the radio has no channels, or none in the band."""
    if (raster := _raster(radio, phy, band)) is None:
        return None
    first_mhz, spacing_mhz = raster
    steps = round(((band.low_mhz + band.high_mhz) / 2 - first_mhz) / spacing_mhz, 6)
    channel_mhz = round(first_mhz + math.ceil(steps - 0.5) * spacing_mhz, 9)
    return channel_mhz if band.low_mhz <= channel_mhz <= band.high_mhz else None


def _raster(radio: RadioEntry, phy: str | None, band: Band) -> tuple[float, float] | None:
    if radio.first_frequency and radio.spacing:
        return radio.first_frequency, radio.spacing
    match radio.protocol:
        case "dtm-2wire" | "dtm-hci":
            return _BLUETOOTH
        case "railtest" | "openthread":
            return _IEEE_802_15_4
        case "nordic-radio-test":
            return _IEEE_802_15_4 if phy and "15.4" in phy else _NORDIC
        case "espressif":
            return _WIFI if ("11" in phy if phy else _is_wifi_channel(band.low_mhz)) else _BLUETOOTH
        case "console":
            return None


def _is_wifi_channel(frequency_mhz: float) -> bool:
    first_mhz, spacing_mhz = _WIFI
    return frequency_mhz >= first_mhz and (frequency_mhz - first_mhz) % spacing_mhz == 0
