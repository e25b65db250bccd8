"""A tree as linked two-attribute plots, with each case as a path through them."""

import math
from dataclasses import replace

import numpy as np
from AnyQt.QtCore import QPointF, QRectF, QSize, Qt
from AnyQt.QtCore import pyqtSignal as Signal
from AnyQt.QtGui import QMouseEvent, QPainter
from AnyQt.QtWidgets import QMenu

from ...core.editing.conditions import Cut
from ...core.frame import Frame
from ...core.selection import Mode
from ...core.trees.arranging import unfold
from ...core.trees.nodes import Path
from ...core.trees.scene import TreeScene
from ...core.trees.spc.layout import MOST_PANELS, SPCArrangement, SPCLayout
from ...core.trees.spc.links import curves
from ...core.trees.spc.panels import Pairing, SPCPanel, opening_pair
from ...core.trees.spc.picture import PlacedPanel, Rect, SPCPicture, SPCStyle
from ...core.trees.spc.planning import PanelPlan
from ...core.trees.spc.zones import Zone, ZoneBorder
from ..drag_handles import DragHandle
from ..ink import UNKNOWN, class_colours, colour, mix, pen
from ..legend import Entry, Stroke, Swatch
from ..marks import Mark, draw_curves, wrong_mark
from ..painted import plain_tooltip
from ..text import menu_text
from .bended_nodes import unseen_colour
from .node_marks import WRONG_CASE
from .spc_cases import MOST_MARKS, REFUSED_CASE, SPCCaseDrawing, refusal_ring
from .spc_handles import BorderHandle, PanelHandle, RectangleHandle
from .spc_labels import LabelPainter
from .spc_panels import (
    DECIDES,
    LEADS_ON,
    LIMITS,
    REFUSES,
    SHADE_LABELS,
    PanelPainter,
    border_lines,
    grey,
    qrect,
    refusal_swatch,
)
from .tooltips import edit_hint, node_tooltip, stop_tooltip, tree_case_tooltip
from .tree_plot import TreePlot

#: The share of the natural scale down to which the plots read well, across and down.
_READABLE = 1.05, 0.9
_REACH = 4
_DRAFT_PANELS = 4
TURNS = {
    "Flip Left and Right": "flipped_across",
    "Flip Up and Down": "flipped_up",
    "Swap the Axes": "swapped",
}
#: Plots with more categories and pairs of them than this are too busy to open together.
_MOST_CELLS = 80


