"""The radio drivers against scripted peers. The bytes and replies are those of the firmware's published source."""

import os
import socket
import threading
from contextlib import suppress

import pytest

from rfmeas_drivers import CommandError, LinkError, LinkTimeoutError, ReplyError, UnsupportedError
from rfmeas_drivers.radios import OwnLine, RadioPower, Raster, Transmission, radio_at

HANG_UP = object()


class Script:
    """A loopback peer that expects messages in order. A reply in a list goes out in pieces."""

    def __init__(self, steps):
        self.left, self.strays, self.connections = list(steps), [], 0
        self.server = socket.create_server(("127.0.0.1", 0))
        self.address = f"socket://127.0.0.1:{self.server.getsockname()[1]}"
        self.thread = threading.Thread(target=self.serve)
        self.thread.start()

    def serve(self):
        while self.left and not self.strays:
            connection, _ = self.server.accept()
            self.connections += 1
            connection.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
            with connection, suppress(ConnectionError):
                while message := connection.recv(4096):
                    if not self.left or message != self.left[0][0]:
                        self.strays.append(message)
                        break
                    reply = self.left.pop(0)[1]
                    if reply is HANG_UP:
                        break
                    for piece in reply if isinstance(reply, list) else [reply]:
                        connection.sendall(piece)

    def finish(self):
        left, self.left = self.left, []
        with suppress(OSError):
            socket.create_connection(self.server.getsockname()).close()
        self.thread.join()
        self.server.close()
        assert (self.strays, left) == ([], [])


@pytest.fixture
def scripted():
    made = []

    def make(protocol, steps, timeout_s=5, **options):
        script, traffic = Script(steps), []
        radio = radio_at(script.address, protocol, timeout_s=timeout_s, record=traffic.append, **options)
        radio.script, radio.traffic = script, traffic
        made.append(radio)
        return radio

    yield make
    for radio in made:
        radio.close()
        radio.script.finish()


def frames(*pairs):
    return [tuple(bytes.fromhex(side) for side in pair.split("->")) for pair in pairs]


def lines(prompt, *pairs, echo=True):
    """A console's traffic. With a prompt, it begins with the empty line that follows the opening."""
    return [
        (
            f"{send}\r\n".encode(),
            ((f"{send}\r\n" if echo else "") + (f"{reply}\r\n" if reply else "") + prompt).encode(),
        )
        for send, reply in ([("", "")] if prompt else []) + list(pairs)
    ]


END, BEGIN = "C0 00 -> 80 00", ("C0 00 -> 80 00", "00 00 -> 00 00", "09 7F -> 04 10")


@pytest.mark.parametrize(
    ("wanted", "rest", "taken_dbm"),
    [
        (Transmission(2402), ["80 94 -> 00 00"], 8),
        (Transmission(2480, phy="1M", length=37), ["A7 94 -> 00 00"], 8),
        (Transmission(2440, phy="2M", length=255), ["01 0C -> 00 00", "02 08 -> 00 00", "93 FC -> 00 00"], 8),
        (Transmission(2440, phy="S=8", length=101), ["01 04 -> 00 00", "02 0C -> 00 00", "93 94 -> 00 00"], 8),
        (Transmission(2440, phy="s2", length=165), ["01 08 -> 00 00", "02 10 -> 00 00", "93 94 -> 00 00"], 8),
        (Transmission(2440, power_dbm=-4), ["09 FC -> 01 F8", "93 94 -> 00 00"], -4),
        (Transmission(2440, power_dbm=-60), ["09 C4 -> 03 B0", "93 94 -> 00 00"], -40),
        (Transmission(2440, signal="carrier"), ["93 03 -> 00 00"], 8),
    ],
)
def test_two_wire_sends_the_published_bytes(scripted, wanted, rest, taken_dbm):
    radio = scripted("dtm-2wire", frames(*BEGIN, *rest, END))
    assert radio.start(wanted) == RadioPower(taken_dbm, 8)
    radio.stop()
    assert [f"{each.send} -> {each.reply}" for each in radio.traffic] == [*BEGIN, *rest, END]


def test_two_wire_sees_the_error_in_the_second_byte(scripted):
    with pytest.raises(CommandError, match="refused the transmitter test"):
        scripted("dtm-2wire", frames(*BEGIN, "93 94 -> 00 01")).start(Transmission(2440))


@pytest.mark.parametrize(("again", "was_set"), [("00 01", False), ("04 10", True)])
def test_only_a_repeated_refusal_of_the_power_means_old_firmware(scripted, again, was_set):
    radio = scripted("dtm-2wire", frames(*BEGIN[:2], "09 7F -> 00 01", f"09 7F -> {again}", "93 94 -> 00 00"))
    power = radio.start(Transmission(2440))
    assert (power.was_set, power.doubt is None) == (was_set, was_set)


