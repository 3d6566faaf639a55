"""Agilent PSA and ESA."""

from rfmeas_sims.families.keysight_x_series import XSeries


class Psa(XSeries):
    pass


class Esa(XSeries):
    pass
