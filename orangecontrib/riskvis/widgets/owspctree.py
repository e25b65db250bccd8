"""The SPC Tree widget."""

from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np
from AnyQt.QtWidgets import QMenu, QWidget
from Orange.widgets.settings import Setting

from ..controllers.options import with_latest
from ..core.tables import check_axes
from ..core.trees.inputs import TreeInputs
from ..core.trees.joint import split_jointly
from ..core.trees.nodes import Path
from ..core.trees.rectangles import Rectangle, paint_rectangle
from ..core.trees.routing import WRONG
from ..core.trees.spc.layout import SPCArrangement
from ..core.trees.spc.picture import SPCStyle
from ..core.trees.spc.planning import Plan
from ..core.wording import counted, percent
from ..views.controls import row_of
from ..views.trees.outline_map import OutlineMap
from ..views.trees.spc_plot import SPCPlot
from .trees.spc_controls import PlotRows, ViewRows
from .trees.window import TreeWidget


class OWSPCTree(TreeWidget):
    name = "SPC Tree"
    description = "See and edit a decision tree as linked plots of two attributes each."
    icon = "icons/SPCTree.svg"
    priority = 80
    keywords = "decision tree, shifted paired coordinates, edit tree, zones, joint split, refuse"

    settings_version = 2
    smooth = Setting(False)
    sized = Setting(False)
    shade = Setting("plain")
    condense_grey = Setting(False)
    #: Attributes that the tree does not use, by name.
    context: list[str] = Setting([], schema_only=True)
    #: The plots' turns and order, by the key of the incoming tree.
    stored_plans: dict[str, list] = Setting({}, schema_only=True)

    extra_tools = ("draw",)
    plot: SPCPlot

    def __init__(self) -> None:
        self._plan, self._plan_key = Plan(), ""
        #: Whether the current zone was reached as one of the worst.
        self._ranking = False
        super().__init__(SPCPlot)
        self.settingsAboutToBePacked.connect(self._store_plan)
        self.outline_map.node_chosen.connect(self.go_to)
        self.plot.zoomed.connect(self.outline_map.update)
        for plot in self.figure.plots:
            plot.rectangle_chosen.connect(self.paint_rectangle)
            plot.advised.connect(self.say)

    def add_view_controls(self, page: QWidget) -> None:
        self.view_rows, self.plot_rows = ViewRows(self, page), PlotRows(self)
        self.outline_map = OutlineMap(self._nodes_in_view)
        row = row_of(self.outline_map, self.plot_rows.worst)
        row.layout().setStretch(0, 4)
        self.controlArea.layout().addWidget(row)

    def _nodes_in_view(self) -> list[int]:
        panels = [each.panel for each in self.plot.picture().in_view if each.key >= 0]
        return [index for panel in panels for index in panel.splits + panel.ends]

    # The layout.

    def _store_plan(self) -> None:
        if self._plan_key:
            self.stored_plans = with_latest(self.stored_plans, self._plan_key, self._plan.store())

    def started(self, start: TreeInputs | None, placeholder: str) -> None:
        if start is not None and start.key != self._plan_key:
            stored = self.stored_plans.get(start.key, ())
            self._store_plan()
            self._plan, self._plan_key = Plan(stored), start.key
        super().started(start, placeholder)

    def show_arrangement(self, stored: dict[str, Any]) -> None:
        look = SPCStyle(
            self.smooth,
            self.sized,
            self.shade,
            self.condense_grey,
            tuple(self.context),
            self.levels,
        )
        for plot in self.figure.plots:
            plot.arrange(look, SPCArrangement.restore(stored), self._plan)
        self.outline_map.update()

    def condense_all(self) -> None:
        """The zones that were condensed or spread alone follow the others again."""
        self.arrange(replace(self.plot.arrangement, condensed=frozenset()))

    def tidy(self) -> None:
        """The choice of axes and of condensed zones is not layout, and stays."""
        self._plan = Plan()
        super().tidy()

    def show_tree(self, dragging: bool = False) -> None:
        super().show_tree(dragging)
        if not dragging:
            self.outline_map.show_scene(self.plot.scene)
            self.view_rows.update()
            self.plot_rows.update()

    def go_to(self, path: Path) -> None:
        self.choose_node(path)
        self.plot.reveal(path)

    def go_to_worst_zone(self) -> None:
        """The zone with most errors among the shown cases; from there, the next worst."""
        routed = self._need_tree()
        outline, sources = (
            routed.outline,
            {s for p in self.figure.plots if p.scene for s in p.sources},
        )
        outcomes = routed.outcomes[list(sources)].sum(axis=0)
        # What is left of a split's cases are those that stop there.
        np.subtract.at(outcomes, outline.parents[1:], outcomes[1:].copy())
        outcomes = outcomes.round(9)
        ranked = np.lexsort((outcomes.sum(axis=1), -outcomes[:, WRONG])).tolist()
        if not (ranked := [leaf for leaf in ranked if outcomes[leaf, WRONG]]):
            self.say("No zone has an error.")
            return
        current = outline.index(self.current)
        rank = (
            (ranked.index(current) + 1) % len(ranked) if current in ranked and self._ranking else 0
        )
        self.go_to(outline.paths[ranked[rank]])
        errors, cases = outcomes[ranked[rank], WRONG], outcomes[ranked[rank]].sum()
        share = f"{counted(errors, 'error')} among {counted(cases, 'case')}"
        share += f" ({percent(errors / cases, 0)})"
        share += " that stop here" if outline.children[ranked[rank]] else ""
        self.say(f"Number {rank + 1} of the {counted(len(ranked), 'zone')} with errors: {share}.")
        self._ranking = True

    def choose_node(self, path: Path) -> None:
        self._ranking = False
        super().choose_node(path)

    # Edits.

    def set_pair(self, path: Path, attributes: tuple[str, ...]) -> None:
        """Choose the attributes of the plot that begins at a path; none for automatic."""
        check_axes(self._need_tree().cases.domain.attributes, attributes)
        arrangement = self.plot.arrangement
        pairs = {**arrangement.pairs, tuple(path): tuple(attributes)}
        self.arrange(
            replace(arrangement, pairs={at: names for at, names in pairs.items() if names})
        )
        self.plot_rows.update()

    def _keep_pair(self, path: Path) -> tuple[str, ...]:
        """An edit within a plot must not give it other axes."""
        pairing = self.plot.pairing()
        panel = pairing.holding(pairing.outline.index(path))
        self.set_pair(pairing.path(panel.key), panel.attributes)
        return panel.attributes

    def paint_rectangle(self, path: Path, rectangle: Rectangle, decision: str | None) -> None:
        """Give a rectangle in the plot that begins at a path a class, or with None a refusal."""
        self._keep_pair(path)
        self.apply(
            "Draw Rectangle", partial(paint_rectangle, rectangle=rectangle, decision=decision), path
        )

    def split_jointly(self, path: Path | None = None) -> None:
        """Replace a node by the purest four quadrants on its plot's attributes."""
        self._need_tree()
        first, *others = self._keep_pair(self.current if path is None else path) or ("",)
        if not others:
            self.say("Choose a second attribute for this plot first.")
            return
        self.attempt(
            "Joint Split", lambda tree, at, _: split_jointly(tree, at, (first, others[0])), path, 30
        )

    def split_by_best_pair(self, path: Path | None = None) -> None:
        effort = 10 * len(self._need_tree().cases.domain.attributes) ** 2
        path = self.current if path is None else tuple(path)
        self._keep_pair(path)

        def show_pair(_changed: bool) -> None:
            pair = tuple(self._need_tree().root.at(path).attributes[:2])
            self.set_pair(path, pair)
            self.plot.reveal(path)
            self.say(f"The best pair is {' and '.join(pair)}.")

        self.attempt(
            "Best Pair",
            lambda tree, at, watch: split_jointly(tree, at, None, watch),
            path,
            effort,
            show_pair,
        )

    def fill_menu(self, menu: QMenu, path: Path) -> None:
        super().fill_menu(menu, path)
        menu.addAction("Joint Split on This Plot's Axes", lambda: self.split_jointly(path))
        menu.addAction("Joint Split on the Best Pair", lambda: self.split_by_best_pair(path))
