"""Positioner drivers against scripted controllers, whose replies are those of the manuals and of users' notes."""

import re
import time
from contextlib import contextmanager

import pytest

from rfmeas_drivers import CommandError, Identity, LinkError, UnsupportedError, connect, probe
from support.peers import peer

TABLE_2090, MAST_2090 = "EMCO,2090-TT,0,REV 3.11", "EMCO,2090-TWR,0,REV 3.11"
EMCENTER, NCD, CO3000 = "ETS Lindgren EMCenter version 4.6.0", "Maturo,NCD_266", "inncoCO3000/123/1.02.62"
OPTIONS = "MA1,DT1" + ",0" * 14
AT_REST = {
    TABLE_2090: {"*OPC?": "1", "*ESR?": "0", "ERR?": "0", "CP": "0.0", "CL?": "0.0", "WL?": "360.0"},
    MAST_2090: {"*OPC?": "1", "*ESR?": "0", "ERR?": "0", "CP": "100.0", "LL?": "100", "UL?": "400", "P?": "0"},
    EMCENTER: {
        r"2A:CP\?": "100.0 CM",
        r"2B:CP\?": "0.0 DEGREES",
        r"2.:\*OPC\?": "1",
        r"2.:ERR\?": "0",
        r"2B:CL\?": "0",
        r"2B:WL\?": "360",
        r"2A:P\?": "1",
        "2.:(SK .*|ST|PV|PH)": "OK",
        "2.:.*": "ERROR 1",
        ".*": "ERROR 21",
    },
    NCD: {"BU": "0", "CP": "    0", "CL": " -200", "WL": "  400", "LL": "  100", "UL": "  400", "P?": "0"},
    CO3000: {
        "*OPT?": OPTIONS,
        "STATUS DT1 ?": "DT1, 0, 0.0 DG",
        "STATUS MA1 ?": "MA1, 0, 100.0 CM, PH",
        "CL": "-200",
        "WL": "400",
        "LL": "100",
        "UL": "400",
        "(LD .*|ST|PV|PH)": "1",
    },
}


class Script:
    """Replies by message or pattern. Those of `then` take over after `trigger`. A list's last entry repeats."""

    def __init__(self, identity, now=None, trigger=None, then=None):
        self.identity, self.trigger, self.heard = identity, trigger, []
        self.tables, self.then = [now or {}, AT_REST[identity]], then

    def __call__(self, line, connection):
        self.heard.append(line)
        if line == self.trigger:
            self.tables.insert(0, self.then)
        for table in self.tables:
            for key, reply in table.items():
                if key == line or (re.search(r"[\\(]|\.\*", key) and re.fullmatch(key, line)):
                    if isinstance(reply, list):
                        reply = reply.pop(0) if len(reply) > 1 else reply[0]
                    return reply(connection) if callable(reply) else reply and reply.encode() + self.end
        return None

    @property
    def end(self):
        return b"\0" if self.identity == NCD else b"\n"

    def served(self):
        return peer(self, self.identity.encode() + self.end)


@contextmanager
def axis_of(script, kind="turntable", device=None, timeout_s=5.0):
    with script.served() as address, connect(address, timeout_s=timeout_s) as controller:
        controller.link.sleep = None
        yield controller.axis(kind, device)


@pytest.mark.parametrize("end", [b"\n", b"\r\n", b"\0", b"\r"])
@pytest.mark.parametrize(
    ("reply", "driver", "identity"),
    [
        (TABLE_2090, "ets-2090", Identity("EMCO", "2090-TT", "0", "REV 3.11")),
        (EMCENTER, "ets-emcenter", Identity("ETS Lindgren", "EMCenter", "", "4.6.0")),
        ("ETS-Lindgren EMCenter version 1.0", "ets-emcenter", Identity("ETS-Lindgren", "EMCenter", "", "1.0")),
        (NCD, "maturo", Identity("Maturo", "NCD", "266", "")),
        (CO3000, "innco", Identity("innco", "CO3000", "123", "1.02.62")),
    ],
)
def test_identities_and_terminators(reply, driver, identity, end):
    with peer(lambda *_: b"7" + end, reply.encode() + end) as address, connect(address) as controller:
        assert (controller.driver, controller.identity) == (driver, identity)
        assert [controller.query("BU"), controller.query("BU")] == ["7", "7"]
    assert not identity.simulated
    assert Identity.parse(reply + " simulated").simulated


