"""Drawing in batches, with pyqtgraph's private arrays and without them."""

import numpy as np
import pyqtgraph as pg
import pytest
from AnyQt.QtCore import Qt
from AnyQt.QtGui import QColor, QImage, QPainter

from orangecontrib.riskvis.views import marks
from tests.driver import rgb

RED = (200, 0, 0)
POINTS = np.random.default_rng(0).uniform(5, 95, (20, 3, 2))
CORNERS = POINTS[:, 0].astype(int)
BOXES = np.c_[CORNERS, CORNERS + np.array([3, 5])]
DRAWINGS = {
    "marks": lambda p: marks.Mark("triangle", 7, RED).draw_at(p, POINTS[:, 0], False),
    "segments": lambda p: marks.draw_segments(p, POINTS[:, :2], RED, True, False),
    "curves": lambda p: marks.draw_curves(p, POINTS, RED, 0.5, 1, False),
    "boxes": lambda p: marks.draw_boxes(p, BOXES, QColor(*RED), tiny=True),
}


def drawn(draw, ratio):
    image = QImage(100 * ratio, 100 * ratio, QImage.Format_RGB32)
    image.setDevicePixelRatio(ratio)
    image.fill(Qt.white)
    with QPainter(image) as painter:
        draw(painter)
    return rgb(image)


@pytest.mark.parametrize("ratio", [1, 2])
@pytest.mark.parametrize("name", DRAWINGS)
def test_the_same_pixels_without_pyqtgraphs_internals(application, monkeypatch, name, ratio):
    usual = drawn(DRAWINGS[name], ratio)
    assert (usual != 255).any()
    monkeypatch.delattr(pg.Qt, "internals", raising=False)
    np.testing.assert_array_equal(drawn(DRAWINGS[name], ratio), usual)
