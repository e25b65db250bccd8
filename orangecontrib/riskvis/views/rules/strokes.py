"""Drawing the cases between parallel axes: as lines, or as their density with outliers on top."""

from dataclasses import dataclass
from itertools import pairwise

import numpy as np
from AnyQt.QtCore import QPointF, QRectF, Qt
from AnyQt.QtGui import QPainter

from ...core.dots import Rgb
from ...core.line_density import density_images
from ...core.progress import Progress
from ...core.rules.axes import ParallelAxis
from ...core.rules.balance import balanced, crossings, turns
from ...core.rules.picture import ParallelPicture
from ...core.rules.scene import RuleScene
from ...core.rules.tally import BINS, halved, outliers
from ...core.selection import NOTHING
from ..ink import Ink, class_colours, mix
from ..marks import Mark, draw_curves, draw_pixels, translucent

#: With more pieces of line in view, their density is drawn. A drag has the lower limit.
MOST_PIECES, MOST_DRAGGED = 24_000, 7_000
_FEW_PIECES = 900
#: The ink of each class is estimated from about so many pieces.
_WEIGHED = 8_000
#: The width of a moving density between two axes, and the columns from which ink is estimated.
_COLUMNS, _WEIGHED_COLUMNS = 24, [2, 8, 15, 21]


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
    leading = scene.panels[panel].leading
    if not scene.rules or leading is None:
        return NOTHING
    return axis.imputed[leading[axis.imputed]]


def _layers(scene: RuleScene, panel: int) -> dict[str, np.ndarray]:
    """Masks of a panel's cases, by the style that they are drawn in."""
    masks = dict(scene.panels[panel].masks)
    if "wrong" in masks and not scene.bold_errors:
        masks["covered"] = masks.pop("wrong") | masks.get("covered", False)
    return masks


def _is_dense(picture: ParallelPicture, mask: np.ndarray, most: int) -> bool:
    pieces = np.count_nonzero(mask) * max(len(picture.axes) - 1, 1)
    return bool(pieces * len(picture.scene.panels) ** 0.5 > most)


def _counts(picture: ParallelPicture, panel: int, name: str, mask: np.ndarray) -> np.ndarray:
    """The lines of one of a panel's `_layers`, as `Tally.counts` gives them."""
    if name == "aside" and (covered := _layers(picture.scene, panel).get("covered")) is not None:
        # A drag moves cases between these two, so together they need no new count.
        both = picture.counts(panel, "both", mask | covered, by_kind=False)
        return both - _counts(picture, panel, "covered", covered).sum(axis=1, keepdims=True)
    by_kind = STYLES[name].depth is not None and picture.scene.panels[panel].kind is None
    return picture.counts(panel, name, mask, by_kind)


def count_ahead(picture: ParallelPicture, progress: Progress) -> None:
    """Do the part of drawing that depends on the number of cases. Any thread may."""
    for panel in range(len(picture.scene.panels)) if picture.axes else ():
        for gap in picture.gaps(panel):
            progress(panel / len(picture.scene.panels))
            gap.members(NOTHING)
        for name, mask in _layers(picture.scene, panel).items():
            if _is_dense(picture, mask, MOST_PIECES):
                _counts(picture, panel, name, mask)


