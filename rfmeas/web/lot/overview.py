"""What the list of runs and the lot beside it show."""

import math
from collections import Counter
from collections.abc import Mapping, Sequence
from functools import partial
from pathlib import Path
from typing import Any
from urllib.parse import urlencode

from markupsafe import Markup

from rfmeas.records.entries import Entry, State
from rfmeas.records.summary import FEW_RUNS, Lot, summary_of
from rfmeas.reports import phrases, statistics
from rfmeas.reports.chart import svg_of
from rfmeas.units import display
from rfmeas.web.lot import labels

PAGE_SIZE = 20
_CHOICES = ("serial", "state", "page", "lot", "channel")
#: The states that a reader should hear of even if no such run is on this page of the list.
_NOT_COUNTED: dict[State, str] = {
    "unfinished": "unfinished",
    "damaged": "damaged",
    "unreadable": "not read",
    "copy": "copied",
}


def values(root: Path, entries: Sequence[Entry], query: Mapping[str, str]) -> dict[str, Any]:
    """The template's values for the choices in an address."""
    chosen = {name: query.get(name, "").strip() for name in _CHOICES}

    def address(**changes: object) -> str:
        return "/runs?" + urlencode(
            {name: value for name, value in (chosen | changes).items() if value != ""}, errors="replace"
        )

    newest_first = sorted(
        entries, key=lambda each: each.started_utc.timestamp() if each.started_utc else -math.inf, reverse=True
    )
    states = Counter(each.state for each in entries)
    return {
        "chosen": chosen,
        "address": address,
        "run_link": partial(labels.link, "/runs/view", root),
        "shown": partial(labels.shown, root),
        "labels": labels,
        "phrases": phrases,
        "display": display,
        "statistics": statistics,
        "total": len(entries),
        "not_counted": [(state, words, states[state]) for state, words in _NOT_COUNTED.items() if state in states],
        **_list(newest_first, chosen),
        **_lots(entries, newest_first, chosen),
    }


def _list(entries: Sequence[Entry], chosen: Mapping[str, str]) -> dict[str, Any]:
    serial, state = chosen["serial"].casefold(), chosen["state"]
    # A run that has lost its serial number is still found by its folder's name.
    found = [
        each
        for each in entries
        if serial in str(each.serial or each.folder.name).casefold() and state in ("", each.state)
    ]
    pages = max(1, math.ceil(len(found) / PAGE_SIZE))
    page = min(max(_number(chosen["page"]) or 1, 1), pages)
    return {"found": len(found), "page": page, "pages": pages, "rows": found[(page - 1) * PAGE_SIZE : page * PAGE_SIZE]}


def _lots(entries: Sequence[Entry], newest_first: Sequence[Entry], chosen: Mapping[str, str]) -> dict[str, Any]:
    lots = {_key(lot): lot for lot in summary_of(entries).lots}
    if not lots:
        return {"lot": None}
    # Unless one is chosen: the lot of the newest real run, or failing that of the newest simulated one.
    newest = min((each for each in newest_first if each.unit), key=lambda each: each.simulated)
    lot = lots.get(chosen["lot"]) or lots[_key(newest)]
    channel = _channel(lot, _number(chosen["channel"]))
    charts = {}
    if lot.channels:
        spread = lot.channels[channel]
        charts = {"Histogram": statistics.histogram(spread), "Drift over time": statistics.drift(lot, spread, entries)}
    return {
        "lots": lots,
        "lot": lot,
        "lot_key": _key(lot),
        "channel": channel,
        "rough": lot.runs < FEW_RUNS,
        "unconfirmed": sum(each.state == "unconfirmed" and _key(each) == _key(lot) for each in entries),
        "charts": {title: Markup(svg_of(chart)) for title, chart in charts.items()},
    }


def _key(of: Lot | Entry) -> str:
    return f"{'simulated' if of.simulated else 'real'}:{of.device}".strip()


def _channel(lot: Lot, chosen: int | None) -> int:
    """Unless one is chosen: the channel that comes nearest to its tune-up maximum."""

    def room_db(at: int) -> float:
        limit_dbm = lot.channels[at].channel.tune_up_max_dbm
        return math.inf if limit_dbm is None else limit_dbm - lot.channels[at].max_dbm

    places = range(len(lot.channels))
    return chosen if chosen is not None and chosen in places else min(places, key=room_db, default=0)


def _number(text: str) -> int | None:
    return int(text) if text.isdecimal() and len(text) < 10 else None
