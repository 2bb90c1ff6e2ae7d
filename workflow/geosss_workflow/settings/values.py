"""What the config's pydantic models are built from: their base class, the types of values, and the messages."""

import contextlib
import difflib
import json
import re
from collections.abc import Callable, Iterable, Iterator
from pathlib import Path
from typing import Annotated, Any, ClassVar, Self, TypeVar

import pydantic
from pydantic import AfterValidator, BeforeValidator, Field, PlainValidator, ValidationError, WrapValidator

from geosss_workflow.settings.typed_text import Quoted, Typed

K = TypeVar("K")
T = TypeVar("T")
UNSET: Any = None  # the default of a key that may be left out. It cannot be given as null.
# How a parameter without quotes is read. YAML 1.1 and 1.2 disagree on the ambiguous ones, such as no, 010 and 1:30.
_AMBIGUOUS = r"(?i)yes|no|on|off|[-+]?0[\d_]+|[-+]?\d+(:\d\d?)+(\.\d*)?|\d{4}-\d\d-\d\d"
_SPELLINGS: dict[str, Callable[[str], Any]] = {
    r"true|false": lambda text: text.lower() == "true",
    r"[-+]?(0|[1-9](_?\d)*|0x[\da-f]+|0b[01]+)": lambda text: int(text, 0),
    r"[-+]?(\d*\.\d+|\d(_?\d)*\.\d*|\d+(?=e))(e[-+]?\d+)?": float,
    r"[-+]?\.(inf|nan)": lambda text: float(text.replace(".", "")),
}


class Conflicts(ValueError):
    """Holds one sentence for each conflict within a section. Each starts with the key that it is about."""


class Section(pydantic.BaseModel):
    """A map in the config, with fixed keys. It may be left blank, as when all its entries are commented out."""

    model_config = pydantic.ConfigDict(extra="forbid", coerce_numbers_to_str=True, defer_build=True)
    unknown_key: ClassVar[str] = "is not a known key"

    def conflicts(self) -> Iterator[str]:
        """Yield a sentence for each way in which valid values do not go together."""
        yield from ()

    def as_dict(self) -> dict[str, Any]:
        """Return the section as plain data, without the keys that are unset."""
        text = json.dumps(self, default=lambda section: {key: value for key, value in section if value is not None})
        return json.loads(text)

    @pydantic.model_validator(mode="before")
    @classmethod
    def _explain_unknown_keys(cls, entries: Any) -> Any:
        """Replace an unknown key's value by the message for it, since pydantic's error does not know the model."""
        if not isinstance(entries, dict):
            return {} if entries is None else entries
        unknown = [key for key in entries if key not in cls.model_fields]
        return entries | {key: f"{cls.unknown_key}. {suggestion(str(key), cls.model_fields)}" for key in unknown}

    @pydantic.model_validator(mode="after")
    def _refuse_conflicts(self) -> Self:
        if found := list(self.conflicts()):
            raise Conflicts(*found)
        return self


def sentences(error: ValidationError) -> Iterator[str]:
    """Yield each problem as a sentence that starts with its place, such as studies.curve.draws."""
    for problem in error.errors():
        path = [str(part) for part in problem["loc"] if part != "[key]"]
        place, cause = ".".join(path), problem.get("ctx", {}).get("error")
        if isinstance(cause, Conflicts):
            yield from (".".join([*path, conflict]) for conflict in cause.args)
        elif cause:
            yield f"{place}: {cause}"
        elif problem["type"] == "extra_forbidden":
            yield f"{place} {problem['input']}"
        elif problem["type"] == "missing":
            yield f"{place} is missing."
        elif problem["type"] in ("model_type", "dict_type"):
            yield f"{place}: {problem['input']!r} should be a map of keys to values."
        else:  # as in "Input should be greater than 0"
            _, _, demand = problem["msg"].replace(" after validation", "").partition(" ")
            yield f"{place}: {problem['input']!r} {demand}."


