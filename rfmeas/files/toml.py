"""A TOML file as a model, with every problem named by file, line and key."""

import re
import tomllib
from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import Any, TypeVar, get_args

from pydantic import BaseModel, ValidationError
from pydantic_core import ErrorDetails

from rfmeas.basics.errors import InputError
from rfmeas.model.spelling import suggestion
from rfmeas.rules.regulations import RULE_SETS

M = TypeVar("M", bound=BaseModel)
Place = tuple[str | int, ...]
#: What the models are checked against.
CONTEXT = {"rules": RULE_SETS}

_EXPECTED = {
    "model_type": "a table of keys",
    "dict_type": "a table of keys",
    "tuple_type": "a list in square brackets",
    "string_type": "text in quotes",
    "bool_type": "true or false",
    "int_type": "a whole number",
}


def parse_toml(text: str, path: Path) -> dict[str, Any]:
    """The file's tables."""
    try:
        # Text copied from a web page has no-break spaces between its keys and values.
        return tomllib.loads(text.replace("\xa0", " "))
    except RecursionError:
        raise InputError(f"{path}: the lists or tables are nested too deeply") from None
    except ValueError as error:
        at = re.search(r" \(at line (\d+), column \d+\)", str(error))
        if not at:
            raise InputError(f"{path}: not valid TOML: {error}") from None
        line = text.split("\n")[int(at[1]) - 1].strip()
        hint = ""
        if re.search("[“”‘’„]", line):
            hint = '. Use straight quotes: "'
        elif re.fullmatch(r"[\w-]+\s*=\s*[^\"'\[{]+", line) and "overwrite" not in str(error):
            hint = '. A quantity goes in quotes, as in power = "8 dBm"'
        elif "\\" in line:
            hint = ". Write a Windows path with / or in single quotes"
        cause = str(error).replace(at[0], "")
        raise InputError(f"{path}, line {at[1]}: not valid TOML ({cause}): {line[:200]}{hint}") from None


def validated(model: type[M], data: Mapping[str, Any], path: Path | str, text: str = "") -> M:
    """Check tables against a model. `text` is the file, for line numbers."""
    try:
        return model.model_validate(data, context=CONTEXT)
    except ValidationError as error:
        lines = _line_numbers(text)
        problems = []
        for details in error.errors():
            place, words = place_of(details["loc"], data)
            line = next((lines[place[:end]] for end in range(len(place), 0, -1) if place[:end] in lines), None)
            where = f"{path}, line {line}" if line else str(path)
            problems += [": ".join(filter(None, (where, words, cause))) for cause in causes(model, details)]
        raise InputError(problems) from None


def causes(model: type[BaseModel], details: ErrorDetails) -> list[str]:
    """What one of pydantic's errors means to a user."""
    kind, found = details["type"], details["input"]
    if kind == "extra_forbidden":
        return [f"unknown key; {_key_help(model, details['loc'])}"]
    if kind == "missing":
        return ["this is missing"]
    if kind == "too_short":
        # pydantic also calls a list too short when it has dropped the items that were wrong.
        return [] if found else ["the list is empty"]
    if kind == "value_error":
        return str(details["ctx"]["error"]).split("\n")
    if kind == "literal_error":
        allowed = re.findall(r"'([^']*)'", details["ctx"]["expected"])
        return [f'"{found}" is not known; {suggestion(str(found), allowed)}']
    expected = f"expected {_EXPECTED[kind]}" if kind in _EXPECTED else details["msg"].replace("Input", "it")
    return [f"{expected}, but found {found!r:.80}"]


def _key_help(model: type[BaseModel], location: Place) -> str:
    key, holder = str(location[-1]), model
    for part in location[:-1]:
        if part in holder.model_fields:
            holder = next(_models_in(holder.model_fields[str(part)].annotation), holder)
    if holder is not model and key in model.model_fields:
        return f"{key} belongs at the top of the file, above the first [table]"
    return suggestion(key, holder.model_fields)


def _models_in(annotation: Any) -> Iterator[type[BaseModel]]:
    if isinstance(annotation, type) and issubclass(annotation, BaseModel):
        yield annotation
    for argument in get_args(annotation):
        yield from _models_in(argument)


def place_of(location: Place, data: Any) -> tuple[Place, str]:
    """A location as the file has it, and in words such as `source "BLE", power`."""
    place: list[str | int] = []
    words: list[str] = []
    for part in location:
        if isinstance(part, str):
            if isinstance(data, str | int | float):
                # A short form, which the model has turned into a table.
                break
            data = data.get(part) if isinstance(data, Mapping) else None
            words.append(part)
        elif isinstance(data, list) and part < len(data):
            several, data = len(data) > 1, data[part]
            name = data.get("name") if isinstance(data, Mapping) else None
            words[-1] += f' "{name}"' if name else f" {part + 1}" if several else ""
        else:
            continue
        place.append(part)
    return tuple(place), ", ".join(words)


def _line_numbers(text: str) -> dict[Place, int]:
    """Where each table and key begins. tomllib does not say."""
    lines: dict[Place, int] = {}
    counts: dict[Place, int] = {}
    table: Place = ()
    for number, line in enumerate(text.split("\n"), 1):
        if header := re.fullmatch(r"\s*(\[\[?)([^\[\],]+)\]\]?\s*(#.*)?", line):
            table = ()
            names = [name.strip(" \"'") for name in header[2].split(".")]
            for depth, name in enumerate(names, 1):
                table += (name,)
                if header[1] == "[[" and depth == len(names):
                    counts[table] = counts.get(table, -1) + 1
                if table in counts:
                    table += (counts[table],)
            lines.setdefault(table, number)
        elif key := re.match(r"\s*[\"']?([^=\"'#.]+?)[\"']?\s*[=.]", line):
            lines.setdefault((*table, key[1]), number)
    return lines
