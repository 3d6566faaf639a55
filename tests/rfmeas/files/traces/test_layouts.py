"""Each maker's layout, in real exports where they are at hand and in synthetic ones."""

from pathlib import Path

import numpy as np
import pytest

import rfmeas
from support.files import write

HZ = np.linspace(2382e6, 2422e6, 401)
#: -20 dBm through a Gaussian filter 1 MHz wide, over a floor of -80 dBm.
CARRIER = np.maximum(-20 - 3.0103 * ((HZ - 2402e6) / 0.5e6) ** 2, -80)


def rows(pattern, axis=HZ):
    """`{f}` is the frequency, `{a}` the carrier and `{b}` the same 10 dB lower."""
    return "".join(
        pattern.format(f=f"{hz:.1f}", a=f"{level:.3f}", b=f"{level - 10:.3f}") + "\n"
        for hz, level in zip(axis, CARRIER, strict=True)
    )


FSW_HEAD = (
    "Type;FSW-26;\nMode;ANALYZER;\nTransducer;OFF;\nStart;2382000000;Hz\nStop;2422000000;Hz\nLevel Offset;0.0;dB\n"
    "RBW;1000000;Hz\nWindow;1;Frequency Sweep\nx-Unit;Hz;\ny-Unit;dBm;\n"
)
FIRST = "Trace;1;\nTrace Mode;CLR/WRITE;\nDetector;MAXPEAK;\nValues;401;\n"
SECOND = "Trace;2;\nTrace Mode;MAX HOLD;\nDetector;AUTOPEAK;\nValues;401;\n"
IN_TURN = FSW_HEAD + FIRST + rows("{f};{b}") + SECOND + rows("{f};{a};{b}")
SIDE_BY_SIDE = (
    FSW_HEAD
    + "".join(f"{left};{right}\n" for left, right in zip(FIRST.splitlines(), SECOND.splitlines(), strict=True))
    + rows("{f};{b};;{f};{a};{b}")
)
FPH_HEAD = (
    "Name,Sweep (T1),,,\nInstrument,FPH - 1/026,,,\nInstrument Mode,Spectrum Analyzer,,,\n"
    "Center Frequency,2402000000,Hz,,\nSpan,40000000,Hz,,\nRef Offset,0,dB,,\nRBW,1000000,Hz,,\n"
    "Trace Mode,Clear / Write,,,\nTrace Math,Off,,,\nTrace Detector,Auto Peak,,,\nPrimary Transducer,- - -,,,\n"
    "Secondary Transducer,- - -,,,\n\nFrequency [Hz],Maximum [dBm],Minimum [dBm],,\n"
)
FPH = FPH_HEAD + rows("{f},{a},{b},,")
FPH_BESIDE = "".join(f"{line},{line}\n" for line in FPH_HEAD.splitlines()) + rows("{f},{b},{b},,,{f},{a},{b},,")
FSH = (
    "Name;Sweep;\nInstrument;FSH8 - 1/008;\nCenter Frequency;2402000000;Hz\nSpan;40000000;Hz\nRef Offset;0,0;dB\n"
    "RBW;1000000;Hz\nTrace Mode;Max Hold;\nTrace Detector;Max Peak;\nPrimary Transducer;- - -;\n\n"
    "Freq. [Hz];Magnitude [dBm]; \n" + rows("{f};{a}; ").replace(".", ",")
)
FIELDFOX = (
    "! FILETYPE CSV\n! MODEL N9912A\n! CORRECTION \n! Application SA\n! DATA Freq,SA Clear-Write,SA Max Hold\n"
    "! FREQ UNIT Hz\n! DATA UNIT dBm\nBEGIN\n" + rows("{f},{b},{a}") + "END\n"
)
N9343C_HEAD = (
    "#512345Machine Module,N9343C,CN1\nY Axis Unit,dBm\nNumber of Points,401\nRBW,+1.0e+06,MAN\n"
    "Ref Level Offset,+0.0e+00\nX Axis Units,Hz\nApply Corrections,OFF\nAntenna Unit,OFF\nCorrection1,Off\n"
    "Correction2,On\nTrace Math,Off\nTrace Name,Trace1,\nTrace Type,Max Hold,\nTrace Detector,Pos Peak,\nTrace Data\n"
)
N9343C = N9343C_HEAD + rows("{f},{a},") + "\n00:37:17 04.01.2019\n"
N9343C_TWO = N9343C_HEAD.replace("Trace1,", "Trace1,Trace2,")
SIGNALVU_HEAD = (
    "Spectrum,1/2/2024\n[Global Parameters]\nFrequency,2402000000,Hz\n[Parameters]\nResolution Bandwidth,1000000,Hz\n"
    "RBW Window Type,Kaiser,\n[Trace Parameters]\nTrace 2\nFunction,MinHold,\nDetection,MinusPeak,\n"
    "[Trace Parameters]\nTrace 1\n,false,\nFunction,MaxHold,\nDetection,PlusPeak,\n[Traces]\n[Trace]\n"
    "Trace 1,,dBm,-1,-1\nNumberPoints,401\nXStart,2382000000,Hz\nXStop,2422000000,Hz\n"
)
SIGNALVU = SIGNALVU_HEAD + rows("{a},{f}")
EMC = (
    "EMC-EMI 1,1/2/2024\n[Global Parameters]\n[Parameters]\nRanges,,A,,\nRBW,,1414214,Hz,\n[Trace Parameters]\nScan1 \n"
    "Trace Processing Function,MaxHold,\nscandetector1 Enabled,true,\nDetector Type,CISPRPeak,\n"
    "scandetector2 Enabled,false,\nDetector Type,QuasiPeak,\n[Results]\n1,A,2402000000,Hz,-20,dBm\n[Traces]\n[Trace]\n"
    "Scan1 ,,dBm,0,0\nNumberPoints,401\nXUnits,Hz\n" + rows("{f},{a}")
)
X_SERIES = (
    "Trace\nSwept SA\nNumber of Points,401\nRBW,1000000\nRBW Filter BW,3dB\nRef Level Offset,0\nTrace Type,Maxhold\n"
    "Detector,Peak\nTrace Math,Off\nTrace Name,Trace1\nX Axis Units,Hz\nY Axis Units,dBm\nDATA\n" + rows("{f},{a}")
)

