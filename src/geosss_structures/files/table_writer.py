"""Writing a table again after a move."""

import csv
import io
import itertools
import re

import numpy as np

from geosss.aliases import Array
from geosss_structures.files.move import Move
from geosss_structures.files.raw import Edit, splice
from geosss_structures.files.table import Table, parse_number

_NORMAL = re.compile(r"(?:scalar)?(?:n|nor|norm|normals?)([xyz012])|([xyz])(?:n|norm|normal)")
_SIGNED_NUMBER = r"[-+](?:[\d.,\s]*(?:e[-+]?\d+)?%?|inf|infinity|nan)"
# What precedes a cell's text, if a spreadsheet would evaluate that text. A lone sign or a row of dashes is safe.
_FORMULA = re.compile(rf'\A *+"?+ *+(?=[-+=@].*\w)(?!{_SIGNED_NUMBER}"?\s*\Z)', re.IGNORECASE | re.DOTALL)


def move_table(table: Table, lines: list[str], move: Move) -> str:
    """The file as it was, but for its coordinates and normals. A row of totals would be wrong, so it goes."""
    text = "\n".join(lines)
    searched = text.replace("−", "-").replace("\xa0", " ")  # as the cells have it
    starts = [0, *itertools.accumulate(len(line) + 1 for line in lines)]
    edits = [Edit(starts[number - 1], starts[number], "") for number in table.totals]
    for (number, cells), moved in zip(table.rows, _moved_cells(table, move, table.decimal_mark), strict=True):
        start = end = starts[number - 1]
        for column, cell in enumerate(cells[: max(moved) + 1]):
            for word in re.findall(r'[^\s"]+', cell):  # quoting changes what lies between them
                start = searched.index(word, end)
                end = start + len(word)
            if value := moved.get(column):
                needs_quotes = table.delimiter in value and not searched[end : end + 20].lstrip(" ").startswith('"')
                edits.append(Edit(start, end, f'"{value}"' if needs_quotes else value))
    return splice(text, edits)


def format_table(table: Table, move: Move, delimiter: str) -> str:
    """The header and rows alone, with another delimiter."""
    text = io.StringIO()
    writer = csv.writer(text, delimiter=delimiter, lineterminator="\n")
    if table.header or not table.rows:
        writer.writerow(table.header or "xyz")
    rows = [cells for _, cells in table.rows] or [[""] * 3] * len(table.xyz)
    for cells, moved in zip(rows, _moved_cells(table, move, "."), strict=True):
        writer.writerow([moved.get(column, cell) for column, cell in enumerate(cells)])
    return text.getvalue()


def escape_formulas(text: str, delimiter: str) -> str:
    """Put an apostrophe before each cell that a spreadsheet would take for a formula, so that it stays text."""
    separators = r"\s" if delimiter == " " else rf"{re.escape(delimiter)}\n"
    cells = re.compile(rf' ?"(?:[^"]|"")*+"|[^{separators}]+')
    return cells.sub(lambda cell: _FORMULA.sub(r"\g<0>'", cell[0]), text)


def _moved_cells(table: Table, move: Move, mark: str) -> list[dict[int, str]]:
    """For each row, the new text by column."""
    columns, values = table.columns, move.apply(table.xyz)
    if normals := _normal_columns(table):
        columns, values = columns + normals, np.hstack([values, move.directions(_vectors(table, normals))])
    return [
        {
            column: f"{value:z.12g}".replace(".", mark)
            for column, value in zip(columns, row, strict=True)
            if np.isfinite(value)  # a point may lack its normal
        }
        for row in values
    ]


def _normal_columns(table: Table) -> tuple[int, ...]:
    """Those named so, or without a header the last three, if they hold unit vectors."""
    if table.header is None:
        width = len(table.rows[0][1]) if table.rows else 0
        last = tuple(range(width - 3, width))
        is_spare = last[0] > max(table.columns)
        return last if is_spare and np.allclose(np.linalg.norm(_vectors(table, last), axis=1), 1, atol=0.02) else ()
    names = [_NORMAL.fullmatch(re.sub(r"[\W_]", "", name.lower())) for name in table.header]
    axes = [name and (name[1] or name[2]) for name in names]
    for order in ("xyz", "012"):
        if all(axes.count(axis) == 1 and axes.index(axis) not in table.columns for axis in order):
            return tuple(map(axes.index, order))
    return ()


def _vectors(table: Table, columns: tuple[int, ...]) -> Array:
    cells = [row[column] if column < len(row) else "" for _, row in table.rows for column in columns]
    mark = "," if any("," in cell for cell in cells) else "."
    return np.reshape([parse_number(cell, mark) for cell in cells], (-1, 3))
