"""Seeded lab exhibits: right ones, rounded in the ways that labs round, and ones with a planted slip."""

import csv
import math
import random
from dataclasses import dataclass, replace
from decimal import ROUND_DOWN, ROUND_HALF_UP, Decimal

from support.exhibits_layouts import LAYOUTS

CHANNELS = {
    "BLE": (2402, 2440, 2480),
    "802.11b": (2412, 2437, 2462),
    "802.11a": (5180, 5240, 5745, 5825),
    "LoRa": (902.3, 915, 927.5),
    "SRD": (433.92,),
    "WCDMA V": (826.4, 836.6),
    "LTE 12": (699.7, 707.5),
    "LTE 4": (1710.7, 1732.5),
    "LTE 2": (1850.7, 1880),
}
#: Slips that any figure can have.
ANYWHERE = ("power-of-ten", "does-not-follow", "digits-swapped", "truncated")
#: Slips of a digit or less. They are planted only where no rounding of the parents explains them.
SLIGHT = ("truncated", "distance-rounded-down", "limit-rounded-up", "dipole-constant")
#: Slips that a lab makes in every row.
WHOLE_COLUMN = ("unstated-duty",)


@dataclass(frozen=True)
class Habits:
    """How one lab computes and prints."""

    from_printed: bool
    #: Significant digits, or None for fixed decimals.
    digits: int | None
    decimals: int
    db_decimals: int
    drops_zeros: bool
    #: The spreadsheet holds more digits of the gain than it shows.
    unseen_digits: bool
    #: Units in `()` or `[]`, in a row of their own or in the cells; or the whole table on its side.
    shape: str
    constants: dict


@dataclass(frozen=True)
class Exhibit:
    rows: list[list[str]]
    habits: Habits
    #: The cells that hold the slip, such as `D2`. A right table has none.
    planted: frozenset[str] = frozenset()
    #: The planted column, and whether the cells that depend on it were computed from the wrong figure.
    key: str | None = None
    carried: bool = False

    def write(self, path):
        with path.open("w", newline="", encoding="utf-8") as file:
            csv.writer(file).writerows(self.rows)
        return path


class Row:
    """Gives a formula its parents, and computes those that are not known yet."""

    def __init__(self, lab, known):
        self.lab, self.known = lab, dict(known)

    def __getattr__(self, key):
        if key not in self.known:
            if key not in self.lab.columns or not self.lab.columns[key].formula:
                raise AttributeError(key)
            self.known[key] = self.lab.carry(key, self.lab.columns[key].formula(self))
        return self.known[key]


