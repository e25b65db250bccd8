"""The controls that edit the current node."""

from collections.abc import Callable, Sequence
from functools import partial

from AnyQt.QtCore import Qt
from AnyQt.QtCore import pyqtSignal as Signal
from AnyQt.QtGui import QResizeEvent
from AnyQt.QtWidgets import (
    QCheckBox,
    QFormLayout,
    QHBoxLayout,
    QLineEdit,
    QPushButton,
    QSizePolicy,
    QSpinBox,
    QTreeWidget,
    QTreeWidgetItem,
    QVBoxLayout,
    QWidget,
)

from ...core.editing.cases import TRAINING
from ...core.editing.conditions import Cut
from ...core.editing.wording import BRIEF
from ...core.trees import edits
from ...core.trees.nodes import Groups, Node, Path
from ...core.trees.regions import reachable, region_at, stopping
from ...core.trees.routing import RoutedTree
from ...core.trees.splitting import Suggestion
from ...core.trees.wording import branch_phrase
from ...core.value_parsing import exact_text, parse_value
from ...core.wording import counted, percent
from ..controls import CheckList, ChoiceBox, button, plain_label, row_of, set_available
from ..painted import plain_tooltip
from ..text import styled
from .wording import node_title, slack_sentence, unseen_sentences

_SUGGESTED = 30
#: The operators that can be typed before a threshold, and whether each makes the cut strict.
_STRICT = {"<=": False, ">=": True, "≤": False, "≥": True, "<": True, ">": False}


class _Slot(QWidget):
    """A fixed height for a label, whose new words then neither move nor repaint anything else."""

    def __init__(self, label: QWidget, height: int) -> None:
        super().__init__()
        self._label = label
        label.setParent(self)
        self.setFixedHeight(height)

    def resizeEvent(self, event: QResizeEvent) -> None:
        self._label.resize(self.size())


