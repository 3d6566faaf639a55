"""The words in which labs say that a row passes or fails."""

import re

import numpy as np

from rfmeas.auditing.printed import Series
from rfmeas.files.power_table.vocabulary import FAILED
from rfmeas.rules.clauses.arrays import Array

_PASSED = (
    r"p|pass(ed|es)?|ok|exempt(ed)?|excluded|complie[sd]|complian(t|ce)|comply|conforms?|(satisfies|meets)( \w+){0,3}"
    r"|not? (required|needed|necessary)|合格|通过|適合|적합|bestanden|✓|√"
)
_FAILED = (
    rf"{FAILED}|(does )?not (comply|conform|excluded|exempted)|exceeds( \w+){{0,3}}|potential hazard"
    r"|required|needed|f|✗|✘"
)
_ANSWERS = ("yes", "y", "no", "n")
#: Under these headings "No" is the good answer.
_ASKS_FOR_MORE = r"requir|need|necessar|exceed"
#: And under these "Yes" is.
_ASKS_IF_IT_PASSES = r"exempt|exclu|compl[iy]|conform|pass|result|verdict|meet|satisf|within|(below|under) (the )?limit"


def _word(text: str) -> str:
    return text[:40].lower().strip(" .!*")


def holds_verdicts(series: Series) -> bool:
    """Whether a column's cells are verdicts, whatever its heading."""
    words = {_word(text) for text in set(series.texts)} - {"", "✓", "√", "ok", "p", "f", "required", "not required"}
    return bool(words) and all(re.fullmatch(f"{_PASSED}|{_FAILED}", each) for each in words)


def may_hold_verdicts(series: Series) -> bool:
    """Whether a column's cells are all words such as "Yes" or "OK", which may be about something else."""
    words = {_word(text) for text in set(series.texts)} - {""}
    return bool(words) and all(each in _ANSWERS or re.fullmatch(f"{_PASSED}|{_FAILED}", each) for each in words)


def verdicts_in(series: Series) -> Array:
    """1 for a pass, 0 for a failure, and NaN for any other word."""
    reversed_ = bool(re.search(_ASKS_FOR_MORE, series.words))

    def read(text: str) -> float:
        word = _word(text)
        if word in _ANSWERS:
            # "SAR test: No" means that none is needed.
            is_clear = reversed_ or re.search(_ASKS_IF_IT_PASSES, series.words)
            return float(word.startswith("y") != reversed_) if is_clear else np.nan
        return 1.0 if re.fullmatch(_PASSED, word) else 0.0 if re.fullmatch(_FAILED, word) else np.nan

    known = {text: read(text) for text in set(series.texts)}
    return np.array([known[text] for text in series.texts])
