"""The replies are the makers' own, byte for byte. The true position is the world's."""

import socket
import time
from dataclasses import dataclass

import pytest
from pytest import approx

from rfmeas_sims import Fault, Lobe, Placement, Scene, SimulatedBench, Transmitter
from support.scenes import POSITIONERS


@dataclass(frozen=True)
class Words:
    """How to speak to one model."""

    out: bytes
    back: bytes
    answers_all: bool
    table: str
    mast: str
    seek: str
    busy: str
    idle: str
    vertical: str


WORDS = {
    "EMCenter": Words(b"\r", b"\n", True, "1A:", "1B:", "SK {}", "*OPC?", "1", "0"),
    "2090": Words(b"\r\n", b"\r\n", False, "", "", "SK {}", "*OPC?", "1", "0"),
    "NCD": Words(b"\n", b"\0", False, "LD 1 DV", "LD 0 DV", "LD {} {} NP GO", "BU", "0", "1"),
    "CO3000": Words(b"\n", b"\n", True, "LD DT1 DV", "LD MA1 DV", "LD {} {} NP GO", "BU", "0", "1"),
}


class Line:
    """One device of a controller, on a bare socket."""

    def __init__(self, client, model, mast):
        self.client, self.bench, self.words, self.unit = client, client.bench, WORDS[model], "CM" if mast else "DG"
        choice = self.words.mast if mast else self.words.table
        self.prefix = choice if model == "EMCenter" else ""
        if choice.startswith("LD"):
            self.tell(choice)

    @property
    def stance(self):
        return self.bench.world.stance

    def send(self, text):
        self.client.socket.sendall((self.prefix + text).encode() + self.words.out)

    def read(self):
        reply = b""
        while not reply.endswith(self.words.back) and (byte := self.client.stream.read(1)):
            reply += byte
        return reply.removesuffix(self.words.back).decode()

    def ask(self, text):
        self.send(text)
        return self.read()

    def tell(self, text):
        """Returns once the command has been dealt with."""
        if self.words.answers_all:
            return self.ask(text)
        self.send(text)
        assert "simulated" in self.ask("*IDN?")
        return None

    def seek(self, position):
        return self.tell(self.words.seek.format(position, self.unit))

    def polls(self, count=6):
        return [self.ask(self.words.busy) for _ in range(count)]

    def go(self, position):
        self.seek(position)
        assert self.polls()[-1] == self.words.idle


@pytest.fixture
def device(serve, connect):
    def device(model, *, mast=False, bench=None, real_time=False, **placement):
        bench = bench or serve(model, path=placement, real_time=real_time)
        return Line(connect(bench, "it.mast" if mast and model == "2090" else "it"), model, mast)

    return device


every_model = pytest.mark.parametrize("model", POSITIONERS)


