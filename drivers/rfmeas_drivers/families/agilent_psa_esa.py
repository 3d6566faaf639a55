"""Agilent PSA and ESA analysers."""

from rfmeas_drivers.families.keysight_xseries import XSeries


class Psa(XSeries):
    driver = "agilent-psa"
    model_pattern = "E444"


class Esa(Psa):
    driver = "agilent-esa"
    model_pattern = "E44[01][0-9]B"
