"""Several trees' sizes and results, as rows of text."""

from collections.abc import Sequence

from ..confusion import ConfusionMatrix
from ..editing.cases import TrainTestCases
from ..editing.history import Version
from ..wording import amount, percent
from .inputs import version_misfit
from .nodes import Node
from .routing import RoutedTree


class VersionComparison:
    """Remembers each tree's tallies, so that an edit costs only the tree that it makes."""

    def __init__(self, cases: TrainTestCases) -> None:
        self._cases = cases
        self._sources = cases.judged
        self._known: dict[int, tuple[Node, list[str], list[ConfusionMatrix]]] = {}

    def _measure(
        self, tree: Version[Node] | RoutedTree
    ) -> tuple[Node, list[str], list[ConfusionMatrix]]:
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
        """A header, and a row for each tree. One that does not fit the data has only the reason."""
        measured = [self._measure(tree) for _, tree in trees]
        self._known = {id(each[0]): each for each in measured}
        tested = len(self._sources) > 1
        both = ", training / test" if tested else ""
        accuracies = ["Training accuracy", "Test accuracy"][: len(self._sources)]
        missed = f"Missed {self._cases.classes[target][:20]}"
        rows = [["Version", "Leaves", "Levels", *accuracies, f"{missed}{both}", "Refused"]]
        for (name, _), (_, sizes, tallies) in zip(trees, measured, strict=True):
            rows.append([name, *sizes, *(percent(each.accuracy) for each in tallies)])
            if tallies:
                rows[-1].append(" / ".join(amount(each.missed(target)) for each in tallies))
                rows[-1].append(" / ".join(amount(each.refused) for each in tallies))
        return rows
