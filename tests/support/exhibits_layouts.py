"""The tables that labs print, each as its columns in order."""

from dataclasses import dataclass, replace
from math import sqrt

from support.exhibits_columns import (
    BY_DECIBELS,
    BY_FACTORS,
    CM,
    D01,
    DBI,
    DBM,
    DUTY,
    EIRP_MW,
    ERP20,
    ERP_MW,
    ERP_THRESHOLD,
    EXCLUDED,
    EXCLUSION,
    FCC,
    FIELD_SLIPS,
    GHZ,
    ISED,
    MEAN_SLIPS,
    MEASURED,
    MHZ,
    MM,
    MODE,
    MW,
    PTH,
    ROUNDED_EXCLUSION,
    RSS,
    S_RATIO,
    S_VERDICT,
    SUMMED_DBM,
    TARGET,
    THREE,
    TO_ERP,
    TOLERANCE,
    TUNE_UP,
    Column,
    S,
    X,
    decibels,
    density,
    fcc_limit,
    linear,
    ratio,
    safe_distance,
    some,
    sphere,
    verdict,
)


@dataclass(frozen=True)
class Layout:
    columns: tuple[Column, ...]
    power_dbm: tuple[float, float] = (5, 30)
    distances: tuple[float, ...] = (20, 20, 20, 25, 30, 50)
    titles: tuple[str, ...] = ("",)
    #: The column that is added up in a last row.
    summed: str | None = None
    #: The one shape that such tables have, if they have but one.
    shape: str | None = None
    least_rows: int = 1


LAYOUTS = {
    "mpe": Layout((MODE, MHZ, *BY_FACTORS, CM, S, FCC, S_RATIO, S_VERDICT)),
    "mpe-eirp": Layout((MODE, MHZ, *BY_DECIBELS, CM, S, FCC, S_RATIO, S_VERDICT), power_dbm=(10, 33)),
    "mpe-tune-up": Layout(
        (
            *(MODE, MHZ, TARGET, TOLERANCE, SUMMED_DBM, *BY_FACTORS[2:]),
            *(density("mW/cm²", names="Power density at 20 cm|S @ 20 cm|Pd at 20cm"), FCC, S_VERDICT),
        ),
        distances=(20,),
    ),
    "mpe-duty": Layout(
        (
            *(MODE, MHZ, Column("burst", TUNE_UP, "dBm"), DUTY),
            Column(
                "dbm",
                "Tune-Up Time-Averaged Power|Time-Averaged Power",
                "dBm",
                lambda r: r.burst + decibels(r.duty / 100),
                MEAN_SLIPS,
            ),
            *(some(replace(MW, names="Time-Averaged Power")), *BY_FACTORS[3:], CM, S, FCC),
        ),
        power_dbm=(20, 33),
    ),
    "mpe-margin": Layout(
        (
            *(MODE, MHZ, *BY_DECIBELS, CM, S, FCC),
            Column("percent", "% of the FCC limit|% of limit", "", lambda r: 100 * r.s / r.limit, share=0.5),
            Column("margin", "Margin|Margin of Compliance", "dB", lambda r: decibels(r.limit / r.s)),
        )
    ),
    "mpe-occupational": Layout(
        (MODE, MHZ, *BY_FACTORS, CM, S, Column("limit", "Limit", "mW/cm²", lambda r: 5 * fcc_limit(r.f)), S_RATIO),
        power_dbm=(25, 40),
        titles=("Limits for Occupational/Controlled Exposure",),
    ),
    "sum": Layout(
        (MODE, MHZ, *BY_FACTORS, CM, S, FCC, some(S_RATIO, 1)),
        power_dbm=(15, 26),
        summed="ratio",
        shape="()",
        least_rows=2,
    ),
    "safe-distance": Layout(
        (MODE, MHZ, *BY_FACTORS, FCC, safe_distance("cm", 1, lambda r: r.limit)), power_dbm=(20, 40)
    ),
    "highest-gain": Layout(
        (
            *(MODE, MHZ, *BY_FACTORS, CM, S, FCC),
            Column(
                "highest",
                "Maximum allowable antenna gain|Max gain allowed",
                "dBi",
                lambda r: decibels(r.limit * sphere(r) / r.mw),
                {"occupational-limit-for-public": lambda r: decibels(5 * r.limit * sphere(r) / r.mw)},
            ),
        )
    ),
    "field": Layout(
        (
            *(MODE, MHZ, *BY_FACTORS),
            Column("e", "E-field strength At 20 cm", "V/m", lambda r: sqrt(0.03 * r.eirp_mw) / 0.2, FIELD_SLIPS),
            # 1999/519/EC, from 400 MHz.
            Column("limit", "Limit|E-field Limit", "V/m", lambda r: 1.375 * sqrt(r.f) if r.f < 2000 else 61),
            verdict(lambda r: r.e <= r.limit),
        ),
        distances=(20,),
        titles=("EN 62311", "1999/519/EC", ""),
    ),
    "radiated": Layout(
        (
            *(MODE, MHZ, Column("dbuv", "Field strength at 3 m|Field Strength @3m", "dBuV/m")),
            Column("eirp", "EIRP", "dBm", lambda r: r.dbuv - r.at_3_m),
            *(replace(EIRP_MW, slips={}), CM, replace(S, slips={}), FCC),
        ),
        power_dbm=(-5, 18),
    ),
    "exclusion": Layout((MODE, GHZ, some(MEASURED), DBM, MW, MM, EXCLUSION, THREE, EXCLUDED), **D01),
    "exclusion-rounded": Layout((MODE, GHZ, DBM, MW, MM, ROUNDED_EXCLUSION, THREE, EXCLUDED), **D01),
    "sar-based": Layout(
        (
            *(MODE, MHZ, *TO_ERP, ERP_MW, CM, ERP20, X, PTH),
            replace(ratio(lambda r: max(r.mw, r.erp_mw)), names="Ratio"),
            verdict(lambda r: max(r.mw, r.erp_mw) <= r.limit, "Result|Result Option B", ("exempt", "not exempt")),
        ),
        power_dbm=(-5, 12),
        distances=(0.5, 0.5, 1, 1.5, 2.5, 5),
        titles=("", "§ 1.1307(b)(3)(i)(B)"),
    ),
    "mpe-based": Layout(
        (
            *(MODE, MHZ, *TO_ERP, Column("erp_w", "ERP", "W", lambda r: linear(r.erp) / 1000)),
            *(replace(CM, unit="m"), ERP_THRESHOLD, ratio(lambda r: r.erp_w), verdict(lambda r: r.erp_w <= r.limit)),
        ),
        power_dbm=(12, 28),
        distances=(0.2, 0.2, 0.25, 0.3, 0.5),
        titles=("", "§ 1.1307(b)(3)(i)(C)"),
    ),
    "ised-density": Layout((MODE, MHZ, *BY_FACTORS, CM, density("W/m²", 10), ISED, S_RATIO, S_VERDICT), titles=RSS),
    "ised-exemption": Layout(
        (
            *(MODE, MHZ, *BY_DECIBELS[:-1], EIRP_MW),
            Column("limit", "Limit|Exemption Limit", "mW", lambda r: 13.1 * r.f**0.6834),
            verdict(lambda r: r.eirp_mw <= r.limit),
        ),
        titles=RSS,
    ),
    "ised-distance": Layout(
        (
            *(MODE, MHZ, *BY_DECIBELS, replace(ISED, names="S|Limit")),
            safe_distance("m", 0.01, lambda r: r.limit / 10, "d|Minimum distance|Compliance Boundary"),
        ),
        power_dbm=(24, 43),
        titles=RSS,
    ),
}

