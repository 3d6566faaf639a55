"""The text firmwares, against the replies in their makers' sources."""

import re

import pytest


def test_nordic(radio):
    it = radio("nordic-radio-test")
    assert it.say("data_rate ble_1Mbit") == ["Data rate: NRF_RADIO_MODE_BLE_1MBIT"]
    assert it.say("start_channel 40") == ["Start channel set to: 40"]
    assert it.say("transmit_pattern pattern_random") == ["Transmission pattern: TRANSMIT_PATTERN_RANDOM"]
    assert it.say("start_tx_modulated_carrier") == ["Start the modulated TX carrier"]
    assert it.say("output_power pos8dBm") == ["TX power : 8 dBm"]
    assert (it.heard, it.bandwidth_hz) == ((2440, 0), 1e6)
    assert it.say("cancel") == []
    assert it.heard is None
    assert it.say("start_tx_carrier") == ["Start the TX carrier"]
    assert (it.heard, it.bandwidth_hz) == ((2440, 8), 0)
    assert {"Parameters:", "TX power : 8 dBm", "Start Channel: 40"} <= set(it.say("parameters_print"))
    assert it.say("cancel") == it.say("start_duty_cycle_modulated_tx 50") == []
    assert it.duty == pytest.approx(0.5)


@pytest.mark.parametrize(("channel", "remarks", "mhz"), [(26, [], 2480), (40, ["Channel set to 11"], 2405)])
def test_nordic_counts_802154_channels_otherwise(radio, channel, remarks, mhz):
    it = radio("nordic-radio-test")
    it.say("data_rate ieee802154_250Kbit")
    it.say(f"start_channel {channel}")
    assert it.say("start_tx_carrier") == [*remarks, "Start the TX carrier"]
    assert it.heard == (mhz, 0)


@pytest.mark.parametrize(
    ("protocol", "traits", "line", "reply"),
    [
        ("nordic-radio-test", [], "start_channel 81", "Channel must be between 0 and 80"),
        ("nordic-radio-test", [], "output_power pos9dBm", "Unknown argument: pos9dBm"),
        ("nordic-radio-test", [], "start_channel", "start_channel: bad parameters count"),
        ("nordic-radio-test", [], "start_duty_cycle_modulated_tx 91", "Duty cycle must be between 1 and 90."),
        ("nordic-radio-test", [], "total_output_power 4", "total_output_power: command not found"),
        ("nordic-radio-test", ["front-end"], "total_output_power 4", None),
        ("nordic-radio-test", ["old-replies"], "output_power pos4dBm", "TX power: RADIO_TXPOWER_TXPOWER_Pos4dBm"),
        ("espressif", [], "fcc_le_tx", "Unrecognized command"),
        ("espressif", [], "esp_tx -n", "Command returned non-zero error code: 0x1 (ERROR)"),
        ("openthread", [], "diag channel 11", "Error 13: InvalidState"),
        ("openthread", [], "dig", "Error 35: InvalidCommand"),
        ("openthread", ["zephyr"], "diag start", "diag: command not found"),
        ("openthread", ["zephyr"], "ot diag start", "Done"),
    ],
)
def test_single_replies(radio, protocol, traits, line, reply):
    it = radio(protocol, traits=traits)
    assert it.say(line) == ([reply] if reply else [])
    assert it.heard is None


def test_any_line_end_counts_once_and_the_echo_can_be_off(radio):
    it = radio("openthread", traits=["no-echo"])
    it.socket.sendall(b"diag start\rdiag channel 11\r\ndiag power 0\n")
    assert it.until(rb"(.*?> ){3}") == b"Done\r\n> " * 3
    assert it.server.received == 3


def test_espressif_wifi_takes_an_attenuation_and_answers_after_the_prompt(radio):
    it = radio("espressif")
    assert it.say("tx_contin_en 1")[0].endswith(") phy: Tx continuous test!")
    assert it.say("cbw40m_en 0")[0].endswith(") phy: cbw40m_en: 0")
    assert it.say("esp_tx -n 1 -r 0x0 -p 0 -l 1000 -d 1000 -c 0") == []
    assert it.logged() == "Wifi tx out: chan=1, rate=0x0, BK=0, len=1000, delay=1000, tx_num=0"
    assert "non-zero error code" in it.say("esp_tx -n 6 -r 0x0 -p 0 -l 1000 -d 1000 -c 0")[0]
    assert it.heard == (2412, 8)
    it.say("cmdstop")
    assert (it.logged(), it.heard) == ("Tx Over 0x0", None)
    assert it.say("esp_tx -n 14 -r 0x17 -p 10 -l 1000 -d 1000")[0].endswith("Default count is 0")
    assert it.heard == (2484, 5.5)


@pytest.mark.parametrize(
    ("traits", "line"),
    [
        ([], "esp_ble_tx -p 8 -n 1 -l 37 -t 2 -s 0x71764129 -r 0 -m 0"),
        (["legacy-commands"], "fcc_le_tx 8 1 37 2 0x71764129 0 0"),
    ],
)
def test_espressif_ble_takes_a_level(radio, traits, line):
    it = radio("espressif", power_dbm=9, traits=traits)
    it.say(line)
    assert it.logged() == "ble_tx:pwr=8,chan=1,len=37,type=2,syncw=0x71764129,rate=0,txnum=0"
    assert it.heard == (2404, 0)
    it.say("cmdstop")
    assert (it.logged(), it.heard) == ("rw done! e22e", None)


