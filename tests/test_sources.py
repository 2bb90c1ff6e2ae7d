import pytest

from geosss.sources import PACKAGE_PARENT, fingerprint, source_files

HELPER = '"""A helper."""\n\ndef f(x):\n    """Doubles."""\n    return 2 * x  # twice\n'


def fingerprint_of(folder, main, helper=HELPER):
    (folder / "package").mkdir(parents=True)
    for name, text in {"package/__init__.py": "", "package/main.py": main, "package/helper.py": helper}.items():
        (folder / name).write_text(text)
    return fingerprint(source_files(["package.main"], [PACKAGE_PARENT, folder]))


@pytest.mark.parametrize(
    "statement",
    [
        "import package.helper",
        "import os, package.helper as h",
        "from package import helper",
        "from package import (\n    helper as h,\n)",
        "from package.helper import *",
        "from . import helper",
        "from .helper import f",
        "def late():\n    from package.helper import f",
        "try:\n    import package.helper\nexcept ImportError:\n    pass",
        "import importlib\nimportlib.import_module('package.helper')",
        "from importlib import import_module\nimport_module('.helper', __package__)",
        "__import__('package.helper')",
    ],
)
def test_every_form_of_import_is_followed_and_only_code_counts(tmp_path, statement):
    first = fingerprint_of(tmp_path / "first", statement)
    assert (
        fingerprint_of(tmp_path / "moved", statement, "# Reworded.\ndef f( x ):\n  'Other.'\n  return (2*x)") == first
    )
    assert fingerprint_of(tmp_path / "edited", statement, HELPER.replace("2 *", "3 *")) != first


def test_a_module_that_is_not_imported_does_not_count(tmp_path):
    assert fingerprint_of(tmp_path / "a", "import numpy") == fingerprint_of(tmp_path / "b", "import numpy", "x = 1")


@pytest.mark.parametrize(
    "statement", ["import geosss as gs\ngs.tangent_direction", "from geosss import tangent_direction"]
)
def test_a_public_name_leads_to_its_module_alone(tmp_path, statement):
    (tmp_path / "step.py").write_text(statement)
    names = {path.name for path in source_files([tmp_path / "step.py"])}
    assert "sphere.py" in names
    assert not {"mixture.py", "catalogue.py"} & names


@pytest.mark.parametrize("statement", ["import package.absent", "from .absent import f", "from geosss.absent import f"])
def test_a_module_that_cannot_be_found_is_an_error(tmp_path, statement):
    with pytest.raises(ValueError, match=r"there is no module .*absent, which .*main.py imports"):
        fingerprint_of(tmp_path, statement)
    with pytest.raises(ValueError, match=r"there is no module geosss\.samplers\.absent"):
        source_files(["geosss.samplers.absent"])
