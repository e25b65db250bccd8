"""Orange's own file format, written the same on every machine."""

from collections.abc import Iterable, Sequence
from pathlib import Path


def write_tab(
    path: Path, columns: Sequence[tuple[str, str, str]], rows: Iterable[Sequence[str]]
) -> None:
    """Each column is its name, its type and its role."""
    lines = [*zip(*columns, strict=True), *rows]
    text = "".join("\t".join(line) + "\n" for line in lines)
    path.write_text(text, encoding="utf-8", newline="\n")
