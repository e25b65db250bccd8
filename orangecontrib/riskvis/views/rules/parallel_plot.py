"""Parallel coordinates, with rules as shaded areas."""

from dataclasses import replace
from functools import partial, reduce

import numpy as np
from AnyQt.QtCore import QEvent, QLineF, QPointF, QRectF, QSize, Qt
from AnyQt.QtCore import pyqtSignal as Signal
from AnyQt.QtGui import QMouseEvent, QPainter, QShowEvent
from AnyQt.QtWidgets import QMenu
from Orange.data import Variable

from ...controllers.background import Background
from ...core.dots import Rgb
from ...core.editing.conditions import Cut, Interval, Region
from ...core.frame import Frame
from ...core.rules.axes import MISSING, CategoryAxis, NumberAxis, ParallelAxis
from ...core.rules.edits import with_other_operator
from ...core.rules.ordering import by_class, by_size
from ...core.rules.picture import HEIGHT, PITCH, ParallelPicture
from ...core.rules.rules import phrase
from ...core.rules.scene import RuleScene
from ...core.wording import counted
from ..ink import UNKNOWN, mix, pen
from ..legend import Entry, Key, Stroke, Swatch
from ..marks import Mark, draw_curves
from ..painted import event_position, plain_tooltip
from ..text import CENTRE, SMALL, Writer, menu_text
from ..tooltips import MOST_VALUES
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
from .idle_axes import IdleAxes
from .scene_plot import ScenePlot
from .strokes import STYLES, StrokePainter, count_ahead, imputed_mark, imputed_rows, palette
from .wording import line_tooltip, overview

#: The room between axes, in lines of text.
_NARROWEST, _WIDEST = 6.2, 22
#: The room for the last axis's labels.
_LAST = 6.5
_REACH = 4
_MOST_AREAS = 30
#: With more cases, their lines are counted in the background, except in a drag.
_MOST_AT_ONCE = 150_000
_ADVICE = {
    LimitHandle: "Drag to limit the rule; off the end, the limit goes.",
    SwitchHandle: "Click to switch this on or off in the rule.",
    CategoryOrderHandle: "Click to select it, or drag it to another place.",
    BrushHandle: "Drag to select a range; click to select a category, or to clear.",
    NameHandle: "Drag to move the axis, and double-click to flip it.",
}


