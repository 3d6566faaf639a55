"""Runs with a turntable and a mast, on simulators."""

import re

import pytest

import rfmeas
from rfmeas.bench.observer import Observer
from rfmeas.methods.maximum import Space
from rfmeas.reports.terminal import lines_of
from rfmeas_sims.antenna import Lobe
from rfmeas_sims.world import World
from support.files import codes
from support.patterns import BOUND_DB, POLARISATIONS, POWER_DBM, chamber, error_db, served
from support.scenes import RADIOS, WIFI

TABLE = Space(2402.0, 3.0, (0.0, 360.0))
LOBES = [Lobe(azimuth_deg=131, beamwidth_deg=20), Lobe(azimuth_deg=260, beamwidth_deg=60, level_db=-1)]


def maximum_of(result):
    return result.levels[0].measurements[0].maximum


SELDOM_WIDE = WIFI | {"on_time": "1 ms", "period": "10 ms"}


@pytest.mark.parametrize("signal", [RADIOS["LoRa"], SELDOM_WIDE, {"frequency": "2403.5 MHz"}])
def test_the_reading_is_taken_in_the_highest_lobe(tmp_path, signal):
    result = chamber(tmp_path, LOBES, TABLE, signal=signal).run()
    assert abs(error_db(result, LOBES, TABLE)) < BOUND_DB
    assert maximum_of(result).azimuth_deg == pytest.approx(131, abs=3)


def test_a_mast_over_a_ground_keeps_its_gain_and_takes_under_a_third_of_a_full_search(tmp_path):
    lobes = [Lobe(azimuth_deg=70, beamwidth_deg=20, polarisation="vertical")]
    space = Space(315.0, 3.0, (0.0, 360.0), (1.0, 4.0), POLARISATIONS)
    files = chamber(tmp_path, lobes, space)
    with served(files) as (station, simulators):
        result = station.measure(files.device)
        # The full search turns 62 times, in 71 steps of 1.83 s.
        assert simulators.moving_time_s + simulators.measuring_time_s < 62 * 130 / 3
        assert not simulators.moving
    # Two rays give a vertical dipole 1.3 dB at 1.89 m.
    assert result.levels[0].measured_dbm == pytest.approx(POWER_DBM + 1.3, abs=BOUND_DB)
    assert "ground-gain" in codes(result)
    top = maximum_of(result)
    assert (top.height_m, top.polarisation) == (pytest.approx(1.89, abs=0.2), "vertical")
    line = f"highest field: azimuth {top.azimuth_deg:.0f}°, height {top.height_m:.2f} m, vertical"
    assert line in [each.text for each in lines_of(result)]


def test_a_null_at_the_start_is_no_error_and_an_ambient_is_not_followed(tmp_path):
    ambient = {"frequency": "2408 MHz", "power": "-20 dBm"}
    files = chamber(tmp_path, LOBES, TABLE, signal={"power": "-25 dBm"}, scene={"ambient": [ambient]})
    with served(files) as (station, _):
        result = station.measure(files.device)
    assert result.levels[0].measured_dbm == pytest.approx(-25, abs=BOUND_DB)
    assert result.readings[0].pattern.soundings[0].level_dbm is None


def test_the_next_unit_may_point_elsewhere(tmp_path, monkeypatch):
    files, place, turned_deg = chamber(tmp_path, LOBES, TABLE), World.place, [0]
    monkeypatch.setattr(
        World, "place", lambda world, azimuth_deg: place(world, azimuth_deg=azimuth_deg - turned_deg[0])
    )
    with served(files) as (station, _):
        station.measure(files.device)
        turned_deg[0] = 80
        result = station.measure(files.device)
    assert maximum_of(result).azimuth_deg == pytest.approx(211, abs=3)
    assert abs(error_db(result, LOBES, TABLE)) < BOUND_DB


def test_a_source_that_stops_gives_no_verdict(tmp_path, monkeypatch):
    place = World.place

    def stopping(world, azimuth_deg):
        place(world, azimuth_deg=azimuth_deg)
        if azimuth_deg > 300:
            world.key({})

    monkeypatch.setattr(World, "place", stopping)
    with pytest.raises(rfmeas.StationError, match=r"fell by .* cannot be trusted"):
        chamber(tmp_path, LOBES, TABLE).run()


def test_a_reading_that_does_not_fit_its_sounding_gives_no_verdict(tmp_path, monkeypatch):
    observe = Observer.observe

    def lower(observer):
        seen = observe(observer)
        return seen.model_copy(update={"values_dbm": tuple(each - 2 for each in seen.values_dbm)})

    monkeypatch.setattr(Observer, "observe", lower)
    with pytest.raises(rfmeas.StationError, match=r"the reading is 2\.\d dB below what the sounding"):
        chamber(tmp_path, LOBES, TABLE).run()


def test_a_lost_link_does_not_repeat_the_search(tmp_path):
    fault = {"fault": [{"kind": "drop", "at": 80}]}
    result = chamber(tmp_path, LOBES, TABLE, controller=fault).run()
    assert "retried" in codes(result)
    assert len(result.readings[0].pattern.soundings) < 2 * 19
    assert abs(error_db(result, LOBES, TABLE)) < BOUND_DB


def test_silence_everywhere_is_an_error(tmp_path):
    with pytest.raises(rfmeas.StationError, match="anywhere in the search"):
        chamber(tmp_path, LOBES, TABLE, signal={"power": "-90 dBm"}).run()


def test_a_level_that_does_not_follow_the_table_is_doubted(tmp_path):
    assert "flat-pattern" in codes(chamber(tmp_path, [], TABLE).run())


@pytest.mark.parametrize(
    ("trait", "space", "key", "within", "beyond"),
    [
        ("half-circle", TABLE, "azimuth_limits", ["0 deg", "180 deg"], ["0 deg", "270 deg"]),
        ("short-mast", Space(2402.0, 3.0, None, (1.0, 4.0)), "height_limits", ["1 m", "2.5 m"], ["1 m", "3 m"]),
    ],
)
def test_a_smaller_search_must_be_stated(tmp_path, trait, space, key, within, beyond):
    def run(limits):
        return chamber(tmp_path, LOBES, space, controller={"traits": trait}, path={key: limits}).run()

    for limits in (None, beyond):
        with pytest.raises(rfmeas.InputError, match=f"the controller allows only .* {key} = "):
            run(limits)
    assert "partial-search" in codes(run(within))


def test_a_turntable_that_is_no_positioner_is_refused(tmp_path):
    with pytest.raises(rfmeas.InputError, match='"main" is a N9020A, which moves no turntable'):
        chamber(tmp_path, LOBES, TABLE, path={"turntable": "main"}).run()


def test_the_report_shows_the_pattern_the_controller_and_the_radio(tmp_path):
    radio = {"dut": {"protocol": "dtm-2wire", "port": "socket://127.0.0.1:9"}}
    result = chamber(tmp_path, LOBES, TABLE, bench={"radio": radio}).run()
    rfmeas.write_report(result, tmp_path / "report.html")
    page = (tmp_path / "report.html").read_text("utf-8")
    assert f"in dB against the maximum at azimuth {maximum_of(result).azimuth_deg:.0f}°" in page
    assert "CO3000" in page
    assert re.search(r"keyed at 2402 MHz through radio .*dut.* \(dtm-2wire\): .*Power: 15 dBm", page)
