"""The hook through which every public object typesets itself in a notebook."""


class Typeset:
    """A class whose LaTeX form `exactchisel.drawing.latex` knows."""

    __slots__ = ()

    def _repr_latex_(self) -> str:
        from exactchisel.drawing.latex import typeset

        return f"${typeset(self)}$"