class SPCPlot(TreePlot):
    """One pane of SPC Tree: it lays out, draws and hit-tests an `SPCPicture`."""

    #: A plot's path, a rectangle in it, and the decision for that.
    rectangle_chosen = Signal(object, object, object)

    arrangement: SPCArrangement
    drawing = SPCCaseDrawing
    largest = 1.9, 1.7
    stretch = 1.45

    def __init__(self) -> None:
        super().__init__()
        self._style, self.arrangement, self.plan = SPCStyle(), SPCArrangement(), PanelPlan()
        self._picture: SPCPicture | None = None
        self._unfolded: tuple[tuple, frozenset[int]] | None = None
        self._plot_layout: SPCLayout | None = None
        self._opening: tuple[object, tuple[str, ...]] = None, ()
        self._rectangle: Rect | None = None
        #: Whether a press takes one border alone, rather than all that join it.
        self.piecewise = False

    def refresh(self) -> None:
        self._picture = None
        super().refresh()

    def arrange(self, style: SPCStyle, arrangement: SPCArrangement, plan: PanelPlan) -> None:
        self._style, self.arrangement, self.plan = style, arrangement, plan
        self._plot_layout = None
        self.refresh()

    # Layout.

    def pairing(self) -> Pairing:
        """Return the tree's panels, with the user's pairs as far as the data has them."""
        routed, cases = self.routed, self.routed.cases
        if len(routed.outline) == 1 and self._opening[0] is not cases:
            self._opening = cases, opening_pair(cases)
        known = {each.name for each in cases.domain.attributes}
        pairs = {p: names for p, names in self.arrangement.pairs.items() if known.issuperset(names)}
        context = [name for name in self._style.context if name in known]
        return Pairing(routed.outline, cases.domain, pairs, self._opening[1], context)

    def _layout_for(self, room: QSize) -> SPCLayout:
        """Unfold as many panels as fit `room`, and lay them out."""
        routed, pairing, plan = self.routed, self.pairing(), self.plan
        across, down = _READABLE
        free = room.width() / across / self.natural, room.height() / down / self.natural
        folds = replace(self.arrangement, shifts={}, condensed=frozenset())
        attributes = [node.split and node.split.attribute for node in routed.outline.nodes]
        most, style = _DRAFT_PANELS if self.is_draft else MOST_PANELS, self._style
        tree = attributes, routed.outline.after, routed.cases
        key = tree, folds, style.levels, style.context, free, most

        def measure(shown: frozenset[int]) -> tuple[float, float]:
            layout = SPCLayout(pairing, shown)
            cells = sum(math.prod(filter(None, pairing[key].categories)) for key in layout.boxes)
            _, _, width, height = layout.bounds
            return max(width, free[0] * cells / _MOST_CELLS), height

        if self._unfolded is None or self._unfolded[0] != key:
            parts = routed, folds, self._style.levels, free
            shown = unfold(*parts, lambda top: pairing[top].onward, measure, most)
            self._unfolded, self._plot_layout = (key, shown), None
        if self._plot_layout is None:
            plan.complete(self.quick_scene().routed, pairing, self._unfolded[1])
            self._plot_layout = SPCLayout(
                pairing,
                self._unfolded[1],
                lambda panel: plan.turn(pairing, panel.key),
                lambda keys: sorted(keys, key=lambda each: plan.rank(pairing, each)),
                self.arrangement.shifts,
            )
        return self._plot_layout

    def extent(self, room: QSize) -> QRectF:
        return QRectF(*self._layout_for(room).bounds).adjusted(-6, -6, 6, 2)

    def picture(self) -> SPCPicture:
        if self._picture is None or self._picture.frame != self.frame:
            assert self.scene is not None
            layout = self._layout_for(self.area.size())
            self._picture = self.picture_of(self.scene, layout, self.frame)
        return self._picture

    def picture_of(self, scene: TreeScene, layout: SPCLayout, frame: Frame) -> SPCPicture:
        parts = scene, self.sources, layout, frame, self._style
        return SPCPicture(*parts, self.fontMetrics().height(), self.arrangement.condensed)

    def path_of(self, key: int) -> Path:
        return self.picture().layout.pairing.path(key)

    def shown_panels(self) -> list[SPCPanel]:
        layout = self.picture().layout
        return [layout.pairing[key] for key in layout.boxes]

    def current_panel(self) -> SPCPanel:
        assert self.scene is not None
        return self.pairing().holding(self.scene.current_index)

    def reveal(self, path: Path) -> None:
        if self.scene is None:
            return
        pairing = self.pairing()
        key = pairing.holding(pairing.outline.index(path)).key
        if key not in self.picture().layout.boxes:
            self.arranged.emit(self.arrangement.opening(pairing.path(key)))
        picture = self.picture()
        box, outer = picture.layout.boxes[key], picture.outer(key)
        whole = QRectF(0, 0, self.frame.width, self.frame.height).contains(qrect(outer))
        if not whole or outer.width < 0.8 * self.natural * box.width:
            self.look_at(QPointF(box.left + box.width / 2, box.top + box.height / 3), 1.0)

    def turn_panel(self, key: int, how: str) -> None:
        """Flip or swap a panel's axes. `how` names a field of `Turn`."""
        pairing = self.pairing()
        turn = self.plan.turn(pairing, key)
        self.plan.choose(pairing, key, turn._replace(**{how: not getattr(turn, how)}))
        self.arranged.emit(self.arrangement)

    def _toggle_fold(self, key: int) -> None:
        path = self.pairing().path(key)
        if key in self.picture().panels:
            self.arranged.emit(self.arrangement.closing(path))
        else:
            self.reveal(path)

    def toggle_condensed(self, path: Path) -> None:
        self.arranged.emit(replace(self.arrangement, condensed=self.arrangement.condensed ^ {path}))

    # Drawing.

    def shown_splits(self) -> int:
        return sum(len(each.splits) for each in self.shown_panels())

    def advice(self) -> str:
        outline, folding = self.routed.outline, self.folding_advice("a + zone")
        if self.in_figure:
            return f"Cases start in plot A. {folding}"
        if self.tool == "draw":
            return "Drag a rectangle in a plot, and give it a decision."
        if len(outline) == 1:
            return "Choose a split on the left, or draw a rectangle, to begin the tree."
        if folding:
            return f"Cases start in plot A. {folding}"
        splits = (outline.nodes[i].split for each in self.shown_panels() for i in each.splits)
        if any(isinstance(each, Cut) for each in splits):
            return "Cases start in plot A. Drag a border or a corner to move it."
        return "Cases start in plot A. Click a zone to edit it."

    def set_tool(self, tool: str) -> None:
        super().set_tool(tool)
        self.repaint_moving()

    def class_key(self, rgb: tuple[int, int, int]) -> Mark:
        return Mark("circle", 8, rgb, mix(rgb, self.ink.text, 0.35), 0.6)

    def mark_entries(self) -> list[Entry]:
        ink, routed = self.ink, self.routed
        nodes, first = routed.outline.nodes, class_colours(routed.cases.class_var)[0]
        wrong = "Marked only in a zone that decides, and not in a plot that is crowded with them."
        onward = "The arrow and the letter tell which. A + is a folded branch."
        entries = [
            Entry(DECIDES, Swatch(mix(ink.base, first, 0.24)), "A leaf."),
            Entry(LEADS_ON, Swatch(grey(ink, 1)), onward),
            Entry(WRONG_CASE, wrong_mark(UNKNOWN, ink), wrong),
        ]
        if self._style.shade in SHADE_LABELS:
            entries.append(Entry(SHADE_LABELS[self._style.shade]))
        if any(node.decision is None for node in nodes):
            entries.append(Entry(REFUSES, refusal_swatch(ink)))
        if any(node.limits for node in nodes):
            dashes = Stroke(unseen_colour(ink), 1.5, Qt.DashLine)
            entries.append(Entry(LIMITS, dashes, "A tightened leaf refuses beyond them."))
            entries.append(Entry(REFUSED_CASE, refusal_ring(ink)))
        missing = "A band at the end of the axis. Cases in a pale band stop there."
        return entries + self.shared_entries(missing)

    def draw_still(self, painter: QPainter, frame: Frame, exporting: bool) -> None:
        picture, cases = self.to_draw(exporting)
        panels = PanelPainter(painter, picture, self.ink, exporting)
        labels = LabelPainter(painter, picture, self.ink, panels, self.memory)
        panels.draw_zones()
        cases.strokes.paint(painter)
        panels.draw_borders(self.memory)
        panels.draw_arrows()
        panels.draw_locks()
        labels.draw([] if picture.scene.is_sampled else cases.condensed)
        self.labels = labels.labels
        if not picture.scene.is_sampled:
            self.note_marks(panels.marks | cases.marks)

    def draw_trace(self, painter: QPainter, case: int) -> None:
        picture, ink = self.picture(), self.ink
        cases = picture.routed.cases
        rgb = class_colours(cases.class_var)[cases.actual[case]]
        points = np.array([(x, y) for _, x, y in picture.path_of(case)]).reshape(-1, 2).T
        lines = curves(points[:, :-1], points[:, 1:], self._style.smooth)
        draw_curves(painter, lines, ink.base, 0.9, 6, False)
        draw_curves(painter, lines, mix(rgb, ink.text, 0.25), 1, 2.6, False)
        Mark("circle", 10, rgb, ink.text, 1.8).draw(painter, points[0], points[1], False)

    def show_rectangle(self, rect: Rect | None) -> None:
        """Show the rectangle that is being drawn; None removes it."""
        self._rectangle = rect
        self.repaint_moving()

    def draw_moving(self, painter: QPainter, frame: Frame, exporting: bool) -> None:
        super().draw_moving(painter, frame, exporting)
        if self._rectangle is not None and not exporting:
            painter.setPen(pen(self.ink.text, 2))
            painter.setBrush(colour(self.ink.text, 0.12))
            painter.drawRect(qrect(self._rectangle))

    # What is where.

    def _borders_at(self, placed: PlacedPanel, position: QPointF) -> list[ZoneBorder]:
        """Return the nearest border each way, with any that continue it."""
        x, y, near = position.x(), position.y(), []
        for border in placed.square.borders if placed.has_text else ():
            for line in border_lines(placed, border):
                gap = max(line.x1() - x, x - line.x2(), line.y1() - y, y - line.y2())
                near += [(gap, -border.node, border)] if gap <= _REACH else []
        near.sort(key=lambda each: each[:2])
        nearest = {border.axis: border for *_, border in near[::-1]}
        if self.piecewise:
            return [near[0][2]] if near else []
        held = [b for *_, b in near if b.place == nearest[b.axis].place]
        for border in held:
            held += [b for b in placed.square.borders if b not in held and _continues(b, border)]
        return list({border.node: border for border in held}.values())

    def mousePressEvent(self, event: QMouseEvent) -> None:
        self.piecewise = bool(event.modifiers() & Qt.AltModifier)
        super().mousePressEvent(event)
        self.piecewise = False

    def zone_at(self, position: QPointF) -> tuple[PlacedPanel | None, Zone | None]:
        placed = self.picture().panel_at(position.x(), position.y())
        return placed, placed.zone_at(position.x(), position.y()) if placed else None

    def node_at(self, position: QPointF) -> int | None:
        placed, zone = self.zone_at(position)
        if placed is None or placed.key < 0:
            return None
        borders = self._borders_at(placed, position)
        return borders[0].node if borders else zone.node if zone else placed.panel.top

    def handle_at(self, position: QPointF) -> DragHandle | None:
        placed, zone = self.zone_at(position)
        if placed is None:
            return None
        if self.tool == "draw":
            drawable = placed.key >= 0 and placed.panel.attributes
            drawing = self.show_rectangle, self.offer_rectangle
            return RectangleHandle(self, placed, position, *drawing) if drawable else None
        if borders := self._borders_at(placed, position):
            return BorderHandle(self, placed, borders, position)
        return PanelHandle(self, placed, position) if zone is None else None

    def traces_at(self, position: QPointF) -> bool:
        return not self.is_waiting

    def cases_at(self, position: QPointF) -> np.ndarray:
        return self.picture().near(position.x(), position.y(), _REACH)

    def cases_within(self, rect: QRectF) -> np.ndarray:
        return self.picture().within(Rect(*rect.getCoords()))

    def select_at(self, position: QPointF, mode: Mode) -> None:
        picture, (placed, zone) = self.picture(), self.zone_at(position)
        cases = self.cases_at(position)
        if placed is not None and zone is not None and placed.key >= 0:
            self.node_chosen.emit(picture.routed.outline.paths[zone.node])
            # Among thousands of cases every click is near one, and must still reach the zone.
            if not len(cases) or len(picture.rows(placed)) > MOST_MARKS:
                cases = np.sort(picture.rows(placed)[picture.run(placed, zone)])
        self.pick(cases, mode)

    def describe(self, position: QPointF) -> str:
        picture, (placed, zone) = self.picture(), self.zone_at(position)
        if placed is None:
            return ""
        routed, cases = picture.routed, self.cases_at(position)
        condensed = zone and picture.is_condensed(placed, zone)
        if len(cases) and len(picture.rows(placed)) <= MOST_MARKS and not condensed:
            return tree_case_tooltip(picture.scene, cases)
        if borders := self._borders_at(placed, position):
            return node_tooltip(
                picture.scene, borders[0].node, "Drag to move it; Shift stops the snapping."
            )
        if zone is None or placed.key < 0:
            text = next((text for rect, text in self.labels if rect.contains(position)), "")
            title = f"Plot {placed.name}" if placed.name else "Context"
            names = " and ".join(placed.panel.attributes)
            lines = [f"{title}: {names}", "Drag here to move the plot."]
            return plain_tooltip("\n".join(([text] if len(text) > 3 else []) + lines))
        if zone.stops:
            return stop_tooltip(routed, zone.node, picture.node_rows.through(zone.node))
        return node_tooltip(
            picture.scene, zone.node, edit_hint(picture.onward(placed, zone) is not None)
        )

    def toggle_fold_at(self, position: QPointF) -> bool:
        placed, zone = self.zone_at(position)
        if key := placed and zone and placed.key >= 0 and self.picture().onward(placed, zone):
            self._toggle_fold(key)
        return bool(key)

    def fill_menu(self, menu: QMenu, position: QPointF) -> None:
        super().fill_menu(menu, position)
        picture, (placed, zone) = self.picture(), self.zone_at(position)
        if placed is not None and zone is not None and placed.key >= 0 and not zone.stops:
            path = picture.routed.outline.paths[zone.node]
            verb = "Spread" if picture.is_condensed(placed, zone) else "Condense"
            menu.addAction(f"{verb} This Zone", lambda: self.toggle_condensed(path))
            if key := picture.onward(placed, zone):
                verb = "Fold" if key in picture.panels else "Unfold"
                menu.addAction(verb, lambda: self._toggle_fold(key))
        if placed is not None:
            for text, how in TURNS.items():
                menu.addAction(text, lambda how=how, own=placed.key: self.turn_panel(own, how))
        menu.addAction("Automatic Layout", self.tidy_wanted.emit)

    def offer_rectangle(self, panel: SPCPanel, rectangle: dict, position: QPointF) -> None:
        """Open a menu that asks for a drawn rectangle's decision."""
        routed = self.picture().routed
        path, menu = routed.outline.paths[panel.top], self.new_menu()
        for name in (*routed.cases.classes, None):
            text = "Refuse to Decide" if name is None else menu_text(f"Decide as {name}")
            menu.addAction(text, lambda own=name: self.rectangle_chosen.emit(path, rectangle, own))
        menu.aboutToHide.connect(lambda: self.show_rectangle(None))
        menu.popup(self.mapToGlobal((position + QPointF(self.area.topLeft())).toPoint()))


def _continues(first: ZoneBorder, second: ZoneBorder) -> bool:
    """Whether two borders look like one line."""
    ends = ({round(end, 9) for part in each.stretches for end in part} for each in (first, second))
    in_line = (first.axis, first.place) == (second.axis, second.place)
    return in_line and bool(set.intersection(*ends))
