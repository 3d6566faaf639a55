"""A device file's figures as fields, one group for each source."""

from collections.abc import Iterator, Sequence
from typing import Any, NamedTuple

from rfmeas.files.toml import Place, place_of
from rfmeas.model.source import INHERITED_TOGETHER
from rfmeas.web.assess.draft import Draft
from rfmeas.web.assess.messages import Message

_SHOWN = ("source", "exposure", "pair")
#: A source is offered these, where it has nothing in their place.
_OFFERED = ("power", "tolerance", "gain", "duty")
_MOST_FIELDS = 2000


class Field(NamedTuple):
    """One value of the file. `number` is its place among all of them, as the page sends it back."""

    number: int
    label: str
    text: str
    original: str
    problems: tuple[str, ...]


class Group(NamedTuple):
    """The fields of a source, an exposure or a pair, and the problems that are of no single one."""

    title: str
    fields: Sequence[Field]
    problems: Sequence[str]


def values_of(draft: Draft) -> list[tuple[Place, Place, str]]:
    """Each value that can be edited: its group's place, its own, and its text in the file."""
    keys = (draft.device.keys or {}) if draft.device else {}
    found = []
    for kind in _SHOWN:
        entries = keys.get(kind)
        for at, entry in enumerate(entries if isinstance(entries, list) else [entries]):
            if isinstance(entry, dict):
                group: Place = (kind, at) if isinstance(entries, list) else (kind,)
                blank = {key: "" for key in _OFFERED if kind == "source" and key not in entry}
                found += [(group, place, text) for place, text in _leaves(entry | blank, group)]
    return found[:_MOST_FIELDS]


def groups_of(draft: Draft, messages: Sequence[Message]) -> list[Group]:
    """The fields, each with the problems that name it."""
    fields: dict[Place, list[Field]] = {}
    causes = [each.text.partition(": ")[2] for each in messages if each.address is None]
    for number, (group, place, original) in enumerate(values_of(draft)):
        text = draft.figures.get(place, original)
        if text or original or _is_lacking(draft.keys, place):
            words = f"{place_of(place, draft.keys)[1]}: "
            label = place_of(place[len(group) :], _at(draft.keys, group))[1]
            problems = tuple(each.removeprefix(words) for each in causes if each.startswith(words))
            fields.setdefault(group, []).append(Field(number, label, text, original, problems))
    groups = []
    for group, own in fields.items():
        title = place_of(group, draft.keys)[1]
        placed = tuple(problem for each in own for problem in each.problems)
        rest = [each for each in causes if each.startswith((f"{title}:", f"{title},")) and not each.endswith(placed)]
        groups.append(Group(title[0].upper() + title[1:], own, rest))
    return groups


def _leaves(value: Any, place: Place) -> Iterator[tuple[Place, str]]:
    if isinstance(value, dict | list):
        for key, each in value.items() if isinstance(value, dict) else enumerate(value):
            yield from _leaves(each, (*place, key))
    else:
        yield place, str(value).lower() if isinstance(value, bool) else str(value)


def _at(keys: Any, place: Place) -> Any:
    for step in place:
        keys = keys[step]
    return keys


def _is_lacking(keys: dict[str, Any], place: Place) -> bool:
    """Whether a blank field is worth showing: nothing stands in its place, here or in modes or rows below."""
    rivals = next((group for group in INHERITED_TOGETHER if place[-1] in group), ())
    entry = _at(keys, place[:-1])
    return not any(key in entry for key in (*rivals, "mode", "channel"))