@pytest.mark.parametrize(
    ("model", "asked", "reply"),
    [
        ("EMCenter", b"*IDN?\r", b"ETS Lindgren EMCenter version 4.6.0 simulated\n"),
        ("EMCenter", b"1A:*IDN?\n", b"ETS-Lindgren, EMControl 7006-001, 2.10.3 simulated\n"),
        ("EMCenter", b"1A:CP?\r1ACP?\r\n1A:SPEED?\r", b"0.0 DEGREES\n0.0 DEGREES\n100.0\n"),
        ("EMCenter", b"1A:UL?\r2A:CP?\r1C:CP?\r1A:WL?\r", b"ERROR 1\nERROR 21\nERROR 305\n360.0\n"),
        ("EMCenter", b"1BSK 190.000000\r1A:SPEED 40.0\r1A:SPEED?\r", b"OK\nOK\n40.0\n"),
        ("2090", b"*IDN?\r\n", b"EMCO,2090-TT,0,REV 3.11 simulated\r\n"),
        ("2090", b"*CLS\r\nTG 361\r\n*ESR?\r\nUL?\r\n*ESR?\r\nS3\r\nS?\r\n", b"16\r\n32\r\n3\r\n"),
        ("NCD", b"*IDN?\n", b"Maturo,NCD_100012 simulated\0"),
        ("NCD", b"LD 1 DV\nCP\nRP\nWL\nCL\n", b"  0.0\x000.00\x00400\0-200\0"),
        ("NCD", b"LD 1 DV\nld 9 dg np go\nBU\nBU\nLD 401 DG WL\nWL\n", b"E - S\x000\0E - V\0"),
        ("NCD", b"LD 1 DV\nLD 90.00000000000000000000 DG NP GO\nBU\nLD 5 DV\nCP\n", b"E - S\0E - D\0"),
        ("CO3000", b"*IDN?\n", b"inncoCO3000/100013/1.02.62 simulated\n"),
        ("CO3000", b"*OPT?\n", b"MA1,DT1,0,0,0,0,0,0,0,0,0,0,0,0,0,0\n"),
        ("CO3000", b"STATUS DT1 ?\nSTATUS MA1 ?\n", b"DT1, 0, 0.0 DG\nMA1, 0, 100.0 CM, PH\n"),
        ("CO3000", b"LD 0 DV\nPV\nSTATUS MA1 ?\nES\n", b"0\n1\nMA1, 1, 100.0 CM, P-\n1\n"),
        ("CO3000", b"LD DS1 DV\nLD DT1 DV\nLD 150 CM NP GO\nWHAT\n", b"E - D\n1\nE - V\nE - S\n"),
    ],
)
def test_the_literal_replies(start, model, asked, reply):
    client = start(model)
    client.socket.sendall(asked)
    client.socket.shutdown(socket.SHUT_WR)
    assert client.stream.read() == reply


@every_model
def test_the_table_passes_through_the_angles_between_and_ends_near_its_target(device, model):
    table = device(model)
    table.seek(120)
    assert table.bench.moving
    seen = [(table.polls(1)[0] != table.words.idle, table.stance.azimuth_deg) for _ in range(6)]
    assert [angle for busy, angle in seen if busy] == approx([30, 60, 90], abs=0.2)
    assert 0 < abs(table.stance.azimuth_deg - 120) <= 0.2
    assert not table.bench.moving
    assert table.bench.moving_time_s == approx(1 + 120 / (6.7 if model == "EMCenter" else 6), abs=0.05)
    assert (table.stance.height_m, table.stance.polarisation) == (None, None)


@every_model
def test_the_mast_rises_and_turns(device, model):
    mast = device(model, mast=True)
    assert mast.ask("P?") != mast.words.vertical
    assert (mast.stance.height_m, mast.stance.polarisation) == (1, "horizontal")
    mast.go(250)
    mast.tell("PV")
    assert len(set(mast.polls())) == 2
    assert mast.ask("P?") == mast.words.vertical
    assert (mast.stance.height_m, mast.stance.polarisation) == (approx(2.5, abs=0.002), "vertical")
    assert mast.bench.moving_time_s == approx(1 + 150 / 15 + 4, abs=0.02)


@pytest.mark.parametrize(
    ("model", "traits", "replies"),
    [
        ("EMCenter", [], "100011"),
        ("NCD", [], "011100"),
        ("2090", [], "000111"),
        ("2090", ["late-start"], "100011"),
        ("2090", ["garbled-done"], "00-41201-412"),
        ("CO3000", [], "111000"),
        ("CO3000", ["never-settles"], "111111"),
    ],
)
def test_what_the_polls_say(device, model, traits, replies):
    table = device(model, traits=traits)
    table.seek(90)
    assert "".join(table.polls()) == replies


def test_a_maturo_that_is_already_there_is_busy_for_half_a_second(device):
    table = device("NCD")
    table.seek(0)
    assert (table.polls(4), table.bench.moving_time_s) == (["1", "1", "1", "0"], 0.5)


@every_model
def test_a_stop_leaves_it_on_the_way(device, model):
    table = device(model)
    table.seek(120)
    table.polls(2)
    table.tell("ST")
    assert not table.bench.moving
    assert set(table.polls()) == {table.words.idle}
    assert 29 < table.stance.azimuth_deg < 61


@pytest.mark.parametrize(("model", "goes_on"), [("EMCenter", True), ("2090", True), ("NCD", True), ("CO3000", False)])
def test_only_innco_stops_all_devices_at_once(device, model, goes_on):
    table = device(model)
    table.seek(120)
    device(model, mast=True, bench=table.bench).tell("ST")
    assert table.bench.moving == goes_on


