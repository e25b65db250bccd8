"""The state of a tree widget: its inputs, edits, versions and layout."""

from collections import deque
from collections.abc import Callable, Mapping, Sequence
from functools import partial

from AnyQt.QtCore import QObject
from AnyQt.QtCore import pyqtSignal as Signal
from Orange.base import Model
from Orange.data import Table

from ...core.checks import Unsuitable
from ...core.editing.cases import TEST, TRAINING
from ...core.editing.conditions import Cut
from ...core.editing.history import History, edited_name
from ...core.editing.objective import Objective
from ...core.progress import Progress
from ...core.trees import edits
from ...core.trees.changes import log_entry, threshold_phrases
from ...core.trees.comparison import VersionComparison
from ...core.trees.document import from_json, to_json
from ...core.trees.inputs import TreeInputs, misfit, prepare_tree, respelled_tree, version_misfit
from ...core.trees.nodes import Node, Path
from ...core.trees.readying import readied
from ...core.trees.rounding import round_thresholds
from ...core.trees.routing import RoutedTree
from ...core.trees.scene import TreeScene
from ...core.trees.splitting import suggestions
from ...core.trees.threshold_search import best_threshold
from ...core.wording import cause, class_phrase, counted
from ..background import Workers
from ..edit_controller import EditController
from ..options import Options, with_latest
from ..rounding import RoundingController
from ..train_test_inputs import QUICK_VALUES, TrainTestInputs
from ..verdict import VerdictController

Edit = Callable[[RoutedTree, Path], Node]


