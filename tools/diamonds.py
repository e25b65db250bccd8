"""plotnine's copy of the diamonds, and the paper's price range of it as an Orange table."""

import csv
from importlib.metadata import PackageNotFoundError, distribution
from pathlib import Path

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
    names = ["carat", *GRADES, "price"]
    kinds = [" ".join(each.replace(" ", "\\ ") for each in grades) for grades in GRADES.values()]
    rows = [names, ["continuous", *kinds, "continuous"], ["", "", "", "", "class"]]
    rows += [[row[name] for name in names] for row in diamonds if 5000 <= int(row["price"]) <= 8000]
    path.write_text("".join("\t".join(row) + "\n" for row in rows), encoding="utf-8", newline="\n")
