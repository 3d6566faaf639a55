"""The base of every file model, and the field types that carry units."""

import unicodedata
from collections.abc import Iterable
from typing import Annotated, Any

from pydantic import (
    AfterValidator,
    BaseModel,
    BeforeValidator,
    ConfigDict,
    Field,
    PlainValidator,
    StrictInt,
    StringConstraints,
    model_validator,
)

from rfmeas.units import quantities

FORMAT = 1


class Model(BaseModel):
    """A table of a file: frozen, and with no unknown keys."""

    model_config = ConfigDict(extra="forbid", frozen=True, defer_build=True)


def refuse(problems: Iterable[str]) -> None:
    """From a validator, raise all the problems of a table at once, one to a line."""
    if lines := list(dict.fromkeys(problems)):
        raise ValueError("\n".join(lines))


def as_list(value: Any) -> Any:
    """Let a single item stand for a list of one."""
    return value if isinstance(value, list | tuple) else [value]


def _name(text: str) -> str:
    if not text.strip():
        raise ValueError("the name is empty")
    return unicodedata.normalize("NFC", text.strip())


def _known_format(number: int) -> int:
    if number != FORMAT:
        raise ValueError(f"this rfmeas reads format {FORMAT}, not {number}; a newer file needs a newer rfmeas")
    return number


def _text(value: Any) -> Any:
    return str(value) if isinstance(value, int) and not isinstance(value, bool) else value


OneOrMore = BeforeValidator(as_list)
Text = Annotated[str, BeforeValidator(_text)]
Name = Annotated[Text, AfterValidator(_name)]
FileName = Annotated[str, StringConstraints(strip_whitespace=True, min_length=1)]
Format = Annotated[int, AfterValidator(_known_format)]
BaudRate = Annotated[StrictInt, Field(ge=50, le=12_000_000)]
Decibels = Annotated[float, PlainValidator(quantities.ratio_db)]
Dbi = Annotated[float, PlainValidator(quantities.gain_dbi)]
Dbm = Annotated[float, PlainValidator(lambda value: quantities.power_dbm(value))]
Megahertz = Annotated[float, PlainValidator(lambda value: quantities.frequency_mhz(value))]
Length = Annotated[float, PlainValidator(quantities.length_mm)]
Degrees = Annotated[float, PlainValidator(quantities.angle_deg)]
Separation = Annotated[float, PlainValidator(quantities.separation_mm)]
Seconds = Annotated[float, PlainValidator(lambda value: quantities.seconds(value))]
Wait = Annotated[float, PlainValidator(lambda value: quantities.seconds(value, zero=True))]


class FileEntry(Model):
    """A table that names a file. The name alone is its short form."""

    file: FileName

    @model_validator(mode="before")
    @classmethod
    def _from_name(cls, data: Any) -> Any:
        return {"file": data} if isinstance(data, str) else data