LAYOUTS = {
    "in turn": (IN_TURN, {"Trace 1": -30, "Trace 2": -20}),
    "side by side": (SIDE_BY_SIDE, {"Trace 1": -30, "Trace 2": -20}),
    "beside a blank": (
        FSW_HEAD
        + "Trace;1;;Trace;2;\nTrace Mode;BLANK;;Trace Mode;VIEW;\n;;;Detector;MAXPEAK;\n;;;Values;401;\n"
        + rows(";;;{f};{a}"),
        {"Trace 2": -20},
    ),
    "fsw csv": ("sep=;\n" + FSW_HEAD + SECOND + rows("{f};{a};"), {"Trace 2": -20}),
    "fsh": (FSH, {"Trace 1": -20}),
    "fph": (FPH, {"Trace 1": -20}),
    "fph beside": (FPH_BESIDE, {"Trace 1": -30, "Trace 2": -20}),
    "fph in turn": (FPH_HEAD + rows("{f},{b},{b}") + FPH, {"Trace 1": -30, "Trace 2": -20}),
    "fieldfox": (FIELDFOX, {"SA Clear-Write": -30, "SA Max Hold": -20}),
    "n9343c": (N9343C, {"Trace1": -20}),
    "n9343c shared axis": (N9343C_TWO + rows("{f},{b},{a},"), {"Trace1": -30, "Trace2": -20}),
    "n9343c pairs": (N9343C_TWO + rows("{f},{b},{f},{a},"), {"Trace1": -30, "Trace2": -20}),
    "signalvu": (SIGNALVU, {"Trace 1": -20}),
    "signalvu levels alone": (SIGNALVU_HEAD + rows("{a}"), {"Trace 1": -20}),
    "signalvu emc": (EMC, {"Scan1": -20}),
    "x-series": (X_SERIES, {"Trace1": -20}),
}


def read(content):
    Path("saved").write_text(content, "utf-8")
    return rfmeas.read_traces("saved")


def level_dbm(content, source=None, **trace):
    Path("saved").write_text(content, "utf-8")
    radio = {"name": "R", "frequency": "2402 MHz", "gain": "0 dBi", "trace": {"file": "saved"} | trace}
    device = {"exposure": {"distance": "20 cm"}, "source": [radio | (source or {})]}
    return rfmeas.evaluate(write(Path("device.toml"), device)).levels[0].measured_dbm


