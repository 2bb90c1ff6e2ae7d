"""Fingerprints of source code, so that no result outlives the code that made it."""

import ast
import functools
import hashlib
import sys
from collections.abc import Iterable, Sequence
from pathlib import Path

import geosss

PACKAGE_PARENT = Path(__file__).resolve().parent.parent
_INDEX = PACKAGE_PARENT / "geosss" / "__init__.py"  # it only says where the public names are


def fingerprint(files: Iterable[Path]) -> str:
    """Comments, docstrings, layout and the place of the files do not count."""
    named = sorted(f"{path.name} {_digest(path, path.read_bytes())}" for path in files)
    return hashlib.sha256("\n".join(named).encode()).hexdigest()[:16]


def _digest(path: Path, content: bytes) -> str:
    return _read(path, content)[0] if path.suffix == ".py" else hashlib.sha256(content).hexdigest()


def source_files(modules: Iterable[str | Path], roots: Sequence[Path] = (PACKAGE_PARENT,)) -> set[Path]:
    """Those of these modules (names or files), and of all that they import from under `roots`."""
    pending: list[Path] = []
    for module in modules:
        pending += [module] if isinstance(module, Path) else _files_of(module, roots)
    found = {_INDEX}
    while pending:
        path = pending.pop()
        if path not in found:
            found.add(path)
            pending += _imported_files(path, path.read_bytes(), tuple(roots))
    return found - {_INDEX}


@functools.cache
def _read(path: Path, source: bytes) -> tuple[str, list[ast.ImportFrom]]:
    """A digest of what a file does, and its imports of every form, each written as `from module import names`."""
    try:
        tree = ast.parse(source, str(path))
    except (SyntaxError, ValueError) as error:
        raise ValueError(f"{path} is not valid Python: {error}") from None
    imports, attributes = [], []
    for node in ast.walk(tree):
        match node:
            case ast.Module() | ast.ClassDef() | ast.FunctionDef() | ast.AsyncFunctionDef():
                node.body = [statement for statement in node.body if not _is_docstring(statement)]
            case ast.ImportFrom():
                imports.append(node)
            case ast.Import():
                imports += [ast.ImportFrom(alias.name, [], 0) for alias in node.names]
            case ast.Call(ast.Name(call) | ast.Attribute(attr=call), [ast.Constant(str(name)), *_]):
                if call in ("import_module", "__import__"):
                    imports.append(ast.ImportFrom(name.lstrip("."), [], len(name) - len(name.lstrip("."))))
            case ast.Attribute():
                attributes.append(ast.alias(node.attr))
    if "geosss" in {str(each.module).partition(".")[0] for each in imports if not each.names}:  # as in gs.sample
        imports.append(ast.ImportFrom("geosss", attributes, 0))
    return hashlib.sha256(ast.unparse(tree).encode()).hexdigest(), imports


def _is_docstring(statement: ast.stmt) -> bool:
    return isinstance(statement, ast.Expr) and isinstance(statement.value, ast.Constant)


@functools.cache
def _imported_files(path: Path, source: bytes, roots: tuple[Path, ...]) -> list[Path]:
    files: list[Path] = []
    for each in _read(path, source)[1]:
        module, folders = each.module or "__init__", [path.parents[each.level - 1]] if each.level else roots
        if not each.level and not _is_followed(module.partition(".")[0], roots):
            continue
        if each.module:
            files += _files_of(module, folders, path)
        for name in (alias.name for alias in each.names):
            if module == "geosss" and (name in geosss.HOMES or name == "*"):
                for home in geosss.HOMES.values() if name == "*" else [geosss.HOMES[name]]:
                    files += _files_of(home, roots)
            elif found := _find(f"{module}.{name}" if each.module else name, folders):
                files += filter(Path.is_file, [found])
    return files


def _is_followed(package: str, roots: Sequence[Path]) -> bool:
    """Ours, or a neighbour of a user's file. An installed geosss lies among other projects, which are not."""
    if package in sys.stdlib_module_names:  # whatever a neighbour is called
        return False
    return package == "geosss" or bool(_find(package, [root for root in roots if root != PACKAGE_PARENT]))


def _files_of(module: str, roots: Sequence[Path], importer: Path | None = None) -> list[Path]:
    """The module's file, and those of the packages around it, which run first."""
    parts = module.split(".")
    found = [_find(".".join(parts[: n + 1]), roots) for n in range(len(parts))]
    if found[-1] is None:
        raise ValueError(f"there is no module {module}" + (f", which {importer} imports" if importer else ""))
    return [path for path in found if path and path.is_file()]


def _find(module: str, roots: Sequence[Path]) -> Path | None:
    """A module's file, or the folder of a package that has none."""
    stems = [root.joinpath(*module.split(".")) for root in roots]
    files = (path for stem in stems for path in (stem / "__init__.py", stem.with_suffix(".py")) if path.is_file())
    folders = (stem for stem in stems if any(stem.glob("*.py")))
    return next(files, None) or next(folders, None)
