"""Turning predicates into splits that send each case where the file's program sends it.

A node with one test for each child becomes one split. Any other becomes several, one for each
column or threshold, and a child that can be reached in several ways is then copied.
"""

from collections import Counter
from dataclasses import replace

import numpy as np

from ....editing.conditions import ALL_KNOWN, Cut, Region
from ...document import TreeFileError, too_deep
from ...nodes import MOST_LEVELS, MOST_NODES, Groups, Split
from ...regions import narrowed
from ...routing import STOP, branches_of
from ..parsed import ParsedNode, ParsedTree, too_large
from .columns import DataColumns
from .deviations import Deviations, invalid_notes
from .logic import Below, Truth, first_field
from .outcomes import Candidate, Outcome, Question, outcome_of
from .rounding import unrounded
from .tree import Ending, PredicateNode, PredicateTree

#: How many tests may be worked out, which bounds the time that any file takes.
_MOST_TESTS = 10_000_000
#: More intervals than this are halved, since one level for each would be too deep.
_LONGEST_CHAIN = 16


def converted(tree: PredicateTree, columns: DataColumns) -> ParsedTree:
    """Return the tree as splits on the data's columns, with notes on where it may differ."""
    for node in tree.root.walk():
        node.predicate = columns.matched(node.predicate, node.leaf.place)
    columns.check_categories()
    # Most files give no prediction for a missing value. A model that can refuse has a further
    # class in every view, so it is made only for data that needs it.
    converter = _Converter(tree, columns, refuses=False)
    if converter.deviations.unpredicted:
        converter = _Converter(tree, columns, refuses=True)
    notes = converter.deviations.notes(tree) + invalid_notes(tree, columns)
    return ParsedTree(
        tree.format,
        converter.root,
        tree.target,
        places_missing=converter.places_missing,
        notes=notes + columns.category_notes(),
        is_matched=True,
    )


