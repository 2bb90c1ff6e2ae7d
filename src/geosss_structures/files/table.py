"""Reading text tables of x, y and z, as spreadsheets and scripts write them."""

import csv
import math
import os
import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, field
from pathlib import Path

import numpy as np

from geosss.aliases import Array
from geosss_structures.files.raw import TextFile, errors_naming, parse_text, read_limited, to_number

_DELIMITERS = ("\t", ";", "|", ",", " ")
_NUMBER = re.compile(r"[-+]?(\d[\d.,]*|[.,]\d+)([eE][-+]?\d+)?")
_GROUPED = {
    ".": re.compile(r"[-+]?[1-9]\d{0,2}(,\d{3})+(\.\d*)?"),
    ",": re.compile(r"[-+]?[1-9]\d{0,2}(\.\d{3})+(,\d*)?"),
}
_DECIMAL_OR_GROUPED = re.compile(r"[-+]?[1-9]\d{0,2}[.,]\d{3}")
_MISSING = {"", "na", "nan", "n/a", "#n/a", "null", "none", "inf", "-inf"}
_AXIS = re.compile(r"(?:(?:cartn|coords?|coordinate|pos|position|points?)[\W_]*)?([xyz])(?:[\W_].*|coord\w*|pos\w*)?")
_SUMMARY = re.compile(r"(grand )?(totals?|sum|mean|average):?", re.IGNORECASE)  # a last row that is no point
_SAMPLE = 2000  # rows, which decide the delimiter, the width and the columns
_SPREADSHEET_ERRORS = ("#N/A", "#VALUE", "#DIV", "#REF", "#NUM")


@dataclass(frozen=True)
class PointTable:
    """A table's coordinates, with the cells and layout that are needed to write it again."""

    xyz: Array
    text: TextFile | None = None  # an NPY file has none
    header: list[str] | None = None
    rows: list[tuple[int, list[str]]] = field(default_factory=list)  # each point's line number and cells
    totals: list[int] = field(default_factory=list)  # the line numbers of last rows that sum the others up
    columns: tuple[int, ...] = (0, 1, 2)
    delimiter: str = ","
    decimal_mark: str = "."

    def points(self, chain: object = None, model: int | None = None) -> Array:
        """Return the coordinates. A choice of chain or model is refused, since a table has neither."""
        if chain is not None or model is not None:
            raise ValueError("it is a table, which has no chains or models: leave that choice out")
        return self.xyz


def is_header(line: str) -> bool:
    """Return whether the line names the columns x, y and z."""
    return _named_columns(re.split(r'[\s,;|"]+', line)) is not None


def read_labelled_rows(path: str | os.PathLike[str], names: Sequence[str]) -> list[tuple[str, list[float]]]:
    """Return each row's label and numbers, from a table whose header has these lower-case names.

    The first name is that of the labels' column, and at least three columns of numbers follow it.
    """
    with errors_naming(path), Path(path).open("rb") as stream:
        numbered = _filled_lines(parse_text(read_limited(stream)))
        delimiter = _delimiter(numbered)
        rows = _rows(numbered, delimiter)
        as_headers = [[cell.lower() for cell in cells] for _, cells, _ in rows]
        top = next((n for n, cells in enumerate(as_headers) if all(cells.count(name) == 1 for name in names)), None)
        if top is None:
            raise ValueError(f"it needs a header that names the columns {', '.join(names)}, and rows of numbers")
        width, (label, *columns) = len(as_headers[top]), map(as_headers[top].index, names)
        body = [(line, cells) for line, cells, comment in rows[top + 1 :] if not comment]
        for line, cells in body:
            if len(cells) <= max(label, *columns) or any(cells[width:]):
                raise ValueError(f"line {line} has {len(cells)} values, where the header has {width}")
        mark = _decimal_mark(body, columns, delimiter)
        return [(cells[label], [_value(cells[n], mark, line, "value") for n in columns]) for line, cells in body]


