"""The config as it was typed. YAML and Snakemake guess at types before we see a value, and can change it."""

import contextlib
import json
import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import yaml

from geosss_workflow.settings.schema import SCHEMA, Text, types_at

Keys = tuple[str | int, ...]


@dataclass(frozen=True)
class Scalar:
    keys: Keys
    text: str
    is_quoted: bool
    read: Any  # what it was taken for
    remedy: str  # how to quote it


def as_typed(config: dict[str, Any], files: Sequence[Path], arguments: Sequence[str]) -> list[str]:
    """Mark what was quoted in the files and in --config's arguments as Text. Returns what was misread."""
    found: list[Scalar | str] = []
    for file in files:
        content = file.read_bytes()
        if content.lstrip().startswith(b"{"):  # JSON is YAML but for its tabs
            content = content.replace(b"\t", b" ")
        with contextlib.suppress(yaml.YAMLError):
            found += _walk(yaml.compose(content, yaml.SafeLoader), (), f"in {file}")
    for argument in arguments:
        found += _argument(*argument.split("=", 1))
    problems = [each for each in found if isinstance(each, str)]
    for scalar in {each.keys: each for each in found if isinstance(each, Scalar)}.values():  # the last one counts
        with contextlib.suppress(LookupError, TypeError):  # a later list has replaced it, or the schema will refuse it
            holder: Any = config
            for key in scalar.keys[:-1]:
                holder = holder[key]
            if scalar.is_quoted and holder[scalar.keys[-1]] == scalar.text:
                holder[scalar.keys[-1]] = Text(scalar.text)
            elif _was_changed(scalar, types_at(config, scalar.keys)):
                name, change = ".".join(map(str, scalar.keys)), _change(scalar.text, scalar.read)
                problems.append(f"{name}: {change}. To keep it, {scalar.remedy}.")
    return problems


def _change(text: str, read: Any) -> str:
    kind = "a truth value" if isinstance(read, bool) else "a date"
    return f"{text} was read as {kind if str(read) == text else read}"


def _is_intact(text: str, read: Any) -> bool:
    """Whether what was read can serve as that text again."""
    return type(read) in (str, int, float) and str(read) == text


def _was_changed(scalar: Scalar, types: Sequence[str]) -> bool:
    text, read = scalar.text, scalar.read
    if isinstance(read, str) or read is None:
        return read is None and bool(text) and "string" in types
    if list(types) == ["string"]:
        return not _is_intact(text, read)
    if isinstance(read, bool):
        return "string" in types and text.lower() not in ("true", "false")
    is_octal_or_sexagesimal = re.fullmatch(r"[-+]?0[\d_]+|.*:.*", text) is not None
    return is_octal_or_sexagesimal or not isinstance(read, int | float)


def _walk(node: yaml.Node | None, keys: Keys, place: str, guesses: bool = True) -> Iterator[Scalar | str]:
    if isinstance(node, yaml.ScalarNode):
        read = _constructed(node) if guesses else node.value
        mark = node.start_mark
        is_quoted = bool(node.style) or (mark.buffer or "").startswith("!!str ", mark.pointer)
        yield Scalar(keys, node.value, is_quoted, read, f'write "{node.value}" in quotes {place}')
    elif isinstance(node, yaml.SequenceNode):
        for n, item in enumerate(node.value):
            yield from _walk(item, (*keys, n), place, guesses)
    elif isinstance(node, yaml.MappingNode):
        seen: dict[str, int] = {}
        for key, value in sorted(node.value, key=lambda pair: pair[0].value != "<<"):
            name, line = ".".join(map(str, (*keys, key.value))), key.start_mark.line + 1
            if key.value == "<<":
                for merged in value.value if isinstance(value, yaml.SequenceNode) else [value]:
                    yield from _walk(merged, keys, place, guesses)
            elif not keys and key.value not in SCHEMA["properties"]:
                continue  # the schema names it, unless it belongs to a workflow around ours
            elif key.value in seen:
                yield f"{name} is given twice {place}, on lines {seen[key.value]} and {line}: join the two."
            elif guesses and not _is_intact(key.value, _constructed(key)):
                change = _change(key.value, _constructed(key)).removeprefix(key.value)
                yield f'The name {name}{change}. To keep it, write "{key.value}" {place}.'
            else:
                seen[key.value] = line
                yield from _walk(value, (*keys, key.value), place, guesses)


def _constructed(node: yaml.Node) -> Any:
    return yaml.SafeLoader("").construct_object(node)


def _argument(key: str, typed: str) -> Iterator[Scalar | str]:
    """Snakemake strips the quotes, and tries Python's numbers, and then YAML with every value as text."""
    text, remedy = (
        typed.strip("'\""),
        f"To keep it, write {key}: {json.dumps(typed, ensure_ascii=False)} in a config file.",
    )
    if typed != text and not re.fullmatch(r"'[^']*'|\"[^\"]*\"", typed):
        yield f"{key}: {typed} was read as {text}. {remedy}"
    for number in (int, float):
        with contextlib.suppress(ValueError):
            yield Scalar((key,), text, False, number(text), f"write --config '{key}=!!str {text}'")
            return
    with contextlib.suppress(yaml.YAMLError):
        node = yaml.compose(text, yaml.BaseLoader)
        if isinstance(node, yaml.ScalarNode) and node.value != text.removeprefix("!!str ").strip():
            yield f"{key}: {text} was read as {node.value}. {remedy}"
        yield from _walk(node, (key,), "after --config", guesses=False)
