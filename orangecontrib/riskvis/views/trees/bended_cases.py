"""Drawing the cases of a bended tree: curves or their density, and the marks on them."""

import numpy as np
from AnyQt.QtGui import QPainter

from ...core.editing.cases import TEST
from ...core.line_density import textures
from ...core.trees.bended.flows import Flow, Flows
from ...core.trees.bended.picture import BendedPicture
from ..ink import Ink, class_colours
from ..marks import Mark, as_image, draw_curves, interleaved, wrong_mark
from .case_drawing import Strokes
from .case_styles import CaseLayer, layers, test_mark
from .node_marks import TEST_CASE, WRONG_CASES

BORDERLINE = "borderline"

#: With more curves in view, their density is drawn instead. A drag has the lower limit.
MOST_CURVES, MOST_DRAGGED = 14_000, 4_000
_FEW_CURVES = 250
#: A branch with so few cases keeps its curves among densities.
_SPARSE = 25
_CROWDED = 8
_BATCH = 32


class BendedCaseDrawing:
    """The cases of a `BendedPicture`: their `curves` or density, and the marks of `outcomes`."""

    def __init__(self, picture: BendedPicture, ink: Ink, exporting: bool, hurried: bool) -> None:
        self._picture, self._ink, self._exporting = picture, ink, exporting
        self._most = MOST_DRAGGED if hurried else MOST_CURVES
        self._cases = picture.routed.cases
        self._colours = class_colours(self._cases.class_var)
        #: The legend's labels of the marks that were drawn.
        self.marks: set[str] = set()
        self.curves, self.outcomes = Strokes(), Strokes()
        self._add_curves()
        if not picture.scene.is_sampled:
            self._add_outcomes()

    def _add_curves(self) -> None:
        picture = self._picture
        if picture.style.borderline:
            self._borderline()
        for layer in layers(picture.scene, picture.sources, picture.shown, self._ink):
            rows = None if layer.members is None else np.flatnonzero(layer.members)
            self._layer(picture.flows if rows is None else picture.flows_of(rows), layer)

    def _borderline(self) -> None:
        """Highlight each borderline case, where it leaves the threshold that it is near."""
        picture = self._picture
        rows = np.flatnonzero(picture.shown & picture.scene.borderline)
        nearest = picture.scene.margins.nodes
        for flow in self._visible(picture.flows_of(rows)):
            near = flow.some(nearest[flow.rows] == flow.source.index)
            self.marks |= {BORDERLINE} if len(near.rows) else set()
            # Curves within a few pixels of each other share one light.
            cells = (near.x0 // 3) * 1e6 + near.x1 // 3
            near = near.some(np.unique(cells, return_index=True)[1])
            self.curves.add(draw_curves, near.curves(), self._ink.critical, 0.6, 5, self._exporting)

    def _visible(self, flows: Flows) -> list[Flow]:
        frame = self._picture.frame
        return [flow for flow in flows.flows if flow.meets(0, 0, frame.width, frame.height)]

    def _layer(self, flows: Flows, layer: CaseLayer) -> None:
        visible, count = self._visible(flows), len(flows.node_rows.rows)
        colours, curves = layer.colours, sum(len(flow.rows) for flow in visible)
        if curves > self._most:
            dense = [flow for flow in visible if len(flow.rows) > _SPARSE]
            for start in range(0, len(dense), _BATCH):
                self._density(dense[start : start + _BATCH], count, layer)
            visible = [flow for flow in visible if len(flow.rows) <= _SPARSE]
        if not visible:
            return
        opacity, width = layer.opacity(count), max(layer.width, 1.2) if curves <= _FEW_CURVES else 1
        points = np.concatenate([flow.curves(curves <= 4 * _FEW_CURVES) for flow in visible])
        rows = np.concatenate([flow.rows for flow in visible])
        for kind, own in interleaved(rows, self._cases.actual[rows]):
            self.curves.add(
                draw_curves, points[own], colours[kind], opacity, width, self._exporting
            )

    def _density(self, flows: list[Flow], count: int, layer: CaseLayer) -> None:
        frame, bundles = self._picture.frame, [(flow.x0, flow.x1, flow.kinds) for flow in flows]
        density = textures(bundles, np.array(layer.colours), self._picture.scene.is_sampled)
        straight = layer.density_pixels(*density, count)
        straight = np.pad(straight, ((0, 0), (0, 0), (1, 1)))
        for flow, texture in zip(flows, straight, strict=True):
            left, top, pixels = flow.warp(texture, frame.width, frame.height)
            if pixels.size:
                self.curves.add(_draw_pixels, left, top, pixels)

    def _add_outcomes(self) -> None:
        """Mark errors, test cases and cases that stop, each on its last arm.

        A folded branch gets none, since the leaves that would explain them are not shown.
        """
        picture, routed = self._picture, self._picture.routed
        flows, ink = picture.flows, self._ink
        for shape in picture.in_view:
            if shape.index not in flows.crossings:
                continue
            rows, x = flows.node_rows.through(shape.index), flows.crossings[shape.index]
            last = np.zeros(len(rows), dtype=bool)
            last[: len(flows.node_rows.ending(shape.index))] = True
            stopping = last.copy()
            for child in routed.outline.children[shape.index]:
                if not routed.outline.children[child]:
                    last[flows.node_rows.within(shape.index, child)] = True
            if not last.any():
                continue
            kinds = flows.kinds[flows.node_rows.run(shape.index)]
            wrong = last & routed.wrong.take(rows)
            dotted = [(stopping & ~wrong, lambda rgb, _size: Mark("circle", 5, rgb, ink.base, 0.6))]
            if len(picture.sources) > 1 and self._cases.size(TEST) <= 1000:
                tested = last & ~wrong & (self._cases.source[rows] == TEST)
                dotted.append((tested, lambda rgb, _size: test_mark(rgb, ink)))
                self.marks |= {TEST_CASE} if tested.any() else set()
            dotted.append((wrong, lambda rgb, size: wrong_mark(rgb, ink, size)))
            self.marks |= {WRONG_CASES} if wrong.any() else set()
            for chosen, mark in dotted:
                chosen = np.flatnonzero(chosen)
                for kind, size, places in _gathered(x[chosen], kinds[chosen]):
                    made = mark(self._colours[kind], size if picture.has_text else 4)
                    self.outcomes.add(made.draw, places, shape.y_at(places), self._exporting)


def _draw_pixels(painter: QPainter, left: int, top: int, pixels: np.ndarray) -> None:
    painter.drawImage(left, top, as_image(pixels))


def _gathered(x: np.ndarray, kinds: np.ndarray) -> list[tuple[int, float, np.ndarray]]:
    """Group marks at `x` pixels as (class, size, places).

    Where they would pile up, one stands for several, by its size.
    """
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
    return [(key // 100, key % 100, places[groups == key]) for key in np.unique(groups).tolist()]
