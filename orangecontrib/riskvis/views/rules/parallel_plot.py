"""Parallel coordinates, with rules as shaded areas."""

from dataclasses import replace

import numpy as np
from AnyQt.QtCore import QLineF, QPointF, QRectF, QSize, Qt
from AnyQt.QtCore import pyqtSignal as Signal
from AnyQt.QtGui import QMouseEvent, QPainter
from AnyQt.QtWidgets import QMenu

from ...core.dots import Rgb
from ...core.editing.conditions import Cut
from ...core.frame import Frame
from ...core.rules.axes import MISSING, CategoryAxis, NumberAxis, ParallelAxis
from ...core.rules.ordering import by_class, by_size
from ...core.rules.picture import HEIGHT, PITCH, ParallelPicture
from ...core.rules.rules import phrase
from ...core.wording import counted
from ..ink import UNKNOWN, mix, pen
from ..legend import Entry, Key, Stroke, Swatch
from ..marks import Mark, draw_curves
from ..painted import event_position, plain_tooltip
from ..text import CENTRE, SMALL, Writer, menu_text
from ..trees.wording import path_sentence
from .axis_painter import HANDLE_SHIFT, AxisPainter, limit_places, rule_colour, switches
from .handles import (
    AxisHandle,
    BrushHandle,
    CategoryOrderHandle,
    LimitHandle,
    NameHandle,
    SwitchHandle,
)
from .scene_plot import ScenePlot
from .strokes import MOST_DRAGGED, MOST_PIECES, StrokePainter, imputed_mark, palette
from .wording import case_tooltip, overview

#: The room between axes, in lines of text.
_NARROWEST, _WIDEST = 6.2, 22
#: The room for the last axis's labels.
_LAST = 6.5
_REACH = 4
_MOST_AREAS = 30


