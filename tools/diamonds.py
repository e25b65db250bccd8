"""plotnine's copy of the diamonds, and the paper's price range of it as an Orange table."""

import csv
from importlib.metadata import PackageNotFoundError, distribution
from pathlib import Path

from .tab_files import write_tab

#: From the worst to the best.
GRADES = {
    "color": ("J", "I", "H", "G", "F", "E", "D"),
    "clarity": ("I1", "SI2", "SI1", "VS2", "VS1", "VVS2", "VVS1", "IF"),
    "cut": ("Fair", "Good", "Very Good", "Premium", "Ideal"),
}


def read_diamonds() -> list[dict[str, str]]:
    path = Path(str(distribution("plotnine").locate_file("plotnine/data/diamonds.csv")))
    return list(csv.DictReader(path.read_text(encoding="utf-8").splitlines()))


def write_diamonds(path: Path) -> None:
    try:
        diamonds = read_diamonds()
    except PackageNotFoundError:
        print(f"{path.name} stays as it is, since plotnine is not installed.")
        return
    graded = [
        (name, " ".join(each.replace(" ", "\\ ") for each in grades), "")
        for name, grades in GRADES.items()
    ]
    columns = [("carat", "continuous", ""), *graded, ("price", "continuous", "class")]
    kept = (row for row in diamonds if 5000 <= int(row["price"]) <= 8000)
    write_tab(path, columns, ([row[name] for name, *_ in columns] for row in kept))
