"""Drawing the cases of paired plots: their lines and points, or the density of both."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np
from AnyQt.QtCore import QPointF, QRectF
from AnyQt.QtGui import QImage, QPainter, QTransform

from ...core.dots import blend_kinds
from ...core.line_density import end_range, textures
from ...core.trees.spc.links import PanelLines, curves, links_of
from ...core.trees.spc.picture import PlacedPanel, Rect, SPCPicture
from ..ink import Ink, class_colours, mix
from ..marks import (
    Mark,
    as_image,
    draw_curves,
    draw_pixels,
    interleaved,
    polygon,
    translucent,
    wrong_mark,
)
from .case_drawing import Strokes
from .case_styles import CaseLayer, layers, test_mark
from .node_marks import TEST_CASE, WRONG_CASE

REFUSED_CASE = "refused"

#: With more marks in view, their density is drawn instead. A drag has the lower limit.
MOST_MARKS, MOST_DRAGGED = 9_000, 3_000
#: With more errors, or fewer in a small zone, their marks would hide each other.
MOST_WRONG = 200
_FEW_LINES = 200
_SPARSE = _UNCROWDED = 25
#: A class with at most this share, and so many cases, keeps its dots on top of a cloud.
_RARE_SHARE, _MOST_RARE = 0.05, 500


def refusal_ring(ink: Ink) -> Mark:
    """Return the mark of a case that a leaf's limits refuse."""
    return Mark("circle", 9, None, ink.muted, 1.1)


