"""A digest of what Python source does, which every version of Python computes alike."""

import ast
import functools
import hashlib
from collections.abc import Iterator
from typing import Any

_WITH_DOCSTRINGS = (ast.Module, ast.ClassDef, ast.FunctionDef)


@functools.cache
def source_digest(source: bytes) -> str:
    """Return a digest of the syntax tree without its docstrings, or of the bytes if Python cannot parse them."""
    try:
        described = "\n".join(_describe(ast.parse(source))).encode()
    except (SyntaxError, ValueError, RecursionError, MemoryError):
        described = source
    return hashlib.sha256(described).hexdigest()


def _describe(tree: ast.AST) -> Iterator[str]:
    """Yield a line for each node and value. ast.dump would differ between versions, and overflow on a long sum."""
    pending: list[Any] = [tree]
    while pending:
        item = pending.pop()
        if isinstance(item, ast.AST):
            fields = _fields_of(item)
            yield f"{type(item).__name__}({', '.join(fields)})"
            pending += fields.values()
        elif isinstance(item, list):
            yield f"[{len(item)}]"
            pending += item
        else:
            yield ascii(item)


def _fields_of(node: ast.AST) -> dict[str, Any]:
    """Return the fields that hold something. A field that a newer Python adds is empty in older code."""
    fields = dict(ast.iter_fields(node))
    if isinstance(node, _WITH_DOCSTRINGS) and ast.get_docstring(node, clean=False) is not None:
        fields["body"] = node.body[1:]
    elif isinstance(node, ast.JoinedStr):
        fields["values"] = _characters_and_expressions(node)
    elif isinstance(node, ast.FormattedValue):
        fields["format_spec"] = _characters_and_expressions(node.format_spec)
    return {name: value for name, value in sorted(fields.items()) if value is not None and value != []}


def _characters_and_expressions(text: ast.expr | None) -> list[Any]:
    """Take an f-string apart, since the versions of Python split its literal text in different places."""
    parts: list[Any] = []
    for part in text.values if isinstance(text, ast.JoinedStr) else [text]:
        if isinstance(part, ast.Constant):
            parts += str(part.value)
        elif part is not None:
            parts.append(part)
    return parts
