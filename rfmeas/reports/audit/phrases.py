"""The words that every form of an audit shares."""

import math
import re
from collections import Counter
from collections.abc import Sequence

from rfmeas.auditing.outcome import Address, Audit, Effect, Slip
from rfmeas.reports.lines import Tone

SCOPE = "An audit checks a table's arithmetic. It does not show that the inputs are true, or that the device passes."
EFFECT_PHRASES: dict[Effect, str] = {
    "verdict": "changes the verdict",
    "understated": "understates the exposure, but the verdict stands",
    "overstated": "overstates the exposure, but the verdict stands",
    "rounding": "is a matter of rounding only",
}
#: A longer list of cells names its first members only.
_MOST_CELLS = 12


def counted(count: int, noun: str) -> str:
    """`1 slip`, `2 slips`."""
    return f"{count:,} {noun}{'s' * (count != 1)}"


def outcome(audit: Audit) -> str:
    """What the audit came to. It speaks of the arithmetic, and never says that the device passes."""
    effects = Counter(slip.effect for slip in audit.slips)
    figures = counted(audit.checked, "recomputed figure")
    if audit.passed:
        text = f"NO SLIP in {figures}" + (f", apart from {effects['rounding']:,} of rounding" * bool(audit.slips))
    else:
        text = f"{counted(len(audit.slips) - effects['rounding'], 'slip').upper()} in {figures}"
        text += f", and {effects['rounding']:,} more of rounding only" * bool(effects["rounding"])
        changing = effects["verdict"]
        text += f". {changing or 'None'} {'change' if changing > 1 else 'changes'} the verdict"
    return f"{text}." + " Some of the table was not checked." * bool(audit.unchecked)


def tone(audit: Audit) -> Tone:
    """How the outcome should look."""
    return "bad" if not audit.passed else "caution" if audit.unchecked else "good"


def rules_used(audit: Audit) -> str:
    """The rule sets, and how they were chosen."""
    return f"Rules: {audit.rules_note}." if audit.rules else f"Rules: none. {audit.rules_note}"


def printed_figure(slip: Slip) -> str:
    """The printed figure, without the long tail that a spreadsheet's formula leaves."""
    return re.sub(r"\d+\.\d{9,}(e[-+]\d+)?", lambda figure: f"{float(figure[0]):.6g}", slip.printed)


def right_figure(slip: Slip) -> str:
    """The right figure with as many decimals as the printed one, and with four significant digits if it has them."""
    if isinstance(slip.right, str):
        return slip.right
    if not math.isfinite(slip.right) or not 1e-6 <= abs(slip.right) < 1e9:
        return f"{slip.right:.4g}"
    printed = min(max(map(len, re.findall(r"[.,](\d+)", printed_figure(slip))), default=0), 12)
    whole, _, decimals = f"{slip.right:.{max(printed, 3 - math.floor(math.log10(abs(slip.right))))}f}".partition(".")
    return f"{whole}.{decimals.rstrip('0').ljust(printed, '0')}".rstrip(".")


def place(audit: Audit, address: Address) -> str:
    """`D2`, or `MPE!D2` in a file of several sheets."""
    sheet = audit.grids[address.grid].sheet
    return f"{sheet}!{address.cell}" if sheet and len(audit.grids) > 1 else address.cell


def places(audit: Audit, addresses: Sequence[Address]) -> str:
    """The first few cells, and how many more there are."""
    distinct = list(dict.fromkeys(addresses))
    named = ", ".join(place(audit, each) for each in distinct[:_MOST_CELLS])
    return named + f" and {len(distinct) - _MOST_CELLS:,} more" * (len(distinct) > _MOST_CELLS)
