from contextlib import ExitStack

import pytest

from rfmeas_drivers import connect
from rfmeas_sims import Placement, Scene, SimulatedBench, Transmitter


@pytest.fixture
def serve():
    """Start one simulated instrument, cabled to a transmitter of -7 dBm at 915 MHz unless told otherwise."""
    with ExitStack() as stack:

        def start(model, on_air=None, real_time=False, **placement):
            transmitter = Transmitter(**{"frequency_hz": 915e6, "power_dbm": -7.0} | (on_air or {}))
            scene = Scene(
                transmitters=[transmitter], instruments={"it": Placement(model=model, **placement)}, real_time=real_time
            )
            return stack.enter_context(SimulatedBench(scene))

        yield start


@pytest.fixture
def attach(serve):
    """The same, connected: gives the driver and the bench."""
    with ExitStack() as stack:

        def start(model, timeout_s=5.0, **options):
            bench = serve(model, **options)
            return stack.enter_context(connect(bench.addresses["it"], timeout_s=timeout_s)), bench

        yield start


@pytest.fixture
def counted_polls(monkeypatch):
    """An axis is given only its fewest polls, and no time beyond them."""
    monkeypatch.setattr("rfmeas_drivers.polled_axis._SIMULATED_PATIENCE_S", 0)
