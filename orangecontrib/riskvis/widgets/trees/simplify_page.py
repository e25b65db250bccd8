"""The controls that make a whole tree smaller and rounder."""

from AnyQt.QtCore import QSignalBlocker, Qt
from AnyQt.QtWidgets import QLabel, QSpinBox, QWidget

from ...controllers.trees.controller import TreeController
from ...controllers.trees.size import SizeController
from ...core.editing.conditions import Cut
from ...core.trees.edits import mergeable
from ...core.wording import counted
from ...views.controls import button, plain_label, row_of, set_available
from ...views.painted import plain_tooltip
from ...views.text import SMALL, styled
from ...views.trees.outlook import ASSUMPTIONS
from ...views.trees.size_plot import SizePlot
from ..shared.rounding_row import RoundingRow
from .aim_box import NO_TREE, AimBox

_ASSUMED = "New cases: cross-validated by regrowing the tree, as if no edit was made by hand."


class _SizeBox(QSpinBox):
    """A number of leaves, whose arrows skip the sizes that do no better than a smaller one."""

    def __init__(self, sizes: SizeController) -> None:
        super().__init__(minimum=1, keyboardTracking=False, alignment=Qt.AlignRight)
        self._sizes = sizes

    def stepBy(self, steps: int) -> None:
        if (prunings := self._sizes.prunings) is not None:
            self.setValue(prunings.size_after(self.value(), steps))


class SimplifyPage:
    """The size control, Merge, Round and the Aim."""

    def __init__(self, page: QWidget, tree: TreeController, sizes: SizeController) -> None:
        self._tree, self._sizes, layout = tree, sizes, page.layout()
        self.leaves, self.plot, self.remark = _SizeBox(sizes), SizePlot(), plain_label()
        self.leaves.setToolTip(
            "The best pruned tree with at most so many leaves, for the Aim below."
        )
        tooltip = "The smallest size within one standard error of the best on new cases."
        self.suggest = button("Suggested", tooltip, self.take_suggestion)
        tooltip = "Replace the dashed splits, which change no decision, by leaves."
        self.merge = button("", tooltip, tree.merge_splits)
        self.remark.setFont(styled(page.font(), SMALL))
        self.remark.setAlignment(Qt.AlignTop)
        self.remark.setFixedHeight(3 * self.remark.fontMetrics().lineSpacing() + 2)
        layout.setSpacing(4)
        layout.addWidget(row := row_of(QLabel("Leaves:"), self.leaves, self.suggest))
        for place, stretch in enumerate((3, 4, 6)):
            row.layout().setStretch(place, stretch)
        for part in (self.plot, self.remark):
            layout.addWidget(part)
        self.rounding = RoundingRow(page, tree.rounding)
        layout.addWidget(row_of(self.merge))
        self.aim = AimBox(page, tree)

        self.leaves.valueChanged.connect(sizes.simplify)
        self.plot.dragged.connect(sizes.drag)
        self.plot.chosen.connect(sizes.simplify)
        self.plot.drag_abandoned.connect(tree.abandon_drag)
        tree.replacing.connect(self.plot.abandon_drag)
        tree.dragged.connect(self._show_size)
        tree.changed.connect(self._show_tree)
        tree.remarked.connect(self._remark)
        sizes.changed.connect(self._show_sizes)

    def take_suggestion(self) -> None:
        if (leaves := self._sizes.suggested) is not None:
            self._sizes.simplify(leaves)

    def _remark(self, text: str, tooltip: str = "") -> None:
        self.remark.setText(text)
        self.remark.setToolTip(plain_tooltip(tooltip or text))

    def _show_size(self) -> None:
        shown, prunings = self._tree.editor.shown, self._sizes.prunings
        leaves = shown.outline.leaf_count() if shown else 1
        with QSignalBlocker(self.leaves):
            self.leaves.setMaximum(
                max(leaves, prunings.full.outline.leaf_count() if prunings else 1)
            )
            self.leaves.setValue(leaves)
        self.plot.show_size(leaves)

    def _show_sizes(self) -> None:
        sizes = self._sizes
        self.plot.show_sizes(sizes.prunings, sizes.estimate)
        self._show_size()
        waiting = "The sizes are being compared." if sizes.busy else ""
        why_not = waiting if self._tree.editor.shown else NO_TREE
        set_available(self.leaves, "" if sizes.prunings else why_not or "There are no sizes.")
        too_little = "There are too few leaves or cases to compare sizes."
        set_available(self.suggest, "" if sizes.suggested else why_not or too_little)
        self.suggest.setText(f"Suggested: {sizes.suggested}" if sizes.suggested else "Suggested")

    def _show_tree(self) -> None:
        routed = self._tree.editor.committed
        count = len(mergeable(routed)) if routed else 0
        self.merge.setText(f"Merge {counted(count, 'Dashed Split')}" if count else "Merge Splits")
        set_available(self.merge, "" if count else "Every unlocked split changes a decision.")
        numeric = routed and any(isinstance(node.split, Cut) for node in routed.outline.nodes)
        self.rounding.set_available("" if numeric else "The tree has no threshold.")
        self._remark(_ASSUMED * bool(routed), ASSUMPTIONS)
        self.aim.update()
        self._show_size()
