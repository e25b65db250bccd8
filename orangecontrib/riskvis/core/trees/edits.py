"""The edits of a tree.

Each takes a routed tree and a node's path, and returns a new root, or the same one if nothing
changes. `Unsuitable` tells the user why an edit is impossible; other ValueErrors are for scripts.
"""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from ..checks import Unsuitable
from ..editing.cases import majority
from ..editing.conditions import Cut
from ..progress import Progress, unwatched
from ..tables import LARGEST
from .margins import leaf_ranges
from .nodes import MOST_LEVELS, Groups, Node, Path, Split
from .regions import reachable, region_at
from .routing import RoutedTree
from .splitting import best_split, grow_subtree, partition

#: An attribute with more categories is first split in two groups.
_OWN_BRANCHES = 5


def _put(routed: RoutedTree, path: Path, node: Node) -> Node:
    """Replace a node, and drop the counts that no longer hold. A lock stays."""
    new = node.uncounted()
    return routed.root.changed(path, lambda old: replace(new, locked=True) if old.locked else new)


def check_unlocked(*nodes: Node) -> None:
    """Raise `Unsuitable` if a search would change a locked node."""
    if any(node.locked for node in nodes):
        which = "This node" if nodes[0].locked else "A node below this one"
        raise Unsuitable(f"{which} is locked. Unlock it first, or edit it by hand.")


def set_locked(routed: RoutedTree, path: Path, locked: bool) -> Node:
    """Lock a node against the automatic edits, or unlock it."""
    if locked == routed.root.at(path).locked:
        return routed.root
    return routed.root.changed(path, lambda node: replace(node, locked=locked))


def put_below(routed: RoutedTree, path: Path, subtree: Node) -> Node:
    """Put a new subtree in a node's place. If that was a tightened leaf, its limits still hold."""
    limits = routed.root.at(path).limits

    def limited(node: Node) -> Node:
        children = tuple(map(limited, node.children))
        return replace(node, children=children, limits={} if children else limits)

    return _put(routed, path, limited(subtree) if limits else subtree)


def _training_rows(routed: RoutedTree, path: Path) -> np.ndarray:
    """Return the labelled training cases at a node. A wrong path raises ValueError."""
    routed.root.at(path)
    return routed.training_rows(routed.outline.index(path))


def levels_left(path: Path, needed: int = 1) -> int:
    """Return how many levels may follow a node, or raise `Unsuitable` if too few."""
    if len(path) + needed > MOST_LEVELS:
        raise Unsuitable(f"A tree can have at most {MOST_LEVELS} levels.")
    return MOST_LEVELS - len(path)


def move_threshold(
    routed: RoutedTree, path: Path, threshold: float, strict: bool | None = None
) -> Node:
    """Set the threshold of a numeric split, and perhaps whether its test is < rather than ≤."""
    node = routed.root.at(path)
    if not isinstance(node.split, Cut):
        raise ValueError(f"the node at {path} has no threshold")
    if not abs(threshold) < LARGEST:
        raise ValueError(f"a threshold must be a finite number, not {threshold}")
    strict = node.split.strict if strict is None else strict
    cut = replace(node.split, threshold=float(threshold), strict=strict)
    return routed.root if cut == node.split else _put(routed, path, replace(node, split=cut))


def set_operator(routed: RoutedTree, path: Path, operator: str) -> Node:
    """Choose "<" or "<=" for a numeric split, which says where a value at the threshold goes."""
    cut = routed.root.at(path).split
    if operator not in ("<", "<=", "≤"):
        raise ValueError(f"the operator must be < or <=, not {operator}")
    if not isinstance(cut, Cut) or cut.asks_if_known:
        raise ValueError(f"the node at {path} has no threshold")
    return move_threshold(routed, path, cut.threshold, operator == "<")


def move_category(routed: RoutedTree, path: Path, category: str, branch: int) -> Node:
    """Move a category to another branch of a categorical split.

    A branch after the last is a new one. A branch that is left with no category is removed.
    """
    node = routed.root.at(path)
    split = node.split
    if not isinstance(split, Groups):
        raise ValueError(f"the node at {path} has no categories")
    source = next((b for b, group in enumerate(split.branches) if category in group), None)
    region = region_at(routed.root, path)
    on_source = () if source is None else split.branches[source]
    alone = source is not None and reachable(region, split.attribute, on_source) == (category,)
    if source == branch or (alone and branch == len(split.branches)):
        return routed.root
    order = {name: place for place, name in enumerate(routed.cases.domain[split.attribute].values)}
    groups = [tuple(name for name in group if name != category) for group in split.branches]
    children = list(node.children)
    if branch == len(groups):
        rows = _training_rows(routed, path)
        own = rows[routed.cases.column(split.attribute)[rows] == order.get(category, -1)]
        groups.append(())
        children.append(Node(majority(routed.cases, own, node.decision)))
    groups[branch] = tuple(sorted((*groups[branch], category), key=lambda n: order.get(n, -1)))
    kept = [b for b in range(len(groups)) if not (alone and b == source)]
    if len(kept) == 1:
        return _put(routed, path, children[branch])
    missing = branch if alone and split.missing == source else split.missing
    missing = None if missing is None else kept.index(missing)
    split = Groups(split.attribute, tuple(groups[b] for b in kept), missing)
    subtrees = tuple(children[b].uncounted() for b in kept)
    return _put(routed, path, Node(node.decision, split, subtrees))


