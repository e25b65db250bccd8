"""Random numbers with random classes, on which any separation is an invention."""

from pathlib import Path

import numpy as np

from .tab_files import write_tab


def write_noise(path: Path, rows: int = 400, columns: int = 30) -> None:
    rng = np.random.default_rng(0)
    values, coins = rng.normal(size=(rows, columns)), rng.choice(["heads", "tails"], rows)
    write_tab(
        path,
        [*((f"random {index + 1}", "c", "") for index in range(columns)), ("coin", "d", "class")],
        (
            [*(f"{value:.2f}" for value in row), coin]
            for row, coin in zip(values, coins, strict=True)
        ),
    )