class Lab:
    """One table's columns, habits and inputs, all drawn from the seed."""

    def __init__(self, name, seed, rows=None):
        self.draw = draw = random.Random(f"{name} {seed}")
        self.layout = LAYOUTS[name]
        self.columns = {column.key: column for column in self.layout.columns}
        self.shown = [column for column in self.layout.columns if draw.random() < column.share]
        self.habits = Habits(
            from_printed=draw.random() < 0.4,
            digits=draw.choice((None, None, None, 3, 4)),
            decimals=draw.choice((2, 2, 3, 4)),
            db_decimals=draw.choice((1, 2, 2, 2)),
            drops_zeros=draw.random() < 0.25,
            unseen_digits=draw.random() < 0.2,
            shape=draw.choice(("()",) * 5 + ("[]", "[]", "row", "cells", "side")),
            constants={
                "pi": draw.choice((math.pi, math.pi, 3.14, 3.1416)),
                "dipole": draw.choice((2.15, 2.15, 10 * math.log10(1.64))),
                "at_3_m": draw.choice((95.2, 95.23, 104.77 - 20 * math.log10(3))),
            },
        )
        if rows or self.layout.shape:
            self.habits = replace(self.habits, shape=self.layout.shape or "()")
        count = rows or (1 if self.habits.shape == "side" else draw.randint(self.layout.least_rows, 6))
        distance = draw.choice(self.layout.distances)
        modes = draw.sample(list(CHANNELS), count) if count <= 6 else draw.choices(list(CHANNELS), k=count)
        self.inputs = [self._inputs(mode, distance) for mode in modes]
        self.title = draw.choice(self.layout.titles)
        self.names = [draw.choice(column.names.split("|")) for column in self.shown]
        self.square = draw.choice(("²", "2", "^2"))
        # A lab that works from printed figures may still take some of them from the spreadsheet's memory.
        mixed = draw.random() < 0.4
        self.retyped = {c.key for c in self.shown if self.habits.from_printed and (not mixed or draw.random() < 0.5)}

    def _inputs(self, mode, distance):
        draw, habits = self.draw, self.habits
        mhz = draw.choice(CHANNELS[mode])
        dbm = round(draw.uniform(*self.layout.power_dbm), draw.choice((0, 1, habits.db_decimals)))
        tolerance = draw.choice((0.5, 1, 1, 1.5, 2))
        drawn = {
            "mode": mode,
            "f": mhz,
            "ghz": mhz / 1000,
            "d": distance,
            "dbm": dbm,
            "burst": dbm,
            "target": dbm - tolerance,
            "tolerance": tolerance,
            "measured": round(dbm - draw.uniform(0.3, 1.9), habits.db_decimals),
            "dbuv": round(dbm + 95 + draw.random(), habits.db_decimals),
            "dbi": round(draw.uniform(-3, 8), 4 if habits.unseen_digits else habits.db_decimals),
            "duty": draw.choice((100, 50, 25, 12.5, 80)),
            "three": 3,
            "output": dbm,
            "loss": tolerance,
            "diameter": (diameter := 1.2 * tolerance),
            "ku": 14.25,
            "watts": round(10 ** (dbm / 10 - 3)),
            "efficiency": 0.65,
            "dish_dbi": round(10 * math.log10(0.65 * (math.pi * diameter * 14.25 / 0.2998) ** 2), 2),
        }
        computed = {key for key, column in self.columns.items() if column.formula}
        return {key: value for key, value in drawn.items() if key not in computed} | habits.constants

    def text(self, key, value, rounding=ROUND_HALF_UP):
        """The figure as this lab prints it."""
        column, habits = self.columns[key], self.habits
        if isinstance(value, str):
            return value
        if column.decimals is not None:
            places = column.decimals
        elif column.unit.startswith("dB"):
            places = habits.db_decimals
        elif not column.formula:
            return f"{value:g}"
        else:
            lead = math.floor(math.log10(abs(value))) if value else 0
            # With fixed decimals, a lab adds enough of them to show a small figure.
            places = max(habits.digits - 1 - lead, 0) if habits.digits else max(habits.decimals, 1 - lead)
        text = f"{Decimal(f'{value:.12g}').quantize(Decimal(10) ** -places, rounding) + 0:f}"
        return text.rstrip("0").rstrip(".") if habits.drops_zeros and "." in text else text

    def carry(self, key, value):
        """The figure that later columns are computed from."""
        rounded = key in self.retyped and not isinstance(value, str)
        return float(self.text(key, value)) if rounded else value

    def texts(self, known):
        row = Row(self, known)
        return {column.key: self.text(column.key, getattr(row, column.key)) for column in self.shown}

    def exhibit(self, texts, total=None, planted=(), **about):
        """Lay the rows out. `planted` holds pairs of a row's index and a column's key."""
        shape = self.habits.shape
        units = [column.unit.replace("²", self.square) for column in self.shown]
        body = [list(row.values()) for row in texts]
        pairs = list(zip(self.names, units, strict=True))
        if shape == "side":
            head, body = [], [[name, cell, unit] for (name, unit), cell in zip(pairs, body[0], strict=True)]
        elif shape == "row":
            head = [self.names, [unit and f"({unit})" for unit in units]]
        elif shape == "cells":
            head = [self.names]
            body = [[f"{cell} {unit}".strip() for cell, unit in zip(row, units, strict=True)] for row in body]
        else:
            head = [[f"{name} {shape[0]}{unit}{shape[1]}" if unit else name for name, unit in pairs]]
        head = [[self.title]] * bool(self.title) + head
        if total:
            body.append(["Total", *(total * (column.key == self.layout.summed) for column in self.shown[1:])])
        places = [(at, list(texts[0]).index(key)) for at, key in planted]
        places = [(column, 1) for _, column in places] if shape == "side" else places
        cells = frozenset(f"{chr(65 + column)}{len(head) + at + 1}" for at, column in places)
        return Exhibit(head + body, self.habits, cells, **about)

    def total(self, rows, factor=1):
        key = self.layout.summed
        return key and self.text(key, factor * sum(getattr(Row(self, known), key) for known in rows))


def right_exhibit(layout, seed, rows=None):
    lab = Lab(layout, seed, rows)
    return lab.exhibit([lab.texts(known) for known in lab.inputs], lab.total(lab.inputs))


def kinds_of(layout):
    """The kinds of slip that the layout can hold."""
    own = {kind for column in LAYOUTS[layout].columns if column.share for kind in column.slips}
    return sorted({*own, *ANYWHERE, "headings-swapped", *["wrong-sum"] * bool(LAYOUTS[layout].summed)})


def wrong_exhibit(layout, kind, seed):
    """A table with one slip of this kind, or None if no table drawn shows one that is larger than its rounding."""
    plant = {"wrong-sum": _wrong_sum, "headings-swapped": _swapped}.get(kind, _wrong_figure)
    tries = (plant(Lab(layout, f"{kind} {seed} {attempt}"), kind) for attempt in range(40))
    return next(filter(None, tries), None)


def _wrong_sum(lab, kind):
    texts, key = [lab.texts(known) for known in lab.inputs], lab.layout.summed
    total = lab.total(lab.inputs[:-1])
    slack = sum(_half_digit(each) for each in [total, *(row[key] for row in texts)])
    if float(texts[-1][key]) < 4 * slack:
        return None
    return lab.exhibit(texts, total, [(len(texts), key)], key="total")


