"""How objects show themselves: typeset in a notebook, and as a report in a terminal."""

import textwrap
from collections.abc import Iterable

REPORT_WIDTH = 100
LABEL_WIDTH = 12


class Typeset:
    """A class whose LaTeX form `exactchisel.drawing.latex` knows."""

    __slots__ = ()

    def _repr_latex_(self) -> str:
        from exactchisel.drawing.latex import typeset

        return f"${typeset(self)}$"


def labelled(lines: Iterable[tuple[str, str]]) -> str:
    """Lay out a report: a column of labels, and wrapped text beside it."""
    indent = " " * LABEL_WIDTH
    return "\n".join(
        textwrap.fill(
            text, REPORT_WIDTH, initial_indent=label.ljust(LABEL_WIDTH), subsequent_indent=indent
        )
        for label, text in lines
    )