@pytest.mark.parametrize("reply", ["00 01", "80 2A"])
def test_two_wire_confirms_an_odd_end_by_a_reset(scripted, reply):
    radio = scripted("dtm-2wire", frames(f"C0 00 -> {reply}", "00 00 -> 00 01"))
    with pytest.raises(CommandError, match="reset"):
        radio.stop()


@pytest.mark.parametrize(
    ("reply", "error"),
    [
        (b"", LinkTimeoutError),
        (b"\x80", ReplyError),
        (b"\0\0", ReplyError),
        (b"boot", ReplyError),
        (HANG_UP, LinkError),
    ],
)
def test_the_port_opens_anew_after_a_link_fault(scripted, reply, error):
    radio = scripted("dtm-2wire", [(b"\xc0\0", reply), (b"\xc0\0", [b"\x80", b"\0"])], timeout_s=0.2)
    with pytest.raises(error):
        radio.stop()
    radio.port.timeout_s = 5
    radio.stop()
    assert radio.script.connections == 2
    assert [each.error is None for each in radio.traffic] == [False, True]


HCI_END, IDLE = "01 1F 20 00 -> 04 0E 06 01 1F 20 00 00 00", "01 1F 20 00 -> 04 0E 06 01 1F 20 0C 00 00"
HCI_BEGIN = (HCI_END, "01 03 0C 00 -> 04 0E 04 01 03 0C 00")
V4 = "01 7B 20 0A 13 25 00 01 00 00 02 00 00 7F"


@pytest.mark.parametrize(
    ("wanted", "command"),
    [
        (Transmission(2480, power_dbm=8), "01 7B 20 0A 27 25 00 01 00 00 02 00 00 08"),
        (Transmission(2402, phy="S8", length=255), "01 7B 20 0A 00 FF 00 03 00 00 02 00 00 7F"),
    ],
)
def test_hci_sends_the_published_bytes_and_skips_other_events(scripted, wanted, command):
    others = "04 FF 02 04 0E  04 0E 03 01 00 00  04 0E 04 01 03 0C 0C"
    radio = scripted("dtm-hci", frames(*HCI_BEGIN, f"{command} -> {others} 04 0E 04 01 7B 20 00", HCI_END))
    power = radio.start(wanted)
    radio.stop()
    assert (power.taken_dbm, power.doubt is None) == (None, wanted.power_dbm is None)


def test_hci_falls_back_to_the_version_that_the_controller_has(scripted):
    unknown = [f"{V4} -> 04 0F 04 01 01 7B 20"] * 2 + ["01 34 20 04 13 25 00 01 -> 04 0E 04 01 34 20 01"] * 2
    radio = scripted("dtm-hci", frames(*HCI_BEGIN, *unknown, "01 1E 20 03 13 25 00 -> 04 0E 04 01 1E 20 00"))
    assert "v1" in radio.start(Transmission(2440)).doubt


def test_hci_never_gives_up_the_phy(scripted):
    v4 = "01 7B 20 0A 13 FF 00 02 00 00 02 00 00 7F -> 04 0E 04 01 7B 20 01"
    v2 = "01 34 20 04 13 FF 00 02 -> 04 0E 04 01 34 20 01"
    with pytest.raises(CommandError, match="v2: status 01"):
        scripted("dtm-hci", frames(*HCI_BEGIN, v4, v4, v2, v2)).start(Transmission(2440, phy="2M", length=255))


def test_an_idle_controller_is_off_and_a_refusal_is_an_error(scripted):
    radio = scripted("dtm-hci", frames(IDLE, IDLE, HCI_BEGIN[1], f"{V4} -> 04 0E 04 01 7B 20 11"))
    with pytest.raises(CommandError, match="unsupported value"):
        radio.start(Transmission(2440))


@pytest.mark.parametrize(
    ("phy", "length", "percent"),
    [("1M", 37, 60.16), ("1M", 255, 84.80), ("2M", 37, 30.72), ("2M", 239, 80), ("S8", 255, 97.37), ("S2", 37, 56.21)],
)
def test_the_duty_of_direct_test_mode(phy, length, percent):
    duty = radio_at("COM5", "dtm-hci").waveform(Transmission(2402, phy=phy, length=length)).duty
    assert 100 * duty == pytest.approx(percent, abs=0.005)


