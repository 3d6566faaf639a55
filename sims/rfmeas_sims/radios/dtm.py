"""What the two transports of Bluetooth LE Direct Test Mode share."""

from rfmeas_sims.radios.channels import BLE_PHYS_US
from rfmeas_sims.radios.firmware import Firmware

_LOWEST, _HIGHEST = 0x7E, 0x7F


class Dtm(Firmware):
    def has_phy(self, phy: int) -> bool:
        return phy == 1 if "1m-only" in self.traits else phy in BLE_PHYS_US

    def asked_dbm(self, code: int) -> float | None:
        """What a power byte asks for, or None if it is out of range."""
        if code in (_LOWEST, _HIGHEST):
            return self.levels_dbm[0 if code == _LOWEST else -1]
        signed = code - 256 * (code > 127)
        return signed if -127 <= signed <= 20 else None
