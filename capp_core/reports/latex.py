"""A table for a paper."""

import re
from collections.abc import Sequence

_SPECIAL = {
    **{character: f"\\{character}" for character in "&%$#_{}"},
    "\\": r"\textbackslash{}",
    "~": r"\textasciitilde{}",
    "^": r"\textasciicircum{}",
    "<": r"\textless{}",
    ">": r"\textgreater{}",
    "|": r"\textbar{}",
    '"': r"\textquotedbl{}",
    "`": r"\textasciigrave{}",
    "[": "{[}",  # after a line break, [ and * would be taken for its arguments
    "]": "{]}",
    "*": "{*}",
    "·": r"\textperiodcentered{}",
    "\n": " ",
    "\r": " ",
}


def escape(text: str) -> str:
    return re.sub(r"([-',])(?=\1)", r"\1{}", text.translate(str.maketrans(_SPECIAL)))


def latex_table(rows: Sequence[Sequence[str]], caption: str, text_columns: int = 2) -> str:
    """The first row is the header, and the columns after ``text_columns`` are figures."""
    header, *body = (" & ".join(map(escape, row)) + r" \\" for row in rows)
    lines = [
        r"% Needs \usepackage{booktabs,graphicx} and \usepackage[T1]{fontenc}",
        r"\begin{table}",
        rf"\caption{{{escape(caption)}}}",
        r"\resizebox{\linewidth}{!}{%",
        rf"\begin{{tabular}}{{{'l' * text_columns}{'r' * (len(rows[0]) - text_columns)}}}",
        r"\toprule",
        header,
        r"\midrule",
        *body,
        r"\bottomrule",
        r"\end{tabular}}",
        r"\end{table}",
    ]
    return "\n".join(lines) + "\n"
