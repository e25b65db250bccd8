"""scikit-learn's copy of the Wisconsin diagnostic data, as an Orange table."""

from pathlib import Path

from sklearn.datasets import load_breast_cancer

from .tab_files import write_tab


def write_breast_cancer(path: Path) -> None:
    data = load_breast_cancer()
    columns = [(name, "continuous", "") for name in data.feature_names]
    rows = [
        [*(f"{value:g}" for value in values), data.target_names[target]]
        for values, target in zip(data.data, data.target, strict=True)
    ]
    write_tab(path, [*columns, ("diagnosis", "benign malignant", "class")], rows)
