"""What the tests of several drivers share."""

import math
import os

from rfmeas_drivers import Sweep

THOROUGH = bool(os.environ.get("RFMEAS_THOROUGH"))
CARRIER = Sweep(915e6, 5e6, 300e3, 0.05)


def read_dbm(meter, **options):
    return 10 * math.log10(meter.measure(915e6, **options).power_mw)


def posing_as(identity):
    return lambda line, forward: identity.encode() + b"\n" if line == "*IDN?" else forward(line)


def listen(instrument):
    """The list to which each message is added from now on."""
    sent = []
    instrument.link.record = lambda exchange: sent.append(exchange.send)
    return sent


def struck(fault, numbered_exchanges):
    """Unless thorough, a drop and a cut take turns, so that a link is still lost at every exchange."""
    exchanges = list(numbered_exchanges)
    return exchanges if THOROUGH or fault == "error" else exchanges[fault == "cut" :: 2]