def suggestion(word: str, choices: Iterable[str]) -> str:
    choices = list(choices)
    nearest = difflib.get_close_matches(word, choices, n=1, cutoff=0.5)
    return f"Did you mean {nearest[0]!r}?" if nearest else f"The choices are: {', '.join(choices) or 'none'}."


def described(description: str) -> WrapValidator:
    """Return a validator that words any error in a value as "VALUE is not DESCRIPTION"."""

    def validate(value: Any, handler: pydantic.ValidatorFunctionWrapHandler) -> Any:
        try:
            return handler(value)
        except ValidationError:
            raise ValueError(f"{_as_number(value)!r} is not {description}.") from None

    return WrapValidator(validate)


def refusing(is_wrong: Callable[[Any], object], reason: Callable[[Any], str]) -> AfterValidator:
    """Return a validator that refuses a wrong value, and gives the reason for it."""

    def validate(value: Any) -> Any:
        if is_wrong(value):
            raise ValueError(reason(value))
        return value

    return AfterValidator(validate)


def one_of(*choices: str) -> AfterValidator:
    return refusing(lambda word: word not in choices, lambda word: f"{word!r} is unknown. {suggestion(word, choices)}")


def no_such_file(name: str) -> str:
    return f"there is no file {name!r}. Names are relative to the working folder, {Path.cwd()}."


def _as_number(value: Any) -> Any:
    """Read text such as 1e6, and return a whole number as an int, so that 100.0 and 100 are the same setting."""
    for number in (int, float):
        if isinstance(value, str):
            with contextlib.suppress(ValueError):
                value = number(value)
    return int(value) if isinstance(value, float) and value.is_integer() and abs(value) < 1e15 else value


def _as_parameter(value: Any) -> Any:
    """Read an argument of a user's function, whose type only its spelling tells. So 2.0 stays real."""
    if isinstance(value, list):
        return [_as_parameter(item) for item in value]
    if isinstance(value, int | float | Quoted):
        return value
    if not isinstance(value, str):
        raise ValueError(f"{value!r} is not a number, true, false, text or a list of these.")
    if isinstance(value, Typed) and re.fullmatch(_AMBIGUOUS, value):
        raise ValueError(f'YAML reads {value} in more than one way. To keep it as text, write "{value}" in quotes.')
    for spelling, read in _SPELLINGS.items():
        if re.fullmatch(spelling, value, re.IGNORECASE):
            return read(value)
    return value


Entries = Annotated[dict[K, T], BeforeValidator(lambda entries: {} if entries is None else entries)]
Distinct = Annotated[list[T], refusing(lambda items: len(set(items)) < len(items), "{} has a repeat.".format)]

_AS_NUMBER = BeforeValidator(_as_number)
Whole = Annotated[int, Field(strict=True), _AS_NUMBER]
Natural = Annotated[Whole, Field(ge=0)]
Count = Annotated[Whole, Field(ge=1)]
Number = Annotated[float, Field(strict=True, allow_inf_nan=False), _AS_NUMBER, AfterValidator(_as_number)]
Positive = Annotated[Number, Field(gt=0)]
Draws = Annotated[Whole, Field(ge=10)]
Burnin = Annotated[Number, Field(ge=0, le=10), described("a share of the draws, such as 0.1")]

Text = Annotated[str, Field(min_length=1)]
Name = Annotated[
    Text,
    Field(pattern=r"^[A-Za-z][A-Za-z0-9_-]{0,39}$"),
    described("a name of up to 40 letters, digits, _ and -, starting with a letter"),
]
Label = Annotated[
    Text,
    Field(pattern=r"^[^=+@\s-].{0,23}$"),  # a spreadsheet would take these first characters for a formula
    described("a label of up to 24 characters that does not start with =, +, - or @"),
]
PathName = Annotated[Text, Field(pattern=r"^[^{}\n]+$"), described("the name of a file or folder, without { or }")]
File = Annotated[PathName, refusing(lambda name: not Path(name).is_file(), no_such_file)]
Parameter = Annotated[Any, PlainValidator(_as_parameter)]
Parameters = Entries[Text, Parameter]