def _merged(*columns: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Group the cases that agree in all columns, to half a pixel; return firsts and counts."""
    keys = np.zeros(len(columns[0]), np.int64)
    for column in columns:
        keys = keys * 1_000_003 + np.rint(2 * column).astype(np.int64)
    _, first, counts = np.unique(keys, return_index=True, return_counts=True)
    return first, counts


def _largest_first(sizes: np.ndarray, kinds: np.ndarray) -> Iterator[tuple[float, int, np.ndarray]]:
    """Yield (size, class, mask) for each style of mark, so that small ones lie on top."""
    for size, kind in sorted(set(zip(sizes.tolist(), kinds.tolist(), strict=True)), reverse=True):
        yield size, kind, (sizes == size) & (kinds == kind)


class SPCCaseDrawing:
    """The `strokes` for the cases of an `SPCPicture`, which become density if they are many."""

    def __init__(self, picture: SPCPicture, ink: Ink, exporting: bool, hurried: bool) -> None:
        self._picture, self._ink, self._exporting = picture, ink, exporting
        self._most = MOST_DRAGGED if hurried else MOST_MARKS
        self._layers = layers(picture.scene, picture.sources, picture.shown, ink)
        self._total = max(len(picture.node_rows.rows), 1)
        counts = picture.routed.counts[list(picture.sources), 0].sum(axis=0)
        self._rare = (counts > 0) & (counts <= min(_RARE_SHARE * counts.sum(), _MOST_RARE))
        #: For each point of a condensed zone: its place, its size and its count.
        self.condensed: list[tuple[float, float, float, int]] = []
        #: The legend's labels of the marks that were drawn.
        self.marks: set[str] = set()
        self.strokes = Strokes()
        self._add_lines()
        self._add_points()

    def _share(self, counts: np.ndarray) -> np.ndarray:
        return np.sqrt(np.minimum(counts * (2 / self._total), 1))

    def _members(self, layer: CaseLayer, rows: np.ndarray) -> np.ndarray | slice:
        return slice(None) if layer.members is None else np.flatnonzero(layer.members.take(rows))

    # Lines.

    def _add_lines(self) -> None:
        frame, links = self._picture.frame, []
        for link in links_of(self._picture):
            left, top, right, bottom = np.array([link.source.outer, link.target.outer]).T
            if Rect(left.min(), top.min(), right.max(), bottom.max()).is_in_view(frame):
                links.append(link)
        for layer in self._layers:
            own = [link.some(self._members(layer, link.rows)) for link in links]
            self._lines([link for link in own if len(link.rows)], layer)

    def _lines(self, links: list[PanelLines], layer: CaseLayer) -> None:
        colours, thin = layer.colours, []
        count = self._total if layer.members is None else int(layer.members.sum())
        for link in links:
            if link.forks is not None:
                self._thick(link.starts, link.forks, link.kinds, layer)
                link = replace(link, starts=link.forks).some(~link.gathered)
            if self._picture.style.sized and len(link.rows):
                first, counts = _merged(*link.starts, *link.ends, link.kinds)
                if len(first) <= self._most:
                    shared = np.ones(len(link.rows), dtype=bool)
                    shared[first[counts == 1]] = False
                    many, link = link.some(shared), link.some(~shared)
                    self._thick(many.starts, many.ends, many.kinds, layer)
            thin += [link] if len(link.rows) else []
        lines = sum(len(link.rows) for link in thin)
        if lines > self._most * 2 // 3:
            self._line_density([link for link in thin if len(link.rows) > _SPARSE], layer, count)
            thin = [link for link in thin if len(link.rows) <= _SPARSE]
        if not thin:
            return
        points = np.concatenate(
            [curves(e.starts, e.ends, self._picture.style.smooth) for e in thin]
        )
        rows = np.concatenate([link.rows for link in thin])
        kinds = np.concatenate([link.kinds for link in thin])
        opacity = layer.opacity(count) * (0.6 if layer.width == 1 else 1)
        width = layer.width if lines <= _FEW_LINES else 1
        for kind, own in interleaved(rows, kinds):
            self.strokes.add(
                draw_curves, points[own], colours[kind], opacity, width, self._exporting
            )

    def _thick(
        self, starts: np.ndarray, ends: np.ndarray, kinds: np.ndarray, layer: CaseLayer
    ) -> None:
        """Draw the lines that coincide as one, as wide as their count."""
        first, counts = _merged(*starts, *ends, kinds)
        widths = np.rint(2 + 22 * self._share(counts)) / 2
        points = curves(starts[:, first], ends[:, first], self._picture.style.smooth)
        colours, opacity = layer.colours, min(0.9, 0.6 * layer.strength)
        for width, kind, own in _largest_first(widths, kinds[first]):
            self.strokes.add(
                draw_curves, points[own], colours[kind], opacity, width, self._exporting
            )

    def _line_density(self, links: list[PanelLines], layer: CaseLayer, count: int) -> None:
        """Draw each bundle's density, from the edge of its cases to that of the next plot."""
        spans = [span for link in links if (span := _span(link))]
        if not spans:
            return
        bundles, coarse = [bundle for bundle, _ in spans], self._picture.scene.is_sampled
        density, mixed = textures(bundles, np.array(layer.colours), coarse)
        # The lines begin before the first rail, so a sharp edge there would mislead.
        fade = np.linspace(0.1, 4, density.shape[1]).clip(max=1)[:, None]
        pixels = layer.density_pixels(density, mixed, count, fade)
        self.strokes.add(self._draw_bundles, pixels, [corners for _, corners in spans])

    def _draw_bundles(self, target: QPainter, pixels: np.ndarray, quads: list[np.ndarray]) -> None:
        """Stretch each bundle's texture to its four corners."""
        frame, painter = self._picture.frame, target
        if self._exporting:  # SVG and PDF have no perspective
            sheet = QImage(frame.width, frame.height, QImage.Format_ARGB32_Premultiplied)
            sheet.fill(0)
            painter = QPainter(sheet)
        rows, columns = pixels.shape[1:]
        square = polygon(np.array([(0, 0), (columns, 0), (columns, rows), (0, rows)]))
        for texture, corners in zip(pixels, quads, strict=True):
            # Straight lines between two parallel rails are exactly a view in perspective.
            if QTransform.quadToQuad(square, polygon(corners), warp := QTransform()):
                painter.save()
                painter.setRenderHint(QPainter.Antialiasing, False)
                painter.setRenderHint(QPainter.SmoothPixmapTransform)
                painter.setTransform(warp, True)
                painter.drawImage(0, 0, as_image(np.ascontiguousarray(texture)))
                painter.restore()
        if self._exporting:
            painter.end()
            target.drawImage(QPointF(), sheet)

    # Points.

    def _add_points(self) -> None:
        picture = self._picture
        for layer in self._layers:
            parts = []
            for placed in picture.in_view:
                own = self._members(layer, picture.rows(placed))
                points, kinds = picture.points(placed)[:, own], picture.kinds_in(placed)[own]
                loose = np.ones(len(picture.rows(placed)), dtype=bool)
                for zone in placed.square.zones:
                    loose[picture.run(placed, zone)] &= not picture.is_condensed(placed, zone)
                if not (loose := loose[own]).all():
                    counted = layer is self._layers[0]
                    self._discs(points[:, ~loose], kinds[~loose], layer, counted)
                    points, kinds = points[:, loose], kinds[loose]
                if len(kinds) and not (picture.style.sized and self._discs(points, kinds, layer)):
                    parts.append((placed, points, kinds))
            count = sum(len(kinds) for *_, kinds in parts)
            for placed, points, kinds in parts:
                if count > self._most and len(kinds) > _SPARSE:
                    self._point_density(placed, points, kinds, layer)
                    if self._rare.any() and len(rare := np.flatnonzero(self._rare.take(kinds))):
                        self._dots(points[:, rare], kinds[rare], layer, count)
                else:
                    self._dots(points, kinds, layer, count)
        for placed in () if picture.scene.is_sampled else picture.in_view:
            self._outcomes(placed)

    def _dots(self, points: np.ndarray, kinds: np.ndarray, layer: CaseLayer, count: int) -> None:
        ink, colours = self._ink, layer.colours
        size = 6.0 if count <= 500 else 4.5 if count <= 3000 else 3.5
        # One class alone needs no turns, which cost a drag's step.
        turns = np.arange(len(kinds)) * (kinds != kinds[:1]).any()
        for kind, own in interleaved(turns, kinds):
            rgb = colours[kind]
            if layer.width > 1:
                mark = Mark("circle", size + layer.width, rgb, ink.text, 0.6 * layer.width)
            elif layer.tested and layer.strength > 1:
                mark = test_mark(rgb, ink, size + 0.5)
                self.marks.add(TEST_CASE)
            elif layer.strength < 0.5:
                mark = Mark("circle", size, rgb, opacity=0.35)
            else:
                mark = Mark("circle", size, rgb, mix(rgb, ink.text, 0.35), 0.6, 0.9)
            self.strokes.add(mark.draw, points[0, own], points[1, own], self._exporting)

    def _discs(
        self, points: np.ndarray, kinds: np.ndarray, layer: CaseLayer, counted: bool = False
    ) -> bool:
        """Draw coinciding cases as discs sized by count; return False if they are too many."""
        first, counts = _merged(*points, kinds)
        if len(first) > self._most // 3:
            return False
        sizes, (x, y), kinds = np.rint(4 + 16 * self._share(counts)), points[:, first], kinds[first]
        shape = "diamond" if layer.tested else "circle"
        self.marks |= {TEST_CASE} if layer.tested else set()
        opacity = min(0.9, 0.2 + 0.8 * layer.strength)
        for size, kind, own in _largest_first(sizes, kinds):
            rgb = layer.colours[kind]
            edge = mix(rgb, self._ink.text, 0.35 * min(layer.strength, 1) * layer.width)
            mark = Mark(shape, size, rgb, edge, 0.7 * layer.width, opacity)
            self.strokes.add(mark.draw, x[own], y[own], self._exporting)
        if counted:
            self.condensed += zip(*(each.tolist() for each in (x, y, sizes, counts)), strict=True)
        return True

    def _point_density(
        self, placed: PlacedPanel, points: np.ndarray, kinds: np.ndarray, layer: CaseLayer
    ) -> None:
        """Draw a panel's points as one image of their density."""
        frame, rect = self._picture.frame, placed.rect
        left, top = max(0, int(rect.left)), max(0, int(rect.top))
        right = min(frame.width, int(rect.right) + 1)
        bottom = min(frame.height, int(rect.bottom) + 1)
        if right <= left or bottom <= top:
            return
        x, y = points[0] - left, points[1] - top
        if right - left < rect.width or bottom - top < rect.height:
            seen = (x >= 0) & (x < right - left) & (y >= 0) & (y < bottom - top)
            x, y, kinds = x[seen], y[seen], kinds[seen]
        colours = np.array(layer.colours, np.float32)
        # A dot covers 2 by 2 pixels. For a sample it is quicker to enlarge a smaller image.
        grain = 2 if self._picture.scene.is_sampled else 1
        rows, columns = -((top - bottom) // grain), -((left - right) // grain)
        count, mixed = blend_kinds(x / grain, y / grain, kinds, colours, (rows, columns), grain < 2)
        alpha = np.where(count > 0, 0.5 + 0.5 * np.log1p(count) / np.log1p(max(count.max(), 4)), 0)
        pixels = translucent(mixed, alpha * min(1.0, layer.strength * 1.2))
        self.strokes.add(draw_pixels, pixels, QRectF(left, top, grain * columns, grain * rows))

    def _outcomes(self, placed: PlacedPanel) -> None:
        """Mark a path that ends in a leaf's zone: a triangle if wrong, a ring if refused."""
        picture, routed = self._picture, self._picture.routed
        rows, nodes = picture.rows(placed), routed.outline.nodes
        ending, limited = np.zeros((2, len(rows)), dtype=bool)
        for zone in placed.square.zones:
            if picture.onward(placed, zone) is None:
                node, run = nodes[zone.node], picture.run(placed, zone)
                ending[run], limited[run] = True, node.decision is not None and bool(node.limits)
        colours, size = (
            class_colours(routed.cases.class_var),
            7 if placed.has_text and len(rows) <= 1000 else 5,
        )
        points, kinds = self._few(placed, ending & routed.wrong.take(rows))
        for kind in np.unique(kinds).tolist():
            self.marks.add(WRONG_CASE)
            mark = wrong_mark(colours[kind], self._ink, size)
            self.strokes.add(mark.draw_at, points.T[kinds == kind], self._exporting)
        points, _ = self._few(placed, limited & routed.refused.take(rows))
        self.marks |= {REFUSED_CASE} if points.size else set()
        self.strokes.add(refusal_ring(self._ink).draw_at, points.T, self._exporting)

    def _few(self, placed: PlacedPanel, mask: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """Return the points and classes of some cases, or none if they would crowd the plot."""
        picture, which = self._picture, np.flatnonzero(mask)
        points = picture.points(placed)
        if picture.style.sized or len(which) <= 20 * MOST_WRONG:
            which = which[_merged(*points[:, which])[0]]
        rects = (placed.rect_of(each) for zone in placed.square.zones for each in zone.rects)
        if len(which) > MOST_WRONG or (
            len(which) > _UNCROWDED and any(_is_crowded(rect, points[:, which]) for rect in rects)
        ):
            which = which[:0]
        return points[:, which], picture.kinds_in(placed)[which]


def _is_crowded(rect: Rect, points: np.ndarray) -> bool:
    """Whether marks at `points` would cover a zone's other cases, so that all look wrong."""
    return rect.holds(*points).sum() > max(_UNCROWDED, rect.width * rect.height / 250)


def _span(link: PanelLines) -> tuple[tuple[np.ndarray, np.ndarray, np.ndarray], np.ndarray] | None:
    """Find two parallel rails that all lines of a bundle cross; None if there is no room.

    Returns the lines' places on both with their classes, and the rails' corners in pixels, shape
    (4, 2).
    """
    rect, gaps = link.target.rect, []
    for axis, (low, high) in enumerate(((rect.left, rect.right), (rect.top, rect.bottom))):
        least, most = float(link.starts[axis].min()), float(link.starts[axis].max())
        gaps += [(low - most, axis, most, low), (least - high, axis, least, high)]
    gap, axis, first, second = gaps[0] if gaps[0][0] > 20 else max(gaps)
    if gap < 2:
        return None
    starts, ends = link.starts, link.ends
    slope = (ends[1 - axis] - starts[1 - axis]) / (ends[axis] - starts[axis])
    near, far = (starts[1 - axis] + slope * (at - starts[axis]) for at in (first, second))
    (a, b), (c, d) = end_range(near), end_range(far)
    corners = np.array([(first, a), (first, b), (second, d), (second, c)])
    return (near, far, link.kinds), corners[:, ::-1] if axis else corners
