"""A spreadsheet's value with the words, signs and scale of its number format, but never its rounding."""

import operator
import re
from dataclasses import dataclass
from functools import lru_cache

from rfmeas.files.grid import Exact

_TOKEN = re.compile(r'"[^"]*"|[\\_*].|\[[^\]]*\]|general|g/标准|g/標準|e[+-]0+|.', re.IGNORECASE | re.DOTALL)
_DIGITS = re.compile(r"[0#?@]|general|g/..|e[+-]0+", re.IGNORECASE)
_CONDITION = re.compile(r"\[(<=|>=|<>|<|>|=) *(-?\d+\.?\d*)\]")
_COMPARE = {
    "<": operator.lt,
    "<=": operator.le,
    ">": operator.gt,
    ">=": operator.ge,
    "=": operator.eq,
    "<>": operator.ne,
}


@dataclass(frozen=True)
class _Section:
    """The part of a format for one kind of value."""

    before: str = ""
    after: str = ""
    scale: float = 1.0
    condition: tuple[str, float] | None = None
    #: Whether it puts text among the digits, or digits next to them, so that another figure is shown.
    garbles: bool = False
    for_text: bool = False
    places: int = 0


def shown_number(value: float, number_format: str) -> str:
    """`2` in the format `0.0 "W"` is `2 W`."""
    sections = [section for section in _sections(number_format) if not section.for_text] or [_Section()]
    section = _section_for(value, sections)
    if section.garbles:
        return f"[{value:.15g} in the format {number_format}]"
    before, after, number = section.before, section.after, value * section.scale
    if value < 0 and section is not sections[0]:
        # This section writes the sign in its own way. The value's own sign is used in its place.
        before, after = re.sub(r"[-−–(▲△]\s*$|^\s*[-−–(]", "", before), after.removeprefix("-")
        after = after.replace(")", "", 1) if after.count(")") > (before + after).count("(") else after
    elif value == 0 and before.strip() in ("-", "–", "—"):
        before = ""
    text = Exact(f"{'' if before.strip() == '+' else before}{number:.15g}{after}".strip())
    text.places = section.places
    return text


def shown_text(text: str, number_format: str) -> str:
    """`2` in the format `@ "W"` is `2 W`."""
    section = next((section for section in _sections(number_format) if section.for_text), None)
    return f"{section.before}{text}{section.after}".strip() if section and text else text


def _section_for(value: float, sections: list[_Section]) -> _Section:
    if any(section.condition for section in sections):
        fitting = (
            each for each in sections if not each.condition or _COMPARE[each.condition[0]](value, each.condition[1])
        )
        return next(fitting, _Section())
    at = 1 if value < 0 else 2 if value == 0 else 0
    return sections[at if at < len(sections) else 0]


@lru_cache(maxsize=1024)
def _sections(number_format: str) -> tuple[_Section, ...]:
    parts: list[list[str]] = [[]]
    for token in _TOKEN.findall(number_format):
        if token == ";":
            parts.append([])
        else:
            parts[-1].append(token)
    return tuple(map(_section, parts))


def _section(tokens: list[str]) -> _Section:
    condition = next(((match[1], float(match[2])) for match in map(_CONDITION.fullmatch, tokens) if match), None)
    digits = [at for at, token in enumerate(tokens) if _DIGITS.fullmatch(token)]
    # A value that the format hides, or shows as a fraction, is taken as it is.
    if not digits or re.search(r"[0#?]/[\d#?]", "".join(token[0] for token in tokens)):
        return _Section(condition=condition)
    first, last = digits[0], digits[-1] + 1
    first -= tokens[first - 1 : first] == ["."]
    thousands = 0
    while tokens[last : last + 1] in (["."], [","]):
        thousands, last = thousands + (tokens[last] == ","), last + 1
    before, after = ("".join(map(_literal, part)) for part in (tokens[:first], tokens[last:]))
    among = "".join(_literal(token) for token in tokens[first:last] if not (_DIGITS.fullmatch(token) or token in ".,"))
    garbles = bool(among.strip(" '\xa0") or re.search(r"\d[.,]?$", before) or re.match(r"[.,]?\d", after))
    decimals = re.fullmatch(r"[^.]*\.([0#?]+)", "".join(tokens[first:last]))
    scale = 100 ** tokens.count("%") / 1000**thousands
    return _Section(before, after, scale, condition, garbles, "@" in tokens, len(decimals[1]) if decimals else 0)


def _literal(token: str) -> str:
    """What a token shows. A bare per cent sign scales the number too; one in quotes is only a label."""
    if token.startswith("[$"):
        return token[2:-1].partition("-")[0]
    if token[0] in "[_*":
        return ""
    return " %" if token == "%" else token[1:-1] if token[0] == '"' else token[-1]
