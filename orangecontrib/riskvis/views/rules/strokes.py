"""Drawing the cases between parallel axes: as lines, or as their density with outliers on top."""

from dataclasses import dataclass

import numpy as np
from AnyQt.QtCore import QPointF, QRectF, Qt
from AnyQt.QtGui import QPainter

from ...core.dots import Rgb
from ...core.line_density import count_lines, density_images
from ...core.rules.picture import ParallelPicture
from ...core.rules.scene import RuleScene
from ..ink import Ink, class_colours, mix
from ..marks import Mark, draw_curves, draw_pixels, interleaved, translucent

#: With more pieces of line in view, their density is drawn. A drag has the lower limit.
MOST_PIECES, MOST_DRAGGED = 24_000, 7_000
_FEW_PIECES = 900
_BINS = 128
#: A line is an outlier if few others start and end near it, on a grid of this many cells each way.
_COARSE = 16
_OUTLIERS = 40


@dataclass(frozen=True)
class Style:
    """How one group of lines is drawn. `strength` scales the opacity; `width` is in pixels."""

    strength: float = 1.0
    #: How far the colour is shifted towards that of the text; None is grey.
    depth: float | None = 0.0
    width: float = 1.2
    dashed: bool = False


STYLES = {
    "gone": Style(0.07, None),
    "aside": Style(0.28, None),
    "faded": Style(0.35),
    "plain": Style(),
    "covered": Style(1.25, 0.05, 1.5),
    "wrong": Style(1.6, 0.3, 1.8, dashed=True),
    "subset": Style(1.8, 0.45, 2.2),
    "picked": Style(1.8, 0.2, 2.6),
}


def palette(scene: RuleScene, ink: Ink) -> tuple[Rgb, ...]:
    """The colour for each of `scene.kinds`."""
    variable = scene.colour_variable
    return class_colours(variable) if variable.values else (ink.series(3),)


def imputed_mark(ink: Ink) -> Mark:
    return Mark("diamond", 8, ink.critical, ink.text, 1)


class StrokePainter:
    """Paints the cases of a picture: as lines up to `most` segments, and else as a density."""

    def __init__(
        self, painter: QPainter, picture: ParallelPicture, ink: Ink, exporting: bool, most: int
    ) -> None:
        self._painter, self._picture, self._ink = painter, picture, ink
        self._exporting, self._most = exporting, most

    def draw(self, panel: int, styles: tuple[str, ...]) -> None:
        """Draw a panel's cases of some styles, each over the one before."""
        picture, scene, ink = self._picture, self._picture.scene, self._ink
        lines = scene.panels[panel].lines
        for name in styles if picture.axes else ():
            if name not in lines:
                continue
            rows, style = lines[name], STYLES[name]
            if style.depth is None:
                colours, kinds = [ink.muted], np.zeros(len(rows), np.intp)
            else:
                colours = [mix(rgb, ink.text, style.depth) for rgb in palette(scene, ink)]
                kinds = scene.kinds[rows]
            pieces = len(rows) * max(len(picture.axes) - 1, 1)
            if pieces * len(scene.panels) ** 0.5 <= self._most:
                opacity = min(1.0, style.strength * min(max(6 / len(rows) ** 0.5, 0.13), 0.8))
                points = picture.lines(panel, rows)
                self._lines(points, kinds, colours, style, opacity, pieces <= _FEW_PIECES)
            else:
                self._density(panel, rows, kinds, colours, style)

    def _lines(
        self,
        points: np.ndarray,
        kinds: np.ndarray,
        colours: list[Rgb],
        style: Style,
        opacity: float,
        few: bool,
    ) -> None:
        painter, width = self._painter, style.width if few else 1
        dash = Qt.DashLine if style.dashed and few else Qt.SolidLine
        for kind, own in interleaved(np.arange(len(kinds)), kinds):
            draw_curves(painter, points[own], colours[kind], opacity, width, self._exporting, dash)

    def _density(
        self, panel: int, rows: np.ndarray, kinds: np.ndarray, colours: list[Rgb], style: Style
    ) -> None:
        picture, painter = self._picture, self._painter
        scale = _BINS * (1 - 1e-9) / (1 - picture.floor)
        bins = [((1 - axis.places.take(rows)) * scale).astype(np.int32) for axis in picture.axes]
        xs, present, kinds_here = picture.xs, np.arange(len(colours)), kinds
        if len(bins) == 1:
            bins, xs = bins * 2, xs[0] + np.array([-30, 0])
        if len(colours) > 4:
            present, kinds_here = np.unique(kinds, return_inverse=True)
        mixer = np.c_[np.array(colours)[present], np.ones(len(present))].T.astype(np.float32)
        top, bottom = picture.rows[panel]
        shape = int(min(max(picture.pitch, 16), 96)), _BINS
        painter.setRenderHint(QPainter.SmoothPixmapTransform)
        for n in range(len(bins) - 1):
            counts = count_lines(bins[n], bins[n + 1], kinds_here, len(present), _BINS)
            used = counts.any(axis=1)
            if used.sum() > len(mixer):
                sums = density_images(mixer @ counts, shape)
            else:
                sums = np.tensordot(mixer[:, used], density_images(counts[used], shape), 1)
            sums = sums.transpose(0, 2, 1)
            # Full strength is where a twentieth of the lines pass through one bin.
            alpha = 0.1 + 0.85 * np.sqrt(np.minimum(sums[3] * (20 / len(rows)), 1))
            alpha *= np.minimum(sums[3] * 2, 1) * min(style.strength * 1.3, 1)
            mixed = np.minimum(sums[:3] / np.maximum(sums[3], 1e-9), 255)
            rect = QRectF(QPointF(round(xs[n]), top), QPointF(round(xs[n + 1]), bottom))
            draw_pixels(painter, np.ascontiguousarray(translucent(mixed, alpha)), rect)
            if len(picture.axes) > 1 and len(outliers := _outliers(bins[n], bins[n + 1])):
                points = picture.lines(panel, rows[outliers])[:, n : n + 2]
                opacity = min(0.45, 0.4 * style.strength)
                self._lines(points, kinds[outliers], colours, style, opacity, few=False)

    def draw_imputed(self, panel: int) -> None:
        picture, scene = self._picture, self._picture.scene
        if not scene.rules:
            return
        drawn = np.zeros(len(scene.cases), dtype=bool)
        for rows in scene.panels[panel].lines.values():
            drawn[rows] = True
        for axis, x in zip(picture.axes, picture.xs, strict=True):
            y = np.unique(picture.y(panel, axis.places[axis.imputed[drawn[axis.imputed]]]).round())
            imputed_mark(self._ink).draw(self._painter, np.full(len(y), x), y, self._exporting)


def _outliers(starts: np.ndarray, ends: np.ndarray) -> np.ndarray:
    """The indices of the outlying lines, given the bins of all lines' ends, shape (lines,).

    They are those in the emptiest cells, as long as these hold few in all.
    """
    size = _BINS // _COARSE
    cells = starts // size * _COARSE + ends // size
    counts = np.bincount(cells, minlength=_COARSE**2)
    ranked = np.sort(counts)
    most = ranked[ranked.cumsum() <= _OUTLIERS].max(initial=0)
    most -= counts[counts <= most].sum() > 2 * _OUTLIERS
    return np.flatnonzero((counts <= most)[cells])
