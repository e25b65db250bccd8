"""The controls that only SPC Tree has."""

from functools import partial
from typing import TYPE_CHECKING

from AnyQt.QtWidgets import QWidget

from ...core.trees.spc.panels import MOST_CONTEXT
from ...core.trees.spc.picture import SHADES
from ...views.controls import CheckList, button, combo, form, row_of, set_available, show_items
from ...views.trees.spc_plot import TURNS
from .controls import NO_TREE

if TYPE_CHECKING:
    from ..owspctree import OWSPCTree

_NONE = "(None)"


class ViewRows:
    def __init__(self, widget: "OWSPCTree", page: QWidget) -> None:
        self._widget, layout = widget, widget.case_form
        widget.add_check(
            layout, "sized", "Size coinciding cases by count", "Otherwise they are spread out."
        )
        widget.add_check(
            layout,
            "condense_grey",
            "Condense grey zones",
            "One point for each class, with lines as wide as their count.",
        )
        widget.controls.condense_grey.clicked.connect(widget.condense_all)
        widget.add_check(layout, "smooth", "Smooth lines", "Curves in place of straight lines.")

        layout = form(page, "Plots")
        self.shade = combo("What the depth of a zone's colour shows.", self._shade_chosen, 8)
        self.shade.addItems([_NONE, "Count", "Purity"])
        self.shade.setCurrentIndex(SHADES.index(widget.shade))
        unused = "Attributes that the tree does not use, shown before its first plot."
        self.context = CheckList(unused, self._context_chosen, MOST_CONTEXT)
        layout.addRow("Shade by:", self.shade)
        layout.addRow("Context:", self.context)
        self.turns = [
            button(short, f"{text}, in the current plot.", partial(self._turn, how))
            for short, (text, how) in zip(("Flip ↔", "Flip ↕", "Swap"), TURNS.items(), strict=True)
        ]
        layout.addRow(row_of(*self.turns))
        widget.add_layout_rows(layout)

    def _shade_chosen(self, index: int) -> None:
        self._widget.shade = SHADES[index]
        self._widget.restyle()

    def _context_chosen(self, names: list[str]) -> None:
        self._widget.context = names
        self._widget.restyle()

    def _turn(self, how: str) -> None:
        plot = self._widget.plot
        plot.turn_panel(plot.current_panel().key, how)

    def update(self) -> None:
        routed, chosen = self._widget.routed, self._widget.context
        used = set(routed.root.attributes).difference(chosen) if routed else set()
        names = (
            [v.name for v in routed.cases.domain.attributes if v.name not in used] if routed else []
        )
        self.context.show_items(names, chosen)
        set_available(
            self.context, "" if names else "The tree uses every attribute." if routed else NO_TREE
        )
        set_available(self.turns, "" if routed else NO_TREE)


class PlotRows:
    """On the page for editing."""

    def __init__(self, widget: "OWSPCTree") -> None:
        self._widget = widget
        layout = form(widget.edit_page, "This Plot")
        self.second = combo(
            "The attribute that is paired with the plot's first split.", self._second_chosen, 8
        )
        joint = "Replace the current node by the purest four quadrants on this plot's attributes."
        self.joint = button("Joint Split", joint, widget.split_jointly)
        pair = "Replace the current node by the purest four quadrants on any two attributes."
        self.best_pair = button("Best Pair", pair, widget.split_by_best_pair)
        worst = "Go to the zone with most errors, and then to the next."
        self.worst = button("Worst\nZone", worst, widget.go_to_worst_zone)
        layout.addRow("Paired with:", self.second)
        layout.addRow(row_of(self.joint, self.best_pair))

    def _first(self) -> tuple[str, ...]:
        """The attribute that the current plot must have, if the data has any."""
        panel, routed = self._widget.plot.current_panel(), self._widget.routed
        split = routed.outline.nodes[panel.top].split if routed else None
        return (split.attribute,) if split else panel.attributes[:1]

    def _second_chosen(self, index: int) -> None:
        plot = self._widget.plot
        path = plot.pairing().path(plot.current_panel().key)
        chosen = self._first() + ((self.second.currentText(),) if index > 1 else ())
        self._widget.set_pair(path, chosen if index else ())

    def update(self) -> None:
        routed = self._widget.routed
        set_available(
            (self.second, self.joint, self.best_pair, self.worst), "" if routed else NO_TREE
        )
        if routed is None:
            self.second.clear()
            return
        first, shown = self._first(), self._widget.plot.current_panel().attributes
        names = [each.name for each in routed.cases.domain.attributes if each.name not in first]
        show_items(
            self.second,
            ["(Automatic)", _NONE, *names],
            next((n for n in shown if n not in first), _NONE),
        )
        if not names:
            set_available(
                (self.second, self.joint, self.best_pair), "The data has no two attributes."
            )
        elif len(shown) < 2:
            set_available(self.joint, "Choose a second attribute for this plot first.")
