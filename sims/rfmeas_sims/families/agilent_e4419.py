"""Agilent E4419B."""

from rfmeas_sims.families.keysight_meter import KeysightMeter


class E4419(KeysightMeter):
    pass
