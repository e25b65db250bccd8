"""Drawing the cases between parallel axes: as lines, or as their density with outliers on top."""

from dataclasses import dataclass
from itertools import compress, pairwise

import numpy as np
from AnyQt.QtCore import QPointF, QRectF, Qt
from AnyQt.QtGui import QPainter

from ...core.dots import Rgb
from ...core.line_density import count_lines, density_images
from ...core.rules.axes import ParallelAxis
from ...core.rules.balance import Tone, balanced, crossings, turns
from ...core.rules.picture import ParallelPicture
from ...core.rules.scene import RuleScene
from ...core.selection import NOTHING
from ..ink import Ink, class_colours, mix
from ..marks import Mark, draw_curves, draw_pixels, translucent

#: With more pieces of line in view, their density is drawn. A drag has the lower limit.
MOST_PIECES, MOST_DRAGGED = 24_000, 7_000
_FEW_PIECES = 900
_BINS = 128
#: A line is an outlier if few others start and end near it, on a grid of this many cells each way.
_COARSE = 16
_OUTLIERS = 40
#: The ink of each class is estimated from about so many pieces.
_WEIGHED = 8_000


@dataclass(frozen=True)
class Style:
    """How one group of lines is drawn. `strength` scales the opacity; `width` is in pixels."""

    strength: float = 1.0
    #: How far the colour is shifted towards that of the text; None is grey.
    depth: float | None = 0.0
    width: float = 1.2
    dashed: bool = False
    #: Whether each class's ink is kept to its share of the lines.
    balanced: bool = False