def parse_table(text: TextFile) -> PointTable:
    """Find the delimiter, header, coordinate columns and decimal mark of a table, and read its points."""
    numbered = _filled_lines(text)
    count = next((int(line) for _, line in numbered[:1] if re.fullmatch(r"\s*\d{1,12}\s*", line)), None)
    if text.suffix == ".xyz" and count == len(numbered) - 2:  # the format's second line is free text
        numbered[1] = (numbered[1][0], f"# {numbered[1][1].lstrip('#/ ')}")
    delimiter = _delimiter(numbered)
    rows = _rows(numbered, delimiter)
    filled = [cells for _, cells, comment in rows[:_SAMPLE] if not comment and len(_numeric(cells)) >= 3]
    if not filled:
        raise ValueError(
            "it has no atoms, and no row of three numbers. Give a PDB or mmCIF file, or a table of x, y and z"
            + (f" (line {numbered[-1][0]} reads {numbered[-1][1][:60]!r})" if numbered else "")
        )
    width = Counter(map(len, filled)).most_common(1)[0][0]
    first = _first_data_row(rows, width)
    body = [(line, cells) for line, cells, comment in rows[first:] if not comment]
    header = _header([cells for _, cells, _ in rows[:first]], [cells for _, cells in body], width, delimiter)
    if header is None and _is_column_numbers(body):
        header = body.pop(0)[1]
    body = [(line, cells) for line, cells in body if cells != header]  # files that were joined repeat it
    totals = []
    while len(body) > 1 and _SUMMARY.fullmatch(body[-1][1][0]):
        totals.append(body.pop()[0])

    if count is not None and count > len(body) and text.suffix in (".pts", ".xyz"):
        raise ValueError(f"its first line counts {count} points, but {len(body)} follow: it is cut short")
    above = [list(filter(None, cells)) for _, cells, _ in rows[:first]]
    # Columns that have other names than x, y and z need not be in the order of a PTS file.
    counted = [str(len(body))] in above and not any(len(cells) == width for cells in above)
    columns = _named_columns(header) or _unnamed_columns([cells for _, cells in body], width, counted)
    for line, cells in body:
        # Beyond the coordinates, a named table may omit empty cells. Any other change may have shifted them.
        if len(cells) <= max(columns) or any(cells[width:]) or (len(cells) < width and delimiter == " "):
            raise ValueError(f"line {line} has {len(cells)} values, where the others have {width}")
    mark = _decimal_mark(body, columns, delimiter)
    xyz = np.array([[_value(cells[column], mark, line) for column in columns] for line, cells in body])
    return PointTable(xyz, text, header, body, totals, columns, delimiter, mark)


def _filled_lines(text: TextFile) -> list[tuple[int, str]]:
    """Return the number and text of each line that holds more than delimiters."""
    return [(n, line) for n, line in enumerate(text.lines, 1) if line.strip(' \t;,|"')]


def _delimiter(numbered: list[tuple[int, str]]) -> str:
    """Return the delimiter under which the most rows have at least three numbers."""
    data = [line for _, line in numbered[:_SAMPLE] if not line.lstrip().startswith(("# ", "##", "//", "% "))]
    return max(_DELIMITERS, key=lambda mark: sum(len(_numeric(_cells(line, mark))) >= 3 for line in data))


def _rows(numbered: list[tuple[int, str]], delimiter: str) -> list[tuple[int, list[str], bool]]:
    """Return each row's line number, its cells, and whether it is a comment. A quoted cell may span lines."""
    rows, lines = [], iter(numbered)
    for number, line in lines:
        line = re.sub(r"^\s*(//|% )", "# ", line)  # as CloudCompare and MATLAB mark a header
        comment = _is_comment(line, delimiter)
        while not comment and _ends_within_quotes(line, delimiter):
            more = next(lines, None)
            if more is None:
                raise ValueError(f"line {number} opens a quotation that never ends")
            line += "\n" + more[1]
        unmarked = comment and not line.lstrip("# ").startswith(delimiter)  # "#" may name the first column
        rows.append((number, _cells(line.lstrip("# ") if unmarked else line, delimiter), comment))
    return rows


