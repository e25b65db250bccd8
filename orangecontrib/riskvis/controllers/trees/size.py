"""The size of a tree: its best prunings, and how each is likely to do on new cases."""

from numbers import Integral

from AnyQt.QtCore import QObject
from AnyQt.QtCore import pyqtSignal as Signal

from ...core.trees.pruning import Prunings
from ...core.trees.routing import RoutedTree
from ...core.trees.size_estimate import GrowthLimits, SizeEstimate, estimate_sizes
from ...core.wording import cause, counted
from ..background import Workers
from ..train_test_inputs import QUICK_VALUES
from .controller import TreeController


class SizeController(QObject):
    """Keeps the `prunings` and the `estimate` of a `TreeController`'s tree, and simplifies it.

    Either is None while it is worked out in the background.
    """

    changed = Signal()
    #: The whole tree is about to get another size, so a zoom into a part of it has lost its point.
    resizing = Signal()

    def __init__(self, tree: TreeController, workers: Workers) -> None:
        super().__init__()
        self._tree, self._editor = tree, tree.editor
        self._pruning, self._estimating = (
            workers.add(holds_outputs=False, patient=True) for _ in range(2)
        )
        self.prunings: Prunings | None = None
        self.estimate: SizeEstimate | None = None
        #: The tree that the `prunings` last gave, and what the estimate is of.
        self._made: RoutedTree | None = None
        self._estimated: tuple | None = None
        tree.loaded.connect(self._follow)
        tree.edited.connect(self._follow)
        tree.options.on_change(self._follow, "aim", "target", "miss_cost", "alarm_cost")

    @property
    def busy(self) -> bool:
        return self._pruning.busy or self._estimating.busy

    def _follow(self) -> None:
        routed, objective, known = self._editor.committed, self._tree.objective, self.prunings
        if known and known.objective == objective and routed in (known.full, self._made):
            self.changed.emit()
            return
        self.prunings = self._made = None
        self._pruning.cancel()
        estimated = self._estimated and (self._estimated[0], self._estimated[2])
        if routed is None or estimated != (routed.cases, objective):
            self._estimating.cancel()
            self.estimate = self._estimated = None
        if routed is not None:
            self._pruning.run(
                lambda progress: Prunings(routed, objective, progress),
                self._take_prunings,
                self._failed,
                at_once=len(routed.cases) + 100 * len(routed.outline) <= QUICK_VALUES,
            )
        if self.prunings is None:
            self.changed.emit()

    def _take_prunings(self, prunings: Prunings) -> None:
        assert self._editor.original is not None
        self.prunings = prunings
        largest = max(self._editor.original, prunings.full, key=lambda t: t.outline.leaf_count())
        wanted = largest.cases, GrowthLimits.of(largest), prunings.objective
        if wanted != self._estimated:
            self.estimate, self._estimated = None, wanted
            self._estimating.run(
                lambda progress: estimate_sizes(*wanted, progress),
                self._take_estimate,
                self._failed,
                at_once=wanted[1].leaves < 2,
            )
        self.changed.emit()

    def _take_estimate(self, estimate: SizeEstimate | None) -> None:
        self.estimate = estimate
        self.changed.emit()

    def _failed(self, error: Exception) -> None:
        self.changed.emit()
        self._tree.remarked.emit(f"The sizes cannot be compared: {cause(error)}")

    def _prunings_now(self) -> Prunings:
        routed = self._tree.routed
        if self.prunings is None:
            self._pruning.cancel()
            self._take_prunings(Prunings(routed, self._tree.objective))
        assert self.prunings is not None
        return self.prunings

    @property
    def suggested(self) -> int | None:
        """The smallest size within one standard error of the best, if that is known by now."""
        if self.estimate is None or self.prunings is None:
            return None
        return self.estimate.suggested(self.prunings.sizes)

    @property
    def offer(self) -> int | None:
        """The suggested size, if it is worth offering for the incoming tree as it stands.

        It is not if no case may be missed, since the small trees then flag nearly all.
        """
        shown, suggested = self._editor.shown, self.suggested
        if (
            shown is None
            or shown is not self._editor.original
            or self._tree.objective.kind == "no_miss"
        ):
            return None
        return suggested if suggested and suggested < shown.outline.leaf_count() else None

    def await_suggestion(self) -> int | None:
        """Return `suggested`, after working it out here and now if need be."""
        if self._editor.committed is not None and len(self._prunings_now().full.outline) == 1:
            return 1
        if self._estimating.busy and self._estimated is not None:
            self._estimating.cancel()
            self._take_estimate(estimate_sizes(*self._estimated))
        return self.suggested

    def _pruned(self, leaves: int) -> RoutedTree:
        if not isinstance(leaves, Integral) or leaves < 1:
            raise ValueError(f"the number of leaves must be a whole number from 1, not {leaves}")
        pruned, editor = self._prunings_now().tree(int(leaves)), self._editor
        self.resizing.emit()
        shown = editor.shown
        if shown is not None and shown is not editor.committed and shown.root is not pruned.root:
            # Each size that a drag has shown was a look at the test figures.
            editor.tried.emit(editor.committed, editor.shown)
        return pruned

    def drag(self, leaves: int) -> None:
        """Take one step of the size control: the picture follows, and nothing is sent."""
        self._tree.preview(self._pruned(leaves))

    def simplify(self, leaves: int) -> None:
        """Prune to at most so many leaves. Successive sizes are one step of undo."""
        pruned, original = self._pruned(leaves), self._editor.original
        assert original is not None
        if pruned.root == self._tree.routed.root:
            self._editor.shown = self._editor.committed
            self._tree.refresh()
            self.changed.emit()
        else:
            self._made = original if pruned.root == original.root else pruned
            root = None if self._made is original else pruned.root
            self._editor.commit("Simplify", root, self._made, continues=True)
        if (size := pruned.outline.leaf_count()) > leaves:
            self._tree.remarked.emit(f"The locked nodes need {counted(size, 'leaf', 'leaves')}.")
