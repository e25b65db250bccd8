"""scikit-learn's copy of the Wisconsin diagnostic data, as an Orange table."""

from pathlib import Path

from sklearn.datasets import load_breast_cancer


def write_breast_cancer(path: Path) -> None:
    data = load_breast_cancer()
    count = len(data.feature_names)
    rows = [
        [*data.feature_names, "diagnosis"],
        [*["continuous"] * count, "benign malignant"],
        [*[""] * count, "class"],
    ]
    for values, target in zip(data.data, data.target, strict=True):
        rows.append([*(f"{value:g}" for value in values), data.target_names[target]])
    path.write_text("".join("\t".join(row) + "\n" for row in rows), encoding="utf-8", newline="\n")
