"""Reading and writing files."""

import os
from pathlib import Path

from exactchisel.arithmetic.fields import Field
from exactchisel.tensors import Tensor


def read(path: str | os.PathLike[str], field: Field | None = None) -> Tensor:
    """Return the tensor in a file of lines `i j k value`, counted from 1."""
    rows = [line.partition("#")[0].split() for line in Path(path).read_text().splitlines()]
    entries = {tuple(int(i) - 1 for i in row[:-1]): row[-1] for row in rows if row}
    return Tensor.from_entries([max(i) + 1 for i in zip(*entries, strict=True)], entries, field)


def write(obj: Tensor, path: str | os.PathLike[str]) -> None:
    """Save a tensor's nonzero entries as lines `i j k value`, counted from 1."""
    entries = {tuple(size - 1 for size in obj.shape): 0, **obj.entries()}
    lines = [f"{' '.join(str(i + 1) for i in index)} {x}\n" for index, x in sorted(entries.items())]
    Path(path).write_text("".join(lines))
