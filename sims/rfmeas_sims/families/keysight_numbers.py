"""The forms of number and the filter steps that several Keysight (Agilent) families share."""

from rfmeas_sims.roles.analyser_settings import decade_steps

_E24 = (10, 11, 12, 13, 15, 16, 18, 20, 22, 24, 27, 30, 33, 36, 39, 43, 47, 51, 56, 62, 68, 75, 82, 91)
#: Of the PSA and the X-series.
BANDWIDTHS_HZ = (*decade_steps([step / 10 for step in _E24], 1, 3e6), 4e6, 5e6, 6e6, 8e6)


def signed_real(value: float, decimals: int = 8) -> str:
    """With three digits of exponent."""
    mantissa, exponent = f"{value:+.{decimals}E}".split("E")
    return f"{mantissa}E{int(exponent):+04d}"


def signed_whole(value: float) -> str:
    return f"{round(value):+d}"