@pytest.mark.parametrize(
    ("identity", "seek", "then"),
    [
        (TABLE_2090, "SK", {"*OPC?": ["1", "1", "0", "417", "1"], "CP": ["0.0", "0.0", "40.0", "89.5", "90.1"]}),
        (
            EMCENTER,
            "2B:SK 90.0",
            {"2B:*OPC?": ["1", "0", "0", "1"], "2B:CP?": [f"{at} DEGREES" for at in (0.0, 40.0, 89.5, 90.1)]},
        ),
        (NCD, "LD 90.0 DG NP GO", {"BU": ["0", "1", "1", "0"], "CP": ["    0", "   40", " 89.5", " 90.1"]}),
        (
            CO3000,
            "LD 90.0 DG NP GO",
            {"STATUS DT1 ?": [f"DT1, {at} DG" for at in ("0, 0.0", "0, 0.0", "1, 89.5", "1, 89.5", "0, 90.1")]},
        ),
    ],
)
def test_arrival_is_idle_and_in_position(identity, seek, then):
    script = Script(identity, trigger=seek, then=then)
    with axis_of(script) as table:
        assert table.move_to(90) == 90.1
    assert not [line for line in script.heard if re.search(r"(CP|[CWUL]L) +[-\d]|(DG|CM) [CWUL]L|RST", line)]


def test_a_step_within_the_tolerance_waits_for_the_motor():
    then = {"BU": ["0", "0", "0", "1", "0"], "CP": ["0", "0", "0", "0", "1"]}
    with axis_of(Script(NCD, trigger="LD 1.0 DG NP GO", then=then)) as table:
        assert table.move_to(1) == 1


def test_a_mast_moves_in_metres():
    with axis_of(Script(MAST_2090, trigger="TG 150", then={"CP": "150.0"}), "mast") as mast:
        assert (mast.limits(), mast.position(), mast.move_to(1.5)) == ((1, 4), 1, 1.5)


@pytest.mark.parametrize("identity", [TABLE_2090, EMCENTER, NCD, CO3000])
@pytest.mark.usefixtures("counted_polls")
def test_a_stalled_table_is_stopped(identity):
    script = Script(identity)
    with axis_of(script) as table, pytest.raises(CommandError, match="stalled at 0 deg on its way to 90 deg"):
        table.move_to(90)
    assert any(line.endswith("ST") for line in script.heard[-6:])


@pytest.mark.parametrize("identity", [TABLE_2090, EMCENTER, NCD, CO3000])
@pytest.mark.parametrize("target", [401, -201, float("nan"), float("inf")])
def test_a_target_outside_the_limits_is_never_sent(identity, target):
    script = Script(identity)
    with axis_of(script) as table, pytest.raises(CommandError, match="cannot go to"):
        table.move_to(target)
    assert not [line for line in script.heard if re.search("SK|TG|GO", line)]


def test_a_table_that_ignores_its_limits_is_refused():
    with axis_of(Script(TABLE_2090, {"CP": "420.0"})) as table, pytest.raises(CommandError, match="continuous"):
        table.move_to(90)
    script = Script(TABLE_2090, {"CP": "350.0"}, "SK", {"CP": "356.0"})
    with axis_of(script) as table, pytest.raises(CommandError, match=r"went to 356 deg.*continuous"):
        table.move_to(10)
    assert "ST" in script.heard


@pytest.mark.parametrize(("identity", "zero"), [(MAST_2090, "vertical"), (NCD, "horizontal")])
def test_the_sense_of_polarisation(identity, zero):
    other = "horizontal" if zero == "vertical" else "vertical"
    with axis_of(Script(identity, trigger=f"P{other[0].upper()}", then={"P?": ["0", "0", "1"]}), "mast") as mast:
        assert mast.polarisation() == zero
        mast.polarise(other)
        assert mast.polarisation() == other


def test_innco_is_waited_for_between_polarisations():
    states = [f"MA1, 0, 100.0 CM, P{letter}" for letter in "-" * 30 + "V"]
    with axis_of(Script(CO3000, trigger="PV", then={"STATUS MA1 ?": states}), "mast") as mast:
        mast.polarise("vertical")
        assert mast.polarisation() == "vertical"


@pytest.mark.parametrize(("before", "after"), ["01", "10"])
@pytest.mark.usefixtures("counted_polls")
def test_the_emcenter_s_sense_is_learnt(before, after):
    with axis_of(Script(EMCENTER, {"2A:P?": before}, "2A:PV", {"2A:P?": after}), "mast") as mast:
        with pytest.raises(UnsupportedError, match="until it has been set"):
            mast.polarisation()
        mast.polarise("vertical")
        assert mast.polarisation() == "vertical"
        with pytest.raises(CommandError, match="did not turn its antenna to horizontal"):
            mast.polarise("horizontal")