AREA = Column("area", "Antenna Surface Area (Sa)|Antenna Surface Area", "m²", lambda r: r.pi * r.diameter**2 / 4)
# OET Bulletin 65: a dish, and a station with a feeder. 1 W/m² is 0.1 mW/cm².
LAYOUTS["dish"] = Layout(
    (
        *(Column("diameter", "Antenna Diameter (D)|Antenna Diameter", "m"), Column("ku", "Frequency", "GHz"), AREA),
        *(Column("watts", "Transmit Power at Flange (P)|Power", "W"), Column("dish_dbi", "Antenna Gain", "dBi")),
        Column("efficiency", "Antenna Aperture Efficiency"),
        Column("near", "Near Field Power Density", "mW/cm²", lambda r: 0.4 * r.efficiency * r.watts / r.area),
        Column(
            "surface",
            "Main Reflector Region|Power Density at Reflector Surface",
            "mW/cm²",
            lambda r: 0.4 * r.watts / r.area,
            {"surface-factor-2-for-4": lambda r: 0.2 * r.watts / r.area},
        ),
    ),
    power_dbm=(33, 50),
    shape="side",
)
LAYOUTS["feeder"] = Layout(
    (
        *(MODE, MHZ, Column("output", "Transmitter power|Output Power", "dBm")),
        Column("loss", "Cable loss|Feedline loss", "dB"),
        Column(
            "dbm",
            "Power input to the antenna|Adjusted Power",
            "dBm",
            lambda r: r.output - r.loss,
            {"loss-added": lambda r: r.output + r.loss},
        ),
        *(some(replace(MW, names="Power input to the antenna")), *BY_FACTORS[3:], CM, S, FCC),
    )
)
# A manual's table of distances by antenna, which prints no power.
LAYOUTS["distance-by-gain"] = Layout(
    (
        DBI,
        Column(
            "safe",
            "Minimum Distance from Antenna",
            "cm",
            lambda r: sqrt(800 * linear(r.dbi) / (4 * r.pi)),
            {"row-out-of-line": lambda r: sqrt(8000 * linear(r.dbi) / (4 * r.pi))},
        ),
        Column("inches", "Minimum Distance from Antenna", "inch", lambda r: r.safe / 2.54),
    ),
    shape="()",
    least_rows=4,
)
