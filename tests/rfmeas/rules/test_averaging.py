"""A duty that is given as times counts as in the rule set's worst window."""

import pytest
from pytest import approx

from support.devices import assessed, channel_of, radio
from support.files import codes

pytestmark = pytest.mark.filterwarnings("error::RuntimeWarning")

TRACKER = {"frequency": "1850-1910 MHz", "tune_up": "23 dBm"}


@pytest.mark.parametrize(
    ("rules", "population", "frequency", "duty", "percent"),
    [
        ("fcc", "general", "1900 MHz", "40 s / 60 min", 40 / 18),
        ("fcc", "occupational", "1900 MHz", "40 s / 1 h", 40 / 3.6),
        ("fcc-d01", "general", "1900 MHz", "5 min / 20 min", 100 / 3),
        ("ised-6", "general", "1900 MHz", "40 s / 60 min", 40 / 3.6),
        ("ised-6", "general", "60 GHz", "40 s / 60 min", 58.62),
        ("eu", "general", "1900 MHz", "10 min / 60 min", 100),
        ("eu", "general", "60 GHz", "40 s / 60 min", 72.19),
        ("icnirp-2020", "general", "1900 MHz", "1 min / 4 min", 100 / 3),
        ("eu", "general", "1900 MHz", "1 ms / 7 ms", 100 / 7),
    ],
)
def test_a_duty_is_that_of_the_worst_window(rules, population, frequency, duty, percent):
    result = assessed(rules, "1 m", radio(frequency=frequency, power="1 W", duty=duty), population=population)
    assert channel_of(result).duty_percent == approx(percent, rel=2e-4)
    assert channel_of(result).compared_mw / 10 in (approx(percent, rel=2e-4), approx(percent / 10**0.215, rel=2e-4))
    assert ("duty-window" in codes(result)) == ("ms" not in duty)


@pytest.mark.parametrize(("rules", "margin_db"), [("fcc", -1.22), ("ised-6", -5.72), ("eu", -0.45)])
def test_a_tracker_that_sends_once_an_hour(rules, margin_db):
    assert assessed(rules, "5 mm", radio(**TRACKER, duty="40 s / 60 min")).margin_db == approx(margin_db, abs=0.005)
