"""Keysight U2021XA."""

from rfmeas_sims.families.keysight_meter import U2000


class U2020(U2000):
    pass