@pytest.mark.parametrize(
    ("protocol", "wanted", "cause"),
    [
        ("dtm-2wire", Transmission(2441), "2402 to 2480 MHz in steps of 2"),
        ("dtm-2wire", Transmission(2482), "not one of"),
        ("dtm-2wire", Transmission(2402, power_dbm=21), "-127 to 20 dBm"),
        ("dtm-2wire", Transmission(2402, power_dbm=3.5), "steps of 1"),
        ("dtm-2wire", Transmission(2402, length=256), "0 to 255 bytes"),
        ("dtm-2wire", Transmission(2402, payload="PRBS15"), "no payload"),
        ("dtm-hci", Transmission(2402, signal="carrier"), "no signal"),
        ("dtm-hci", Transmission(2402, rate="6"), "takes no rate"),
        ("nordic-radio-test", Transmission(2402, phy="802.15.4"), "steps of 5"),
        ("nordic-radio-test", Transmission(2402, length=37), "takes no length"),
        ("espressif", Transmission(2412, phy="11b", power_dbm=10), "takes no power"),
        ("espressif", Transmission(2412, phy="11b", rate="54"), "no rate"),
        ("espressif", Transmission(2402, power_dbm=4), "steps of 3"),
        ("espressif", Transmission(5180), "not one of"),
        ("railtest", Transmission(915), "not one of"),
        ("openthread", Transmission(2405, signal="packets", length=128), "3 to 127"),
    ],
)
def test_what_a_radio_cannot_send_is_refused_before_its_port_opens(protocol, wanted, cause):
    with pytest.raises(UnsupportedError, match=cause):
        radio_at("no-such-port", protocol).start(wanted)


@pytest.mark.parametrize("address", ["loop://", "hwgrep://none", "socket://127.0.0.1", "socket://127.0.0.1:70000"])
def test_other_urls_are_refused(address):
    with pytest.raises(UnsupportedError, match="expected a serial port"):
        radio_at(address, "dtm-2wire").stop()


def test_a_missing_port_is_a_link_error(tmp_path):
    with pytest.raises(LinkError, match="cannot be opened"):
        radio_at(str(tmp_path / "tty"), "dtm-2wire").stop()


@pytest.mark.skipif(not hasattr(os, "openpty"), reason="needs a pseudo-terminal")
def test_a_serial_port():
    far, near = os.openpty()
    heard = []
    peer = threading.Thread(target=lambda: (heard.append(os.read(far, 2)), os.write(far, b"\x80\0")), daemon=True)
    peer.start()
    radio = radio_at(os.ttyname(near), "dtm-2wire")
    radio.stop()
    radio.close()
    peer.join()
    os.close(far)
    os.close(near)
    assert heard == [b"\xc0\0"]


ZEPHYR = "\x1b[1;32muart:~$ \x1b[m"


@pytest.mark.parametrize("echo", [True, False])
@pytest.mark.parametrize(
    ("highest", "lower"),
    [
        ("TX power : 8 dBm", "TX power : -4 dBm"),
        ("TX power: RADIO_TXPOWER_TXPOWER_Pos8dBm", "TX power: RADIO_TXPOWER_TXPOWER_Neg4dBm"),
    ],
)
def test_nordic_finds_its_highest_power_before_it_sets_a_lower_one(scripted, echo, highest, lower):
    lacking = [(f"output_power pos{dbm}dBm", f"Unknown argument: pos{dbm}dBm") for dbm in (10, 10, 9, 9, 8)]
    steps = lines(
        ZEPHYR,
        ("cancel", ""),
        ("data_rate ieee802154_250Kbit", "Data rate: NRF_RADIO_MODE_IEEE802154_250KBIT"),
        *lacking,
        ("output_power pos8dBm", highest),
        ("output_power neg4dBm", lower),
        ("start_channel 18", "Start channel set to: 18"),
        ("start_tx_carrier", "Start the TX carrier"),
        echo=echo,
    )
    wanted = Transmission(2440, phy="802.15.4", signal="carrier", power_dbm=-4)
    assert scripted("nordic-radio-test", steps).start(wanted) == RadioPower(-4, 8)


def test_a_refusal_before_the_prompt_is_not_a_stop(scripted):
    with pytest.raises(CommandError, match="command not found"):
        scripted("nordic-radio-test", lines(ZEPHYR, ("cancel", "cancel: command not found"))).stop()


def test_espressif_stops_every_kind_of_signal_and_waits_for_a_reply_after_the_prompt(scripted):
    steps = lines(
        "phy> ",
        ("cmdstop", ""),
        ("wifiscwout -e 0 -c 1 -p 0", "I (9) phy: wifi single carrier tx stop"),
        ("bt_tx_tone -e 0 -n 1 -p 0", "Unrecognized command"),
        ("tx_contin_en 1", "I (10) phy: Tx continuous test!"),
        ("cbw40m_en 0", "I (11) phy: cbw40m_en: 0"),
        (
            "esp_tx -n 14 -r 0xb -p 10 -l 1000 -d 1000 -c 0",
            "phy> I (12) phy: Wifi tx out: chan=14, rate=0xb, BK=10, len=1000, delay=1000, tx_num=0",
        ),
        ("cmdstop", "I (13) phy: Tx Over 0x0"),
    )
    radio = scripted("espressif", steps)
    assert radio.start(Transmission(2484, phy="11g", rate="6M", attenuation_db=2.5)) == RadioPower()
    radio.stop()


