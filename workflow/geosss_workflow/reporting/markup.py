"""Tables in Markdown and LaTeX, with every special character of a user's text escaped."""

import re
from collections.abc import Sequence

_LATEX = {
    "\\": r"\textbackslash{}",
    "~": r"\textasciitilde{}",
    "^": r"\textasciicircum{}",
    "<": r"\textless{}",
    ">": r"\textgreater{}",
    "|": r"\textbar{}",
    "[": "{[}",
    "±": r"$\pm$",
    "²": "$^2$",
    "†": r"$\dagger$",
    "·": r"$\cdot$",
    "≈": r"$\approx$",
    "≤": r"$\le$",
    "≥": r"$\ge$",
    "−": "$-$",
    "∞": r"$\infty$",
}
_GREEK_NAMES = (
    "alpha beta gamma delta varepsilon zeta eta theta iota kappa lambda mu nu xi pi rho sigma tau upsilon varphi "
    "chi psi omega Gamma Delta Theta Lambda Xi Pi Sigma Phi Psi Omega"
)
_GREEK = dict(zip("αβγδεζηθικλμνξπρστυφχψωΓΔΘΛΞΠΣΦΨΩ", _GREEK_NAMES.split(), strict=True))  # pdfLaTeX refuses these
_IN_TEXT = str.maketrans(
    _LATEX | {sign: f"\\{sign}" for sign in "&%$#_{}"} | {letter: f"$\\{name}$" for letter, name in _GREEK.items()}
)
_IN_FORMULA = str.maketrans({letter: f"\\{name} " for letter, name in _GREEK.items()})


def markdown_text(text: str) -> str:
    return re.sub(r"([\\`*_\[\]<>|&$~])", r"\\\1", " ".join(text.split()))


def latex_text(text: str, is_math: bool = False) -> str:
    """Escape text for LaTeX. With `is_math`, each $...$ stays a formula, unless it would break a table."""
    text = " ".join(text.split())
    parts = re.split(r"(\$[^$]+\$)", text) if is_math else [text]
    return "".join(
        part.translate(_IN_FORMULA if n % 2 and not set(part) & set("&%#") else _IN_TEXT)
        for n, part in enumerate(parts)
    )


def markdown_table(header: Sequence[str], rows: Sequence[Sequence[str]], text_columns: int) -> str:
    """Return a table whose first `text_columns` columns are aligned left, and the rest right."""
    rule = "|" + "---|" * text_columns + "---:|" * (len(header) - text_columns) + "\n"
    lines = ["| " + " | ".join(map(markdown_text, row)) + " |\n" for row in (header, *rows)]
    return lines[0] + rule + "".join(lines[1:])


def latex_table(
    header: Sequence[str], rows: Sequence[Sequence[str]], text_columns: int, math_labels: Sequence[str] = ()
) -> str:
    """Return a booktabs table. A cell that starts with one of the `math_labels` keeps its formulas."""
    columns = "l" * text_columns + "r" * (len(header) - text_columns)
    cells = [[latex_text(cell, cell.startswith(tuple(math_labels))) for cell in row] for row in (header, *rows)]
    lines = [" & ".join(row) + " \\\\\n" for row in cells]
    body = f"\\toprule\n{lines[0]}\\midrule\n{''.join(lines[1:])}\\bottomrule\n"
    return f"\\begin{{tabular}}{{{columns}}}\n{body}\\end{{tabular}}\n"
