"""A fault at each exchange of a run in turn. Every run gives the right value or a station error.

Every exchange is tried if RFMEAS_THOROUGH is set; otherwise a sample that differs from case to case.
"""

from pathlib import Path

import pytest

import rfmeas
from rfmeas_drivers.link.link import Link
from support.commands import invoke
from support.files import NOWHERE, codes, rig
from support.sampling import spread
from support.scenes import METERS, MODELS

KINDS = ("delay", "drop", "cut", "error", "overload")
SIGNAL = {"frequency": "915 MHz", "on_time": "1 ms", "period": "4 ms"}


@pytest.fixture(autouse=True)
def no_allowance(monkeypatch):
    """The simulators answer at once, so the half minute allowed for a real reset or zeroing is not waited out."""
    query = Link.query
    monkeypatch.setattr(Link, "query", lambda link, text, busy_s=0.0: query(link, text))


def faulty(folder, model, fault, protocol="socket", bandwidth=None):
    return rig(
        folder,
        model,
        source={"frequency": "915 MHz", "test_duty": "25 %"},
        on_air=[SIGNAL | {"bandwidth": bandwidth}],
        placed={"fault": fault, "protocol": protocol, "offset": "-6 dB"},
        bench={"instrument": {"main": {"address": NOWHERE, "timeout": "0.25 s"}}},
    )


def sweep_faults(folder, model, kind, protocol="socket"):
    bandwidth = "10 MHz" if MODELS.index(model) % 2 else None
    faulty(folder, model, None, protocol, bandwidth).run(out="clean")
    exchanges, right = len(Path("clean/transcript.jsonl").read_text().splitlines()), 0
    for at in spread(range(1, exchanges + 1), 2, f"{model}{kind}{protocol}"):
        try:
            result = faulty(folder, model, {"kind": kind, "at": at, "delay": "0.35 s"}, protocol, bandwidth).run()
        except rfmeas.StationError:
            # One lost link is always made good. A delayed command can still land in the middle of the retry.
            assert kind not in ("drop", "cut"), f"exchange {at}"
            continue
        assert result.levels[0].measured_dbm == pytest.approx(5, abs=0.1 if model in METERS else 0.2), f"exchange {at}"
        right += 1
    return {"exchanges": exchanges, "right": right}


@pytest.mark.sampled(every=3)
@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.parametrize("model", MODELS)
def test_over_a_socket(tmp_path, record_property, model, kind):
    record_property("runs", sweep_faults(tmp_path, model, kind))


@pytest.mark.parametrize("kind", KINDS[:3])
@pytest.mark.parametrize("protocol", ["vxi11", "hislip"])
def test_over_the_other_protocols(tmp_path, record_property, protocol, kind):
    record_property("runs", sweep_faults(tmp_path, "N1914A", kind, protocol))


def test_a_retry_is_noted(tmp_path):
    result = faulty(tmp_path, "N1914A", {"kind": "drop", "command": "READ"}).run()
    assert "retried" in codes(result)
    assert result.levels[0].measured_dbm == pytest.approx(5, abs=0.1)


def test_retries_are_bounded_and_end_in_exit_3(tmp_path):
    outcome = invoke(
        *faulty(tmp_path, "N1914A", {"kind": "cut", "command": "READ", "times": 0}).arguments, "--out", "run"
    )
    assert outcome.exit_code == 3
    assert "3 attempts" in outcome.stderr
    assert not Path("run/result.json").exists()
    assert Path("run/transcript.jsonl").read_text().count('"error"') == 3
