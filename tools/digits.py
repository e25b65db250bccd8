"""Two of scikit-learn's digits as an Orange table that carries its own images."""

import base64
from pathlib import Path

import numpy as np
from AnyQt.QtCore import QBuffer
from AnyQt.QtGui import QImage
from sklearn.datasets import load_digits


def data_uri(grey: np.ndarray) -> str:
    """A PNG of rows of bytes."""
    grey, buffer = np.ascontiguousarray(grey, np.uint8), QBuffer()
    rows, columns = grey.shape
    QImage(grey.data, columns, rows, columns, QImage.Format_Grayscale8).save(buffer, "PNG")
    return f"data:image/png;base64,{base64.b64encode(bytes(buffer.data())).decode()}"


def write_digits(path: Path, pair: tuple[int, int]) -> None:
    digits = load_digits()
    pixels = [f"ink at {row + 1},{column + 1}" for row, column in np.ndindex(8, 8)]
    lines = [
        [*pixels, "digit", "name", "image"],
        [*"c" * len(pixels), "d", "s", "s"],
        [*[""] * len(pixels), "class", "meta", "meta type=image"],
    ]
    for index in np.flatnonzero(np.isin(digits.target, pair)):
        image = digits.images[index]
        names = [str(digits.target[index]), f"#{index}", data_uri(255 - image * 255 / 16)]
        lines.append([*(f"{value:.0f}" for value in image.ravel()), *names])
    path.parent.mkdir(exist_ok=True)
    path.write_text(
        "".join("\t".join(line) + "\n" for line in lines), encoding="ascii", newline="\n"
    )