class NodePanel(QWidget):
    """Shows the current node's split or decision, and emits the edits that the user asks for."""

    #: The name of an edit, and a function from the routed tree and a path to the new tree.
    edit_wanted = Signal(str, object)
    best_wanted = Signal()
    grow_wanted = Signal(int)
    lock_wanted = Signal(bool)
    #: The names to which Grow and the suggestions are limited; none for no limit.
    attributes_chosen = Signal(object)

    def __init__(self) -> None:
        super().__init__()
        self._routed: RoutedTree | None = None
        self._path: Path = ()
        self._suggestions: list[Suggestion] = []
        self.title, self.remark = plain_label(), plain_label()
        self.title.setWordWrap(False)
        # A style sheet would keep the colour of the theme in which it was set.
        self.title.setFont(styled(self.font(), bold=True))
        self.remark.setAlignment(Qt.AlignTop)
        self._make_controls()
        layout = QVBoxLayout(self, spacing=2)
        layout.setContentsMargins(0, 0, 0, 0)
        form = QFormLayout(verticalSpacing=3, fieldGrowthPolicy=QFormLayout.AllNonFixedFieldsGrow)
        self._form = form
        top = QHBoxLayout(spacing=2)
        top.addWidget(self.title, 1)
        top.addWidget(self.lock)
        layout.addLayout(top)
        layout.addWidget(_Slot(self.remark, 3 * self.fontMetrics().lineSpacing() + 2))
        layout.addLayout(form)
        self._cut_row = row_of(self.operator, self.threshold, self.best)
        for place, stretch in enumerate((3, 8, 5)):
            self._cut_row.layout().setStretch(place, stretch)
        self._leaf_row = row_of(self.levels, self.usable, self.grow)
        for place, stretch in enumerate((7, 9, 5)):
            self._leaf_row.layout().setStretch(place, stretch)
        form.addRow("Decision:", self.decision)
        form.addRow("Split by:", self.attribute)
        form.addRow("Threshold:", self._cut_row)
        form.addRow("Move:", self.category)
        form.addRow("to:", self.branch)
        form.addRow("If missing:", self.missing)
        form.addRow("and decide:", self.fallback)
        for unlabelled in (self.suggested, self._leaf_row, self.prune, self.tighten):
            form.addRow(unlabelled)

    def _make_controls(self) -> None:
        self.decision = ChoiceBox("The class of the cases that end here.", self._decide)
        self.fallback = ChoiceBox("The class of the cases that stop here.", self._decide)
        self.attribute = ChoiceBox("The attribute that parts the cases here.", self._split_by)
        self.threshold = QLineEdit()
        self.threshold.setToolTip(
            "Type a threshold, such as 30 or >= 30, and press Enter; or drag it in the plot."
        )
        self.threshold.editingFinished.connect(self._threshold_typed)
        self.operator = button("≤", "", self._switch_operator)
        self.lock = QCheckBox(
            "Lock", toolTip="Keep Simplify, Round, Grow and Best from changing it."
        )
        self.lock.setFixedHeight(self.fontMetrics().height() + 2)
        self.lock.clicked.connect(self.lock_wanted)
        usable = "The attributes that Grow and the suggestions may use. With none ticked, any."
        self.usable = CheckList(usable, self.attributes_chosen.emit)
        best = "The best threshold here for the aim below."
        self.best = button("Best", best, self.best_wanted.emit)
        self.category = ChoiceBox("The category to move.", lambda _name: self._show_branches())
        self.branch = ChoiceBox("Its branch.", self._branch_chosen)
        self.missing = ChoiceBox("Where a case with no value goes.", self._missing_chosen)
        self.prune = button("Prune to a Leaf", "Remove this split and all below it.", self._prune)
        self.tighten = button("", "Refuse values beyond this leaf's training cases.", self._tighten)
        self.levels = QSpinBox(minimum=1, maximum=12, value=2, prefix="levels: ")
        self.levels.setToolTip("How many levels Grow may add.")
        grow = "Split this leaf, and its new leaves, by the best suggestions."
        self.grow = button("Grow", grow, lambda: self.grow_wanted.emit(self.levels.value()))
        self.suggested = view = QTreeWidget(rootIsDecorated=False, uniformRowHeights=True)
        view.setHeaderLabels(["Suggested split", "Gain"])
        gain = "The share of the uncertainty about the class that it removes."
        view.headerItem().setToolTip(1, gain)
        view.header().setStretchLastSection(False)
        view.header().setSectionResizeMode(0, view.header().Stretch)
        view.header().resizeSection(1, self.fontMetrics().horizontalAdvance("100%") + 14)
        view.setFixedHeight(4 * self.fontMetrics().height() + 18)
        # It takes the width that there is, or it would widen the controls when it appears.
        view.setSizePolicy(QSizePolicy.Ignored, QSizePolicy.Fixed)
        view.itemClicked.connect(self._suggestion_chosen)
        view.itemActivated.connect(self._suggestion_chosen)

    @property
    def _node(self) -> Node:
        assert self._routed is not None
        return self._routed.root.at(self._path)

    def _show_row(self, field: QWidget, shown: bool) -> None:
        field.setVisible(shown)
        if label := self._form.labelForField(field):
            label.setVisible(shown)

    def show_node(self, routed: RoutedTree | None, index: int = 0) -> None:
        """Show the controls that suit node `index`, or disable them if there is no tree."""
        self._routed, node = routed, routed.outline.nodes[index] if routed else Node(None)
        split = node.split
        for field in (self.decision, self.suggested, self._leaf_row, self.tighten):
            self._show_row(field, split is None)
        for field in (self.missing, self.fallback, self.prune):
            self._show_row(field, split is not None)
        for field in (self.category, self.branch):
            self._show_row(field, isinstance(split, Groups))
        self._show_row(self._cut_row, isinstance(split, Cut))
        self.tighten.setText("Remove the Limits" if node.limits else "Tighten to Its Cases")
        controls = self.findChildren((ChoiceBox, QPushButton, QSpinBox, QCheckBox))
        why_not = "" if routed else "Connect a Tree or Data first."
        set_available((*controls, self.threshold, self.suggested), why_not)
        if routed is None:
            self.title.setText("No tree")
            self.remark.setText("")
            self.show_suggestions([])
            return
        self._path, cases = routed.outline.paths[index], routed.cases
        self.title.setText(node_title(routed, index))
        self.lock.setChecked(node.locked)
        if node.locked:
            set_available((self.best, self.grow), "This node is locked.")
        self.show_threshold(routed, index)
        attributes = [each.name for each in cases.domain.attributes]
        self.attribute.show_choices(attributes, split and split.attribute)
        self.attribute.setPlaceholderText("(Choose)")
        if not attributes:
            set_available((self.attribute, self.grow), "The data has no attributes.")
        decisions = {name: name for name in cases.classes} | {None: "(Refuse to decide)"}
        for box in (self.decision, self.fallback):
            box.show_choices(decisions, node.decision)
        if split is None:
            return
        if isinstance(split, Cut):
            self._show_operator(split)
        if isinstance(split, Cut) and split.asks_if_known and split.missing == 1:
            set_available(self.missing, "This split only asks if the value is missing.")
        region = region_at(routed.root, self._path)
        unplaced = stopping(split, region, cases.domain).categories
        self._show_row(self.fallback, split.missing is None or bool(unplaced))
        branches = {branch: f"With {text}" for branch, text in enumerate(self._branches())}
        self.missing.show_choices({None: "Stop here"} | branches, split.missing)
        if isinstance(split, Groups):
            names = list(reachable(region, split.attribute, cases.domain[split.attribute].values))
            chosen = self.category.currentText()
            self.category.show_choices(names, chosen if chosen in names else next(iter(names), ""))
            self._show_branches()

    def show_usable(self, names: Sequence[str], chosen: Sequence[str]) -> None:
        """Show which of the attributes Grow may use."""
        self.usable.show_items(names, chosen)
        self.usable.setText(f"{len(chosen)} of {len(names)}" if chosen else "Attributes")

    def _show_operator(self, cut: Cut) -> None:
        ways = ("≤ and >", "left"), ("< and ≥", "right")
        (own, side), (other, _) = ways[:: -1 if cut.strict else 1]
        self.operator.setText(own[0])
        tooltip = (
            f"The tests are {own}, so a value at the threshold goes {side}. Click for {other}."
        )
        self.operator.setToolTip(plain_tooltip(tooltip))
        if cut.asks_if_known:
            set_available(self.operator, "This split only asks if the value is missing.")

    def show_threshold(self, routed: RoutedTree, index: int) -> None:
        """Update the threshold and the remark, which is all that changes during a drag."""
        split = routed.outline.nodes[index].split
        remarks = [f"{counted(routed.counts[TRAINING, index].sum(), 'training case')}."]
        if isinstance(split, Cut):
            variable = routed.cases.domain[split.attribute]
            span = routed.cases.span(split.attribute)
            text = exact_text(split.threshold, variable, (span.low, span.high))
            self.threshold.setText("" if split.asks_if_known else text)
            self.threshold.setPlaceholderText("none" if split.asks_if_known else "")
            self.threshold.setCursorPosition(0)
            remarks.append(slack_sentence(routed, index))
        elif split is None:
            remarks += unseen_sentences(routed, index)[:1]
        self.show_remark(" ".join(remarks))

    def show_remark(self, text: str) -> None:
        """Show a remark under the title."""
        self.remark.setText(text)
        self.remark.setToolTip(plain_tooltip(text))

    def _branches(self) -> list[str]:
        """Describe each branch of the current split."""
        split = self._node.split
        assert self._routed is not None
        assert split is not None
        domain = self._routed.cases.domain
        phrases = (branch_phrase(split, b, domain, BRIEF) for b in range(len(self._node.children)))
        return [each.removeprefix("is ") if isinstance(split, Cut) else each for each in phrases]

    def _show_branches(self) -> None:
        split, category = self._node.split, self.category.currentText()
        assert isinstance(split, Groups)
        current = next((b for b, group in enumerate(split.branches) if category in group), None)
        self.branch.show_choices(dict(enumerate([*self._branches(), "(A new branch)"])), current)

    def show_suggestions(self, found: Sequence[Suggestion] | None) -> None:
        """List the suggested splits. None means that they are still being sought."""
        self._suggestions = list(found or [])[:_SUGGESTED]
        self.suggested.clear()
        for each in self._suggestions:
            assert self._routed is not None
            test = branch_phrase(each.split, 0, self._routed.cases.domain, BRIEF)
            text = f"{each.split.attribute}{' ' if isinstance(each.split, Cut) else ': '}{test}"
            item = QTreeWidgetItem(self.suggested, [text, percent(each.gain, 0)])
            item.setToolTip(0, plain_tooltip(f"{text}\nClick to split the leaf this way."))
            item.setTextAlignment(1, int(Qt.AlignRight | Qt.AlignVCenter))
        if not self._suggestions and self._routed is not None:
            why = "Searching…" if found is None else "No split would help."
            QTreeWidgetItem(self.suggested, [why]).setFlags(Qt.NoItemFlags)

    def _ask(self, name: str, edit: Callable[..., Node], **arguments: object) -> None:
        self.edit_wanted.emit(name, partial(edit, **arguments))

    def _suggestion_chosen(self, item: QTreeWidgetItem) -> None:
        if 0 <= (row := self.suggested.indexOfTopLevelItem(item)) < len(self._suggestions):
            split, self._suggestions = self._suggestions[row].split, []
            self._ask("Split", edits.split_with, split=split)

    def _decide(self, decision: str | None) -> None:
        self._ask("Set Decision", edits.set_decision, decision=decision)

    def _split_by(self, attribute: str) -> None:
        name = "Change Attribute" if self._node.split else "Split"
        self._ask(name, edits.split_by, attribute=attribute)

    def _threshold_typed(self) -> None:
        if self._routed is None or not self.threshold.isModified():
            return
        self.threshold.setModified(False)
        if not isinstance(cut := self._node.split, Cut):
            return
        cases = self._routed.cases
        variable, span = cases.domain[cut.attribute], cases.span(cut.attribute)
        present = None if cut.asks_if_known else cut.threshold
        text = self.threshold.text().strip()
        operator = next((each for each in _STRICT if text.startswith(each)), "")
        try:
            threshold = parse_value(
                text.removeprefix(operator).strip(), variable, (span.low, span.high), present
            )
        except ValueError as error:
            self.show_threshold(self._routed, self._routed.outline.index(self._path))
            self.show_remark(str(error))
        else:
            self._ask(
                "Move Threshold",
                edits.move_threshold,
                threshold=threshold,
                strict=_STRICT.get(operator),
            )

    def _switch_operator(self) -> None:
        if isinstance(cut := self._node.split, Cut):
            self._ask("Change Operator", edits.set_operator, operator="<=" if cut.strict else "<")

    def _branch_chosen(self, branch: int) -> None:
        category = self.category.currentText()
        self._ask("Move Category", edits.move_category, category=category, branch=branch)

    def _missing_chosen(self, branch: int | None) -> None:
        self._ask("Send Missing Values", edits.send_missing, branch=branch)

    def _prune(self) -> None:
        self._ask("Prune", edits.prune)

    def _tighten(self) -> None:
        if self._node.limits:
            self._ask("Remove Limits", edits.loosen)
        else:
            self._ask("Tighten", edits.tighten)