def _is_comment(line: str, delimiter: str) -> bool:
    """Return whether a line is a comment. A data row may start with # too, as in #N/A or the label #1."""
    if not line.lstrip().startswith("#") or line.lstrip().upper().startswith(_SPREADSHEET_ERRORS):
        return False
    return not (re.match(r"\s*#\w+\s*[,;|\t]", line) and len(_numeric(_cells(line, delimiter))) >= 3)


def _ends_within_quotes(line: str, delimiter: str) -> bool:
    return bool(line.count('"') % 2 and re.search(f'(^|[{re.escape(delimiter)}])"[^"]*$', line.replace('""', "")))


def _cells(line: str, delimiter: str) -> list[str]:
    line = line.replace("−", "-")
    if '"' not in line:
        return line.split() if delimiter == " " else [cell.strip() for cell in line.split(delimiter)]
    line = line.replace("\t", " ").strip() if delimiter == " " else line
    try:
        return [cell.strip() for cell in next(csv.reader([line], delimiter=delimiter, skipinitialspace=True))]
    except csv.Error:
        return [line]


def _numeric(cells: list[str]) -> list[int]:
    """Return the indices of the cells that look like numbers."""
    return [n for n, cell in enumerate(cells) if _NUMBER.fullmatch(cell)]


def _first_data_row(rows: list[tuple[int, list[str], bool]], width: int) -> int:
    """Return the index of the first row after any titles and header. Under a header, any three numbers are data."""
    is_below_header = False
    for n, (_, cells, comment) in enumerate(rows):
        if _named_columns(cells):
            is_below_header = not comment
        elif not comment and (_is_data(cells, width) or (is_below_header and len(_numeric(cells)) >= 3)):
            return n
    raise ValueError("its rows name x, y and z among their numbers: name the columns once, in a header")


def _is_data(cells: list[str], width: int) -> bool:
    """Return whether a row is data rather than a title. One with a bad coordinate is data, so that it is reported."""
    numbers = len(_numeric(cells))
    if len(cells) != width:
        return numbers == len(cells) >= 2 or (numbers >= 3 and len(cells) - numbers <= 1)
    return numbers >= 2 or (all(cell.lower() in _MISSING or _NUMBER.fullmatch(cell) for cell in cells) and all(cells))


def _header(above: list[list[str]], body: list[list[str]], width: int, delimiter: str) -> list[str] | None:
    """Return the columns' names from the rows above the data, or None if the table has no header."""
    for cells in reversed(above):
        if delimiter == " ":  # a unit is no column of its own
            cells = [cell for cell in cells if not cell.startswith(("(", "["))]
        if not (columns := _named_columns(cells)):
            continue
        if len(cells) == width or (delimiter != " " and not any(any(row[len(cells) :]) for row in body)):
            return cells
        names = [row[0] for row in body]
        if len(cells) == width - 1 and (_counts_rows(names) or not _numeric(names)):
            return ["", *cells]  # R and pandas leave the row names unnamed
        if len(cells) < width or columns != tuple(sorted(columns)):
            raise ValueError(
                f"its header has {len(cells)} names, but its rows have {width} values: name each column once"
            )
    last = above[-1] if above else []
    if len(last) == width and {"x", "y"} <= set(map(str.lower, last)) and last[0].lower() != "x":
        raise ValueError("its header names x and y, but not z: points need all three")
    return last if len(last) == width and all(last[1:]) and delimiter != " " else None


def _counts_rows(cells: list[str]) -> bool:
    """Return whether the cells count upwards from 0 or 1, as row numbers do."""
    return len(cells) > 1 and any(cells == [str(n + first) for n in range(len(cells))] for first in (0, 1))


def _is_column_numbers(body: list[tuple[int, list[str]]]) -> bool:
    """Return whether the first row is the 0, 1, 2 that pandas writes above unnamed columns of decimals."""
    is_heading = body[0][1] in (["0", "1", "2"], ["", "0", "1", "2"]) and len(body) > 1
    return is_heading and all(re.search(r"[.,]", cell) for _, cells in body[1:20] for cell in cells[-3:])


