"""Drawing the cases of a bended tree: curves or their density, and the marks on them."""

from dataclasses import dataclass

import numpy as np
from AnyQt.QtGui import QPainter

from ...core.dots import Rgb
from ...core.trees.bended.flows import Flow, Flows, textures
from ...core.trees.bended.picture import Picture
from ...core.trees.bended.shapes import Card
from ...core.trees.cases import TEST
from ..ink import Ink, class_colours, mix
from ..marks import Mark, as_image, draw_curves, translucent

#: With more curves in view, their density is drawn instead. A drag has the lower limit.
MOST_CURVES, MOST_DRAGGED = 14_000, 4_000
_FEW_CURVES = 250
#: A branch with so few cases keeps its curves among densities.
_SPARSE = 25
#: Classes take turns in this many passes, so that none hides another.
_PASSES = 4
_CROWDED = 8
_BATCH = 32


@dataclass(frozen=True)
class Tone:
    """How strongly some cases are drawn."""

    strength: float = 1.0
    #: How far their colour is shifted towards that of the text.
    depth: float = 0.0
    width: float = 1.0


def error_mark(rgb: Rgb, ink: Ink, size: float = 8) -> Mark:
    return Mark("triangle", size, rgb, ink.text, 0.8)


def test_mark(rgb: Rgb, ink: Ink) -> Mark:
    return Mark("diamond", 6.5, ink.base, mix(rgb, ink.text, 0.25), 1.3)