class _Converter:
    """Builds `root`, and sends the data's rows along to count the `deviations`.

    Unless it `refuses`, a case that has no branch and no prediction takes the split's majority.
    """

    def __init__(self, tree: PredicateTree, columns: DataColumns, refuses: bool) -> None:
        root, self._has_shares = tree.root, tree.has_shares
        self._columns, self._size, self._tests = columns, 0, 0
        #: The endings for which a case stops at the split, although its program does otherwise.
        self._inexact = {Ending.NOT_FOLLOWED, *([] if refuses else [Ending.NO_PREDICTION])}
        #: The leaves that were made from each node, by the id of its `leaf`.
        self._copies: dict[int, list[ParsedNode]] = {}
        self.deviations, self.places_missing = Deviations(), True
        # The root has a predicate too.
        top = PredicateNode(root.leaf, Truth.TRUE, [root], None, Ending.NO_PREDICTION)
        start = outcome_of(top, Candidate(0, root.predicate))
        self.root = self._subtree(top, start, {}, np.arange(len(columns.data)), 0)
        for copies in self._copies.values():
            for leaf in copies if len(copies) > 1 else ():
                total = sum(leaf.weights) or 1
                leaf.size, leaf.weights = None, tuple(each / total for each in leaf.weights)

    def _subtree(
        self, node: PredicateNode, outcome: Outcome, region: Region, rows: np.ndarray, depth: int
    ) -> ParsedNode:
        """Convert what follows an outcome at `node`, for the cases in `region`."""
        if depth > MOST_LEVELS:
            raise too_deep(node.leaf.place)
        self._size += 1
        if self._size > MOST_NODES:
            raise too_large()
        is_first = False
        while isinstance(outcome, Candidate):
            self._spend(1, node)
            if outcome.predicate is Truth.TRUE:
                node, is_first = node.children[outcome.child], True
                if not node.children:
                    return self._leaf(node, rows)
                node, doubtful = unrounded(node, self._columns, rows)
                self.deviations.near_thresholds.update(doubtful.tolist())
                outcome = outcome_of(node, Candidate(0, node.children[0].predicate))
                continue
            asked = Question.at(node, outcome, region, self._columns)
            self._spend((len(asked.values) + 1) * len(asked.tests), node)
            known = [outcome_of(node, outcome, asked.field, value) for value in asked.values]
            missing = outcome_of(node, outcome, asked.field) if asked.can_be_missing else None
            if len(different := {*known, missing} - {None}) > 1:
                split, outcomes = self._split(asked, outcome, known, missing)
                parsed = self._branched(node, split, outcomes, missing, region, rows, depth)
                is_last = split.missing is None and missing is Ending.LAST_PREDICTION
                # In a compact tree, a node describes only the cases that take no child.
                is_whole = is_first and node.leaf.label and id(node.leaf) not in self._copies
                if is_last or is_whole:
                    label = None if parsed.refuses else node.leaf.label
                    return replace(parsed, label=label, counts=self._counts(node, rows))
                return replace(parsed, counts=_summed(parsed.children))
            outcome = next(iter(different), None) or node.if_none_is_true
        self.deviations.add(outcome, first_field(node.children[0].predicate), False, len(rows))
        if outcome is Ending.NO_PREDICTION:
            return ParsedNode(node.leaf.place, refuses=True)
        return self._leaf(node, rows)

    def _leaf(self, node: PredicateNode, rows: np.ndarray) -> ParsedNode:
        size = None if node.children or self._has_shares else node.leaf.size
        leaf = replace(node.leaf, counts=self._counts(node, rows), size=size)
        self._copies.setdefault(id(node.leaf), []).append(leaf)
        return leaf

    def _counts(self, node: PredicateNode, rows: np.ndarray) -> dict[str, float]:
        """Return a node's counts. Shares get their size from the data."""
        counts, total = node.leaf.counts, sum(node.leaf.counts.values())
        factor = (len(rows) or 1) / total if self._has_shares and total else 1
        return {name: float(f"{count * factor:.13g}") for name, count in counts.items()}

    def _spend(self, tests: int, node: PredicateNode) -> None:
        self._tests += tests
        if self._tests > _MOST_TESTS:
            raise TreeFileError(f"{node.leaf.place}: the tree has too many conditions to be read.")

    def _split(
        self, asked: Question, start: Candidate, known: list[Outcome], missing: Outcome | None
    ) -> tuple[Split, list[Outcome]]:
        """Make one split for a question, and return with it what each branch goes on with."""
        is_numeric = not self._columns.data.domain[asked.field].is_discrete
        if len(set(known)) == 1 or (isinstance(missing, Candidate) and missing not in known):
            assert missing is not None
            if is_numeric:
                return Cut(asked.field, ALL_KNOWN, missing=1), [start, missing]
            return Groups(asked.field, (tuple(map(str, asked.values)), ()), 1), [start, missing]
        placed = None if missing in self._inexact else missing
        if is_numeric:
            last = _first_cut(asked, known)
            sides = known[: last + 1], known[last + 1 :]
            branch = next((index for index, side in enumerate(sides) if placed in side), None)
            outcomes = [side[0] if len(set(side)) == 1 else start for side in sides]
            return replace(asked.cuts[last], missing=branch), outcomes
        groups: dict[Outcome, list[str]] = {}
        for category, outcome in zip(asked.values, known, strict=True):
            groups.setdefault(outcome, []).append(str(category))
        exact = [outcome for outcome in groups if outcome not in self._inexact]
        outcomes = sorted(exact if len(exact) > 1 else groups, key=_file_order)
        branch = outcomes.index(placed) if placed in outcomes else None
        return Groups(asked.field, tuple(tuple(groups[o]) for o in outcomes), branch), outcomes

    def _branched(
        self,
        node: PredicateNode,
        split: Split,
        outcomes: list[Outcome],
        missing: Outcome | None,
        region: Region,
        rows: np.ndarray,
        depth: int,
    ) -> ParsedNode:
        values = self._columns.values(split.attribute)[rows]
        taken = branches_of(split, values, self._columns.data.domain)
        stopped = np.isnan(values[taken == STOP])
        self.deviations.add(missing, split.attribute, True, int(stopped.sum()))
        self.deviations.add(node.if_none_is_true, split.attribute, False, int((~stopped).sum()))
        ending = missing if split.missing is None else None
        self.places_missing &= ending not in self._inexact
        children = [
            self._subtree(node, each, narrowed(region, split, b), rows[taken == b], depth + 1)
            for b, each in enumerate(outcomes)
        ]
        refuses = ending is Ending.NO_PREDICTION and ending not in self._inexact
        return ParsedNode(node.leaf.place, split, children, refuses=refuses)


def _file_order(outcome: Outcome) -> float:
    return outcome.child if isinstance(outcome, Candidate) else np.inf


def _first_cut(asked: Question, known: list[Outcome]) -> int:
    """Return the number of the cut to make first: of those that matter, the file's first."""
    needed = [index for index in range(len(asked.cuts)) if known[index] != known[index + 1]]
    if len(needed) > _LONGEST_CHAIN:
        return needed[len(needed) // 2]
    by_bound = {asked.cuts[index].threshold: index for index in needed}
    bounds = (test.bound for test in asked.tests if isinstance(test, Below))
    return next((by_bound[bound] for bound in bounds if bound in by_bound), needed[0])


def _summed(children: list[ParsedNode]) -> dict[str, float]:
    counts: Counter[str] = Counter()
    for child in children:
        counts.update(child.counts)
    return dict(counts)
