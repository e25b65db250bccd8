"""The table that compares versions of a tree by size and accuracy."""

from collections.abc import Sequence

from ..confusion import ConfusionMatrix
from ..editing.cases import TrainTestCases
from ..editing.history import Version
from ..wording import amount, percent
from .inputs import version_misfit
from .nodes import Node
from .routing import RoutedTree

#: A tree, the cells for its size or for why it does not fit, and a matrix for each source.
_Measured = tuple[Node, list[str], list[ConfusionMatrix]]


class VersionComparison:
    """Makes the rows of text that compare trees on the same cases.

    It caches each tree's confusion matrices, so an edit costs only the tree that it makes.
    """

    def __init__(self, cases: TrainTestCases) -> None:
        self._cases = cases
        self._sources = cases.judged
        self._known: dict[int, _Measured] = {}

    def _measure(self, tree: Version[Node] | RoutedTree) -> _Measured:
        root = tree.root
        if id(root) in self._known:
            return self._known[id(root)]
        if isinstance(tree, Version) and (why := version_misfit(tree, self._cases)):
            return root, [f"Kept, but {why}."], []
        routed = tree if isinstance(tree, RoutedTree) else RoutedTree(root, self._cases)
        sizes = [f"{routed.outline.leaf_count():,}", str(routed.outline.depth)]
        return root, sizes, [routed.confusion(source) for source in self._sources]

    def rows(
        self, trees: Sequence[tuple[str, Version[Node] | RoutedTree]], target: int
    ) -> list[list[str]]:
        """Return a header, and a row for each named tree.

        `target` is the number of the class of interest. A tree that does not fit the data has only
        the reason.
        """
        measured = [self._measure(tree) for _, tree in trees]
        self._known = {id(each[0]): each for each in measured}
        tested = len(self._sources) > 1
        both = ", training / test" if tested else ""
        accuracies = ["Training accuracy", "Test accuracy"][: len(self._sources)]
        missed = f"Missed {self._cases.classes[target][:20]}"
        rows = [["Version", "Leaves", "Levels", *accuracies, f"{missed}{both}", "Refused"]]
        for (name, _), (_, sizes, matrices) in zip(trees, measured, strict=True):
            rows.append([name, *sizes, *(percent(each.accuracy) for each in matrices)])
            if matrices:
                rows[-1].append(" / ".join(amount(each.missed(target)) for each in matrices))
                rows[-1].append(" / ".join(amount(each.refused) for each in matrices))
        return rows