class CasePainter:
    def __init__(
        self, painter: QPainter, picture: Picture, ink: Ink, exporting: bool, most_curves: int
    ) -> None:
        self._painter, self._picture, self._ink = painter, picture, ink
        self._exporting, self._most = exporting, most_curves
        self._cases = picture.routed.cases
        self._colours = class_colours(self._cases.class_var)

    def draw_curves(self) -> None:
        picture, cases = self._picture, self._cases
        scene, shown = picture.scene, picture.shown
        selected, subset = (rows[shown[rows]] for rows in (scene.selection, scene.subset))
        faded = 0.3 if len(selected) or len(subset) else 1.0
        if picture.look.borderline:
            self._borderline()
        if len(picture.sources) > 1:
            rows = np.flatnonzero(shown)
            is_test = cases.source[rows] == TEST
            self._layer(picture.flows_of(rows[~is_test]), Tone(0.55 * faded))
            self._layer(picture.flows_of(rows[is_test]), Tone(1.15 * faded, 0.2))
        else:
            self._layer(picture.flows, Tone(faded))
        if len(selected):
            self._layer(picture.flows_of(selected), Tone(1.3, 0.1, 1.6))
        if len(subset):
            self._layer(picture.flows_of(subset), Tone(1.8, 0.4, 2.2))

    def _borderline(self) -> None:
        """A light under each borderline case, where it leaves the threshold that it is near."""
        picture = self._picture
        rows, nearest = (
            np.flatnonzero(picture.shown & picture.scene.borderline),
            picture.scene.margins.nodes,
        )
        for flow in self._visible(picture.flows_of(rows)):
            near = flow.some(nearest[flow.rows] == flow.source.index)
            # Curves within a few pixels of each other share one light.
            cells = (near.x0 // 3) * 1e6 + near.x1 // 3
            near = near.some(np.unique(cells, return_index=True)[1])
            draw_curves(self._painter, near.curves(), self._ink.critical, 0.6, 5, self._exporting)

    def _visible(self, flows: Flows) -> list[Flow]:
        frame = self._picture.frame
        return [flow for flow in flows.flows if flow.meets(0, 0, frame.width, frame.height)]

    def _layer(self, flows: Flows, tone: Tone) -> None:
        visible, count = self._visible(flows), len(flows.streams.rows)
        colours = [mix(rgb, self._ink.text, tone.depth) for rgb in self._colours]
        curves = sum(len(flow.rows) for flow in visible)
        if curves > self._most:
            dense = [flow for flow in visible if len(flow.rows) > _SPARSE]
            for start in range(0, len(dense), _BATCH):
                self._density(dense[start : start + _BATCH], np.array(colours), count, tone)
            visible = [flow for flow in visible if len(flow.rows) <= _SPARSE]
        opacity = min(1.0, tone.strength * float(np.clip(7 / np.sqrt(count + 1), 0.16, 0.75)))
        width = max(tone.width, 1.2) if curves <= _FEW_CURVES else 1
        if not visible:
            return
        points = np.concatenate([flow.curves(curves <= 4 * _FEW_CURVES) for flow in visible])
        rows = np.concatenate([flow.rows for flow in visible])
        turns = rows % _PASSES * len(colours) + self._cases.actual[rows]
        for turn in np.unique(turns).tolist():
            rgb = colours[turn % len(colours)]
            draw_curves(self._painter, points[turns == turn], rgb, opacity, width, self._exporting)

    def _density(self, flows: list[Flow], colours: np.ndarray, count: int, tone: Tone) -> None:
        frame = self._picture.frame
        density, mixed = textures(flows, colours)
        # Full strength is where all cases would pass through 90 pixels; one case is still seen.
        alpha = 0.12 + 0.78 * np.sqrt(np.minimum(density * (90 / count), 1))
        alpha *= np.minimum(density * 40, 1) * min(tone.strength, 1.1)
        straight = np.pad(translucent(mixed, alpha), ((0, 0), (0, 0), (1, 1)))
        for flow, texture in zip(flows, straight, strict=True):
            left, top, pixels = flow.warp(texture, frame.width, frame.height)
            if pixels.size:
                self._painter.drawImage(left, top, as_image(pixels))

    def draw_marks(self) -> None:
        """On each case's last arm: whether it is an error or a test case; and borderline cases."""
        picture, routed = self._picture, self._picture.routed
        flows, ink = picture.flows, self._ink
        for shape in picture.in_view:
            if shape.index not in flows.crossings:
                continue
            rows, x = flows.streams.through(shape.index), flows.crossings[shape.index]
            last = np.zeros(len(rows), dtype=bool)
            last[: len(flows.streams.ending(shape.index))] = True
            stopping = last.copy()
            for child in routed.outline.children[shape.index]:
                if isinstance(picture.shapes[child], Card):
                    last[flows.streams.within(shape.index, child)] = True
            if not last.any():
                continue
            kinds = flows.kinds[flows.streams.run(shape.index)]
            wrong = last & routed.wrong.take(rows)
            dotted = [(stopping & ~wrong, lambda rgb, _size: Mark("circle", 5, rgb, ink.base, 0.6))]
            if len(picture.sources) > 1 and self._cases.size(TEST) <= 1000:
                tested = last & ~wrong & (self._cases.source[rows] == TEST)
                dotted.append((tested, lambda rgb, _size: test_mark(rgb, ink)))
            dotted.append((wrong, lambda rgb, size: error_mark(rgb, ink, size)))
            for chosen, mark in dotted:
                chosen = np.flatnonzero(chosen)
                for kind, size, places in _gathered(x[chosen], kinds[chosen]):
                    made = mark(self._colours[kind], size if picture.lettered else 4)
                    made.draw(self._painter, places, shape.y_at(places), self._exporting)


def _gathered(x: np.ndarray, kinds: np.ndarray) -> list[tuple[int, float, np.ndarray]]:
    """Marks by kind and size. Where they would pile up, one stands for several, by its size."""
    if not len(x):
        return []
    many = len(x) > 60
    cells = ((x - x.min()) / (_CROWDED if many else 1)).astype(np.intp)
    keys = cells * (kinds.max() + 1) + kinds
    counts = np.bincount(keys)
    present = np.flatnonzero(counts)
    places, counts = np.bincount(keys, x)[present] / counts[present], counts[present]
    sizes = np.rint(4 + 5 * np.sqrt(counts / counts.max())) if many else np.full(len(counts), 8.0)
    groups = present % (kinds.max() + 1) * 100 + sizes.astype(int)
    return [
        (group // 100, group % 100, places[groups == group]) for group in np.unique(groups).tolist()
    ]