@every_model
@pytest.mark.parametrize(
    ("mast", "traits", "beyond"), [(False, ["half-circle"], 181), (True, [], 99), (True, ["short-mast"], 251)]
)
def test_nothing_moves_for_a_target_beyond_a_limit(device, model, mast, traits, beyond):
    line = device(model, mast=mast, traits=traits)
    reply = line.seek(beyond)
    assert not line.bench.moving
    assert (reply or line.ask("BU" if model == "NCD" else "*ESR?")) in ("ERROR 2", "E - V", str(128 + 16))


@pytest.mark.parametrize("model", ["EMCenter", "2090"])
def test_cp_with_a_value_relabels_and_the_read_back_hides_it(device, model):
    table = device(model)
    table.tell("CP 40")
    assert (table.bench.moving, table.stance.azimuth_deg) == (False, 0)
    table.go(100)
    assert (float(table.ask("CP?").split()[0]), table.stance.azimuth_deg) == approx((100, 60), abs=0.25)


@pytest.mark.parametrize("model", ["EMCenter", "2090"])
def test_a_one_way_seek_goes_that_way_or_not_at_all(device, model):
    table = device(model)
    table.go(100)
    table.tell("SKP 50")
    assert not table.bench.moving
    table.tell("SKN 50")
    assert [table.ask("DIR?") for _ in range(6)][2::3] == ["-1", "0"]


def test_the_2090_gives_whole_numbers_until_either_address_is_told_n2(device):
    table = device("2090")
    table.go(90)
    assert table.ask("CP") == "90"
    device("2090", mast=True, bench=table.bench).tell("N2")
    assert table.ask("CP") == f"{table.stance.azimuth_deg:.1f}"


@pytest.mark.parametrize("model", ["EMCenter", "2090"])
@pytest.mark.parametrize(("trait", "bits"), [("stalled-table", "4"), ("power-lost", "2")])
def test_ets_refuses_motion_until_the_error_is_read(device, model, trait, bits):
    table = device(model, traits=[trait])
    table.go(90)
    table.seek(90)
    assert (table.bench.moving, table.stance.azimuth_deg) == (False, 0)
    assert [table.ask("ERR?"), table.ask("ERR?")] == [bits, "0"]
    table.seek(90)
    assert table.bench.moving


@pytest.mark.parametrize("model", ["NCD", "CO3000"])
@pytest.mark.parametrize(("trait", "command"), [("stalled-mast", "LD 200 CM NP GO"), ("stuck-polarisation", "PV")])
def test_a_stuck_device_is_told_once_in_place_of_a_reply(device, model, trait, command):
    mast = device(model, mast=True, traits=[trait])
    mast.tell(command)
    assert mast.polls(7).count("E - D") == 1
    assert (mast.stance.height_m, mast.stance.polarisation) == (1, "horizontal")


@every_model
def test_a_table_that_stops_short_says_nothing(device, model):
    table = device(model, traits=["stops-short"])
    table.go(90)
    assert table.stance.azimuth_deg == 85


def test_no_mast_is_fitted(serve, device):
    assert list(serve("2090", path={"traits": ["no-mast"]}).addresses) == ["it"]
    assert device("EMCenter", mast=True, traits=["no-mast"]).ask("CP?") == "ERROR 305"
    assert device("NCD", mast=True, traits=["no-mast"]).ask("CP") == "E - D"
    assert device("CO3000", traits=["no-mast"]).ask("*OPT?").startswith("0,DT1,")


def test_the_emcenter_with_its_devices_swapped_and_a_reply_in_two_parts(device):
    first = device("EMCenter", traits=["mast-first", "split-position"])
    assert [first.ask("CP?") for _ in range(5)] + [first.read()] == ["100.0 CM"] * 4 + ["1", "00.0 CM"]


