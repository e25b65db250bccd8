"""The paper's table: nested rows and columns, with cases as symbols and rules as shaded cells."""

import itertools
from collections.abc import Sequence

import numpy as np
from AnyQt.QtCore import QLineF, QPointF, QRectF, QSize, Qt
from AnyQt.QtGui import QBrush, QPainter

from ...core.dots import Rgb
from ...core.frame import Frame
from ...core.rules.grid import MOST_CELLS, Grid
from ...core.rules.scene import RuleScene
from ...core.selection import NOTHING
from ...core.wording import counted, listed
from ..ink import class_colours, colour, mix, pen
from ..legend import Entry, Key, Swatch
from ..marks import Mark
from ..text import CENTRE, RIGHT, SMALL, Writer, one_line
from ..tooltips import tooltip_table, tooltip_text
from .scene_plot import ScenePlot
from .strokes import palette
from .wording import decision_text, overview

#: A cell's side in the drawing's units.
_CELL = 40.0
_SHAPES = ("circle", "square", "triangle", "diamond")
_TINT = 0.3


def _symbol(kind: int, rgb: Rgb, size: float, edge: Rgb) -> Mark:
    return Mark(_SHAPES[kind % len(_SHAPES)], round(size), rgb, edge, 0.6)


class TablePlot(ScenePlot):
    """Draws a scene's `Grid`. A click or a rectangle picks the cases of cells."""

    def __init__(self) -> None:
        super().__init__()
        self.grid: Grid | None = None

    def show_scene(self, scene: RuleScene) -> None:
        self.grid = Grid(scene, self.grid)
        if self.grid.values:
            super().show_scene(scene)
        else:
            self.show_placeholder(
                "The table needs categorical attributes. Show some, or make them with Discretize."
            )

    def _margins(self) -> tuple[float, float, float]:
        """The widths of a level of row headings and of all of them, and the columns' height."""
        assert self.grid is not None
        line, grid = self.fontMetrics().height(), self.grid
        level = min(5.5 * line, 0.3 * self.width() / max(len(grid.down), 1))
        return level, max(level * len(grid.down), 6 * line), (line + 3) * (len(grid.across) + 1)

    def fitted(self, room: QSize) -> Frame:
        assert self.grid is not None
        (rows, columns), (_, left, top) = self.grid.shape, self._margins()
        width, height = room.width(), room.height()
        across = _CELL / min(max(width - left - 2, 10) / columns, 130)
        down = _CELL / min(max(height - top - 2, 10) / rows, 64)
        return self.frame_from(room, left, top, across, down)

    def _edges(self) -> tuple[np.ndarray, np.ndarray]:
        """The pixel positions of the cells' borders, shapes (columns + 1,) and (rows + 1,)."""
        assert self.grid is not None
        rows, columns = self.grid.shape
        xs, ys = np.arange(columns + 1) * _CELL, np.arange(rows + 1) * -_CELL
        return self.frame.px(xs), self.frame.py(ys)

    def _shaded(self) -> list[int]:
        """The rules to shade: the chosen ones, or else all. The first lies on top."""
        assert self.scene is not None
        count = len(self.scene.coverage.rules.rules) if self.scene.coverage else 0
        return [index for index in self.scene.chosen or range(count) if index < count]

    def heading(self) -> str:
        advice = "" if self.in_figure else "Click a cell to select its cases."
        return overview(self.scene, advice) if self.scene else ""

    def notes(self) -> str:
        if self.grid is None or not self.grid.others:
            return ""
        return f"Left out, as numeric or beyond {MOST_CELLS:,} cells: {listed(self.grid.others)}."

    def colour_key(self, kind: int, rgb: Rgb) -> Key:
        return _symbol(kind, rgb, 9, self.ink.text)

    def mark_entries(self) -> list[Entry]:
        assert self.scene is not None
        if not self._shaded():
            return []
        rgb = class_colours(self.scene.cases.class_var)[0]
        partly = "The rule also has conditions on attributes that are not in the table."
        return [
            Entry("covered by a rule of that class", Swatch(mix(self.ink.base, rgb, _TINT))),
            Entry("partly covered", Swatch(self.ink.base, rgb), partly),
        ]

    def draw_still(self, painter: QPainter, frame: Frame, exporting: bool) -> None:
        self.labels = []
        xs, ys = self._edges()
        self._draw_rules(painter, xs, ys)
        self._draw_lines(painter, xs, ys)
        self._draw_cases(painter, xs, ys, exporting)
        self._draw_headings(painter, xs, ys)

    def _draw_rules(self, painter: QPainter, xs: np.ndarray, ys: np.ndarray) -> None:
        assert self.grid is not None
        grid, scene = self.grid, self.grid.scene
        colours, names = class_colours(scene.cases.class_var), (*scene.cases.classes, None)
        whole, partly = np.full((2, *grid.shape), -1)
        for index in self._shaded()[::-1]:
            rule = scene.rules[index]
            cells = grid.covered(rule.conditions)
            partly[cells] = -1
            layer = whole if grid.is_whole(rule.conditions) else partly
            layer[cells] = names.index(rule.decision)
        for kinds, brush in (
            (whole, lambda rgb: colour(mix(self.ink.base, rgb, _TINT))),
            (partly, lambda rgb: QBrush(colour(rgb, 0.8), Qt.BDiagPattern)),
        ):
            for row, column in np.argwhere(kinds >= 0).tolist():
                rect = QRectF(QPointF(xs[column], ys[row]), QPointF(xs[column + 1], ys[row + 1]))
                painter.fillRect(rect, brush(colours[kinds[row, column]]))

    def _levels(self, names: list[str]) -> list[tuple[str, int]]:
        """Each attribute, with the number of cells that one of its values spans."""
        assert self.grid is not None
        return [(name, self.grid.count(names[place + 1 :])) for place, name in enumerate(names)]

    def _draw_lines(self, painter: QPainter, xs: np.ndarray, ys: np.ndarray) -> None:
        assert self.grid is not None
        for names, edges, upright in ((self.grid.across, xs, True), (self.grid.down, ys, False)):
            spans = [span for _, span in self._levels(names)] or [1]
            for depth, span in list(enumerate(spans))[::-1]:
                if len(edges) > span and abs(edges[span] - edges[0]) >= 4:
                    rgb = mix(self.ink.muted, self.ink.grid, depth / max(len(spans) - 0.5, 1))
                    painter.setPen(pen(rgb, 0))
                    for at in edges[::span].tolist():
                        ends = (at, ys[0], at, ys[-1]) if upright else (xs[0], at, xs[-1], at)
                        painter.drawLine(QLineF(*ends))

    def _draw_cases(
        self, painter: QPainter, xs: np.ndarray, ys: np.ndarray, exporting: bool
    ) -> None:
        assert self.grid is not None
        grid, scene, ink = self.grid, self.grid.scene, self.ink
        width, height, colours = xs[1] - xs[0], ys[1] - ys[0], palette(scene, ink)
        marked = np.zeros(grid.shape, dtype=bool)
        marked.flat[grid.cells[np.r_[scene.picked, scene.subset]]] = True
        in_view = QRectF(0, 0, self.frame.width, self.frame.height)
        writer = Writer(painter, self.font(), ink.text, SMALL)
        for row, column in np.argwhere(grid.counts.any(axis=2)).tolist():
            cell = QRectF(xs[column], ys[row], width, height)
            if not cell.intersects(in_view):
                continue
            counts = grid.counts[row, column].tolist()
            kinds, y = [kind for kind, count in enumerate(counts) if count], cell.center().y()
            room = width / len(kinds)
            size = max(3.0, min(11, room - 2, height - 2))
            for place, kind in enumerate(kinds):
                x = cell.left() + room * (place + 0.5)
                text = f"{counts[kind]:,}" if counts[kind] > 1 else ""
                if text and writer.width(text) + size + 4 <= room and height >= writer.height - 3:
                    x -= writer.width(text) / 2 + 1
                    painter.setPen(colour(ink.text))
                    writer.at(x + size / 2 + 2, y, room, text)
                _symbol(kind, colours[kind], size, ink.text).draw_one(painter, x, y, exporting)
            if marked[row, column]:
                painter.setPen(pen(ink.text, 2))
                painter.setBrush(Qt.NoBrush)
                painter.drawRect(cell)

    def _label(
        self,
        writer: Writer,
        rect: QRectF,
        text: str,
        align: float = CENTRE,
        among: Sequence[str] = (),
    ) -> None:
        needed = min(writer.width(one_line(text)), 18)
        if rect.width() >= needed + 2 and rect.height() >= writer.height - 3:
            writer.name_at(rect.left() + 1, rect.center().y(), rect.width() - 2, text, align, among)
            self.labels.append((rect, text))

    def _draw_headings(self, painter: QPainter, xs: np.ndarray, ys: np.ndarray) -> None:
        """Draw the row and column headings, which stay at the edges at any zoom."""
        grid, ink, (level, left, top) = self.grid, self.ink, self._margins()
        assert grid is not None
        line, width, height = self.fontMetrics().height() + 3, self.frame.width, self.frame.height
        for rect in (QRectF(0, 0, width, top - 1), QRectF(0, 0, left - 1, height)):
            painter.fillRect(rect, colour(ink.base))
        for names, edges, across in ((grid.across, xs, True), (grid.down, ys, False)):
            for depth, (name, span) in enumerate(self._levels(names)):
                near = depth * line if across else left - (len(names) - depth) * level
                writer = Writer(painter, self.font(), ink.text, SMALL, True)
                if across:
                    self._label(writer, QRectF(0, near, left - 4, line), name, RIGHT)
                else:
                    self._label(writer, QRectF(near, top - line, level, line), name)
                writer, values = Writer(painter, self.font(), ink.text, SMALL), grid.values[name]
                texts = ["?" if value is None else value for value in values]
                ends = edges[::span].clip(left if across else top, width if across else height)
                for number, (start, stop) in enumerate(itertools.pairwise(ends.tolist())):
                    if stop - start < 3:
                        continue
                    if across:
                        rect = QRectF(start, near, stop - start, line)
                    else:
                        rect = QRectF(near, start, level, stop - start)
                    fill = colour(mix(ink.base, ink.text, 0.05 + 0.06 * (number % 2)))
                    painter.fillRect(rect.adjusted(0.5, 0.5, -0.5, -0.5), fill)
                    self._label(writer, rect, texts[number % len(texts)], among=texts)

    def _cell_at(self, position: QPointF) -> tuple[int, int] | None:
        (xs, ys), (_, left, top) = self._edges(), self._margins()
        x, y = position.x(), position.y()
        if max(xs[0], left) <= x < xs[-1] and max(ys[0], top) <= y < ys[-1]:
            return int(ys.searchsorted(y, "right")) - 1, int(xs.searchsorted(x, "right")) - 1
        return None

    def traces_at(self, position: QPointF) -> bool:
        return False

    def cases_at(self, position: QPointF) -> np.ndarray:
        return self.cases_within(QRectF(position, position)) if self._cell_at(position) else NOTHING

    def cases_within(self, rect: QRectF) -> np.ndarray:
        assert self.grid is not None
        xs, ys = self._edges()
        columns = (xs[1:] > rect.left()) & (xs[:-1] <= rect.right())
        rows = (ys[1:] > rect.top()) & (ys[:-1] <= rect.bottom())
        within = np.outer(rows, columns).ravel()
        return np.flatnonzero(within[self.grid.cells] & self.grid.scene.shown)

    def describe(self, position: QPointF) -> str:
        assert self.grid is not None
        grid, scene, cell = self.grid, self.grid.scene, self._cell_at(position)
        if cell is None:
            return tooltip_text(next((t for rect, t in self.labels if rect.contains(position)), ""))
        values = [(n, "missing" if v is None else v) for n, v in grid.combination(*cell).items()]
        names = (*scene.colour_variable.values, "unknown")
        counts = [(name, f"{n:,}") for name, n in zip(names, grid.counts[cell], strict=True) if n]
        parts = [
            tooltip_table(values),
            f"<i>{counted(grid.counts[cell].sum(), 'case')}</i>{tooltip_table(counts[:12])}",
        ]
        covering = []
        for index in self._shaded()[:500]:
            if grid.covered((rule := scene.rules[index]).conditions)[cell]:
                partly = "" if grid.is_whole(rule.conditions) else " (partly)"
                covering.append((f"Rule {index + 1}", decision_text(rule.decision) + partly))
        return "<hr>".join(parts + ([tooltip_table(covering[:8])] if covering else []))