STYLES = {
    "gone": Style(0.12, None),
    "aside": Style(0.45, None),
    "faded": Style(0.35),
    "plain": Style(balanced=True),
    "covered": Style(1.25, 0.0, 1.5, balanced=True),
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


def imputed_rows(scene: RuleScene, panel: int, axis: ParallelAxis) -> np.ndarray:
    """The leading cases of a panel whose value on an axis is the model's guess."""
    if not scene.rules or not len(axis.imputed):
        return NOTHING
    return axis.imputed[np.isin(axis.imputed, scene.panels[panel].leading, kind="table")]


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
        lines = dict(scene.panels[panel].lines)
        if "wrong" in lines and not scene.bold_errors:
            lines["covered"] = scene.panels[panel].leading
            del lines["wrong"]
        for name in styles if picture.axes else ():
            if name not in lines:
                continue
            rows, style = lines[name], STYLES[name]
            if style.depth is None:
                colours, kinds = [ink.faint], np.zeros(len(rows), np.intp)
            else:
                kinds, colours = scene.kinds[rows], list(palette(scene, ink))
                present = np.bincount(kinds, minlength=len(colours)) > 0
                colours = [mix(rgb, ink.text, style.depth) for rgb in compress(colours, present)]
                kinds = (present.cumsum() - 1)[kinds]
            pieces = len(rows) * max(len(picture.axes) - 1, 1)
            draw = self._lines if pieces * len(scene.panels) ** 0.5 <= self._most else self._density
            draw(panel, rows, kinds, colours, style)

    def _strengths(
        self,
        panel: int,
        rows: np.ndarray,
        kinds: np.ndarray,
        cell: tuple[float, float],
        tone: Tone,
        more: np.ndarray | float = 0.0,
    ) -> np.ndarray:
        """The `balanced` strength of each kind. `cell` is a line's width and the axes' pitch."""
        picture, counts, (width, pitch) = self._picture, np.bincount(kinds), cell
        if len(counts) == 1:
            return np.ones(1)
        steps = np.ceil(counts * len(counts) * len(picture.axes) / _WEIGHED).astype(np.intp)
        some = np.concatenate([np.flatnonzero(kinds == k)[::n] for k, n in enumerate(steps)])
        heights = picture.lines(panel, rows[some])[..., 1].clip(0, picture.frame.height)
        lines = crossings(heights / width, kinds[some], len(counts), pitch / width)
        lines *= (counts / np.bincount(kinds[some]))[:, None]
        return balanced(lines, counts / len(kinds), tone, more / width)

    def _lines(
        self, panel: int, rows: np.ndarray, kinds: np.ndarray, colours: list[Rgb], style: Style
    ) -> None:
        points = self._picture.lines(panel, rows)
        few = len(rows) * (points.shape[1] - 1) <= _FEW_PIECES
        width, dash = (
            style.width if few else 1,
            Qt.DashLine if style.dashed and few else Qt.SolidLine,
        )
        clear = 1 - min(0.95, style.strength * min(max(6 / len(rows) ** 0.5, 0.13), 0.8))
        opacities = np.full(len(colours), 1 - clear)
        if style.balanced:
            cell = width, self._picture.pitch
            strengths = self._strengths(panel, rows, kinds, cell, lambda sums, _: 1 - clear**sums)
            opacities = 1 - clear**strengths
        for own in turns(kinds) if len(colours) > 1 else [np.arange(len(rows))]:
            rgb, opacity = colours[kinds[own[0]]], float(opacities[kinds[own[0]]])
            draw_curves(self._painter, points[own], rgb, opacity, width, self._exporting, dash)

    def _density(
        self, panel: int, rows: np.ndarray, kinds: np.ndarray, colours: list[Rgb], style: Style
    ) -> None:
        picture, painter, (top, bottom) = self._picture, self._painter, self._picture.rows[panel]
        scale, xs = _BINS * (1 - 1e-9) / (1 - picture.floor), picture.xs
        places = (picture.places(panel, axis).take(rows) for axis in picture.axes)
        bins = [((1 - each) * scale).astype(np.int32) for each in places]
        outliers = [_outliers(*pair) for pair in pairwise(bins)]
        pieces = [picture.lines(panel, rows[own])[:, n : n + 2] for n, own in enumerate(outliers)]
        if len(bins) == 1:
            bins, xs = bins * 2, xs[0] + np.array([-30, 0])

        def tone(strength: np.ndarray, lines: np.ndarray) -> np.ndarray:
            # Full strength is where a twentieth of the lines pass through one bin.
            alpha = 0.1 + 0.85 * np.sqrt(np.minimum(lines * (20 / len(rows)), 1))
            return (
                alpha
                * (strength / np.maximum(lines, 0.5)).clip(max=1)
                * min(style.strength * 1.3, 1)
            )

        opacity, strengths = min(0.45, 0.4 * style.strength), np.ones(len(colours))
        if style.balanced:
            lone = np.zeros(len(colours))
            for own, points in zip(outliers, pieces, strict=True):
                lengths = np.hypot(*(points[:, 1] - points[:, 0]).T) / picture.pitch
                lone += np.bincount(kinds[own], lengths, len(colours))
            # A steep line adds no more to the density than a level one.
            cell = (bottom - top) / _BINS, np.inf
            strengths = self._strengths(panel, rows, kinds, cell, tone, lone * opacity)
        mixer = np.vstack([np.transpose(colours) * strengths, strengths, np.ones(len(colours))])
        mixer = mixer.astype(np.float32)
        shape = int(min(max(picture.pitch, 16), 96)), _BINS
        painter.setRenderHint(QPainter.SmoothPixmapTransform)
        for n in range(len(bins) - 1):
            counts = count_lines(bins[n], bins[n + 1], kinds, len(colours), _BINS)
            if len(colours) > len(mixer):
                sums = density_images(mixer @ counts, shape)
            else:
                sums = np.tensordot(mixer, density_images(counts, shape), 1)
            sums = sums.transpose(0, 2, 1)
            mixed = np.minimum(sums[:3] / np.maximum(sums[3], 1e-9), 255)
            rect = QRectF(QPointF(round(xs[n]), top), QPointF(round(xs[n + 1]), bottom))
            draw_pixels(painter, np.ascontiguousarray(translucent(mixed, tone(*sums[3:]))), rect)
        for own, points in zip(outliers, pieces, strict=True):
            for kind in np.unique(kinds[own]).tolist():
                lines, faded = points[kinds[own] == kind], opacity * float(strengths[kind])
                draw_curves(painter, lines, colours[kind], faded, 1, self._exporting)

    def draw_imputed(self, panel: int) -> None:
        picture = self._picture
        for axis, x in zip(picture.axes, picture.xs, strict=True):
            if len(rows := imputed_rows(picture.scene, panel, axis)):
                # All have the same value, so one mark among them says it.
                y = np.sort(picture.heights(panel, axis, rows))[len(rows) // 2]
                imputed_mark(self._ink).draw_one(self._painter, x, y, self._exporting)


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