class ParallelPlot(ScenePlot):
    """The parallel coordinates plot. It changes nothing itself, and emits what drags ask for."""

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
        self._idle = IdleAxes()
        self.counting = Background(self)
        self._marker: tuple[float, ...] | None = None
        #: The name of the axis nearest to the pointer.
        self._pointed: str | None = None

    def show_placeholder(self, text: str) -> None:
        super().show_placeholder(text)
        self._picture, self._idle = None, IdleAxes()
        self.counting.cancel()

    def show_scene(self, scene: RuleScene) -> None:
        super().show_scene(scene)
        if not scene.dragged:
            self._idle = IdleAxes()
        self._count_ahead()

    def showEvent(self, event: QShowEvent) -> None:
        super().showEvent(event)
        self._count_ahead()

    def _count_ahead(self) -> None:
        scene = self.scene
        if scene and len(scene.cases) > _MOST_AT_ONCE and not scene.dragged and self.isVisible():
            # If it fails, the painting does the work.
            job = partial(count_ahead, self.picture())
            self.counting.run(job, lambda _: self.refresh(), lambda _: self.refresh())
        else:
            self.counting.cancel()

    def awaits_backdrop(self) -> bool:
        return self.counting.busy

    def fitted(self, room: QSize) -> Frame:
        """The view before any zoom, with as many axes as stay readable."""
        assert self.scene is not None
        line, gaps = self.fontMetrics().height(), max(len(self.scene.names) - 1, 0)
        left, width, height = 3.2 * line, room.width(), room.height()
        room_for_gaps, narrowest = width - left - _LAST * line, self._narrowest()
        pitch = min(max(room_for_gaps / max(gaps, 1), narrowest), _WIDEST * line)
        left += max(0, room_for_gaps - gaps * pitch) / 2
        above = 2 * line + 10 + (line + 2) * self.scene.split
        across, down = PITCH / pitch, HEIGHT / max(height - above - 8, 10)
        return self.frame_from(room, left, above, across, down)

    def _narrowest(self) -> float:
        """The least room between two axes, in pixels."""
        assert self.scene is not None
        variables = (self.scene.cases.domain[name] for name in self.scene.names[:100])
        wordy = any(len(c) > 8 for each in variables for c in getattr(each, "values", ())[:50])
        return (_NARROWEST + 2 * wordy) * self.fontMetrics().height()

    def figure_size(self, room: QSize) -> QSize:
        if self.scene is None:
            return room
        gaps, line = len(self.scene.names) - 1, self.fontMetrics().height()
        width = max(room.width(), int(gaps * self._narrowest() + (_LAST + 6) * line))
        height = room.height() if self.strip is None else 2 * room.height() // 3
        return QSize(width, max(height, 9 * line * len(self.scene.panels)))

    def overflows(self) -> bool:
        return super().overflows() or self.scroll_range()[1] >= 2

    def picture(self) -> ParallelPicture:
        """The scene in the pixels of the present frame."""
        assert self.scene is not None
        last, gap = self._picture, 2 * self.fontMetrics().height()
        if (
            last is None
            or last.scene is not self.scene
            or (last.frame, last.gap) != (self.frame, gap)
        ):
            last = self._picture = ParallelPicture(self.scene, self.frame, gap, last)
        return last

    def scroll_to(self, left: float) -> None:
        """Scroll sideways to `left`, in the drawing's units from where the first view begins."""
        frame, start = self.frame, self.fitted(self.area.size()).left + left
        self.zoom_to(replace(frame, left=start, right=start + frame.right - frame.left))

    def scroll_range(self) -> tuple[float, float, float]:
        """The scroll position, the furthest one, and the width in view, in the drawing's units."""
        assert self.scene is not None
        frame, start = self.frame, self.fitted(self.area.size()).left
        width, end = frame.right - frame.left, (len(self.scene.names) - 1) * PITCH
        end += _LAST * self.fontMetrics().height() * width / frame.width
        return frame.left - start, max(0, end - width - start), width

    # Drawing.

    def heading(self) -> str:
        if self.scene is None:
            return ""
        if (case := self.traced_case()) is None or self.scene.tree is None:
            return overview(self.scene, "") if self.in_figure else overview(self.scene)
        return path_sentence(self.scene.tree, case)

    def colour_key(self, kind: int, rgb: Rgb) -> Key:
        return Stroke(rgb, 2.5)

    def drawn_kinds(self) -> list[int]:
        assert self.scene is not None
        coloured = [name for name, style in STYLES.items() if style.depth is not None]
        masks = [m for panel in self.scene.panels if (m := panel.among(*coloured)) is not None]
        return self.scene.kinds_among(reduce(np.logical_or, masks)) if masks else []

    def mark_entries(self) -> list[Entry]:
        assert self.scene is not None
        scene, axes, ink, entries = self.scene, self.picture().axes, self.ink, []
        drawn = {style for panel in scene.panels for style in panel.masks}
        dark = mix(UNKNOWN, ink.text, 0.5)
        if "wrong" in drawn and scene.bold_errors:
            meaning = "They are darker and on top, so they look more than they are."
            entries.append(Entry("errors, emphasised", Stroke(dark, 1.8, Qt.DashLine), meaning))
        if drawn & {"aside", "gone"}:
            others = "not matched" if scene.chosen and not scene.brushes else "other cases"
            label = "taken by earlier rules" if scene.stepping else others
            entries.append(Entry(label, Stroke(ink.faint, 1.5)))
        if scene.chosen and scene.chosen[0] < len(scene.rules) - 1:
            area = Swatch(mix(ink.base, rule_colour(scene.coverage, scene.chosen[0]), 0.18))
            meaning = "A rule matches a case exactly if its whole line is inside."
            entries.append(Entry("what the rule allows", area, meaning))
        if "subset" in drawn:
            entries.append(Entry("data subset", Stroke(dark, 2.5)))
        if scene.tree is not None:
            meaning = "A traced case meets them in the order of their numbers."
            entries.append(Entry("threshold", Stroke(ink.text, 2), meaning))
        if any(len(imputed_rows(scene, n, a)) for n in range(len(scene.panels)) for a in axes):
            meaning = "The value is missing, and the model takes this one."
            entries.append(Entry("imputed", imputed_mark(ink), meaning))
        if any(axis.span.has_missing for axis in axes):
            entries.append(Entry("? = value missing"))
        if self.scroll_range()[1] >= 2:
            entries.append(Entry(f"Not all {len(scene.names):,} axes are in view."))
        return entries

    def draw_still(self, painter: QPainter, frame: Frame, exporting: bool) -> None:
        picture = self.picture()
        moving = (self.in_gesture or picture.scene.dragged) and not exporting
        axes = AxisPainter(painter, picture, self.ink, exporting)
        strokes = StrokePainter(painter, picture, self.ink, exporting, moving)
        ready = exporting or not self.counting.busy
        for number, panel in enumerate(picture.scene.panels if ready else ()):
            strokes.draw(number, ("gone", "aside"))
            for index in panel.rules[:_MOST_AREAS]:
                axes.draw_area(number, index, len(panel.rules[:_MOST_AREAS]) ** -0.5)
            strokes.draw(number, ("faded", "plain", "covered", "wrong", "subset", "picked"))
            kept = picture.scene.dragged and not picture.scene.split and not exporting
            axes.draw_axes(number, self._idle.draw(painter, picture, self.ink) if kept else None)
            strokes.draw_imputed(number)
        axes.draw_names()
        self.labels = axes.labels

    def draw_moving(self, painter: QPainter, frame: Frame, exporting: bool) -> None:
        assert self.scene is not None
        if (case := self.traced_case()) is not None and (self.scene.tree or case == self.hovered):
            self.draw_trace(painter, case)
        if self._pointed is not None and not exporting:
            AxisPainter(painter, self.picture(), self.ink, exporting).offer_handles(self._pointed)
        if self._marker is not None:
            painter.setPen(pen(self.ink.text, 2, Qt.DashLine))
            painter.drawLine(QLineF(*self._marker))

    def draw_trace(self, painter: QPainter, case: int) -> None:
        picture, ink = self.picture(), self.ink
        scene = picture.scene
        rgb = palette(scene, ink)[scene.kinds[case]]
        for number, panel in enumerate(scene.panels if picture.axes else ()):
            if any(mask[case] for mask in panel.masks.values()):
                line = picture.lines(number, np.array([case]))
                draw_curves(painter, line, ink.base, 0.9, 6, True)
                draw_curves(painter, line, mix(rgb, ink.text, 0.25), 1, 2.6, True)
                if scene.tree is not None:
                    self._number_the_splits(painter, number, case)

    def _number_the_splits(self, painter: QPainter, panel: int, case: int) -> None:
        """Number the tests on a case's way to its leaf, beside their axes."""
        picture, tree = self.picture(), self.picture().scene.tree
        assert tree is not None
        spots = {axis.name: (axis, x) for axis, x in zip(picture.axes, picture.xs, strict=True)}
        taken: list[tuple[float, float]] = []
        for step, index in enumerate(tree.outline.line(int(tree.ends[case])), 1):
            split = tree.outline.nodes[index].split
            if split is None or split.attribute not in spots:
                continue
            axis, x = spots[split.attribute]
            if isinstance(split, Cut) and isinstance(axis, NumberAxis):
                place = axis.edge(split)
            else:
                place = picture.places(panel, axis)[case]
            x, y = x - 16, float(picture.y(panel, place))
            while any(abs(x - a) < 15 and abs(y - b) < 15 for a, b in taken):
                x -= 16
            taken.append((x, y))
            Mark("circle", 15, self.ink.text).draw_one(painter, x, y, True)
            writer = Writer(painter, self.font(), self.ink.base, SMALL, True)
            writer.at(x - 10, y, 20, str(step), CENTRE)

    def show_marker(self, line: tuple[float, ...] | None) -> None:
        """Show where a drag would drop, as a line (x0, y0, x1, y1) in pixels. None hides it."""
        self._marker = line
        self.repaint_moving()

    def _point_at(self, name: str | None) -> None:
        if name != self._pointed:
            self._pointed = name
            self.repaint_moving()

    def mouseMoveEvent(self, event: QMouseEvent) -> None:
        super().mouseMoveEvent(event)
        if self.scene is not None and not self.in_gesture:
            axis, _ = self._axis_at(self.in_frame(event_position(event)))
            self._point_at(None if axis is None or self.scene.edited is None else axis.name)

    def leaveEvent(self, event: QEvent) -> None:
        super().leaveEvent(event)
        self._point_at(None)

    def hover_changed(self) -> None:
        self.traced.emit()

    # What is where.

    def _in_header(self, position: QPointF) -> bool:
        return position.y() < 2 * self.fontMetrics().height() + 2

    def _axis_at(self, position: QPointF) -> tuple[ParallelAxis | None, float]:
        """The nearest axis, and how far right of it a place is."""
        picture = self.picture()
        if (number := picture.nearest_axis(position.x())) is None:
            return None, 0.0
        return picture.axes[number], position.x() - picture.xs[number]

    def _category_handle_at(self, position: QPointF) -> AxisHandle | None:
        picture, y = self.picture(), position.y()
        rect = next((rect for rect, _ in self.labels if rect.contains(position)), None)
        number = None if rect is None else picture.nearest_axis(rect.left())
        if number is None or self._in_header(position):
            return None
        axis, place = picture.axes[number], picture.place(picture.panel_at(y), y)
        if isinstance(axis, CategoryAxis) and 0 <= place <= 1:
            return CategoryOrderHandle(self, axis, position, picture.xs[number])
        return None

    def _rule_handle_at(self, axis: ParallelAxis, position: QPointF) -> AxisHandle | None:
        picture = self.picture()
        panel = picture.panel_at(position.y())
        handles: list[tuple[float, AxisHandle]] = [
            (place, SwitchHandle(self, axis, position, name)) for name, place in switches(axis)
        ]
        if isinstance(axis, NumberAxis):
            condition = picture.scene.edited_conditions.get(axis.name)
            for upper, (place, _) in limit_places(axis, condition).items():
                handles.append((place, LimitHandle(self, axis, position, upper)))
        gaps = [abs(float(picture.y(panel, place)) - position.y()) for place, _ in handles]
        return handles[gaps.index(min(gaps))][1] if gaps and min(gaps) <= 8 else None

    def handle_at(self, position: QPointF) -> AxisHandle | None:
        picture, (axis, offset) = self.picture(), self._axis_at(position)
        if axis is None:
            return None
        if self._in_header(position):
            return NameHandle(self, axis, position)
        among_handles = picture.scene.edited is not None and abs(offset + HANDLE_SHIFT) <= 7
        if among_handles and (handle := self._rule_handle_at(axis, position)):
            return handle
        top, bottom = picture.rows[picture.panel_at(position.y())]
        if abs(offset) <= 6.5 and top - 6 <= position.y() <= bottom + 6:
            return BrushHandle(self, axis, position)
        return self._category_handle_at(position)

    def traces_at(self, position: QPointF) -> bool:
        return not self._in_header(position) and abs(self._axis_at(position)[1]) > 6.5

    def cases_at(self, position: QPointF) -> np.ndarray:
        return self.picture().near(position.x(), position.y(), _REACH)

    def cases_within(self, rect: QRectF) -> np.ndarray:
        return self.picture().through(*rect.getCoords())

    def describe(self, position: QPointF) -> str:
        picture, handle = self.picture(), self.handle_at(position)
        if handle is None:
            nearest = np.abs(picture.xs - position.x()).argsort()[: MOST_VALUES + 1]
            cases, names = self.cases_at(position), [picture.axes[n].name for n in nearest]
            return line_tooltip(picture.scene, int(cases[0]), names) if len(cases) else ""
        axis, scene = handle.axis, picture.scene
        lines, place = [axis.name], handle.place(position)
        if isinstance(handle, NameHandle):
            return plain_tooltip(f"{axis.name}\n{_ADVICE[NameHandle]}")
        is_known = place > MISSING[1]
        if isinstance(axis, CategoryAxis) and is_known and (name := axis.category_at(place)):
            lines = [f"{axis.name}: {name} ({counted(axis.counts[name], 'case')})"]
        edits_rule = isinstance(handle, LimitHandle | SwitchHandle)
        conditions = scene.edited_conditions if edits_rule else scene.brushes
        lines += [phrase(axis.variable, conditions[axis.name])] if axis.name in conditions else []
        return plain_tooltip("\n".join([*lines, _ADVICE[type(handle)]]))

    # Changing the axes.

    def flip(self, name: str) -> None:
        assert self.scene is not None
        setup = self.scene.setup
        self.setup_changed.emit(replace(setup, flipped=setup.flipped ^ {name}))

    def set_categories(self, name: str, order: tuple[str, ...]) -> None:
        assert self.scene is not None
        setup = self.scene.setup
        self.setup_changed.emit(replace(setup, categories={**setup.categories, name: order}))

    def mouseDoubleClickEvent(self, event: QMouseEvent) -> None:
        where = event_position(event)
        on_names = self.is_in_area(where) and self._in_header(self.in_frame(where))
        if on_names and (axis := self._axis_at(self.in_frame(where))[0]):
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
                put = partial(self.set_categories, name)
                if cases.classes:
                    menu.addAction("Order Categories by Class", lambda: put(by_class(cases, name)))
                menu.addAction("Order Categories by Size", lambda: put(by_size(cases, name)))
                menu.addAction("Order Categories as in the Data", lambda: put(()))
            if name in scene.edited_conditions:
                others = {n: each for n, each in scene.edited_conditions.items() if n != name}
                menu.addAction("Remove from the Rule", lambda: self.conditions_set.emit(others))
                self._offer_operators(menu, scene.edited_conditions, axis.variable)
        if scene.brushes:
            menu.addAction("Clear the Brushes", lambda: self.brushes_set.emit({}))

    def _offer_operators(self, menu: QMenu, conditions: Region, variable: Variable) -> None:
        """Offer to turn each of a condition's limits from ≤ to <, or back."""
        allowed = conditions[variable.name].allowed
        for upper, cut in enumerate(
            (allowed.above, allowed.below) if isinstance(allowed, Interval) else ()
        ):
            if cut is not None and not cut.asks_if_known:
                new = with_other_operator(conditions, variable.name, bool(upper))
                text = menu_text(f"Change to {phrase(variable, new[variable.name])}")
                menu.addAction(text, partial(self.conditions_set.emit, new))