def _swapped(lab, kind):
    """The last two results stand under each other's headings."""
    results = [column for column in lab.shown if column.formula and column.key != "verdict"]
    if len(results) < 2:
        return None
    first, second = (column.key for column in results[-2:])
    texts = [lab.texts(known) for known in lab.inputs]
    for known, row in zip(lab.inputs, texts, strict=True):
        if not (_shows(lab, known, first, row[second], kind) and _shows(lab, known, second, row[first], kind)):
            return None
        row[first], row[second] = row[second], row[first]
    planted = [(at, key) for at in range(len(texts)) for key in (first, second)]
    return lab.exhibit(texts, None, planted, key=f"{first}, {second}")


def _wrong_figure(lab, kind):
    columns = [c for c in lab.shown if kind in c.slips or (kind in ANYWHERE and c.formula and c.key != "verdict")]
    needs_measured = kind in ("mw-from-wrong-column", "other-power-column")
    if not columns or (needs_measured and not any(column.key == "measured" for column in lab.shown)):
        return None
    column, carried = lab.draw.choice(columns), lab.draw.random() < 0.5
    places = range(len(lab.inputs)) if kind in WHOLE_COLUMN else [lab.draw.randrange(len(lab.inputs))]
    rows, texts = list(lab.inputs), [lab.texts(known) for known in lab.inputs]
    for at in places:
        wrong = _miscompute(lab, column, kind, Row(lab, rows[at]))
        if wrong is None or not _shows(lab, rows[at], column.key, lab.text(column.key, wrong), kind):
            return None
        if carried:
            rows[at] = rows[at] | {column.key: lab.carry(column.key, wrong)}
            texts[at] = lab.texts(rows[at])
        texts[at][column.key] = lab.text(column.key, wrong)
    return lab.exhibit(texts, lab.total(rows), [(at, column.key) for at in places], key=column.key, carried=carried)


def _miscompute(lab, column, kind, row):
    right, in_db = column.formula(row), column.unit.startswith("dB")
    if kind in ("truncated", "distance-rounded-down"):
        wrong = float(lab.text(column.key, right, ROUND_DOWN))
    elif kind == "power-of-ten":
        power = lab.draw.choice((-3, -1, -1, 1, 1, 3))
        wrong = right + 10 * power if in_db else right * 10**power
    elif kind == "does-not-follow":
        factor = lab.draw.uniform(1.1, 3) ** lab.draw.choice((-1, 1))
        wrong = right + 10 * math.log10(factor) if in_db else right * factor
    elif kind == "digits-swapped":
        text = list(lab.text(column.key, right))
        digits = [at for at, sign in enumerate(text) if sign in "123456789"]
        if len(digits) < 2:
            return None
        text[digits[0]], text[digits[1]] = text[digits[1]], text[digits[0]]
        wrong = float("".join(text))
    else:
        wrong = column.slips[kind](row)
    if isinstance(wrong, str):
        return wrong
    # Nobody prints a negative power, an exponent of hundreds or a level beyond any radio.
    absurd = abs(wrong) > 70 if in_db else wrong <= 0 or (column.key == "x" and wrong > 10)
    return None if absurd else wrong


def _half_digit(text):
    return 0.5 * 10.0 ** -len(text.partition(".")[2])


def _shows(lab, known, key, wrong, kind):
    """Whether `wrong` lies beyond all that the rounding of the other printed figures allows.

    Frequency, distance and duty are exact. Unless the slip is slight, it must be a further 3 % or 0.15 dB off.
    """
    column, printed = lab.columns[key], lab.texts(known)
    figures = {
        each.key: printed[each.key]
        for each in lab.shown
        if each.key not in (key, "verdict") and (each.formula or each.unit.startswith("dB"))
    }
    middle = known | {name: float(text) for name, text in figures.items()}
    right = column.formula(Row(lab, middle))
    nudged = []
    for name, text in figures.items():
        step = _half_digit(text) + (0.05 * abs(middle[name]) if key == "verdict" else 0)
        nudged.append([column.formula(Row(lab, middle | {name: middle[name] + sign * step})) for sign in (-1, 1)])
    if key == "verdict":
        return all(word != wrong for pair in nudged for word in pair)
    slack = sum(max(abs(each - right) for each in pair) for pair in nudged) + _half_digit(wrong)
    share, db = (0.001, 0.005) if kind in SLIGHT else (0.03, 0.15)
    slack += db if column.unit.startswith("dB") else share * abs(right)
    # Labs print the exclusion value with the rule's rounding and without it, so neither is a slip.
    rivals = [float(printed["mw"]) / known["d"] * math.sqrt(known["ghz"])] if key == "value" else []
    rivals += [math.floor(float(printed["mw"]) + 0.5) / known["d"] * math.sqrt(known["ghz"]) for _ in rivals]
    return all(abs(float(wrong) - each) > slack for each in (right, *rivals))