def test_a_maturo_needs_no_terminator_and_keeps_its_selection_between_connections(serve, connect):
    bench = serve("NCD")
    for command in (b"LD 0 DV", b"LD 150.0 CM NP GO"):
        client = connect(bench)
        client.socket.sendall(command)
        client.socket.shutdown(socket.SHUT_WR)
        assert client.stream.read() == b""
    client = connect(bench)
    client.socket.sendall(b"CP")
    assert (client.stream.read(6), bench.moving) == (b"100.0\0", True)


@pytest.mark.parametrize("protocol", ["vxi11", "hislip"])
def test_on_a_bus_a_maturo_ends_with_a_line_feed(serve, visa, protocol):
    assert visa(serve("NCD", path={"protocol": protocol})).query("*IDN?") == "Maturo,NCD_100012 simulated"


@pytest.mark.parametrize(
    ("model", "traits", "question", "refusal"),
    [
        ("EMCenter", [], None, "Error 23"),
        ("2090", [], "*ESR?", str(128 + 16)),
        ("NCD", [], "BU", "E - D"),
        ("NCD", ["errors-at-once"], None, "E - D"),
        ("CO3000", [], None, "E - D"),
    ],
)
def test_the_fault_error_is_the_controllers_own_refusal(device, model, traits, question, refusal):
    table = device(model, traits=traits, faults=[Fault("error", command="90")])
    table.send(table.words.seek.format(90, "DG"))
    assert (table.ask(question) if question else table.read()) == refusal
    assert not table.bench.moving
    table.go(90)


@every_model
@pytest.mark.parametrize(("kind", "moves"), [("drop", False), ("cut", True)])
def test_a_lost_connection_does_not_stop_a_move(device, model, kind, moves):
    table = device(model, faults=[Fault(kind, command="90")])
    table.send(table.words.seek.format(90, "DG"))
    if moves and not table.words.answers_all:
        table.send("CP")
    assert not table.client.stream.read().endswith(table.words.back)
    assert table.bench.moving == moves


@every_model
def test_a_reply_can_be_late(device, model):
    table = device(model, faults=[Fault("delay", command=WORDS[model].busy, delay_s=0.03)])
    began_s = time.monotonic()
    assert table.polls(1) == [table.words.idle]
    assert time.monotonic() - began_s >= 0.03


def test_both_addresses_of_a_2090_share_the_count_of_messages(device):
    table = device("2090", faults=[Fault("drop", at=3)])
    mast = device("2090", mast=True, bench=table.bench)
    assert [table.ask("CP"), mast.ask("CP"), mast.ask("CP"), table.ask("CP")] == ["0", "100", "", "0"]
    assert table.bench.received("it") == 4


def test_in_real_time_the_table_turns_with_nobody_asking(device):
    table = device("CO3000", real_time=True)
    began_s = time.monotonic()
    table.seek(1.2)
    while table.stance.azimuth_deg < 0.99:
        assert time.monotonic() - began_s < 20
        time.sleep(0.01)
    while table.polls(1) == ["1"]:
        time.sleep(0.01)
    assert time.monotonic() - began_s >= table.bench.moving_time_s == approx(1.2, abs=0.04)


def test_a_meter_over_the_air_sees_the_table_turn(device, connect):
    transmitter = Transmitter(frequency_hz=1e9, power_dbm=20, lobes=[Lobe(azimuth_deg=137, beamwidth_deg=40)])
    meter = Placement(model="N1914A", distance_m=3, antenna_factor_db_m=25)
    scene = Scene(transmitters=[transmitter], instruments={"it": Placement(model="NCD"), "meter": meter})
    with SimulatedBench(scene) as bench:
        table, levels_dbm = device("NCD", bench=bench), []
        for angle_deg in (137, 157):
            table.go(angle_deg)
            levels_dbm.append(connect(bench, "meter").number("READ?"))
    assert levels_dbm[0] - levels_dbm[1] == approx(3, abs=0.1)


@pytest.mark.parametrize("model", ["NCD", "SMB100A"])
@pytest.mark.parametrize(
    "keys", [{"loss_db": 3}, {"distance_m": 3, "antenna_factor_db_m": 20}, {"faults": [Fault("overload")]}]
)
def test_what_measures_nothing_has_no_path(model, keys):
    with pytest.raises(ValueError, match=f"the {model} measures nothing"):
        Placement(model=model, **keys)
