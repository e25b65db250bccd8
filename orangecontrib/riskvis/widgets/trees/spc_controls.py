"""The controls that only SPC Tree has."""

from functools import partial

from AnyQt.QtWidgets import QMenu

from ...controllers.trees.controller import TreeController
from ...controllers.trees.spc import SPCController
from ...core.trees.nodes import Path
from ...core.trees.spc.panels import MOST_CONTEXT
from ...core.trees.spc.picture import SHADES
from ...views.controls import CheckList, ChoiceBox, button, form, row_of, set_available
from ...views.option_controls import option_choice
from ...views.trees.figure import TreeFigure
from ...views.trees.outline_map import OutlineMap
from ...views.trees.spc_plot import TURNS
from .aim_box import NO_TREE
from .controls import TreeControls

_SHADES = dict(zip(SHADES, ("(None)", "Count", "Purity"), strict=True))


class SPCControls:
    """Rows on both pages of the shared `controls`, and `map_row`, which goes under them."""

    def __init__(
        self, controls: TreeControls, tree: TreeController, spc: SPCController, figure: TreeFigure
    ) -> None:
        self._tree, self._spc, self._options = tree, spc, tree.options
        self._plots, self._plot = figure.plots, figure.plots[0]
        self._add_view_rows(controls)
        self._add_plot_rows(controls)
        self.outline_map = OutlineMap(self._nodes_in_view)
        tooltip = "Go to the zone with most errors, and then to the next."
        self.worst = button("Worst\nZone", tooltip, self._go_to_worst)
        self.map_row = row_of(self.outline_map, self.worst)
        self.map_row.layout().setStretch(0, 4)

        self.outline_map.node_chosen.connect(spc.go_to)
        self._plot.zoomed.connect(self.outline_map.update)
        for plot in self._plots:
            plot.menu_opening.connect(self._extend_menu)
        tree.changed.connect(self._show)
        tree.dragged.connect(self._follow_size)
        tree.arranged.connect(self._show)
        self._options.on_change(self._show, "context")

    def _add_view_rows(self, controls: TreeControls) -> None:
        add_check = partial(controls.add_check, controls.case_form)
        add_check("sized", "Size coinciding cases by count", "Otherwise they are spread out.")
        tooltip = "One point for each class, with lines as wide as their count."
        add_check("condense_grey", "Condense grey zones", tooltip)
        # The zones that were condensed or spread alone follow the others again.
        self._options.on_change(lambda: self._spc.rearrange(condensed=frozenset()), "condense_grey")
        add_check("smooth", "Smooth lines", "Curves in place of straight lines.")

        layout = form(controls.view_page, "Plots")
        tooltip = "What the depth of a zone's colour shows."
        self.shade = option_choice(self._options, "shade", tooltip, _SHADES)
        tooltip = "Attributes that the tree does not use, shown before its first plot."
        self.context = CheckList(
            tooltip, lambda names: self._options.set(context=names), MOST_CONTEXT
        )
        self.turns = [
            button(short, f"{text}, in the current plot.", partial(self._turn, how))
            for short, (text, how) in zip(("Flip ↔", "Flip ↕", "Swap"), TURNS.items(), strict=True)
        ]
        layout.addRow("Shade by:", self.shade)
        layout.addRow("Context:", self.context)
        layout.addRow(row_of(*self.turns))
        controls.add_layout_rows(layout)

    def _add_plot_rows(self, controls: TreeControls) -> None:
        layout = form(controls.edit_page, "This Plot")
        tooltip = "The attribute that is paired with the plot's first split."
        self.second = ChoiceBox(tooltip, self._second_chosen)
        tooltip = "Replace the current node by the purest four quadrants on"
        self.joint = button(
            "Joint Split", f"{tooltip} this plot's attributes.", self._spc.split_jointly
        )
        self.best_pair = button(
            "Best Pair", f"{tooltip} any two attributes.", self._spc.split_by_best_pair
        )
        layout.addRow("Paired with:", self.second)
        layout.addRow(row_of(self.joint, self.best_pair))

    def _follow_size(self) -> None:
        """Redraw the outline during a drag of the size, but not of a threshold."""
        if self._tree.is_previewing:
            self.outline_map.show_scene(self._plot.scene)

    def _nodes_in_view(self) -> list[int]:
        panels = [each for each in self._plot.picture().panels_in_view() if each.key >= 0]
        return [index for panel in panels for index in panel.splits + panel.ends]

    def _go_to_worst(self) -> None:
        self._spc.go_to_worst_zone({s for plot in self._plots if plot.scene for s in plot.sources})

    def _turn(self, how: str) -> None:
        self._plot.turn_panel(self._plot.current_panel().key, how)

    def _extend_menu(self, menu: QMenu, path: Path) -> None:
        menu.addAction("Joint Split on This Plot's Axes", lambda: self._spc.split_jointly(path))
        menu.addAction("Joint Split on the Best Pair", lambda: self._spc.split_by_best_pair(path))

    def _first(self) -> tuple[str, ...]:
        """The attribute that the current plot must have, if the data has any."""
        panel = self._plot.current_panel()
        split = self._tree.routed.outline.nodes[panel.top].split
        return (split.attribute,) if split else panel.attributes[:1]

    def _second_chosen(self, second: tuple[str, ...] | None) -> None:
        path = self._plot.pairing().path(self._plot.current_panel().key)
        self._spc.set_pair(path, () if second is None else self._first() + second)

    def _show(self) -> None:
        routed, context = self._tree.editor.committed, self._options.context
        self.outline_map.show_scene(self._plot.scene)
        editing = self.second, self.joint, self.best_pair
        set_available((*editing, self.worst, self.context, *self.turns), "" if routed else NO_TREE)
        if routed is None:
            self.context.show_items((), context)
            self.second.show_choices((), None)
            return
        names = [each.name for each in routed.cases.domain.attributes]
        used = set(routed.root.attributes).difference(context)
        self.context.show_items(unused := [name for name in names if name not in used], context)
        set_available(self.context, "" if unused else "The tree uses every attribute.")

        first, shown = self._first(), self._plot.current_panel().attributes
        others: dict[tuple | None, str] = {(name,): name for name in names if name not in first}
        second = tuple(name for name in shown if name not in first)[:1]
        self.second.show_choices({None: "(Automatic)", (): "(None)", **others}, second)
        if not others:
            set_available(editing, "The data has no two attributes.")
        elif len(shown) < 2:
            set_available(self.joint, "Choose a second attribute for this plot first.")