@pytest.mark.parametrize("layout", LAYOUTS)
def test_every_trace_of_a_layout_is_read(layout):
    content, peaks = LAYOUTS[layout]
    traces = read(content)
    assert {trace.name: trace.peak_level for trace in traces} == peaks
    for trace in traces:
        assert trace.axis == pytest.approx(HZ)
        assert (trace.unit, trace.corrections) == ("dBm", ())
        assert (trace.detector, trace.rbw_hz) == (
            (None, None) if layout == "fieldfox" else ("peak", pytest.approx(1e6))
        )
    assert level_dbm(content, loss="10 dB", detector="peak", rbw="1 MHz") == pytest.approx(-10, abs=0.02)


@pytest.mark.parametrize("layout", LAYOUTS)
def test_a_file_that_is_cut_short_is_refused(layout):
    lines = LAYOUTS[layout][0].splitlines()
    last = max(at for at, line in enumerate(lines) if "-80" in line)
    with pytest.raises(rfmeas.InputError, match="cut short"):
        read("\n".join(lines[:last]))


@pytest.mark.parametrize(
    ("name", "names", "points", "unit", "detector", "rbw_hz", "first", "corrections"),
    [
        ("rs_fswp26_trace2.csv", ["Trace 2"], 1001, "dBm", "peak", 300e3, (9990009.99, -16.831743), ()),
        ("rs_fsh8.csv", ["Trace 1"], 631, "dBuV", "peak", 10e3, (200e6, 106.744781), ()),
        ("rs_fph_field.csv", ["Trace 1"], 711, "dBuV/m", "peak", 3e6, (600e6, 32.343651), ("transducer HE400A-UWB",)),
        ("keysight_n9343c.csv", ["Trace1"], 461, "dBm", "peak", 300, (325e6, -84.81234), ()),
        ("tektronix_rsa_spectrum.csv", ["Trace 1"], 801, "dBuV/m", "peak", 84852.8, (30e6, 36.78466), ()),
        (
            "keysight_n9912a_fieldfox_wifi.csv",
            ["SA Clear-Write", "SA Max Hold", "SA Min Hold", "SA Average"],
            *(401, "dBm", None, None, (2e9, -79.191024), ()),
        ),
    ],
)
def test_real_exports(samples, name, names, points, unit, detector, rbw_hz, first, corrections):
    traces = rfmeas.read_traces(samples / name)
    assert [trace.name for trace in traces] == names
    trace = traces[0]
    assert (trace.points, trace.unit, trace.detector, trace.corrections) == (points, unit, detector, corrections)
    assert (trace.rbw_hz, trace.axis[0], trace.levels[0]) == pytest.approx((rbw_hz, *first))


@pytest.mark.parametrize("name", ["keysight_n9918a_cable.csv", "rs_vna_coupler_s31.csv"])
def test_a_real_network_analyser_file_is_no_spectrum(samples, name):
    with pytest.raises(rfmeas.InputError, match="network analyser"):
        rfmeas.read_traces(samples / name)


@pytest.mark.parametrize(
    ("content", "corrections"),
    [
        (N9343C.replace("Offset,+0.0e+00", "Offset,-1.0e+01"), ("level offset -10 dB",)),
        (N9343C.replace("Corrections,OFF", "Corrections,ON"), ("correction 2",)),
        (FSH.replace("Offset;0,0", "Offset;20,5"), ("level offset 20.5 dB",)),
        (FPH.replace("Secondary Transducer,- - -", "Secondary Transducer,Pad"), ("transducer Pad",)),
        (FIELDFOX.replace("CORRECTION ", "CORRECTION ON"), ("correction",)),
        (SIDE_BY_SIDE.replace("Offset;0.0;dB", "Offset;3 dB"), ("level offset 3 dB",)),
    ],
    ids=range(6),
)
def test_corrections_in_the_levels_are_shown(content, corrections):
    assert {trace.corrections for trace in read(content)} == {corrections}
    with pytest.raises(rfmeas.InputError, match="already holds"):
        level_dbm(content, preamp="20 dB", detector="peak", rbw="1 MHz")


