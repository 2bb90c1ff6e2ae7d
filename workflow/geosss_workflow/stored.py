"""Dataclasses are made from plain data here, and stored as JSON files that state their format."""

import dataclasses
import functools
import json
from pathlib import Path
from typing import Any, TypeVar, cast

from geosss import FORMAT_VERSION
from geosss.storage import check_version, unreadable, write_text

T = TypeVar("T")


def typed(kind: type[T], data: Any) -> T:
    """Return the data as a `kind`. Raise ValueError for the first key or value that does not fit its annotations."""
    from pydantic import ValidationError  # not at the top, since most jobs only save

    try:
        return _adapter(list[kind]).validate_python([data])[0]  # type: ignore[valid-type]
    except ValidationError as error:
        first = error.errors()[0]
        raise ValueError(": ".join([*map(str, first["loc"][1:]), first["msg"]])) from None


@functools.cache
def _adapter(kind: Any) -> Any:
    from pydantic import TypeAdapter

    return TypeAdapter(kind, config={"extra": "forbid"})  # which it takes for a list, but not for a bare dataclass


def save_json(path: str | Path, content: Any) -> None:
    stored = {"format_version": FORMAT_VERSION, **dataclasses.asdict(content)}
    write_text(path, json.dumps(stored, ensure_ascii=False, indent=1) + "\n")


def load_json(path: str | Path, kind: type[T]) -> T:
    try:
        stored = json.loads(Path(path).read_bytes())
        version = stored.pop("format_version")
        found = typed(kind, stored) if version == FORMAT_VERSION else None
    except (ValueError, KeyError, TypeError, AttributeError) as error:
        raise unreadable(path, f"is cut short or damaged ({error})") from None
    check_version(path, version)
    return cast(T, found)
