"""Reading a config as people write it, and saying plainly what is wrong with it."""

import copy
import difflib
import math
import re
from collections.abc import Iterable, Iterator
from typing import Any

from jsonschema import Draft202012Validator

from geosss.samplers.catalogue import METHODS, TUNING
from geosss.targets.catalogue import KINDS
from geosss_workflow import WORKFLOW, read_yaml


def options_of(sampler: str) -> dict[str, Any]:
    """The schema of each option that a built-in sampler, or else a user's, takes in a config."""
    found: dict[str, Any] = {}
    for name, limits in (METHODS[sampler].options if sampler in METHODS else TUNING).items():
        kind = {float: "number", int: "integer", bool: "boolean"}.get(limits.type)
        bounds = {"minimum": limits.low, "maximum": limits.high, "description": limits.description}
        found[name] = {"type": kind, **bounds} if kind else {"enum": list(limits.choices)}
    if "alpha" in found:  # each is tried
        found["alphas"] = {"type": "array", "minItems": 1, "uniqueItems": True, "items": found["alpha"]}
    return found


def _with_catalogues(schema: dict[str, Any]) -> dict[str, Any]:
    top, definitions = schema["properties"], schema["$defs"]
    overrides = definitions["study"]["properties"]["overrides"]
    of_any = overrides["additionalProperties"]
    for name in (*METHODS, ""):  # config.py says which of these keys do not apply
        of_any["properties"] |= options_of(name)
    for name in METHODS:
        options = options_of(name)
        top["samplers"]["properties"][name] = {"type": "object", "additionalProperties": False, "properties": options}
        overrides["properties"][name] = of_any | {"properties": of_any["properties"] | options}
    own = top["own_samplers"]["additionalProperties"]["properties"]
    own |= {name: rules | own.get(name, {}) for name, rules in options_of("").items()}

    branches = {branch["if"]["properties"]["kind"]["const"]: branch for branch in definitions["target"]["allOf"]}
    definitions["target"]["properties"]["kind"]["enum"][:0] = KINDS
    for kind in (kind for kind in KINDS.values() if kind.name not in branches):
        branch = copy.deepcopy(branches["uniform"])
        branch["if"]["properties"]["kind"]["const"] = kind.name
        branch["then"]["properties"] |= dict.fromkeys(kind.keys, definitions["parameter"])
        definitions["target"]["allOf"].append(branch)
    return schema


SCHEMA = _with_catalogues(read_yaml(WORKFLOW / "schemas" / "config.schema.yaml"))


class Text(str):
    """It was typed in quotes, so it stays text wherever text is allowed."""


def conform(value: Any, schema: Any = SCHEMA) -> Any:
    """A copy with the schema's defaults and types. YAML reads 1e6 as text, as --config does every nested value."""
    rules = _rules(value, schema)
    kinds = _types(rules)
    if value is None and "object" in kinds:  # a section whose entries are all commented out
        value = {}
    if value is None and kinds == ["string"]:
        return ""
    if isinstance(value, dict):
        known = rules.get("properties", {})
        defaults = {key: rule["default"] for key, rule in known.items() if isinstance(rule, dict) and "default" in rule}
        given = copy.deepcopy(defaults) | {str(key): item for key, item in value.items()}
        return {key: conform(item, known.get(key, rules.get("additionalProperties"))) for key, item in given.items()}
    if isinstance(value, list):
        items = [conform(item, rules.get("items")) for item in value]
        is_joined = rules.get("joinsList") and items and all(isinstance(item, str) for item in items)
        return ",".join(items) if is_joined else items
    if isinstance(value, bool) or (isinstance(value, Text) and rules.get("asTyped")):
        return value
    if isinstance(value, str) and "boolean" in kinds and value.lower() in ("true", "false"):
        return value.lower() == "true"
    if rules.get("asTyped"):
        return _as_parameter(value) if isinstance(value, str) else value
    if isinstance(value, str | float) and {"number", "integer"} & set(kinds):
        return _as_number(value)
    return str(value) if kinds == ["string"] and isinstance(value, int | float) else value


def _as_parameter(text: str) -> Any:
    """A number as YAML 1.2 has it. A real number stays one, since in Numba 2 ** -2 is 0."""
    if re.fullmatch(r"[-+]?(0|[1-9][0-9]*)", text):
        return int(text)
    if re.fullmatch(r"[-+]?([0-9]*\.[0-9]+|[0-9]+\.|[0-9]+(?=[eE]))([eE][-+]?[0-9]+)?", text):
        return float(text)
    return float(text.replace(".", "")) if re.fullmatch(r"[-+]?\.(inf|nan)", text, re.IGNORECASE) else text


def types_at(config: Any, keys: Iterable[str | int]) -> list[str]:
    """Those that the schema allows at a place in this config."""
    rules = _rules(config, SCHEMA)
    for key in keys:
        inner = rules.get("properties", {}).get(key, rules.get("additionalProperties"))
        config = config[key]
        rules = _rules(config, rules.get("items") if isinstance(key, int) else inner)
    return _types(rules)


def _types(rules: dict[str, Any]) -> list[str]:
    return [rules["type"]] if isinstance(rules.get("type"), str) else rules.get("type", [])


def _as_number(value: str | float) -> Any:
    if isinstance(value, str) and value.strip().isdecimal():
        return int(value)
    try:
        number = float(value)
    except ValueError:
        return value
    if not math.isfinite(number):
        return str(value)  # as text it fails the check, which NaN would slip through
    return int(number) if number.is_integer() and abs(number) < 1e15 else number


def _rules(value: Any, schema: Any) -> dict[str, Any]:
    """The schema with its reference followed, and the branch for the value's `kind` merged in."""
    if not isinstance(schema, dict):
        return {}
    rules = SCHEMA["$defs"][schema["$ref"].rpartition("/")[2]] | schema if "$ref" in schema else schema
    for branch in rules.get("allOf", []):
        if isinstance(value, dict) and value.get("kind") == branch["if"]["properties"]["kind"]["const"]:
            rules = rules | branch["then"]
    return rules


def problems(value: Any, part: dict[str, Any] | None = None, where: str = "") -> Iterator[str]:
    """What the schema, or a part of it, has against a value."""
    schema = SCHEMA if part is None else {"$defs": SCHEMA["$defs"], **part}
    for error in Draft202012Validator(schema).iter_errors(value):
        path = [*filter(None, [where]), *map(str, error.absolute_path)]
        key = ".".join(path)
        if error.validator == "additionalProperties":
            known = error.schema["properties"]
            for unknown in sorted(error.instance.keys() - known.keys()):
                yield f"{'.'.join([*path, unknown])} is not a known key. {suggestion(unknown, known)}"
        elif error.validator == "enum":
            yield f"{key} cannot be {error.instance!r}. {suggestion(str(error.instance), error.validator_value)}"
        elif "description" in error.schema and path:
            yield f"{key}: {error.instance!r} is not {error.schema['description']}."
        else:
            yield f"{key}: {error.message}."


def suggestion(word: str, choices: Iterable[str]) -> str:
    choices = list(choices)
    nearest = difflib.get_close_matches(word, choices, n=1, cutoff=0.5)
    return f"Did you mean {nearest[0]!r}?" if nearest else f"The choices are: {', '.join(choices) or 'none'}."
