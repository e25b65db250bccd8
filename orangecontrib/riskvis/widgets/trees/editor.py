"""Editing a tree: drags, edits, undo and versions. It knows nothing of how the tree is drawn."""

from collections.abc import Callable, Mapping
from functools import partial
from typing import Any

from Orange.widgets.settings import Setting
from Orange.widgets.widget import Msg

from ...core.checks import Unsuitable
from ...core.editing.cases import TRAINING
from ...core.editing.conditions import Cut
from ...core.editing.history import History, Version, edited_name
from ...core.editing.profiles import change_phrase, changed_columns
from ...core.progress import Progress
from ...core.trees import edits
from ...core.trees.document import from_json, to_json
from ...core.trees.inputs import TreeInputs, misfit, respelled_tree, version_misfit
from ...core.trees.nodes import Node, Path
from ...core.trees.routing import RoutedTree
from ...core.trees.threshold_search import Objective, best_threshold
from ...core.wording import cause, class_phrase, counted
from ..shared.sampled import QUICK_VALUES
from .source import TreeSource

Edit = Callable[[RoutedTree, Path], Node]


class TreeEditor(TreeSource, openclass=True):  # type: ignore[call-arg]
    class Information(TreeSource.Information):
        recounted = Msg(
            "The tree learned from other rows than Data. Below your edits, its probabilities are "
            "now counted in Data."
        )
        set_aside = Msg("{}. Your edits are kept as the version “{}”.")

    #: See `History.store`.
    stored_trees: dict[str, Any] = Setting({}, schema_only=True)
    stored_path: list[int] = Setting([], schema_only=True)
    #: The class of interest by name; the rarest if the data has no such.
    target = Setting("", schema_only=True)
    aim = Setting("accuracy", schema_only=True)
    miss_cost = Setting(5.0, schema_only=True)
    alarm_cost = Setting(1.0, schema_only=True)

    def __init__(self) -> None:
        super().__init__()
        self.history = History(self.stored_trees, to_json, from_json)
        #: The tree in the picture.
        self.shown: RoutedTree | None = None
        self._editing = self.add_worker()
        self.settingsAboutToBePacked.connect(self._store)

    def _store(self) -> None:
        self.stored_trees = self.history.store()

    # For the subclass that has the controls.

    def show_tree(self, dragging: bool = False) -> None:
        raise NotImplementedError

    def say(self, text: str) -> None:
        """Tell how an edit went."""
        raise NotImplementedError

    def tree_replaced(self) -> None:
        """Called before another tree is shown."""

    def edited(self, path: Path) -> None:
        """Called after an edit at a path."""

    # The state.

    @property
    def current(self) -> Path:
        path = tuple(self.stored_path)
        outline = self.shown and self.shown.outline
        return outline.paths[outline.index(path)] if outline else path

    @property
    def target_index(self) -> int:
        if self.start is None:
            return 0
        classes = self.start.cases.classes
        return classes.index(self.target) if self.target in classes else self.start.usual_target

    @property
    def is_editable(self) -> bool:
        return self.start is not None

    def model_name(self) -> str:
        assert self.start is not None
        plain = self.history.edited is None or self.start.from_nothing
        return self.start.name if plain else edited_name(self.start.name)

    def started(self, start: TreeInputs | None, placeholder: str) -> None:
        self._editing.cancel()
        self.routed = self.shown = None
        self.Information.recounted.clear()
        if start is not None:
            cases, domain = start.cases, start.cases.domain
            self.history.rewrite(partial(respelled_tree, domain=domain))
            aside = self.history.begin(
                start.key, start.name, lambda root: not misfit(root, domain), cases
            )
            if aside is not None:
                self.Information.set_aside(_why_aside(aside, start), aside.name)
            elif self.history.edited is not None:
                self.Information.set_aside.clear()
            self._route()
        self.show_unread("stored tree")

    def _route(self, known: RoutedTree | None = None) -> None:
        assert self.start is not None
        root, original = self.history.edited, self.start.original
        if root is None:
            self.routed = original
        else:
            self.routed = (
                known if known and known.root is root else RoutedTree(root, original.cases)
            )
        self.shown = self.routed
        self.Information.recounted(shown=root is not None and self.start.learned_elsewhere)

    def history_changed(self, known: RoutedTree | None = None) -> None:
        self._editing.cancel()
        self.tree_replaced()
        self._route(known)
        self.Information.set_aside.clear()
        self.show_tree_caveats()
        self.show_tree()
        self.commit.deferred()

    def _need_tree(self) -> RoutedTree:
        if self.routed is None:
            raise ValueError("there is no tree yet")
        return self.routed

    def choose_node(self, path: Path) -> None:
        if list(path) != self.stored_path:
            self.stored_path = [int(branch) for branch in path]
            self.show_tree()

    # Thresholds.

    def drag_to(self, path: Path, threshold: float) -> None:
        """One step of a drag: the picture and the statistics follow, and nothing is sent."""
        self.drag_thresholds({tuple(path): threshold})

    def set_threshold(self, path: Path, threshold: float) -> None:
        self.set_thresholds({tuple(path): threshold})

    def _moved(self, thresholds: Mapping[Path, float]) -> RoutedTree:
        routed = self.shown or self._need_tree()
        for path, threshold in thresholds.items():
            root = edits.move_threshold(routed, path, threshold)
            if root is not routed.root:
                routed = routed.moved(root, routed.outline.index(path))
        return routed

    def drag_thresholds(self, thresholds: Mapping[Path, float]) -> None:
        moved, path = self._moved(thresholds), next(iter(thresholds))
        self._editing.cancel()
        same_node = path == self.current
        self.shown, self.stored_path = moved, [int(branch) for branch in path]
        self.show_tree(dragging=same_node)

    def set_thresholds(self, thresholds: Mapping[Path, float]) -> None:
        before = self._need_tree()
        cuts = [before.root.at(path).split for path in thresholds]
        if [isinstance(cut, Cut) and cut.threshold for cut in cuts] == list(thresholds.values()):
            self.abandon_drag()
            return
        moved = self._moved(thresholds)
        self.stored_path = [int(branch) for branch in next(iter(thresholds))]
        self.history.record("Move Threshold", moved.root)
        self.history_changed(moved)

    def abandon_drag(self) -> None:
        if self.shown is not self.routed:
            self.shown = self.routed
            self.show_tree()

    # Other edits.

    def apply(self, name: str, edit: Edit, path: Path | None = None) -> None:
        """Make an edit at a path, or else at the current node, as one step that can be undone."""
        self.attempt(name, lambda routed, at, _progress: edit(routed, at), path, 1)

    def attempt(
        self,
        name: str,
        edit: Callable[[RoutedTree, Path, Progress], Node],
        path: Path | None,
        effort: int,
        then: Callable[[bool], None] | None = None,
    ) -> None:
        """`effort` is about how many columns the edit reads."""
        routed, at = self._need_tree(), self.current if path is None else tuple(path)
        routed.root.at(at)

        def job(progress: Progress) -> RoutedTree:
            root = edit(routed, at, progress)
            return routed if root is routed.root else RoutedTree(root, routed.cases)

        def done(result: RoutedTree) -> None:
            self.stored_path = [int(branch) for branch in at]
            if result is routed:
                self.show_tree()
            else:
                self.history.record(name, result.root)
                self.history_changed(result)
                self.edited(at)
                before, after = routed.outline.leaf_count(), result.outline.leaf_count()
                if not -2 < after - before < 8:
                    leaves = counted(after, "leaf", "leaves")
                    self.say(f"The tree went from {before:,} to {leaves}. Undo goes back.")
            if then is not None:
                then(result is not routed)

        def failed(error: Exception) -> None:
            self.show_tree()
            self.say(
                str(error) if isinstance(error, Unsuitable) else f"{name} failed: {cause(error)}"
            )

        self._editing.run(
            job,
            done,
            failed,
            at_once=len(routed.cases) * effort + 40 * len(routed.outline) <= QUICK_VALUES,
        )

    def grow(self, levels: int, path: Path | None = None) -> None:
        effort = levels * len(self._need_tree().cases.domain.attributes) * 5
        self.attempt(
            "Grow", lambda tree, at, watch: edits.grow(tree, at, levels, watch), path, effort
        )

    def move_category(self, path: Path, category: str, branch: int) -> None:
        self.apply(
            "Move Category", partial(edits.move_category, category=category, branch=branch), path
        )

    def find_best_threshold(self, path: Path | None = None) -> None:
        aim = Objective(self.aim, self.target_index, self.miss_cost, self.alarm_cost)

        def edit(routed: RoutedTree, at: Path, _progress: Progress) -> Node:
            return edits.move_threshold(
                routed, at, best_threshold(routed, routed.outline.index(at), aim)
            )

        def report(moved: bool) -> None:
            routed = self._need_tree()
            text = "Moved to the best place." if moved else "No other threshold does better."
            missed = routed.confusion(TRAINING).missed(aim.target)
            if aim.kind == "no_miss" and missed:
                phrase = class_phrase(routed.cases.class_var.name, routed.cases.classes[aim.target])
                text += f" It cannot save the last {counted(missed, f'missed {phrase} case')}."
            self.say(text)

        self.attempt("Best Threshold", edit, path, 2, report)

    def reset_tree(self) -> None:
        if self.is_editable and self.history.edited is not None:
            self.history.record("Reset", None)
            self.history_changed()

    # Versions.

    def keep_version(self, name: str = "") -> None:
        self.history.keep(
            name or f"Version {len(self.history.versions) + 1}", self._need_tree().root
        )
        self.show_tree()

    def restore_version(self, index: int) -> None:
        if not -len(self.history.versions) <= index < len(self.history.versions):
            raise ValueError(f"there is no version {index}")
        version = self.history.versions[index]
        if why := version_misfit(version, self._need_tree().cases):
            raise ValueError(why)
        self.history.record("Restore Version", version.root)
        self.history_changed()

    def rename_version(self, index: int, name: str) -> None:
        if name.strip():
            self.history.rename(index, name.strip())
        self.show_tree()

    def delete_version(self, index: int) -> None:
        self.history.delete(index)
        self.Information.set_aside.clear()
        self.show_tree()


def _why_aside(version: Version[Node], start: TreeInputs) -> str:
    if changed := changed_columns(version.columns, start.cases):
        return f"{change_phrase(changed)} now"
    if version.waits_for == start.key and (why := misfit(version.root, start.cases.domain)):
        return why[0].upper() + why[1:]
    return "The incoming tree changed"
