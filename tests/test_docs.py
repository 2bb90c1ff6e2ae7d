"""The docs: every block of Python runs, the recipes work, and links and copied text are current."""

import os
import re
import runpy
import shutil
import subprocess
import sys
import textwrap
from typing import NamedTuple

import pytest

import geosss as gs

from conftest import ROOT, edit

PAGES = [ROOT / "README.md", ROOT / "config/README.md", *sorted(ROOT.glob("docs/**/*.md"))]
# Any other fence counts as Python, also one that names no language.
OTHER_LANGUAGES = {"csv", "json", "mermaid", "sh", "snakemake", "text", "yaml"}
FENCED = re.compile(r"^ *(?P<fence>`{3,}|~{3,}) *(?P<language>\w*)[^\n]*\n(?P<code>.*?)^ *(?P=fence)", re.M | re.S)
CATALOGUE = re.compile(r"`(?P<name>_[A-Z]+)` in `(?P<file>\w+/catalogue\.py)`")


class Block(NamedTuple):
    introduction: str  # the paragraph before it
    code: str


def python_blocks(markdown):
    return [
        Block(markdown[: found.start()].rstrip().rpartition("\n\n")[2], textwrap.dedent(found["code"]))
        for found in FENCED.finditer(markdown)
        if found["language"] not in OTHER_LANGUAGES
    ]


def recipes(page):
    """Return each recipe's two blocks, a module and its entry in a catalogue, by the path of that catalogue."""
    blocks = python_blocks(page.read_text())
    return {
        found["file"]: (blocks[n - 1], block)
        for n, block in enumerate(blocks)
        if (found := CATALOGUE.search(block.introduction))
    }


RECIPES = recipes(ROOT / "docs/architecture.md")


def examples(page):
    in_recipes = [block for recipe in RECIPES.values() for block in recipe]
    return [block.code for block in python_blocks(page.read_text()) if block not in in_recipes]


def test_no_fence_hides_a_block_of_python():
    markdown = "```py\na\n```\n```sh\nls\n```\n~~~python\nb\n~~~\n- item\n  ```\n  c\n  ```\n````Python3 x\nd\n````\n"
    assert [block.code for block in python_blocks(markdown)] == ["a\n", "b\n", "c\n", "d\n"]


@pytest.mark.parametrize("page", [page for page in PAGES if examples(page)], ids=lambda page: page.name)
def test_the_examples_of_a_page_run_in_order(page, monkeypatch, tmp_path):
    for folder in ("data", "examples"):
        (tmp_path / folder).symlink_to(ROOT / folder)
    monkeypatch.chdir(tmp_path)
    namespace = {"__name__": "docs"}
    for code in examples(page):
        if re.search(r"\bpm\.", code):  # we do not depend on PyMC, so `.ci/systems pymc` runs this file
            assert code in (ROOT / "examples/inside_pymc.py").read_text()
        else:
            exec(code, namespace)


USE_OF_THE_SAMPLER = """
result = gs.sample(gs.VonMisesFisher([0, 0, 10]), "hop", options={"greatest_angle": 1}, draws=5000, seed=0)
assert_mean(result.posterior["x"].to_numpy()[..., 2], 0.9)
assert (result.sample_stats["step_size"] > 0.3).all(), "warm-up did not tune it"
"""
USE_OF_THE_TARGET = """
from scipy.special import hyp1f1

target = gs.Watson(3, 2.0)
result = gs.sample(target, "shrink", draws=5000, seed=0)
assert_mean(result.posterior["x"].to_numpy()[..., 0] ** 2, hyp1f1(1.5, 2.5, 2) / hyp1f1(0.5, 1.5, 2) / 3)
assert target.gradient([0.6, 0.8, 0]).tolist() == [2.4, 0, 0]
"""
USES = {"samplers/catalogue.py": USE_OF_THE_SAMPLER, "targets/catalogue.py": USE_OF_THE_TARGET}


@pytest.mark.parametrize("catalogue", sorted({*RECIPES, *USES}))
def test_a_recipe_followed_to_the_letter_samples_its_target(catalogue, tmp_path):
    module, entry = RECIPES[catalogue]
    source = shutil.copytree(ROOT / "src", tmp_path / "src", ignore=shutil.ignore_patterns("__pycache__"))
    module_path = re.findall(r"`(\w+/\w+\.py)`", module.introduction)[-1]
    (source / "geosss" / module_path).write_text(module.code)
    opening = f"\n{CATALOGUE.search(entry.introduction)['name']} = ("
    needed = re.findall(r"`(\w+)` from `(\w+)/(\w+)\.py`", entry.introduction)
    imports = "".join(f"\nfrom geosss.{folder}.{file} import {name}" for name, folder, file in needed)
    edit(source / "geosss" / catalogue, opening, f"{imports}{opening}{entry.code.strip()},")

    program = f"import geosss as gs\nfrom conftest import assert_mean\n{USES[catalogue]}"
    environment = os.environ | {"PYTHONPATH": os.pathsep.join([str(source), str(ROOT / "tests")])}
    done = subprocess.run([sys.executable, "-c", program], env=environment, capture_output=True, text=True)
    assert done.returncode == 0, done.stderr
    assert "SamplingWarning" not in done.stderr


def test_the_docs_link_to_every_example_and_quote_it_as_it_is():
    text = "".join(page.read_text() for page in PAGES)
    for path in (ROOT / "examples").glob("*.*"):
        assert f"examples/{path.name})" in text
    quotes = re.findall(r"\((?:\.\./)?(examples/[^)]+)\):\n\n```\w+\n(.*?)```", text, re.DOTALL)
    assert quotes
    for name, quote in quotes:
        assert quote == (ROOT / name).read_text(), name


def anchors(page):
    prose = re.sub(r"```.*?```", "", page.read_text(), flags=re.DOTALL)
    headings = re.findall(r"^#+ (.*)", prose, re.MULTILINE)
    return {re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-") for heading in headings}


def test_the_docs_link_to_files_and_headings_that_exist():
    for page in PAGES:
        for file, anchor in re.findall(r"\]\((?!http)([^)#]*)#?([^)]*)\)", page.read_text()):
            linked = page.parent / file if file else page
            assert linked.exists(), f"{page.name}: {file}"
            assert not anchor or anchor in anchors(linked), f"{page.name}: {file}#{anchor}"


def test_the_reference_in_the_docs_is_that_of_the_docstrings():
    script = runpy.run_path(ROOT / "docs/refresh_reference.py")
    page = script["PAGE"].read_text()
    assert page == script["reference"](), "run: ./run python docs/refresh_reference.py"
    assert sorted(re.findall(r"^\*\*`(\w+)", page, re.MULTILINE)) == gs.__all__