class StrokePainter:
    """Paints the cases of a picture: as lines if they are few, and else as a density.

    A picture that is `moving` turns to density sooner, and has it in larger bins.
    """

    def __init__(
        self, painter: QPainter, picture: ParallelPicture, ink: Ink, exporting: bool, moving: bool
    ) -> None:
        self._painter, self._picture, self._ink = painter, picture, ink
        self._exporting, self._moving = exporting, moving

    def draw(self, panel: int, styles: tuple[str, ...]) -> None:
        """Draw a panel's cases of some styles, each over the one before."""
        picture, masks = self._picture, _layers(self._picture.scene, panel)
        most = MOST_DRAGGED if self._moving else MOST_PIECES
        for name in styles if picture.axes else ():
            if name in masks:
                draw = self._density if _is_dense(picture, masks[name], most) else self._lines
                draw(panel, masks[name], name)

    def _colours(self, panel: int, style: Style) -> list[Rgb]:
        """The colour of each of the scene's kinds; or the only one, if all lines are alike."""
        scene, ink = self._picture.scene, self._ink
        if style.depth is None:
            return [ink.faint]
        colours = [mix(rgb, ink.text, style.depth) for rgb in palette(scene, ink)]
        return colours if (kind := scene.panels[panel].kind) is None else [colours[kind]]

    def _kinds(self, rows: np.ndarray, colours: list[Rgb]) -> np.ndarray:
        """Some cases' numbers among `colours`."""
        return self._picture.scene.kinds[rows] if len(colours) > 1 else np.zeros_like(rows)

    def _line_strengths(
        self, points: np.ndarray, kinds: np.ndarray, width: float, clear: float
    ) -> np.ndarray:
        """The `balanced` strength of each kind of lines, which let `clear` of the light through."""
        picture, counts = self._picture, np.bincount(kinds)
        if len(counts) == 1:
            return np.ones(1)
        steps = np.ceil(counts * len(counts) * len(picture.axes) / _WEIGHED).astype(np.intp)
        some = np.concatenate([np.flatnonzero(kinds == k)[::n] for k, n in enumerate(steps)])
        heights = points[some, :, 1].clip(0, picture.frame.height)
        lines = crossings(heights / width, kinds[some], len(counts), picture.pitch / width)
        lines *= (counts / np.bincount(kinds[some]))[:, None]
        return balanced(lines, counts / len(kinds), lambda sums, _: 1 - clear**sums, 0.0)

    def _lines(self, panel: int, mask: np.ndarray, name: str) -> None:
        rows, style = np.flatnonzero(mask), STYLES[name]
        colours = self._colours(panel, style)
        present, kinds = np.unique(self._kinds(rows, colours), return_inverse=True)
        points, colours = self._picture.lines(panel, rows), [colours[kind] for kind in present]
        few = len(rows) * (points.shape[1] - 1) <= _FEW_PIECES
        width, dash = (
            style.width if few else 1,
            Qt.DashLine if style.dashed and few else Qt.SolidLine,
        )
        clear = 1 - min(0.95, style.strength * min(max(6 / len(rows) ** 0.5, 0.13), 0.8))
        opacities = np.full(len(colours), 1 - clear)
        if style.balanced:
            opacities = 1 - clear ** self._line_strengths(points, kinds, width, clear)
        for own in turns(kinds) if len(colours) > 1 else [np.arange(len(rows))]:
            rgb, opacity = colours[kinds[own[0]]], float(opacities[kinds[own[0]]])
            draw_curves(self._painter, points[own], rgb, opacity, width, self._exporting, dash)

    def _density(self, panel: int, mask: np.ndarray, name: str) -> None:
        picture, style, count = self._picture, STYLES[name], np.count_nonzero(mask)
        colours = self._colours(panel, style)
        fine = _counts(picture, panel, name, mask)
        coarse = halved(fine)
        sizes = coarse[0].sum(axis=(1, 2))
        present = np.flatnonzero(sizes)
        rows, pieces = self._outliers(panel, mask, coarse.sum(axis=1))
        kinds, opacity = self._kinds(rows, colours), min(0.45, 0.4 * style.strength)

        def tone(strength: np.ndarray, lines: np.ndarray) -> np.ndarray:
            # Full strength is where a twentieth of the lines pass through one bin.
            alpha = 0.1 + 0.85 * np.sqrt(np.minimum(lines * np.float32(20 / count), 1))
            alpha *= (strength / np.maximum(lines, 0.5)).clip(max=1)
            return alpha * min(style.strength * 1.3, 1)

        strengths, draft = np.ones(len(colours)), _spread(coarse[:, present], _COLUMNS)
        if style.balanced and len(present) > 1:
            top, bottom = picture.rows[panel]
            lengths = np.hypot(*(pieces[:, 1] - pieces[:, 0]).T) / picture.pitch
            lone = np.bincount(kinds, lengths, len(colours))[present] * opacity
            lines = draft[:, :, _WEIGHED_COLUMNS].swapaxes(0, 1).reshape(len(present), -1)
            spot = 2 * (bottom - top) / BINS
            shares = sizes[present] / count
            strengths[present] = balanced(lines[:, lines.any(axis=0)], shares, tone, lone / spot)
        # What a line of each kind adds to red, green, blue, the strength and the number of lines.
        mixer = np.vstack([np.transpose(colours) * strengths, strengths, np.ones(len(colours))])
        mixer = mixer[:, present].astype(np.float32)
        columns = int(min(max(picture.pitch, 16), 96))
        if self._moving:
            sums = np.tensordot(mixer, draft, (1, 1))
        elif len(present) > len(mixer):
            sums = _spread(np.tensordot(mixer, fine[:, present], (1, 1)), columns)
        else:
            sums = np.tensordot(mixer, _spread(fine[:, present], columns), (1, 1))
        self._shade(panel, np.minimum(sums[:3] / np.maximum(sums[3], 1e-9), 255), tone(*sums[3:]))
        for kind in np.unique(kinds).tolist():
            own, faded = pieces[kinds == kind], opacity * float(strengths[kind])
            draw_curves(self._painter, own, colours[kind], faded, 1, self._exporting)

    def _outliers(
        self, panel: int, mask: np.ndarray, counts: np.ndarray
    ) -> tuple[np.ndarray, np.ndarray]:
        """The cases of the outlying pieces of line, and those in pixels, shape (pieces, 2, 2)."""
        picture = self._picture
        if len(picture.axes) == 1:
            return NOTHING, np.empty((0, 2, 2))
        rows, pieces = outliers(picture.gaps(panel), mask, counts), []
        for n, own in enumerate(rows):
            pieces.append(points := np.empty((len(own), 2, 2)))
            points[..., 0] = picture.xs[n : n + 2]
            points[..., 1].T[:] = [picture.heights(panel, a, own) for a in picture.axes[n : n + 2]]
        return np.concatenate(rows), np.concatenate(pieces)

    def _shade(self, panel: int, colours: np.ndarray, alpha: np.ndarray) -> None:
        """Paint the gaps. `alpha` is shaped (gaps, columns, bins), and `colours` is three such."""
        picture, (top, bottom) = self._picture, self._picture.rows[panel]
        images = np.ascontiguousarray(translucent(colours, alpha).swapaxes(1, 2))
        xs = picture.xs if len(picture.xs) > 1 else picture.xs[0] + np.array([-30, 0])
        self._painter.setRenderHint(QPainter.SmoothPixmapTransform)
        for image, (left, right) in zip(images, pairwise(xs), strict=True):
            rect = QRectF(QPointF(round(left), top), QPointF(round(right), bottom))
            draw_pixels(self._painter, image, rect)

    def draw_imputed(self, panel: int) -> None:
        picture = self._picture
        for axis, x in zip(picture.axes, picture.xs, strict=True):
            if len(rows := imputed_rows(picture.scene, panel, axis)):
                # All have the same value, so one mark among them says it.
                y = np.sort(picture.heights(panel, axis, rows))[len(rows) // 2]
                imputed_mark(self._ink).draw_one(self._painter, x, y, self._exporting)


def _spread(counts: np.ndarray, columns: int) -> np.ndarray:
    """The density of counts shaped (..., bins, bins), as lines in one of `BINS`.

    The shape is (..., columns, bins).
    """
    *others, bins = counts.shape[:-1]
    return density_images(counts.reshape(*others, -1), (columns, bins)) * np.float32(bins / BINS)