def send_missing(routed: RoutedTree, path: Path, branch: int | None) -> Node:
    """Choose the branch for missing values. With None they stop at the split."""
    node = routed.root.at(path)
    assert node.split is not None
    if branch == node.split.missing:
        return routed.root
    return _put(routed, path, replace(node, split=replace(node.split, missing=branch)))


def split_with(routed: RoutedTree, path: Path, split: Split) -> Node:
    """Put a split with new leaves in a node's place. Each leaf takes its cases' majority."""
    levels_left(path)
    rows, decision = _training_rows(routed, path), routed.root.at(path).decision
    parts = partition(routed.cases, rows, split)
    leaves = (Node(majority(routed.cases, own, decision)) for own in parts)
    return put_below(routed, path, Node(decision, split, tuple(leaves)))


def _first_split(routed: RoutedTree, path: Path, attribute: str) -> Split:
    """Propose a split on an attribute: the best, or a branch for each of few categories."""
    cases, variable = routed.cases, routed.cases.domain[attribute]
    best = best_split(cases, _training_rows(routed, path), attribute)
    if not variable.is_discrete:
        span = cases.span(attribute)
        return best.split if best else Cut(attribute, (span.low + span.high) / 2)
    possible = reachable(region_at(routed.root, path), attribute, variable.values)
    if len(possible) < 2:
        raise Unsuitable(f"Only one category of “{attribute}” can reach this node.")
    if len(possible) <= _OWN_BRANCHES:
        return Groups(attribute, tuple((name,) for name in possible))
    return best.split if best else Groups(attribute, (possible[:1], possible[1:]))


def split_by(routed: RoutedTree, path: Path, attribute: str) -> Node:
    """Split a leaf, or change a split's attribute.

    If the number of branches stays, so do the subtrees and any leaf that refuses. Two of them
    change sides if that errs less.
    """
    old = routed.root.at(path)
    if old.split is not None and old.split.attribute == attribute:
        return routed.root
    with_leaves = split_with(routed, path, _first_split(routed, path, attribute))
    new = with_leaves.at(path)
    if len(new.children) != len(old.children):
        return with_leaves

    def keeping(subtrees: tuple[Node, ...]) -> Node:
        pairs = zip(subtrees, new.children, strict=True)
        children = tuple(k.uncounted() if k.children or k.refuses else leaf for k, leaf in pairs)
        return _put(routed, path, replace(new, children=children))

    def errors(root: Node) -> float:
        rows = _training_rows(routed, path)
        return float(routed.cases.weights[rows] @ RoutedTree(root, routed.cases).wrong[rows])

    orders = [old.children, old.children[::-1]] if len(old.children) == 2 else [old.children]
    return min(map(keeping, orders), key=errors)


def grow(
    routed: RoutedTree,
    path: Path,
    levels: int,
    progress: Progress = unwatched,
    attributes: Sequence[str] = (),
) -> Node:
    """Grow a leaf greedily by information gain, by up to `levels` levels.

    It uses the named `attributes`, or without any, all.
    """
    check_unlocked(*routed.root.at(path).walk())
    leaf, levels = routed.root.at(path), min(levels, levels_left(path))
    rows = _training_rows(routed, path)
    subtree = grow_subtree(routed.cases, rows, leaf, levels, progress, attributes)
    if subtree is leaf:
        raise Unsuitable("No split of this leaf separates the classes with enough cases each way.")
    return put_below(routed, path, subtree)


def prune(routed: RoutedTree, path: Path) -> Node:
    """Replace a subtree with a leaf that decides for its training cases' majority."""
    decision = majority(routed.cases, _training_rows(routed, path), routed.root.at(path).decision)
    return _put(routed, path, Node(decision))


def mergeable(routed: RoutedTree) -> list[int]:
    """Return the splits that change no decision, and have no locked node among theirs."""
    outline = routed.outline
    locks = np.cumsum([0, *(node.locked for node in outline.nodes)])
    return sorted(index for index in routed.idle if locks[outline.after[index]] == locks[index])


def merge_splits(routed: RoutedTree) -> Node:
    """Replace each of the `mergeable` splits by a leaf with its one decision."""

    def merged(node: Node) -> Node:
        leaves = [each for each in node.walk() if not each.children]
        return Node(leaves[0].decision, counts=node.counts, chosen=any(n.chosen for n in leaves))

    root, outline, after = routed.root, routed.outline, 0
    for index in mergeable(routed):
        if index >= after:
            root, after = root.changed(outline.paths[index], merged), outline.after[index]
    return root


def set_decision(routed: RoutedTree, path: Path, decision: str | None) -> Node:
    """Set the class of a leaf, or of the cases that stop at a split. None refuses."""
    if decision is not None and decision not in routed.cases.classes:
        raise ValueError(f"there is no class “{decision}”")
    if decision == routed.root.at(path).decision:
        return routed.root
    return routed.root.changed(
        path, lambda node: replace(node, decision=decision, chosen=True, pruned=None)
    )


def tighten(routed: RoutedTree, path: Path) -> Node:
    """Make a leaf refuse values beyond those of its training cases, on the attributes above it."""
    limits = {each.attribute: each.seen for each in leaf_ranges(routed, routed.outline.index(path))}
    if not limits:
        raise Unsuitable("This leaf has no training case, or no numeric split above it.")
    return routed.root.changed(path, lambda leaf: replace(leaf, limits=limits, pruned=None))


def loosen(routed: RoutedTree, path: Path) -> Node:
    """Remove the limits that `tighten` gave to a leaf."""
    return routed.root.changed(path, lambda leaf: replace(leaf, limits={}))
