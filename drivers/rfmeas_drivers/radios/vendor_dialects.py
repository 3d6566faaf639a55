"""The consoles of vendors' test firmware, as data."""

from rfmeas_drivers.radios.dialect import Dialect, Levels, Line, Phy, Signal
from rfmeas_drivers.radios.dtm import CHANNELS as BLE
from rfmeas_drivers.radios.radio import Raster

IEEE_802_15_4 = Raster(2405, 5, 11, 26)

# Nordic's radio_test. Its channel is MHz above 2400, except in the 802.15.4 mode.

_CANCEL = (Line("cancel", None),)
_NORDIC_LEVELS = Levels(-100, 10, 1, candid=True)


def _nordic(data_rate: str, raster: Raster | None = None) -> Phy:
    settings = (
        Line(f"data_rate {data_rate}", "Data rate:"),
        Line("output_power {power_name}", r"TX power ?: \S*?(?P<minus>-|Neg)?(?P<taken>\d+) ?dBm"),
        Line("start_channel {channel}", r"Start channel set to: {channel}\b"),
    )
    modulated = (
        Line("transmit_pattern pattern_random", "Transmission pattern: TRANSMIT_PATTERN_RANDOM"),
        Line("start_tx_modulated_carrier", "Start the modulated TX carrier"),
    )
    carrier = Line("start_tx_carrier", "Start the TX carrier")
    return Phy(
        raster or Raster(2400, 1, 0, 80),
        {
            "modulated": Signal((*settings, *modulated), _CANCEL, 1.0, levels=_NORDIC_LEVELS),
            "carrier": Signal((*settings, carrier), _CANCEL, 1.0, levels=_NORDIC_LEVELS),
        },
    )


NORDIC = Dialect(
    phys={
        "1M": _nordic("ble_1Mbit"),
        "2M": _nordic("ble_2Mbit"),
        "S8": _nordic("ble_lr125Kbit"),
        "S2": _nordic("ble_lr500Kbit"),
        "nrf-1M": _nordic("nrf_1Mbit"),
        "nrf-2M": _nordic("nrf_2Mbit"),
        "802.15.4": _nordic("ieee802154_250Kbit", IEEE_802_15_4),
    },
    off=_CANCEL,
    # "Channel set to 11" comes from a start command that has put another channel in place of ours.
    refusal=r"must be between|Unknown argument|bad parameters count|command not found|^Channel set to (?!{channel}\b)",
    prompt=r"\S*:~\$ ",
)

# Espressif's cert_test. A reply repeats what it was given, and may come after the prompt.

_WIFI = Raster(2412, 5, 1, 13, apart=((14, 2484),))
_ABSENT = "Unrecognized command"


def _wifi(rates: dict[str, int], ht40: int = 0, raster: Raster = _WIFI) -> Phy:
    def packets(continuous: int, reply: str, duty: float | None) -> Signal:
        on = (
            Line(f"tx_contin_en {continuous}", reply),
            Line(f"cbw40m_en {ht40}", f"cbw40m_en: {ht40}"),
            Line(
                "esp_tx -n {channel} -r {rate} -p {quarter_db} -l {length} -d 1000 -c 0",
                "Wifi tx out: chan={channel}, rate={rate}, BK={quarter_db}, len={length},",
            ),
        )
        codes = {name: hex(code) for name, code in rates.items()}
        return Signal(on, (Line("cmdstop", "Tx Over"),), duty, (1000, 1, 4095), codes)

    tone = Signal(
        (Line("wifiscwout -e 1 -c {channel} -p {quarter_db}", "wifi single carrier tx start: chan={channel},"),),
        (Line("wifiscwout -e 0 -c {channel} -p 0", "wifi single carrier tx stop"),),
        1.0,
    )
    signals = {"modulated": packets(1, "Tx continuous test!", 1.0), "packets": packets(0, "Tx packet test!", None)}
    return Phy(raster, signals | {"carrier": tone}, "Wi-Fi")


def _espressif_ble(rate: int) -> Phy:
    # Type 2 is PRBS9 here, unlike in Direct Test Mode.
    start = Line(
        f"esp_ble_tx -p {{power_level}} -n {{channel}} -l {{length}} -t 2 -s 0x71764129 -r {rate} -m 0",
        rf"ble_tx:pwr={{power_level}},chan={{channel}},len={{length}},type=2,syncw=\w+,rate={rate},",
    )
    packets = Signal(
        (start,), (Line("cmdstop", "rw done!"),), lengths=(37, 0, 255), levels=Levels(-24, 21, 3, apart=False)
    )
    tone = Signal(
        (Line("bt_tx_tone -e 1 -n {channel} -p {quarter_db}", "BT TX TONE START!"),),
        (Line("bt_tx_tone -e 0 -n {channel} -p 0", "BT TX TONE STOP!"),),
        1.0,
    )
    return Phy(BLE, {"packets": packets, "carrier": tone}, "Bluetooth")


