"""Writing a table of points again after a rigid motion."""

import csv
import io
import itertools
import re

import numpy as np

from geosss.aliases import Array
from geosss_structures.files.motion import RigidMotion
from geosss_structures.files.raw import Edit, splice
from geosss_structures.files.table import PointTable, parse_number

_NORMAL = re.compile(r"(?:scalar)?(?:n|nor|norm|normals?)([xyz012])|([xyz])(?:n|norm|normal)")
_SIGNED_NUMBER = r"[-+](?:[\d.,\s]*(?:e[-+]?\d+)?%?|inf|infinity|nan)"
# What precedes a cell's text, if a spreadsheet would evaluate that text. A lone sign or a row of dashes is safe.
_FORMULA = re.compile(rf'\A *+"?+ *+(?=[-+=@].*\w)(?!{_SIGNED_NUMBER}"?\s*\Z)', re.IGNORECASE | re.DOTALL)


def move_table(table: PointTable, lines: list[str], motion: RigidMotion) -> str:
    """Return the table's text with its coordinates and normals moved. Rows of totals, now wrong, are dropped."""
    text = "\n".join(lines)
    searched = text.replace("−", "-").replace("\xa0", " ")  # as the cells have it
    starts = [0, *itertools.accumulate(len(line) + 1 for line in lines)]
    edits = [Edit(starts[number - 1], starts[number], "") for number in table.totals]
    for (number, cells), moved in zip(table.rows, _moved_cells(table, motion, table.decimal_mark), strict=True):
        start = end = starts[number - 1]
        for column, cell in enumerate(cells[: max(moved) + 1]):
            for word in re.findall(r'[^\s"]+', cell):  # quoting changes what lies between them
                start = searched.index(word, end)
                end = start + len(word)
            if value := moved.get(column):
                needs_quotes = table.delimiter in value and not searched[end : end + 20].lstrip(" ").startswith('"')
                edits.append(Edit(start, end, f'"{value}"' if needs_quotes else value))
    return splice(text, edits)


def format_table(table: PointTable, motion: RigidMotion, delimiter: str) -> str:
    """Return the moved table with another delimiter. Only its header and data rows are kept."""
    text = io.StringIO()
    writer = csv.writer(text, delimiter=delimiter, lineterminator="\n")
    if table.header or not table.rows:
        writer.writerow(table.header or "xyz")
    rows = [cells for _, cells in table.rows] or [[""] * 3] * len(table.xyz)
    for cells, moved in zip(rows, _moved_cells(table, motion, "."), strict=True):
        writer.writerow([moved.get(column, cell) for column, cell in enumerate(cells)])
    return text.getvalue()


def escape_formulas(text: str, delimiter: str) -> str:
    """Put an apostrophe before each cell that a spreadsheet would take for a formula, so that it stays text."""
    separators = r"\s" if delimiter == " " else rf"{re.escape(delimiter)}\n"
    cells = re.compile(rf' ?"(?:[^"]|"")*+"|[^{separators}]+')
    return cells.sub(lambda cell: _FORMULA.sub(r"\g<0>'", cell[0]), text)


def _moved_cells(table: PointTable, motion: RigidMotion, mark: str) -> list[dict[int, str]]:
    """Return, for each row, the new text of its coordinates and normals by column index."""
    columns, values = table.columns, motion.apply(table.xyz)
    if normals := _normal_columns(table):
        columns, values = columns + normals, np.hstack([values, motion.rotate_vectors(_vectors(table, normals))])
    return [
        {
            column: f"{value:z.12g}".replace(".", mark)
            for column, value in zip(columns, row, strict=True)
            if np.isfinite(value)  # a point may lack its normal
        }
        for row in values
    ]


def _normal_columns(table: PointTable) -> tuple[int, ...]:
    """Return the columns of surface normals: by name, or without a header the last three if they are unit vectors."""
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


def _vectors(table: PointTable, columns: tuple[int, ...]) -> Array:
    cells = [row[column] if column < len(row) else "" for _, row in table.rows for column in columns]
    mark = "," if any("," in cell for cell in cells) else "."
    return np.reshape([parse_number(cell, mark) for cell in cells], (-1, 3))
