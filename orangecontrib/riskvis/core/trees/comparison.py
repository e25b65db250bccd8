"""The table that compares versions of a tree by size and accuracy."""

from collections.abc import Sequence

from ..confusion import ConfusionMatrix
from ..editing.cases import TrainTestCases
from ..editing.figures import rates
from ..editing.history import Version
from ..wording import amount, percent
from .inputs import version_misfit
from .nodes import Node
from .routing import RoutedTree

#: A tree, the cells for its size or for why it does not fit, and for each source the matrices of
#: the weights and of their squares.
_Measured = tuple[Node, list[str], list[tuple[ConfusionMatrix, ConfusionMatrix]]]


class VersionComparison:
    """Makes the rows of text that compare trees on the same cases.

    It caches each tree's confusion matrices, so an edit costs only the tree that it makes.
    """

    def __init__(self, cases: TrainTestCases) -> None:
        self._cases = cases
        self._known: dict[int, _Measured] = {}

    def _measure(self, tree: Version[Node] | RoutedTree) -> _Measured:
        root, cases = tree.root, self._cases
        if id(root) in self._known:
            return self._known[id(root)]
        if isinstance(tree, Version) and (why := version_misfit(tree, cases)):
            return root, [f"Kept, but {why}."], []
        routed = tree if isinstance(tree, RoutedTree) else RoutedTree(root, cases)
        sizes = [f"{routed.outline.leaf_count():,}", str(routed.outline.depth)]
        sums = [(routed.confusion(s), cases.confusion(routed.decided, s, 2)) for s in cases.judged]
        return root, sizes, sums

    def rows(
        self, trees: Sequence[tuple[str, Version[Node] | RoutedTree]], target: int, tested: bool
    ) -> list[list[str]]:
        """Return a header, and a row for each named tree, with the test figures if `tested`.

        `target` is the number of the class of interest. A tree that does not fit the data has only
        the reason. The rates of the last source have their 95% intervals.
        """
        measured = [self._measure(tree) for _, tree in trees]
        self._known = {id(each[0]): each for each in measured}
        both, last = (", training / test", "Test") if tested else ("", "Training")
        accuracies = ["Training accuracy", "Test accuracy"][: 1 + tested]
        errors = f"Missed {self._cases.classes[target][:20]}{both}", f"False alarms{both}"
        rows = [
            ["Version", "Leaves", "Levels", *accuracies, *errors, f"{last} miss rate", "Refused"]
        ]
        for (name, _), (_, sizes, sums) in zip(trees, measured, strict=True):
            rows.append([name, *sizes])
            if sums:
                matrices = [counts for counts, _ in sums[: 1 + tested]]
                figures = rates(*sums[tested], target)
                rows[-1] += [percent(matrices[0].accuracy)] * tested
                rows[-1] += [
                    figures["Accuracy"].as_percent(),
                    " / ".join(amount(each.missed(target)) for each in matrices),
                    " / ".join(amount(each.against_rest(target)[1, 0]) for each in matrices),
                    figures["Miss rate"].as_percent(),
                    " / ".join(amount(each.refused) for each in matrices),
                ]
        return rows
