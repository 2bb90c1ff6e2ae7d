"""The workflow's library is in layers, and no import runs back up."""

import ast

import pytest

from conftest import ROOT

PACKAGE = "geosss_workflow"
LIBRARY = ROOT / "workflow" / PACKAGE
# Each folder or module imports only itself and those before it.
LAYERS = (
    "__init__",
    "stored",
    "undocumented",
    "launch",
    "specs",
    "provenance",
    "job",
    "settings",
    "planning",
    "reporting",
    "studies",
    "leaderboard",
    "claims",
    "settling",
    "drawing",
)


def imported_names(source, folders):
    """Every dotted name that a module in these folders imports, inside functions too."""
    for node in ast.walk(ast.parse(source)):
        if isinstance(node, ast.Import):
            yield from (alias.name for alias in node.names)
        elif isinstance(node, ast.ImportFrom):
            base = [PACKAGE, *folders][: len(folders) + 2 - node.level] if node.level else []
            yield from (".".join([*base, *filter(None, [node.module]), alias.name]) for alias in node.names)


def upward_imports(path, source):
    *folders, _ = parts = path.removesuffix(".py").split("/")
    later = LAYERS[LAYERS.index(parts[0]) + 1 :]
    prefixes = tuple(f"{PACKAGE}.{layer}." for layer in later)
    return [name for name in imported_names(source, folders) if f"{name}.".startswith(prefixes)]


def test_no_import_runs_back_up():
    sources = {path.relative_to(LIBRARY).as_posix(): path.read_text() for path in LIBRARY.rglob("*.py")}
    assert {path.split("/")[0].removesuffix(".py") for path in sources} == set(LAYERS)
    assert {path: found for path, source in sources.items() if (found := upward_imports(path, source))} == {}


@pytest.mark.parametrize(
    ("path", "source"),
    [
        ("specs/jobs.py", "from geosss_workflow.planning.plan import Plan"),
        ("specs/deep/er.py", "def late():\n    from geosss_workflow import studies"),
        ("specs/deep/er.py", "from ...claims import judge"),
        ("stored.py", "import geosss_workflow.job"),
    ],
)
def test_an_import_that_runs_back_up_is_found(path, source):
    assert upward_imports(path, source)
