"""scikit-learn's digits as an Orange table that carries its own images."""

import base64
from collections.abc import Sequence
from pathlib import Path

import numpy as np
from AnyQt.QtCore import QBuffer
from AnyQt.QtGui import QImage
from sklearn.datasets import load_digits

from .tab_files import write_tab


def data_uri(grey: np.ndarray) -> str:
    """A PNG of rows of bytes."""
    grey, buffer = np.ascontiguousarray(grey, np.uint8), QBuffer()
    rows, columns = grey.shape
    QImage(grey.data, columns, rows, columns, QImage.Format_Grayscale8).save(buffer, "PNG")
    return f"data:image/png;base64,{base64.b64encode(bytes(buffer.data())).decode()}"


def write_digits(path: Path, wanted: Sequence[int]) -> None:
    digits, rows = load_digits(), []
    for index in np.flatnonzero(np.isin(digits.target, wanted)):
        image = digits.images[index]
        names = [str(digits.target[index]), f"#{index}", data_uri(255 - image * 255 / 16)]
        rows.append([*(f"{value:.0f}" for value in image.ravel()), *names])
    pixels = [(f"ink at {row + 1},{column + 1}", "c", "") for row, column in np.ndindex(8, 8)]
    others = [("digit", "d", "class"), ("name", "s", "meta"), ("image", "s", "meta type=image")]
    write_tab(path, pixels + others, rows)
