"""Reading a config as people write it, and saying plainly what is wrong with it."""

import copy
import difflib
import math
from collections.abc import Iterable, Iterator
from typing import Any

from jsonschema import Draft202012Validator

from geosss_workflow import WORKFLOW, read_yaml

SCHEMA = read_yaml(WORKFLOW / "schemas" / "config.schema.yaml")


def conform(value: Any, schema: Any = SCHEMA) -> Any:
    """A copy with the schema's defaults and types. YAML reads 1e6 as text, as --config does every nested value."""
    rules = _rules(value, schema)
    kinds = [rules.get("type")] if isinstance(rules.get("type"), str) else rules.get("type", [])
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
        return [conform(item, rules.get("items")) for item in value]
    if isinstance(value, bool):
        return value
    if isinstance(value, str) and "boolean" in kinds and value.lower() in ("true", "false"):
        return value.lower() == "true"
    if isinstance(value, str | float) and {"number", "integer"} & set(kinds):
        number = _as_number(value)
        was_float = isinstance(number, int) and not str(value).strip().lstrip("+-").isdecimal()
        return float(number) if was_float and rules.get("keepsFloats") else number  # in Numba, 2 ** -2 is 0
    return str(value) if kinds == ["string"] and isinstance(value, int | float) else value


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


def problems(value: Any, definition: str | None = None, where: str = "") -> Iterator[str]:
    """What the schema, or one of its definitions, has against a value."""
    schema = SCHEMA if definition is None else {"$defs": SCHEMA["$defs"], "$ref": f"#/$defs/{definition}"}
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
    return f"Did you mean {nearest[0]!r}?" if nearest else f"The choices are: {', '.join(choices)}."