@pytest.mark.parametrize(
    ("content", "rbw_hz"),
    [
        # A Gaussian filter's widths at 6 dB, for noise and for impulses are 1.414, 1.0645 and 1.505 times that at 3 dB.
        (X_SERIES.replace("BW,3dB", "BW,6dB"), 1e6 / 1.414),
        (X_SERIES.replace("BW,3dB", "BW,Noise"), 1e6 / 1.0645),
        (X_SERIES.replace("BW,3dB", "BW,Impulse"), 1e6 / 1.505),
        (X_SERIES.replace("BW,3dB", "BW,Other"), None),
        (SIGNALVU.replace("Kaiser", "CISPR"), 1e6 / 1.414),
        (SIGNALVU.replace("Kaiser", "Other"), None),
        (EMC.replace("1414214,Hz", "9000,Hz,120000,Hz"), None),
        (FSH.replace("RBW;1000000;Hz", "RBW;300;kHz"), 300e3),
    ],
    ids=range(8),
)
def test_the_rbw_is_the_width_at_3_db(content, rbw_hz):
    assert read(content)[0].rbw_hz == (rbw_hz and pytest.approx(rbw_hz, rel=1e-3))


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (FSH + FIELDFOX, "several layouts"),
        ("Freq,Amplitude\n1,2\n", "no export"),
        (FIELDFOX.replace("SA Clear-Write,SA Max Hold", "S11,S21"), "network analyser"),
        (FIELDFOX.replace(",SA Max Hold", ""), "names no trace for this column"),
        (FIELDFOX.replace("! FREQ UNIT Hz\n", ""), "FREQ UNIT"),
        (N9343C_HEAD + rows("{f},{b},{a}"), "names no trace for this column"),
        (N9343C.replace("Offset,+0.0e+00", "Offset,ten"), "not a number of dB"),
        (N9343C.replace("Corrections,OFF", "Corrections,Maybe"), "neither on nor off"),
        (FSW_HEAD + FIRST + rows("{f};{b};{a}"), "above its maximum"),
        (FSW_HEAD + FIRST + rows("{f};{b};;{f};{a}"), "names no trace for this column"),
        (IN_TURN.replace("x-Unit;Hz", "x-Unit;dB"), "no unit of frequency or time"),
        (FPH_HEAD + rows("{f},{b},{a}"), "above its maximum"),
        (SIGNALVU_HEAD + rows("{f},{a}"), "the rows begin at -80 Hz"),
        (EMC.replace("XUnits,Hz\n", ""), "which column is the level"),
    ],
    ids=range(14),
)
def test_what_is_not_understood_is_refused(content, message):
    with pytest.raises(rfmeas.InputError, match=message):
        read(content)


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (FPH.replace("Math,Off", "Math,Trace - Memory"), "trace math on"),
        (N9343C.replace("Math,Off", "Math,A-B"), "trace math on"),
        (X_SERIES.replace("Math,Off", "Math,LogDiff"), "trace math on"),
        (FSH.replace("Max Hold", "Min Hold"), "least of its sweeps"),
        (FSH.replace("Max Hold", "Smooth"), 'trace mode "Smooth"'),
        (SIGNALVU.replace("PlusPeak", "-Peak"), "negative peak detector"),
        (SIGNALVU.replace("PlusPeak", "CISPRQPk"), "quasi-peak detector"),
        (SIGNALVU.replace("PlusPeak", "CISPRAvg"), "CISPR average detector"),
        (FIELDFOX.replace("CORRECTION ", "CORRECTION 3 tables"), "not known"),
        (N9343C.replace("Corrections,OFF", "Corrections,ON").replace("Unit,OFF", "Unit,dBuV/m"), "two units"),
        (IN_TURN.replace("AUTOPEAK", "OTHER"), "Trace 2 10.0 dB above the traces that can be used"),
    ],
    ids=range(11),
)
def test_a_trace_that_may_read_low_gives_no_level(content, message):
    with pytest.raises(rfmeas.InputError, match=message):
        level_dbm(content, {"test_duty": "100 %"}, loss="0 dB", included=[], detector="peak", rbw="1 MHz")


def test_a_lower_trace_that_gives_no_level_is_passed_over():
    assert level_dbm(IN_TURN.replace("MAXPEAK", "AVERAGE"), loss="0 dB") == pytest.approx(-20, abs=0.02)


def test_the_centres_of_bins_cover_the_whole_sweep():
    centres = 2382e6 + (np.arange(401) + 0.5) * 40e6 / 401
    content = FSW_HEAD + FIRST + rows("{f};{a}", centres)
    assert level_dbm(content, {"frequency": "2382-2422 MHz"}, loss="0 dB") == pytest.approx(-20, abs=0.02)
    with pytest.raises(rfmeas.InputError, match="not all of"):
        level_dbm(content, {"frequency": "2381.9-2422 MHz"}, loss="0 dB")