def test_a_reply_in_pieces():
    def pieces(connection):
        connection.sendall(b"2")
        time.sleep(0.02)
        return b"55.0 DEGREES\n"

    with axis_of(Script(EMCENTER, {"2B:CP?": ["0.0 DEGREES", pieces, "2"]})) as table:
        assert table.position() == 255
        with pytest.raises(LinkError, match='with "2"'):
            table.position()


@pytest.mark.parametrize("reply", ["E - D", "E - D\0000"])
def test_an_error_in_place_of_a_reply(reply):
    script = Script(NCD, trigger="LD 90.0 DG NP GO", then={"BU": [reply, "0"]})
    with axis_of(script) as table, pytest.raises(CommandError, match=r"E - D.*stuck"):
        table.move_to(90)
    assert "ST" in script.heard


def test_a_loss_of_power_that_a_stop_met_is_not_forgotten():
    with axis_of(Script(NCD, trigger="ST", then={"BU": ["E - P", "0"]})) as table:
        table.stop()
        with pytest.raises(CommandError, match="power was lost"):
            table.move_to(90)


def test_latched_faults():
    with axis_of(Script(TABLE_2090, {"ERR?": ["4", "0"]}, "SK", {"CP": "90.0"})) as table:
        assert table.move_to(90) == 90
    with axis_of(Script(TABLE_2090, {"ERR?": ["2", "0"]})) as table, pytest.raises(CommandError, match="settings lost"):
        table.move_to(90)
    script = Script(TABLE_2090, trigger="SK", then={"CP": "90.0", "ERR?": ["32", "0"]})
    with axis_of(script) as table, pytest.raises(CommandError, match="hard limit"):
        table.move_to(90)


def test_a_refused_target_is_not_sought():
    script = Script(TABLE_2090, trigger="TG 90", then={"*ESR?": ["16", "0"]})
    with axis_of(script) as table, pytest.raises(CommandError, match="refused TG 90"):
        table.move_to(90)
    assert "SK" not in script.heard


def test_limits_that_cannot_be_asked():
    with axis_of(Script(EMCENTER), "mast") as mast:
        assert mast.limits() is None
    with axis_of(Script(NCD, {"LL": "E - S"}), "mast") as mast:
        assert mast.limits() is None
    with axis_of(Script(TABLE_2090, {"CL?": None}, "CL?", {"*ESR?": ["32", "0"]}), timeout_s=0.5) as table:
        assert table.limits() is None


def test_ctrl_c_stops_the_axis():
    def interrupt(_):
        table.link.sleep = None
        raise KeyboardInterrupt

    script = Script(TABLE_2090)
    with axis_of(script) as table:
        table.link.sleep = interrupt
        with pytest.raises(KeyboardInterrupt):
            table.move_to(90)
    assert script.heard.index("SK") < script.heard.index("ST")


@pytest.mark.usefixtures("counted_polls")
def test_an_axis_that_does_not_stop_is_reported():
    script = Script(TABLE_2090, trigger="SK", then={"*OPC?": "0"})
    with axis_of(script) as table, pytest.raises(CommandError, match=r"stalled.*may still be moving"):
        table.move_to(90)


@pytest.mark.parametrize(
    ("identity", "kind", "device", "cause"),
    [
        (TABLE_2090, "mast", None, r"is a turntable, not a mast.*its own \[instrument\]"),
        (MAST_2090, "turntable", None, r"its own \[instrument\]"),
        (EMCENTER, "mast", "2B", "has a turntable as 2B"),
        (EMCENTER, "mast", "3A", "has no mast as 3A"),
        (EMCENTER, "mast", "2A:CP 0", "a slot and a letter"),
        (NCD, "mast", "360 DG WL", "give its number"),
        (CO3000, "mast", "DT1", "its devices are MA1, DT1"),
    ],
)
def test_the_wrong_device(identity, kind, device, cause):
    with pytest.raises(UnsupportedError, match=cause), axis_of(Script(identity), kind, device):
        pass


@pytest.mark.parametrize("identity", [TABLE_2090, MAST_2090, EMCENTER, CO3000])
def test_a_probe_moves_nothing(identity):
    script = Script(identity)
    with script.served() as address:
        assert probe(address).passed
    assert not [line for line in script.heard if re.search(r"SK|TG|GO|P[VH]|RST", line)]


def test_a_probe_fails_with_no_axis():
    with Script(EMCENTER, {".*": "ERROR 21"}).served() as address:
        assert not probe(address).passed
