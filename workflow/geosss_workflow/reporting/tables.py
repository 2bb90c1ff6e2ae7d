"""Tidy tables of numbers, which are written as CSV, and tables for readers, written as Markdown and LaTeX."""

import csv
import io
import math
import re
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any, TypeAlias

import numpy as np

from geosss.storage import write_text
from geosss_workflow.reporting.markup import latex_table, latex_text, markdown_table, markdown_text

Rows: TypeAlias = list[dict[str, Any]]  # each maps a column's name to its cell
_REAL = (float, np.floating)
# A spreadsheet runs a cell that starts like this, unless an apostrophe comes first.
_FORMULA = re.compile(r"'*\s*[-+=@]")
_NUMBER = re.compile(r"[-+](\d+\.?\d*|\.\d+|inf)(e[-+]?\d+)?")
_NARROW = r"\setlength{\tabcolsep}{3pt}"


@dataclass(frozen=True)
class Table:
    header: list[str]
    rows: list[list[str]]
    text_columns: int  # these come first, and the numbers after them
    caption: str
    math_labels: Sequence[str] = ()  # whose $...$ LaTeX is to set as mathematics

    def markdown(self) -> str:
        return f"{markdown_table(self.header, self.rows, self.text_columns)}\n{markdown_text(self.caption)}\n"

    def write(self, markdown: str, latex: str, is_long: bool = False, is_wide: bool = False) -> None:
        """Write both files. In LaTeX, a long table may run over several pages, and a wide one is scaled to the line.

        Its LaTeX label is the file's name, as in tab:leaderboard.
        """
        write_text(markdown, self.markdown())
        body = latex_table(self.header, self.rows, self.text_columns, self.math_labels)
        caption = f"\\caption{{{latex_text(self.caption)}}}\\label{{tab:{Path(latex).stem}}}\n"
        needs = "booktabs package"
        if is_long:
            body = body.replace("{tabular}", "{longtable}").replace("\\midrule\n", "\\midrule\n\\endhead\n")
            body = body.replace("\\bottomrule\n", f"\\bottomrule\n{caption}")
            write_text(latex, f"% Needs the booktabs and longtable packages.\n{{\\scriptsize{_NARROW}\n{body}}}\n")
            return
        if is_wide:
            body, needs = f"\\resizebox{{\\linewidth}}{{!}}{{%\n{body.rstrip()}}}\n", "booktabs and graphicx packages"
        else:
            body = f"\\small{_NARROW}\n{body}"
        write_text(latex, f"% Needs the {needs}.\n\\begin{{table}}\n\\centering\n{body}{caption}\\end{{table}}\n")


def with_error(value: float, error: float) -> str:
    """Return "value ± error", rounded at the error's second digit, or three digits if the error is unknown."""
    if not np.isfinite(value):
        return ""
    if not 0 < error < np.inf:
        return f"{value:,.0f}" if value >= 1000 else f"{value:.3g}"
    places = 1 - int(np.floor(np.log10(error)))
    return " ± ".join(f"{round(each, places):,.{max(places, 0)}f}" for each in (value, error))


def table(**columns: Any) -> Rows:
    """Return the rows of these columns. A single value stands for a whole column."""
    length = max((len(value) for value in columns.values() if np.ndim(value)), default=1)
    spread = [value if np.ndim(value) else [value] * length for value in columns.values()]
    return [dict(zip(columns, row, strict=True)) for row in zip(*spread, strict=True)]


def coordinates(points: Any) -> dict[str, Any]:
    """Return the points' coordinates as the columns x1, x2, ... for `table`."""
    return {f"x{n}": column for n, column in enumerate(points.T, 1)}


def write_csv(path: str, rows: Rows, columns: Sequence[str] = ()) -> None:
    """Write the rows. Text that a spreadsheet would run as a formula gets an apostrophe in front.

    A table that may have no rows names its `columns`.
    """
    text = io.StringIO()
    writer, header = csv.writer(text, lineterminator="\n"), columns or dict.fromkeys(key for row in rows for key in row)
    writer.writerow(map(_cell, header))
    writer.writerows([_cell(row.get(key, "")) for key in header] for row in rows)
    write_text(path, text.getvalue())


def unescaped(cell: str) -> str:
    """Return a cell's text without the apostrophe that `write_csv` puts before a formula."""
    return cell.removeprefix("'") if _FORMULA.match(cell) else cell


def _cell(value: Any) -> Any:
    if isinstance(value, _REAL):
        return "" if math.isnan(value) else f"{value:.9g}"
    if isinstance(value, str) and _FORMULA.match(value) and not _NUMBER.fullmatch(value):
        return f"'{value}"
    return value
