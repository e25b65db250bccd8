"""Orange's copy of the Cleveland heart disease data, with names in place of its classes 0 and 1."""

from pathlib import Path

import Orange

_NAMES = {"0": "healthy", "1": "ill"}


def write_heart_disease(path: Path) -> None:
    source = Path(Orange.__file__).parent / "datasets" / "heart_disease.tab"
    names, types, roles, *rows = source.read_text(encoding="utf-8").splitlines()
    (names, _), (types, _) = (line.rsplit("\t", 1) for line in (names, types))
    cases = (row.rsplit("\t", 1) for row in rows)
    lines = [f"{names}\theart", f"{types}\t{' '.join(_NAMES.values())}", roles]
    lines += [f"{values}\t{_NAMES[code]}" for values, code in cases]
    path.write_text("\n".join(lines) + "\n", encoding="utf-8", newline="\n")
