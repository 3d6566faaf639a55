"""Users' text, made safe for each place that it goes."""

import re


def printable(text: str) -> str:
    """Text without the control characters that XML forbids and a terminal would obey, or that turn the text around."""
    return re.sub("[\x00-\x09\x0b-\x1f\x7f-\x9f\u202a-\u202e\u2066-\u2069\ud800-\udfff\ufffe\uffff]", " ", text)


def csv_text(text: str) -> str:
    """Text that a spreadsheet will not take for a formula."""
    return f"'{printable(text)}" if text.lstrip().startswith(("=", "+", "-", "@")) else printable(text)