def test_an_espressif_tone_is_stopped_only_by_its_own_command(radio):
    it = radio("espressif", power_dbm=20)
    assert it.say("wifiscwout -e 1 -c 1 -p 0")[0].endswith("wifi single carrier tx start: chan=1, pwr=20-0.0")
    it.say("cmdstop")
    assert it.heard == (2412, 20)
    assert it.say("wifiscwout -e 0 -c 1 -p 0")[0].endswith("wifi single carrier tx stop")
    assert it.say("bt_tx_tone -e 1 -n 1 -p 0")[0].endswith("BT TX TONE START!")
    assert it.say("bt_tx_tone -e 0 -n 1 -p 0")[0].endswith("BT TX TONE STOP!")
    assert it.heard is None


def test_railtest(radio):
    it = radio("railtest", power_dbm=9.53)

    def reply(line):
        return re.sub(r"(Time|powerLevel):\d+", r"\1:n", it.say(line)[-1])

    unasked, refusal = it.say("setPower 100")
    assert unasked.startswith("{{(rxPacket)}")
    assert refusal.endswith("{errorCode:23}}")
    assert reply("rx 0") == "{{(rx)}{Rx:Disabled}{Idle:Enabled}{Time:n}}"
    assert reply("setChannel 99") == "{{(setChannel)}{error:Invalid channel '99'}{errorCode:17}}"
    assert reply("SETCHANNEL 11") == "{{(setChannel)}{channel:11}}"
    assert reply("setPower 100") == "{{(setPower)}{powerLevel:n}{power:95}}"
    assert reply("setTxStream 1") == "{{(setTxStream)}{Stream:Enabled}{None:Disabled}{StreamMode:PN9}{Time:n}}"
    assert "error" in reply("setTxTone 1")
    assert it.heard == (2405, 9.53)
    assert reply("setTxStream 0") == "{{(setTxStream)}{None:Enabled}{Stream:Disabled}{Time:n}}"
    assert reply("setTxStream 0") == "{{(setTxStream)}{error:Can't disable Stream during None}{errorCode:1}}"
    assert it.heard is None
    errors = ["No command found", "Incorrect number of arguments", "Incorrect argument type"]
    assert [reply(line) for line in ("tx9", "rx", "rx off")] == errors


def test_railtest_has_the_channels_of_its_phy(radio):
    it = radio("railtest", first_hz=902.2e6, spacing_hz=0.4e6)
    it.say("setChannel 10")
    assert "StreamMode:Tone" in it.say("setTxTone 1")[-1]
    assert it.heard == (906.2, 0)


@pytest.mark.parametrize(
    ("start", "duty"), [("stream start", 1), ("cw start", 1), ("repeat 100 100", 106 * 32e-6 / 0.1)]
)
def test_openthread(radio, start, duty):
    it = radio("openthread")
    for line in ("start", "channel 11", "power 10", start):
        assert it.say(f"diag {line}") == ["Done"]
    assert (it.heard, it.duty) == ((2405, 8), pytest.approx(duty))
    assert it.say(f"diag {start.split()[0]} stop") == ["Done"]
    assert it.heard is None


def test_old_openthread(radio):
    it = radio("openthread", traits=["old-replies", "no-stream"])
    it.say("diag start")
    assert it.say("diag channel 11") == ["set channel to 11", "status 0x00"]
    assert it.say("diag power -8") == ["set tx power to -8 dBm", "status 0x00"]
    assert it.say("diag stream start") == ["failed", "status 0x23"]
    assert it.heard is None


def test_a_console_knows_its_own_lines(radio):
    on = [
        ("halt", "idle"),
        ("AT+F={frequency_khz}", "F {frequency_khz}"),
        ("tx {power_dbm}", "{taken_dbm} at {frequency_mhz}"),
    ]
    it = radio("console", on=on, off=[("tx off", "OK"), ("halt", "idle")])
    assert it.say("AT+F=2402000") == ["F 2402000"]
    assert it.say("AT+F=high") == it.say("tx nan") == it.say("hello") == ["ERROR"]
    assert it.heard is None
    assert it.say("tx 14") == ["8 at 2402"]
    assert it.heard == (2402, 8)
    assert it.say("tx 2.5") == ["2.5 at 2402"]
    assert it.say("tx off") == ["OK"]
    assert it.heard == (2402, 2.5)
    assert it.say("halt") == ["idle"]
    assert it.heard is None


def test_a_console_that_is_told_nothing_sends_the_armed_transmitter(radio):
    it = radio("console", on=[("toggle", "on")], off=[("toggle", "off")])
    assert (it.say("toggle"), it.heard) == (["on"], (2440, 8))
    assert (it.say("toggle"), it.heard) == (["off"], None)
