"""The tables of RSS-102, laid out as printed."""

from collections.abc import Mapping

import numpy as np

from rfmeas.model.device import Population
from rfmeas.rules.clauses import far_field
from rfmeas.rules.clauses.tables import Table, f

# fmt: off
SAR_DISTANCES_MM = np.array([5.0, 10, 15, 20, 25, 30, 35, 40, 45, 50])
SAR_FREQUENCIES_MHZ = np.array([300.0, 450, 835, 1900, 2450, 3500, 5800])
# Exemption limits in mW. The first row holds below 300 MHz too, and the last column beyond 50 mm.
SAR_EXEMPTION_MW = {
    # Issue 5, Table 1
    5: np.array([
        # 5   10   15   20   25   30   35   40   45   50 mm
        [71, 101, 132, 162, 193, 223, 254, 284, 315, 345],  # 300 MHz
        [52,  70,  88, 106, 123, 141, 159, 177, 195, 213],  # 450
        [17,  30,  42,  55,  67,  80,  92, 105, 117, 130],  # 835
        [ 7,  10,  18,  34,  60,  99, 153, 225, 316, 431],  # 1900
        [ 4,   7,  15,  30,  52,  83, 123, 173, 235, 309],  # 2450
        [ 2,   6,  16,  32,  55,  86, 124, 170, 225, 290],  # 3500
        [ 1,   6,  15,  27,  41,  56,  71,  85,  97, 106],  # 5800
    ], dtype=float),
    # Issue 6, Table 11
    6: np.array([
        # 5   10   15   20   25   30   35   40   45   50 mm
        [45, 116, 139, 163, 189, 216, 246, 280, 319, 362],  # 300 MHz
        [32,  71,  87, 104, 124, 147, 175, 208, 248, 296],  # 450
        [21,  32,  41,  54,  72,  96, 129, 172, 228, 298],  # 835
        [ 6,  10,  18,  33,  57,  92, 138, 194, 257, 323],  # 1900
        [ 3,   7,  16,  32,  56,  89, 128, 170, 209, 245],  # 2450
        [ 2,   6,  15,  29,  50,  72,  94, 114, 134, 158],  # 3500
        [ 1,   5,  13,  23,  32,  41,  54,  74, 102, 128],  # 5800
    ], dtype=float),
}
# The cells that were seen in a source, as frequencies by distances.
CONFIRMED_CELLS = {5: ((2450,), (5, 10)), 6: ((2450, 5800), (5, 10, 15, 20, 25))}

# Issue 5, 2.5.2. E.i.r.p. in W. Each row holds from its first frequency to just below its second.
EIRP_EXEMPTION_W = Table(
    (0.003,  20,       1),
    (20,     48,       4.49 / f**0.5),
    (48,     300,      0.6),
    (300,    6000,     1.31e-2 * f**0.6834),
    (6000,   300_000,  5),
    edge="starts",
)

# Issue 5, Table 4. Power density in W/m²; below 10 MHz, E in V/m and H in A/m.
PUBLIC_S = Table(
    (10,       20,       2),
    (20,       48,       8.944 / f**0.5),
    (48,       300,      1.291),
    (300,      6000,     0.02619 * f**0.6834),
    (6000,     150_000,  10),
    (150_000,  300_000,  6.67e-5 * f),
)
PUBLIC_E = Table((0.003, 10, 83), (1.1, 10, 87 / f**0.5))
PUBLIC_H = Table((0.003, 10, 90), (0.1, 10, 0.73 / f))

# Issue 5, Table 6.
CONTROLLED_S = Table(
    (10,       20,       10),
    (20,       48,       44.72 / f**0.5),
    (48,       100,      6.455),
    (100,      6000,     0.6455 * f**0.5),
    (6000,     150_000,  50),
    (150_000,  300_000,  3.33e-4 * f),
)
CONTROLLED_E = Table((0.003, 10, 170), (1.29, 10, 193 / f**0.5))
CONTROLLED_H = Table((0.003, 10, 180), (0.1, 10, 1.6 / f))
# fmt: on
LEVELS: Mapping[Population, far_field.Limits] = {
    "general": far_field.Limits(PUBLIC_S, PUBLIC_E, PUBLIC_H),
    "occupational": far_field.Limits(CONTROLLED_S, CONTROLLED_E, CONTROLLED_H),
}