def test_railtest_reads_the_power_that_was_set(scripted):
    idle = "{error:Can't disable Stream during None}{errorCode:1}}"
    steps = lines(
        "> ",
        ("setTxStream 0", "{{(setTxStream)}" + idle),
        ("setTxTone 0", "{{(setTxTone)}" + idle),
        ("rx 0", "{{(rxPacket)}{len:5}}\r\n{{(rx)}{Rx:Disabled}{Idle:Enabled}{Time:1}}"),
        ("setChannel 6", "{{(setChannel)}{channel:6}}"),
        ("setPower 300", "{{(setPower)}{powerLevel:252}{power:195}}"),
        ("setTxTone 1", "{{(setTxTone)}{Stream:Enabled}{None:Disabled}{StreamMode:Tone}{Time:2}}"),
    )
    radio = scripted("railtest", steps, raster=Raster(902.2, 0.4, 1, 100))
    assert radio.start(Transmission(904.2, signal="carrier")) == RadioPower(19.5, 19.5)


def test_older_openthread_under_zephyr(scripted):
    stops = [(f"ot diag {what}stop", "failed\r\nstatus 0xd") for what in ("stream ", "cw ", "repeat ", "")]
    steps = lines(
        ZEPHYR,
        *stops,
        ("ot diag start", "start diagnostics mode\r\nstatus 0x00\r\nDone"),
        ("ot diag channel 26", "set channel to 26\r\nstatus 0x00\r\nDone"),
        ("ot diag power 8", "set tx power to 8 dBm\r\nstatus 0x00\r\nDone"),
        ("ot diag stream start", "failed\r\nstatus 0x1"),
    )
    with pytest.raises(CommandError, match="stream start"):
        scripted("openthread", steps, prefix="ot ", highest_dbm=8).start(Transmission(2480))


def own(scripted, expect, reply, **options):
    off = [OwnLine("tx off 1", expect, if_idle="not running")]
    return scripted("console", [(b"tx off 1\r\n", reply)], on=[OwnLine("tx on", "OK")], off=off, **options)


@pytest.mark.parametrize(
    ("expect", "reply"),
    [
        ("off", b"tx off 1\r\n"),
        ("off", b"cli> tx off"),
        ("off", b"my board: tx off 1\r\n"),
        ("off", b"\r> tx off\x1b[0K\r> tx off 1\x1b[0K\r> tx off 1\r\n"),
        ("tx off 1", b"> tx off 1\r\n> "),
        ("OK", b"NOK\r\n"),
        ("state 1", b"state 11\r\n"),
    ],
)
def test_neither_an_echo_nor_part_of_a_word_is_the_reply(scripted, expect, reply):
    with pytest.raises(LinkError):
        own(scripted, expect, reply, timeout_s=0.1).stop()


@pytest.mark.parametrize(
    ("expect", "reply"),
    [
        ("off", b"tx off 1\r\nnow off\r\n"),
        ("tx off 1", b"tx off 1\r\ntx off 1\r\n"),
        ("OK", [b"battery 3.1 V\r\nO", b"K"]),
        ("OK", b"ERROR: not running\r\n"),
        ("OK", b"error=0\r\nOK\r\n"),
        ("{{(tx)}", b"{{(tx)}{off}}\r\n"),
    ],
)
def test_replies_that_confirm(scripted, expect, reply):
    radio = own(scripted, expect, reply)
    radio.stop()
    assert [each.error for each in radio.traffic] == [None]


@pytest.mark.parametrize(
    ("reply", "refusals"), [(b"AT_PARAM_ERROR\r\n", None), (b"failed\r\nOK\r\n", None), (b"?\r\n", ["?"])]
)
def test_a_console_refuses(scripted, reply, refusals):
    with pytest.raises(CommandError):
        own(scripted, "OK", reply, refusals=refusals).stop()


def test_a_console_that_ignores_a_level_is_not_taken_to_be_at_its_highest(scripted):
    asked = [(f"p {dbm}", "now 0 dBm") for dbm in range(30, 4, -1)] + [("p 4", "now 4 dBm")] * 2
    steps = lines("> ", ("off", "OK"), *asked, ("go 902300000 LoRa", "OK"), echo=False)[1:]
    on = [OwnLine("p {power_dbm}", "now {taken_dbm} dBm"), OwnLine("go {frequency_hz} {source}", "OK")]
    radio = scripted("console", steps, on=on, off=[OwnLine("off", "OK")])
    assert radio.start(Transmission(902.3, source="LoRa")) == RadioPower(4, 4)