def _named_columns(header: list[str] | None) -> tuple[int, ...] | None:
    """Return the indices of the columns named for x, y and z, or None unless each is named exactly once."""
    names = [cell.lower().removeprefix("//") for cell in header or []]  # a spreadsheet keeps CloudCompare's mark
    axes = [match[1] if (match := _AXIS.fullmatch(name)) else None for name in names]
    for found in (names, axes):
        if all(found.count(axis) == 1 for axis in "xyz"):
            return tuple(found.index(axis) for axis in "xyz")
    return None


def _unnamed_columns(rows: list[list[str]], width: int, counted: bool) -> tuple[int, ...]:
    """Return the three coordinate columns of a table that does not name them, or refuse if they are unclear.

    `counted` says that a line above the data states the number of points, as in the PTS format.
    """
    counts = Counter(column for cells in rows[:_SAMPLE] for column in _numeric(cells))
    columns = [column for column in range(width) if 2 * counts[column] >= min(len(rows), _SAMPLE)]
    if len(columns) == 4:
        numbers = [cells[columns[0]] for cells in rows if len(cells) > columns[0]]
        if len(rows) > 2 and _counts_rows(numbers):
            del columns[0]  # the rows' numbers
    # Under a count, as in PTS, an intensity and a colour may follow. A first column of whole numbers may be labels.
    if counted and len(columns) == width in (4, 6, 7) and any("." in cells[0] for cells in rows):
        del columns[3:]
    if len(columns) != 3:
        raise ValueError(
            f"it has {len(columns)} columns of numbers, so the coordinates are unclear: "
            "add a header that names the columns x, y and z"
        )
    return tuple(columns)


def _decimal_mark(body: list[tuple[int, list[str]]], columns: Sequence[int], delimiter: str) -> str:
    """Return the decimal mark, point or comma, under which more cells of these columns are numbers."""
    _refuse_ambiguous_marks(body, columns, delimiter)
    cells = [row[column] for _, row in body for column in columns]
    if not any("," in cell for cell in cells):
        return "."
    return max(",.", key=lambda mark: sum(math.isfinite(parse_number(cell, mark)) for cell in cells))


def _refuse_ambiguous_marks(body: list[tuple[int, list[str]]], columns: Sequence[int], delimiter: str) -> None:
    """Refuse a table in which no number shows whether a mark, as in 1,200, starts decimals or separates thousands.

    If every number has the same mark and three digits after it, they are decimals, as coordinates usually have.
    """
    marked = []
    for line, cell in ((line, row[column]) for line, row in body for column in columns):
        if _DECIMAL_OR_GROUPED.fullmatch(cell):
            marked.append((line, cell))
        elif "," in cell or "." in cell:
            return
    marks = {cell[-4] for _, cell in marked}
    has_whole_numbers = len(marked) < len(body) * len(columns)
    # Only spreadsheets separate thousands by points, and they then part cells by tabs or semicolons.
    may_separate_thousands = "," in marks or ("." in marks and delimiter in "\t;")
    if len(marks) == 2 or (has_whole_numbers and may_separate_thousands):
        line, cell = marked[0]
        raise ValueError(
            f"line {line} has {cell!r}, which may mean {cell[:-4]}{cell[-3:]} or {float(cell.replace(',', '.')):g}. "
            f"Save the table without thousands separators, or if it has none, write this number as {cell}0"
        )


def parse_number(cell: str, mark: str) -> float:
    """Return the number in a cell, or NaN. `mark` is the decimal mark, and the other mark may separate thousands."""
    other = "." if mark == "," else ","
    if not _NUMBER.fullmatch(cell) or (other in cell and not _GROUPED[mark].fullmatch(cell)):
        return math.nan
    return to_number(cell.replace(other, "").replace(mark, "."))


def _value(cell: str, mark: str, line: int, noun: str = "coordinate") -> float:
    value = parse_number(cell, mark)
    if not math.isfinite(value):
        raise ValueError(f"line {line} has the {noun} {cell!r}, which is not a number: mend or remove that line")
    return value