class ParallelPlot(ScenePlot):
    #: These carry a region.
    brushes_dragged = Signal(object)
    brushes_set = Signal(object)
    conditions_dragged = Signal(object)
    conditions_set = Signal(object)
    setup_changed = Signal(object)
    #: An attribute, and the one that it now stands before, or None.
    axis_moved = Signal(str, object)
    traced = Signal()

    def __init__(self) -> None:
        super().__init__()
        self._picture: ParallelPicture | None = None
        self._marker: tuple[float, ...] | None = None

    def refresh(self) -> None:
        self._picture = None
        super().refresh()

    def fitted(self, room: QSize) -> Frame:
        """As many axes as stay readable; the others are scrolled to."""
        assert self.scene is not None
        line, gaps = self.fontMetrics().height(), max(len(self.scene.names) - 1, 0)
        left, width, height = 3.2 * line, room.width(), room.height()
        variables = (self.scene.cases.domain[name] for name in self.scene.names[:100])
        wordy = any(
            len(value) > 8 for each in variables for value in getattr(each, "values", ())[:50]
        )
        room_for_gaps = width - left - _LAST * line
        pitch = min(
            max(room_for_gaps / max(gaps, 1), (_NARROWEST + 2 * wordy) * line), _WIDEST * line
        )
        left += max(0, room_for_gaps - gaps * pitch) / 2
        above = 2 * line + 10 + (line + 2) * self.scene.split
        across, down = PITCH / pitch, HEIGHT / max(height - above - 8, 10)
        return Frame(
            -left * across,
            (width - left) * across,
            (above - height) * down,
            above * down,
            width,
            height,
        )

    def picture(self) -> ParallelPicture:
        assert self.scene is not None
        if self._picture is None or self._picture.frame != self.frame:
            self._picture = ParallelPicture(self.scene, self.frame, 2 * self.fontMetrics().height())
        return self._picture

    def scroll_to(self, left: float) -> None:
        """`left` is in the drawing's units, counted from where the first view begins."""
        frame, start = self.frame, self.fitted(self.area.size()).left
        self.zoom_to(
            replace(frame, left=start + left, right=start + left + frame.right - frame.left)
        )

    def scroll_range(self) -> tuple[float, float, float]:
        """The present position, the furthest, and the width in view."""
        assert self.scene is not None
        frame, start = self.frame, self.fitted(self.area.size()).left
        width, end = frame.right - frame.left, (len(self.scene.names) - 1) * PITCH
        end += _LAST * self.fontMetrics().height() * width / frame.width
        return (
            frame.left - start,
            max(0, end - width - start),
            width,
        )

    # Drawing.

    def heading(self) -> str:
        if self.scene is None:
            return ""
        case = self._traced()
        return (
            overview(self.scene)
            if case is None or self.scene.tree is None
            else path_sentence(self.scene.tree, case)
        )

    def _traced(self) -> int | None:
        assert self.scene is not None
        single = int(self.scene.picked[0]) if len(self.scene.picked) == 1 else None
        return single if self.hovered is None else self.hovered

    def colour_key(self, kind: int, rgb: Rgb) -> Key:
        return Stroke(rgb, 2.5)

    def mark_entries(self) -> list[Entry]:
        assert self.scene is not None
        scene, ink, entries = self.scene, self.ink, []
        faint, dark = Stroke(ink.faint, 1.5), mix(UNKNOWN, ink.text, 0.5)
        if scene.chosen:
            area = Swatch(mix(ink.base, rule_colour(self.picture(), scene.chosen[0]), 0.25))
            entries += [
                Entry(
                    "rule's area", area, "A rule covers a case exactly if its whole line is inside."
                ),
                Entry(
                    "covered, other class",
                    Stroke(dark, 1.8, Qt.DashLine),
                    "Darker, and dashed if few.",
                ),
                Entry("taken by earlier rules" if scene.stepping else "not covered", faint),
            ]
        elif scene.focus is not None:
            entries.append(Entry("other cases", faint))
        if scene.shown.sum() * (len(self.picture().axes) - 1) > MOST_PIECES:
            entries.append(
                Entry(
                    "shading: many cases; lines: few",
                    None,
                    "Every case counts. Outliers are drawn as lines.",
                )
            )
        if len(scene.subset):
            entries.append(Entry("data subset", Stroke(dark, 2.5)))
        if scene.tree is not None:
            entries.append(
                Entry(
                    "threshold",
                    Stroke(ink.text, 2),
                    "A traced case meets them in the order of their numbers.",
                )
            )
        axes = self.picture().axes
        if scene.rules and any(len(axis.imputed) for axis in axes):
            entries.append(
                Entry(
                    "imputed",
                    imputed_mark(ink),
                    "The value is missing, and the model takes this one.",
                )
            )
        if any(axis.span.has_missing for axis in axes):
            entries.append(Entry("? = value missing"))
        if self.scroll_range()[1] >= 2:
            entries.append(Entry(f"Not all {len(scene.names):,} axes are in view."))
        return entries

    def draw_still(self, painter: QPainter, frame: Frame, exporting: bool) -> None:
        picture, most = self.picture(), MOST_DRAGGED if self.in_gesture else MOST_PIECES
        furniture = AxisPainter(painter, picture, self.ink, exporting)
        strokes = StrokePainter(painter, picture, self.ink, exporting, most)
        for number, panel in enumerate(picture.scene.panels):
            strokes.draw(number, ("gone", "aside"))
            for index in panel.rules[:_MOST_AREAS]:
                furniture.draw_area(number, index, len(panel.rules[:_MOST_AREAS]) ** -0.5)
            strokes.draw(number, ("faded", "plain", "covered", "wrong", "subset", "picked"))
            furniture.draw_axes(number)
            strokes.draw_imputed(number)
        furniture.draw_names()
        self.labels = furniture.labels

    def draw_moving(self, painter: QPainter, frame: Frame, exporting: bool) -> None:
        assert self.scene is not None
        if (case := self._traced()) is not None and (self.scene.tree or self.hovered is not None):
            self.draw_trace(painter, case)
        if self._marker is not None:
            painter.setPen(pen(self.ink.text, 2, Qt.DashLine))
            painter.drawLine(QLineF(*self._marker))

    def draw_trace(self, painter: QPainter, case: int) -> None:
        picture, ink = self.picture(), self.ink
        scene = picture.scene
        rgb = palette(scene, ink)[scene.kinds[case]]
        for number, panel in enumerate(scene.panels if picture.axes else ()):
            if any(case in rows for rows in panel.lines.values()):
                line = picture.lines(number, np.array([case]))
                draw_curves(painter, line, ink.base, 0.9, 6, True)
                draw_curves(painter, line, mix(rgb, ink.text, 0.25), 1, 2.6, True)
                if scene.tree is not None:
                    self._number_the_splits(painter, number, case)

    def _number_the_splits(self, painter: QPainter, panel: int, case: int) -> None:
        """The tests on a case's way to its leaf, in their order."""
        picture, tree = self.picture(), self.picture().scene.tree
        assert tree is not None
        spots = {axis.name: (axis, x) for axis, x in zip(picture.axes, picture.xs, strict=True)}
        taken: list[tuple[float, float]] = []
        for step, index in enumerate(tree.outline.line(int(tree.ends[case])), 1):
            split = tree.outline.nodes[index].split
            if split is None or split.attribute not in spots:
                continue
            axis, x = spots[split.attribute]
            place = (
                axis.edge(split)
                if isinstance(split, Cut) and isinstance(axis, NumberAxis)
                else axis.places[case]
            )
            x, y = x - 16, float(picture.y(panel, place))
            while any(abs(x - a) < 15 and abs(y - b) < 15 for a, b in taken):
                x -= 16
            taken.append((x, y))
            Mark("circle", 15, self.ink.text).draw_one(painter, x, y, True)
            Writer(painter, self.font(), self.ink.base, SMALL, True).at(
                x - 10, y, 20, str(step), CENTRE
            )

    def show_marker(self, line: tuple[float, ...] | None) -> None:
        self._marker = line
        self.repaint_moving()

    def hover_changed(self) -> None:
        self.traced.emit()

    # What is where.

    def _in_header(self, position: QPointF) -> bool:
        return position.y() < 2 * self.fontMetrics().height() + 2

    def _axis_at(self, position: QPointF) -> tuple[ParallelAxis | None, float]:
        """The nearest axis, and how far right of it a place is."""
        picture = self.picture()
        number = picture.nearest_axis(position.x())
        return (
            (None, 0.0)
            if number is None
            else (picture.axes[number], position.x() - picture.xs[number])
        )

    def _category_under(self, position: QPointF) -> tuple[CategoryAxis, float] | None:
        picture = self.picture()
        rect = next((rect for rect, _ in self.labels if rect.contains(position)), None)
        number = None if rect is None else picture.nearest_axis(rect.left())
        if (
            number is None
            or self._in_header(position)
            or not isinstance(axis := picture.axes[number], CategoryAxis)
        ):
            return None
        on_axis = 0 <= picture.place(picture.panel_at(position.y()), position.y()) <= 1
        return (axis, picture.xs[number]) if on_axis else None

    def _handle_at(self, axis: ParallelAxis, position: QPointF) -> AxisHandle | None:
        picture = self.picture()
        panel, condition = (
            picture.panel_at(position.y()),
            picture.scene.edited_conditions.get(axis.name),
        )
        handles: list[tuple[float, AxisHandle]] = [
            (place, SwitchHandle(self, axis, position, name)) for name, place in switches(axis)
        ]
        if isinstance(axis, NumberAxis):
            limits = limit_places(axis, condition).items()
            handles += [
                (place, LimitHandle(self, axis, position, upper)) for upper, (place, _) in limits
            ]
        gaps = [abs(float(picture.y(panel, place)) - position.y()) for place, _ in handles]
        return handles[gaps.index(min(gaps))][1] if gaps and min(gaps) <= 8 else None

    def handle_at(self, position: QPointF) -> AxisHandle | None:
        picture, (axis, offset) = self.picture(), self._axis_at(position)
        if axis is None:
            return None
        if self._in_header(position):
            return NameHandle(self, axis, position)
        if (
            picture.scene.edited is not None
            and abs(offset + HANDLE_SHIFT) <= 7
            and (handle := self._handle_at(axis, position))
        ):
            return handle
        top, bottom = picture.rows[picture.panel_at(position.y())]
        if abs(offset) <= 6.5 and top - 6 <= position.y() <= bottom + 6:
            return BrushHandle(self, axis, position)
        under = self._category_under(position)
        return CategoryOrderHandle(self, under[0], position, under[1]) if under else None

    def traces_at(self, position: QPointF) -> bool:
        return not self._in_header(position) and abs(self._axis_at(position)[1]) > 6.5

    def cases_at(self, position: QPointF) -> np.ndarray:
        return self.picture().near(position.x(), position.y(), _REACH)

    def cases_within(self, rect: QRectF) -> np.ndarray:
        return self.picture().through(*rect.getCoords())

    def describe(self, position: QPointF) -> str:
        picture, handle = self.picture(), self.handle_at(position)
        if handle is None:
            cases = self.cases_at(position)
            return (
                case_tooltip(picture.scene, int(cases[0]), [a.name for a in picture.axes])
                if len(cases)
                else ""
            )
        axis, scene = handle.axis, picture.scene
        lines, place = [axis.name], handle.place(position)
        if isinstance(handle, NameHandle):
            return plain_tooltip(
                f"{axis.name}\nDrag to move the axis, and double-click to flip it."
            )
        if (
            isinstance(axis, CategoryAxis)
            and place > MISSING[1]
            and (name := axis.category_at(place))
        ):
            lines = [f"{axis.name}: {name} ({counted(axis.counts[name], 'case')})"]
        conditions = (
            scene.edited_conditions
            if isinstance(handle, LimitHandle | SwitchHandle)
            else scene.brushes
        )
        lines += [phrase(axis.variable, conditions[axis.name])] if axis.name in conditions else []
        advice = {
            LimitHandle: "Drag to limit the rule; off the end, the limit goes.",
            SwitchHandle: "Click to switch this on or off in the rule.",
            CategoryOrderHandle: "Click to select it, or drag it to another place.",
            BrushHandle: "Drag to select a range; click to select a category, or to clear.",
        }
        return plain_tooltip("\n".join([*lines, advice[type(handle)]]))

    # Changing the axes.

    def flip(self, name: str) -> None:
        assert self.scene is not None
        self.setup_changed.emit(
            replace(self.scene.setup, flipped=self.scene.setup.flipped ^ {name})
        )

    def set_categories(self, name: str, order: tuple[str, ...]) -> None:
        assert self.scene is not None
        setup = self.scene.setup
        self.setup_changed.emit(replace(setup, categories={**setup.categories, name: order}))

    def mouseDoubleClickEvent(self, event: QMouseEvent) -> None:
        where = event_position(event)
        if (
            self.is_in_area(where)
            and self._in_header(self.in_frame(where))
            and (axis := self._axis_at(self.in_frame(where))[0])
        ):
            self.flip(axis.name)
        else:
            self.mousePressEvent(event)

    def fill_menu(self, menu: QMenu, position: QPointF) -> None:
        scene, axis = self.picture().scene, self._axis_at(position)[0]
        if axis is not None:
            name, cases = axis.name, scene.cases
            menu.addSection(menu_text(name))
            menu.addAction("Flip", lambda: self.flip(name))
            if isinstance(axis, CategoryAxis):
                if cases.classes:
                    menu.addAction(
                        "Order Categories by Class",
                        lambda: self.set_categories(name, by_class(cases, name)),
                    )
                menu.addAction(
                    "Order Categories by Size",
                    lambda: self.set_categories(name, by_size(cases, name)),
                )
                menu.addAction(
                    "Order Categories as in the Data", lambda: self.set_categories(name, ())
                )
            if name in scene.edited_conditions:
                others = {n: each for n, each in scene.edited_conditions.items() if n != name}
                menu.addAction("Remove from the Rule", lambda: self.conditions_set.emit(others))
        if scene.brushes:
            menu.addAction("Clear the Brushes", lambda: self.brushes_set.emit({}))
