"""Puts the typed text back into a config, where YAML or Snakemake has made 2025.1 of 2025.10, or False of no."""

import contextlib
import re
from collections.abc import Sequence
from pathlib import Path
from typing import Any

import yaml


class Typed(str):
    """The text of a value, as it was typed."""


class Quoted(Typed):
    """Text that was typed in quotes, and so stays text even where a number could stand."""


def as_typed(config: Any, files: Sequence[Path], arguments: Sequence[str] = ()) -> Any:
    """Return a copy of the config, with `Typed` text for each value that came from these files or from --config.

    Other values, such as those that a host workflow computed, stay as they are. A repeated key raises ValueError.
    """
    # The last source counts, so it goes first: a value that is already Typed is not replaced.
    for key, text in (argument.split("=", 1) for argument in reversed(arguments)):
        if key in config:
            config = config | {key: _from_argument(config[key], text)}
    for file in reversed(files):
        content = file.read_bytes()
        if content.lstrip().startswith(b"{"):  # JSON is YAML but for its tabs
            content = content.replace(b"\t", b" ")
        with contextlib.suppress(yaml.YAMLError):
            config = _from_node(config, yaml.compose(content, yaml.SafeLoader), f"in {file}")
    return config


def _from_node(value: Any, node: yaml.Node | None, place: str) -> Any:
    if isinstance(node, yaml.MappingNode) and isinstance(value, dict):
        return _from_mapping(value, node, place)
    if isinstance(node, yaml.SequenceNode) and isinstance(value, list) and len(value) == len(node.value):
        return [_from_node(item, child, place) for item, child in zip(value, node.value, strict=True)]
    if isinstance(node, yaml.ScalarNode) and not isinstance(value, Typed | None) and value == _guess(node):
        has_tag = (node.start_mark.buffer or "").startswith("!!str ", node.start_mark.pointer)
        return Quoted(node.value) if node.style or has_tag else Typed(node.value)
    return value


def _from_mapping(entries: dict[Any, Any], node: yaml.MappingNode, place: str) -> dict[Any, Any]:
    names = {_guess(key): key.value for key, _ in node.value if key.value != "<<"}
    entries = {names.get(key, key): value for key, value in entries.items()}
    lines: dict[str, int] = {}
    for key, child in sorted(node.value, key=lambda pair: pair[0].value == "<<"):  # a merged key counts last
        line = key.start_mark.line + 1
        if key.value == "<<":
            for merged in child.value if isinstance(child, yaml.SequenceNode) else [child]:
                entries = _from_node(entries, merged, place)
        elif key.value in lines:
            raise ValueError(f"{key.value} is given twice {place}, on lines {lines[key.value]} and {line}: join them.")
        elif key.value in entries:
            lines[key.value] = line
            entries[key.value] = _from_node(entries[key.value], child, place)
    return entries


def _guess(node: yaml.Node) -> Any:
    return yaml.SafeLoader("").construct_object(node)


def _from_argument(value: Any, typed: str) -> Any:
    stripped = typed.strip("'\"")
    if value is None or isinstance(value, Typed) or value != _snakemakes_guess(stripped):
        return value
    if isinstance(value, dict | list):
        return _from_node(value, yaml.compose(stripped, yaml.BaseLoader), "after --config")
    is_quoted = re.fullmatch(r"'[^']*'|\"[^\"]*\"", typed)
    return Typed((stripped if is_quoted else typed).removeprefix("!!str "))


def _snakemakes_guess(text: str) -> Any:
    """Return what --config makes of a value: a Python number or truth value, or else YAML whose scalars are text."""
    for number in (int, float):
        with contextlib.suppress(ValueError):
            return number(text)
    with contextlib.suppress(yaml.YAMLError):
        return text == "True" if text in ("True", "False") else yaml.load(text, yaml.BaseLoader)
    return text
