"""Markdown, LaTeX and HTML, in which text stays text."""

import re
from collections.abc import Sequence
from pathlib import Path
from typing import Any

import jinja2

_LATEX = {
    "\\": r"\textbackslash{}",
    "~": r"\textasciitilde{}",
    "^": r"\textasciicircum{}",
    "<": r"\textless{}",
    ">": r"\textgreater{}",
    "|": r"\textbar{}",
    "[": "{[}",
    "±": r"$\pm$",
    "κ": r"$\kappa$",
}


def markdown_text(text: str) -> str:
    return re.sub(r"([\\`*_\[\]<>|&$~])", r"\\\1", " ".join(text.split()))


def latex_text(text: str) -> str:
    return re.sub(r"[\\~^<>|\[&%$#_{}±κ]", lambda match: _LATEX.get(match[0], "\\" + match[0]), " ".join(text.split()))


def markdown_table(header: Sequence[str], rows: Sequence[Sequence[str]], text_columns: int) -> str:
    """The first `text_columns` are set left, and the rest right."""
    rule = "|" + "---|" * text_columns + "---:|" * (len(header) - text_columns) + "\n"
    lines = ["| " + " | ".join(map(markdown_text, row)) + " |\n" for row in (header, *rows)]
    return lines[0] + rule + "".join(lines[1:])


def latex_table(header: Sequence[str], rows: Sequence[Sequence[str]], text_columns: int) -> str:
    columns = "l" * text_columns + "r" * (len(header) - text_columns)
    lines = [" & ".join(map(latex_text, row)) + " \\\\\n" for row in (header, *rows)]
    body = f"\\toprule\n{lines[0]}\\midrule\n{''.join(lines[1:])}\\bottomrule\n"
    return f"\\begin{{tabular}}{{{columns}}}\n{body}\\end{{tabular}}\n"


def render(template: str, /, **values: Any) -> str:
    loader = jinja2.FileSystemLoader(Path(template).parent)
    environment = jinja2.Environment(loader=loader, autoescape=True, trim_blocks=True, undefined=jinja2.StrictUndefined)
    return environment.get_template(Path(template).name).render(values)
