"""Text with raised or struck-out parts as plain text, in which no such part can pass for a digit of a figure."""

import re
from collections.abc import Iterable
from itertools import groupby
from typing import Literal

Style = Literal["plain", "raised", "struck"]
Run = tuple[str, Style]

_ONE_MARK = r"[(\[]?(?:(?:note|注) ?)?(?:\d{1,2}|[a-z]|[*†‡§#]+)[)\]]?"
_FOOTNOTE_MARK = re.compile(rf"(?:{_ONE_MARK}(?:, ?| )?){{1,4}}", re.IGNORECASE)
_TIMES_TEN = re.compile(r"(?<=\d) ?[x×·*] ?10$")


def plain_text(runs: Iterable[Run]) -> str:
    """Footnote marks are left out. Any other raised or struck-out figure stays in a form that no quantity reads."""
    joined = [("".join(text for text, _ in group), style) for style, group in groupby(runs, lambda run: run[1])]
    if len({style for text, style in joined if text.strip()}) < 2:
        return "".join(text for text, _ in joined).strip()
    result = ""
    for (text, style), (following, _) in zip(joined, [*joined[1:], ("", "plain")], strict=True):
        if style == "raised" and text.strip():
            result = _with_raised(result, text.strip(), text[len(text.rstrip()) :] + following)
            result += " " * text[-1].isspace()
        elif style == "struck" and text.strip():
            result += f"[struck out: {text.strip()}]"
        else:
            result += text
    return result.strip()


def _with_raised(before: str, raised: str, after: str) -> str:
    end, raised = before[-20:], raised.replace("−", "-").replace("–", "-")
    if re.fullmatch(r"[+-]?\d{1,2}", raised) and (times_ten := _TIMES_TEN.search(end)):
        return f"{before.removesuffix(times_ten[0])}e{raised}"
    if raised == "2" and re.search(r"/ ?[cm]?m$", end):
        return before + "²"
    may_be_exponent = raised.isdigit() and raised != "1" and re.search(r"(?<![\d.,])10$", end)
    inside_figure = re.search(r"\d[.,]?$", end) and re.match(r"[.,]?\d", after)
    if _is_footnote_mark(raised) and not may_be_exponent and not inside_figure:
        return before
    return f"{before}^{raised}" if re.match(r"[-+.,]?\d", raised) else before + raised


def _is_footnote_mark(text: str) -> bool:
    """Three digits are a figure, and two letters or a unit's letter are a word."""
    return bool(_FOOTNOTE_MARK.fullmatch(text)) and not re.search(r"\d{3}|^(?![Nn]ote|NOTE).*[A-Za-z]{2}|[WmkM]", text)