class TreeController(QObject):
    """A tree on its cases, and all that can be done to it. A path is a tuple of branch numbers."""

    #: Another tree is about to be shown, so a drag must end.
    replacing = Signal()
    #: It is shown now, and comes from new inputs or from an edit.
    loaded, edited = Signal(), Signal()
    #: A version was deleted.
    history_changed = Signal()
    #: The views must redraw: after any change, or after a step of a drag at the current node.
    changed, dragged = Signal(), Signal()
    #: The user's layout has changed.
    arranged = Signal()
    #: It is about to be the automatic one.
    tidying = Signal()
    #: The node at this path should come into view.
    reveal_wanted = Signal(object)
    #: A sentence on how an edit went.
    remarked = Signal(str)
    #: The splits that suit the current leaf; None while they are sought.
    suggested = Signal(object)

    def __init__(self, options: Options, workers: Workers) -> None:
        super().__init__()
        self.options = options
        self.inputs = TrainTestInputs[TreeInputs](options, workers, self._prepare, row_cost=10)
        self.history = History(options.stored_trees, to_json, from_json)
        self.editor = EditController[Node, RoutedTree](
            self.history,
            self._route,
            misfit,
            respelled_tree,
            lambda action, before, after: log_entry(action, before, after, self.target),
        )
        self.verdicts = VerdictController(
            options,
            self.editor,
            lambda routed: routed.decided,
            lambda: self.objective,
            "tree",
            RoutedTree.paired_with,
        )
        self.rounding = RoundingController(
            self.editor, workers, round_thresholds, threshold_phrases
        )
        #: The key of the last incoming tree.
        self.key = ""
        self._editing, self._suggesting = workers.add(), workers.add(holds_outputs=False)
        self._suggested_for: tuple[RoutedTree, int, list[str]] | None = None
        #: The last few trees, so that Undo and Redo need not route them again.
        self._recent: deque[RoutedTree] = deque(maxlen=4)
        self._previewed: RoutedTree | None = None
        self._comparison: VersionComparison | None = None
        self.inputs.loaded.connect(self._begin)
        self.editor.changed.connect(self._committed)
        options.on_change(self.refresh, "panes", "only", "margin", "hidden_classes", "target")
        options.on_change(self.refresh, "aim", "miss_cost", "alarm_cost", "grow_attributes")
        self.verdicts.changed.connect(self.refresh)
        self.rounding.remarked.connect(self.remarked)

    def store(self) -> None:
        """Put the edits into the options. Large trees make that too slow for every edit."""
        self.options.set(stored_trees=self.history.store())

    def _prepare(
        self,
        model: Model | None,
        data: Table | None,
        test: Table | None,
        subset: Table | None,
        progress: Progress,
    ) -> TreeInputs:
        """Prepare new inputs in the worker, and with them the edits that are likely to stay."""
        edited, path = self.history.edited, tuple(self.options.stored_path)
        prepared = prepare_tree(model, data, test, subset, progress)
        original = readied(prepared.original, prepared.original, path)
        if edited and prepared.key == self.key and not misfit(edited, prepared.cases.domain):
            self._recent.append(readied(RoutedTree(edited, prepared.cases), original, path))
        return prepared

    def _route(self, root: Node, beside: RoutedTree) -> RoutedTree:
        known = (e for e in self._recent.copy() if e.root is root and e.cases is beside.cases)
        return next(known, None) or RoutedTree(root, beside.cases)

    def _remember(self) -> None:
        """Put the sent tree last among the recent ones, and forget those on other cases."""
        sent, recent = self.editor.committed, self._recent.copy()
        self._recent.clear()
        if sent is not None:
            self._recent += [*(e for e in recent if e is not sent and e.cases is sent.cases), sent]

    def _begin(self) -> None:
        self._editing.cancel()
        self.editor.begin(prepared := self.inputs.prepared)
        self._remember()
        self._comparison = VersionComparison(prepared.cases) if prepared else None
        self.key = prepared.key if prepared else self.key
        self.replacing.emit()
        self.refresh()
        self.loaded.emit()

    def _committed(self) -> None:
        self._editing.cancel()
        self._remember()
        self.replacing.emit()
        self.refresh()
        self.edited.emit()

    def refresh(self) -> None:
        """Have the views show the present state, and seek splits if the current node is a leaf."""
        self.changed.emit()
        shown = self.editor.shown
        if shown is None or shown.outline.children[index := shown.outline.index(self.current)]:
            self._suggesting.cancel()
            self._suggested_for = None
        elif self._suggested_for != (shown, index, names := self.grow_attributes):
            self._suggested_for, rows = (shown, index, names), shown.training_rows(index)
            self.suggested.emit(None)
            self._suggesting.run(
                lambda progress: suggestions(shown.cases, rows, 0, progress, names),
                self.suggested.emit,
                lambda error: self.remarked.emit(f"No suggestions: {cause(error)}"),
                at_once=(len(rows) + 500) * len(shown.cases.domain.attributes) <= QUICK_VALUES,
            )

    @property
    def routed(self) -> RoutedTree:
        """The tree as it is sent. Without one, this raises a ValueError."""
        if self.editor.committed is None:
            raise ValueError("there is no tree yet")
        return self.editor.committed

    @property
    def current(self) -> Path:
        """The path of the node that the controls edit."""
        path, shown = tuple(self.options.stored_path), self.editor.shown
        return shown.outline.paths[shown.outline.index(path)] if shown else path

    @property
    def classes(self) -> tuple[str, ...]:
        return self.inputs.prepared.cases.classes if self.inputs.prepared else ()

    @property
    def target(self) -> int:
        """The number of the class to find; the rarest, if the data lacks the chosen one."""
        if self.options.target in self.classes:
            return self.classes.index(self.options.target)
        return self.inputs.prepared.usual_target if self.inputs.prepared else 0

    @property
    def objective(self) -> Objective:
        options = self.options
        return Objective(options.aim, self.target, options.miss_cost, options.alarm_cost)

    @property
    def grow_attributes(self) -> list[str]:
        """Those of the chosen attributes that the data has. Without any, Grow may use all."""
        attributes = self.inputs.prepared.cases.domain.attributes if self.inputs.prepared else ()
        return [each.name for each in attributes if each.name in self.options.grow_attributes]

    @property
    def panes(self) -> str:
        """The way to show test cases. While their figures can be hidden, they are not drawn."""
        return "training" if self.options.hide_test else self.options.panes

    @property
    def model_name(self) -> str:
        prepared = self.inputs.prepared
        assert prepared is not None
        as_it_came = self.history.edited is None or prepared.from_nothing
        return prepared.name if as_it_came else edited_name(prepared.name)

    def scene(self) -> TreeScene:
        """All that the pictures show."""
        options, prepared, shown = self.options, self.inputs.prepared, self.editor.shown
        assert prepared is not None and shown is not None
        selected, subset = self.inputs.selection.rows, prepared.samples.subset
        filters = options.only, options.margin, tuple(options.hidden_classes)
        return TreeScene(
            shown,
            self.current,
            selected,
            subset,
            *filters,
            self.verdicts.judged,
            self.is_previewing,
            shown is not self.editor.committed,
        )

    @property
    def layout(self) -> dict:
        """The user's layout of the incoming tree, as `Arrangement.store` gives it."""
        return self.options.stored_layouts.get(self.key, {})

    def arrange(self, layout: dict) -> None:
        self.options.set(stored_layouts=with_latest(self.options.stored_layouts, self.key, layout))
        self.arranged.emit()

    def tidy(self, layout: dict) -> None:
        """Go back to the automatic layout. `layout` has what stays, such as the plots' axes."""
        self.tidying.emit()
        self.arrange(layout)

    def choose_node(self, path: Path) -> None:
        if list(path) != self.options.stored_path:
            self._go_to(path)
            self.refresh()

    def _go_to(self, path: Path) -> None:
        self.options.set(stored_path=[int(branch) for branch in path])

    # Thresholds.

    def _moved(self, thresholds: Mapping[Path, float]) -> RoutedTree:
        routed = self.editor.shown or self.routed
        for path, threshold in thresholds.items():
            root = edits.move_threshold(routed, path, threshold)
            if root is not routed.root:
                routed = routed.moved(root, routed.outline.index(path))
        return routed

    def drag_thresholds(self, thresholds: Mapping[Path, float]) -> None:
        """Take one step of a drag: the picture and the statistics follow, and nothing is sent."""
        moved, path = self._moved(thresholds), next(iter(thresholds))
        self._editing.cancel()
        self.editor.shown, same_node = moved, path == self.current
        if same_node:
            self.dragged.emit()
        else:
            self._go_to(path)
            self.refresh()

    def set_thresholds(self, thresholds: Mapping[Path, float]) -> None:
        """Move some thresholds as one edit, which also ends a drag."""
        cuts = [self.routed.root.at(path).split for path in thresholds]
        if [isinstance(cut, Cut) and cut.threshold for cut in cuts] == list(thresholds.values()):
            self.abandon_drag()
            return
        moved = self._moved(thresholds).settled()
        self._go_to(next(iter(thresholds)))
        self.editor.commit("Move Threshold", moved.root, moved)

    def preview(self, routed: RoutedTree) -> None:
        """Show another tree as a step of a drag, until it is committed or abandoned."""
        self._editing.cancel()
        self.editor.shown = self._previewed = routed
        self.dragged.emit()

    @property
    def is_previewing(self) -> bool:
        shown = self.editor.shown
        return shown is self._previewed and shown is not self.editor.committed

    def abandon_drag(self) -> None:
        if self.editor.shown is not self.editor.committed:
            self.editor.abandon()
            self.refresh()

    # Other edits. Without a path, they are made at the current node.

    def apply(self, action: str, edit: Edit, path: Path | None = None) -> None:
        """Make a quick edit, as one step that can be undone."""
        self.attempt(action, lambda routed, at, _progress: edit(routed, at), path, 1)

    def attempt(
        self,
        action: str,
        edit: Callable[[RoutedTree, Path, Progress], Node],
        path: Path | None,
        effort: int,
        then: Callable[[bool], None] | None = None,
    ) -> None:
        """Make an edit that reads about `effort` columns. `then` hears if the tree changed."""
        routed, at = self.routed, self.current if path is None else tuple(path)
        routed.root.at(at)
        original = self.editor.original or routed

        def job(progress: Progress) -> RoutedTree:
            root = edit(routed, at, progress)
            if root is routed.root:
                return routed
            return readied(RoutedTree(root, routed.cases), original, at)

        def done(result: RoutedTree) -> None:
            self._go_to(at)
            if result is routed:
                self.refresh()
            else:
                self.editor.commit(action, result.root, result)
                self.reveal_wanted.emit(at)
                before, after = routed.outline.leaf_count(), result.outline.leaf_count()
                if not -2 < after - before < 8:
                    now = counted(after, "leaf", "leaves")
                    self.remarked.emit(f"The tree went from {before:,} to {now}. Undo goes back.")
            if then is not None:
                then(result is not routed)

        def failed(error: Exception) -> None:
            self.refresh()
            expected = isinstance(error, Unsuitable)
            self.remarked.emit(str(error) if expected else f"{action} failed: {cause(error)}")

        work = len(routed.cases) * effort + 40 * len(routed.outline)
        self._editing.run(job, done, failed, at_once=work <= QUICK_VALUES)

    def grow(
        self, levels: int, path: Path | None = None, attributes: Sequence[str] | None = None
    ) -> None:
        known = [each.name for each in self.routed.cases.domain.attributes]
        names = self.grow_attributes if attributes is None else list(attributes)
        if unknown := [name for name in names if name not in known]:
            raise ValueError(f"there is no attribute “{unknown[0]}”")
        effort = levels * len(names or known) * 5
        self.attempt(
            "Grow", lambda tree, at, watch: edits.grow(tree, at, levels, watch, names), path, effort
        )

    def lock(self, locked: bool, path: Path | None = None) -> None:
        self.apply("Lock" if locked else "Unlock", partial(edits.set_locked, locked=locked), path)

    def merge_splits(self) -> None:
        self.apply("Merge Splits", lambda routed, _path: edits.merge_splits(routed))

    def move_category(self, path: Path, category: str, branch: int) -> None:
        edit = partial(edits.move_category, category=category, branch=branch)
        self.apply("Move Category", edit, path)

    def find_best_threshold(self, path: Path | None = None) -> None:
        objective = self.objective

        def edit(routed: RoutedTree, at: Path, _progress: Progress) -> Node:
            best = best_threshold(routed, routed.outline.index(at), objective)
            return edits.move_threshold(routed, at, best)

        def report(moved: bool) -> None:
            text = "Moved to the best place." if moved else "No other threshold does better."
            missed = self.routed.confusion(TRAINING).missed(objective.target)
            if objective.kind == "no_miss" and missed:
                target = self.routed.cases.class_var.name, self.classes[objective.target]
                cases = counted(missed, f"missed {class_phrase(*target)} case")
                text += f" It cannot save the last {cases}."
            self.remarked.emit(text)

        self.attempt("Best Threshold", edit, path, 2, report)

    # Versions.

    def version_rows(self) -> list[list[str]]:
        """A header, and the figures of the original, the present tree and each version."""
        assert self._comparison is not None
        trees: list = [("As it came in", self.editor.original), ("Now", self.routed)]
        trees += [(each.name, each) for each in self.history.versions]
        return self._comparison.rows(trees, self.target, TEST in self.verdicts.judged)

    def keep_version(self, name: str = "") -> None:
        self.history.keep(name or f"Version {len(self.history.versions) + 1}", self.routed.root)
        self.refresh()

    def restore_version(self, index: int) -> None:
        if not -len(self.history.versions) <= index < len(self.history.versions):
            raise ValueError(f"there is no version {index}")
        version = self.history.versions[index]
        if why := version_misfit(version, self.routed.cases):
            raise ValueError(why)
        self.editor.commit("Restore Version", version.root)

    def rename_version(self, index: int, name: str) -> None:
        if name.strip():
            self.history.rename(index, name.strip())
        self.refresh()

    def delete_version(self, index: int) -> None:
        self.history.delete(index)
        self.editor.set_aside = None
        self.refresh()
        self.history_changed.emit()
