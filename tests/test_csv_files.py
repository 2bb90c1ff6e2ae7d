"""In the workflow's CSV files, text stays text and numbers stay numbers."""

import csv

import numpy as np
import pytest

from geosss_workflow.leaderboard.reference import Reference
from geosss_workflow.reporting.tables import write_csv

FORMULAS = ("=1+1", "+A1", "-2+3", "@SUM(A1)", "\t=1", "'=1+1")


def written(folder, cell):
    write_csv(folder / "table.csv", [{cell: cell}])
    with (folder / "table.csv").open(newline="") as file:
        return list(csv.reader(file))


@pytest.mark.parametrize("text", FORMULAS)
def test_a_formula_gets_an_apostrophe(tmp_path, text):
    assert written(tmp_path, text) == [[f"'{text}"]] * 2


@pytest.mark.parametrize("cell", [-1.5, -3, "-1.5e-07", "-inf", "kappa=-1", "'tis"])
def test_numbers_and_other_text_are_left_alone(tmp_path, cell):
    assert written(tmp_path, cell) == [[str(cell)]] * 2


def test_a_reference_comes_back_with_its_names(tmp_path):
    names = ("=1+1", "'=1+1", "-x")
    Reference(names, -np.ones(3), np.ones(3), np.zeros(3)).save(tmp_path / "reference.csv")
    assert Reference.load(tmp_path / "reference.csv").names == names