_MCS = {f"MCS{index}": 0x10 + index for index in range(8)}
ESPRESSIF = Dialect(
    phys={
        "802.11b": _wifi({"1": 0x0, "2": 0x1, "5.5": 0x2, "11": 0x3}),
        "802.11g": _wifi({"6": 0xB, "9": 0xF, "12": 0xA, "18": 0xE, "24": 0x9, "36": 0xD, "48": 0x8, "54": 0xC}),
        "802.11n": _wifi(_MCS),
        "802.11n-HT40": _wifi(_MCS, 1, Raster(2422, 5, 3, 11)),
        **{name: _espressif_ble(rate) for rate, name in enumerate(("1M", "2M", "S8", "S2"))},
    },
    # Only its own command stops a tone, and a chip may lack Wi-Fi or Bluetooth.
    off=(
        Line("cmdstop", None),
        Line("wifiscwout -e 0 -c 1 -p 0", "wifi single carrier tx stop", idle=_ABSENT),
        Line("bt_tx_tone -e 0 -n 1 -p 0", "BT TX TONE STOP!", idle=_ABSENT),
    ),
    # An option that was not understood is no error to the firmware, which only names the default that it took.
    refusal=rf"{_ABSENT}|Command returned non-zero|Default \w+ is",
    prompt="phy> ",
)

# Silicon Labs' RAILtest. It starts in receive, and takes a power only when idle.


def _rail_off(command: str) -> Line:
    return Line(f"{command} 0", rf"\({command}\)\}}\{{None:Enabled\}}", idle=r"Can't disable \w+ during None")


def _rail(raster: Raster, *configure: Line) -> Phy:
    settings = (
        Line("rx 0", r"\(rx\)\}\{Rx:Disabled\}"),
        *configure,
        Line("setChannel {channel}", r"\(setChannel\)\}\{channel:{channel}\}"),
        Line("setPower {power_tenths}", r"\(setPower\).*\{power:(?P<taken>-?\d+)\}", unit_db=0.1),
    )

    def signal(command: str, mode: str) -> Signal:
        start = Line(f"{command} 1", rf"\({command}\)\}}\{{Stream:Enabled\}}.*StreamMode:{mode}")
        return Signal((*settings, start), (_rail_off(command),), 1.0, levels=Levels(-50, 30, 0.1, candid=True))

    return Phy(raster, {"modulated": signal("setTxStream", "PN9"), "carrier": signal("setTxTone", "Tone")})


def railtest(built_in: Raster | None) -> Dialect:
    """Only the user knows the channels of the PHY that is built in. Without them, 802.15.4 is selected."""
    select = Line("config2p4GHz802154", r"\(config2p4GHz802154\).*\}\}")
    return Dialect(
        # Never both: no command is known that leads back from 802.15.4 to the PHY that is built in.
        phys={"built-in": _rail(built_in)} if built_in else {"802.15.4": _rail(IEEE_802_15_4, select)},
        off=(_rail_off("setTxStream"), _rail_off("setTxTone")),
        refusal=r"\{error:|No command found|Incorrect (number of arguments|argument type)",
        prompt="> ",
    )


# OpenThread's diag. Newer builds answer "Done" or "Error", and older ones with a status.

_DONE = r"^(Done|status 0x00)$"
_NOT_STARTED = r"InvalidState|^status 0x0?d$|diagnostics mode is disabled"
_NOT_THERE = rf"{_NOT_STARTED}|InvalidCommand|NotImplemented|^status 0x(23|0?c)$"
_LEAVE = Line("diag stop", _DONE, idle=_NOT_STARTED)


def _diag(name: str, start: str, duty: float | None, lengths: tuple[int, int, int] | None = None) -> Signal:
    on = (
        Line("diag start", _DONE),
        Line("diag channel {channel}", _DONE),
        Line("diag power {power_dbm}", rf"(set tx power to (?P<taken>-?\d+) dBm\n)?{_DONE}"),
        Line(f"diag {name} {start}", _DONE),
    )
    off = (Line(f"diag {name} stop", _DONE, idle=_NOT_STARTED), _LEAVE)
    return Signal(on, off, duty, lengths, levels=Levels(-128, 30, 1))


OPENTHREAD = Dialect(
    phys={
        "802.15.4": Phy(
            IEEE_802_15_4,
            {
                "modulated": _diag("stream", "start", 1.0),
                "carrier": _diag("cw", "start", 1.0),
                "packets": _diag("repeat", "10 {length}", None, (127, 3, 127)),
            },
        )
    },
    off=(*(Line(f"diag {name} stop", _DONE, idle=_NOT_THERE) for name in ("stream", "cw", "repeat")), _LEAVE),
    refusal=r"^Error \d+|^failed|^status 0x(?!00$)|command not found",
    prompt=r"> |\S*:~\$ ",
)
