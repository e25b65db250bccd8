"""What an edit did to a tree, in words for the log."""

from collections.abc import Iterator

from Orange.data import Domain

from ..editing.cases import TRAINING
from ..editing.conditions import Cut
from ..editing.log import LogEntry, edit_sentence, effect_sentence
from ..editing.wording import FULL, rule_phrases
from ..wording import counted
from .nodes import Node, Path, Split
from .regions import region_at
from .routing import RoutedTree
from .wording import branch_phrase, limit_phrases

#: These change the tree all over, so only its size is told.
_WHOLESALE = "Simplify", "Merge Splits", "Restore Version"


def split_phrase(split: Split, domain: Domain, digits: int = FULL) -> str:
    """Word a split, as "age ≤ 40" or "colour: red / green or blue"."""
    if isinstance(split, Cut):
        return f"{split.attribute} {branch_phrase(split, 0, domain, digits)}"
    branches = (branch_phrase(split, branch, domain) for branch in range(len(split.branches)))
    return f"{split.attribute}: {' / '.join(branches)}"


def threshold_phrases(routed: RoutedTree) -> list[str]:
    """Word all numeric splits, from the root down."""
    cuts = (node.split for node in routed.outline.nodes if isinstance(node.split, Cut))
    return [split_phrase(cut, routed.cases.domain) for cut in cuts]


def log_entry(action: str, before: RoutedTree, after: RoutedTree, target: int) -> LogEntry:
    """Describe an edit, and its effect on the class numbered `target`."""
    old, new = before.outline.leaf_count(), after.outline.leaf_count()
    changes = [] if action in _WHOLESALE else list(changes_of(before.root, after))
    if old != new:
        changes.append(f"from {old:,} to {counted(new, 'leaf', 'leaves')}")
    elif action in _WHOLESALE:
        changes.append(counted(new, "leaf", "leaves"))
    matrices = before.confusion(TRAINING), after.confusion(TRAINING)
    effect = effect_sentence(after.cases, before.decided, after.decided, target, matrices)
    return LogEntry(edit_sentence(action, changes), effect)


def changes_of(before: Node, after: RoutedTree, path: Path = ()) -> Iterator[str]:
    """Describe each node that differs, from the top. `before` is the old node at `path`."""
    domain, node = after.cases.domain, after.root.at(path)
    if node is before or node is before.uncounted():
        return

    def place() -> str:
        conditions = rule_phrases(region_at(after.root, path), domain)
        return f"where {' and '.join(conditions)}" if conditions else "for all cases"

    old, new = before.split, node.split
    decides = "refuse" if node.decision is None else f"decide {node.decision}"
    if new is None:
        if old is not None or node.decision != before.decision:
            yield f"{place()}, {decides}"
        elif node.limits != before.limits:
            yield f"{place()}, accept {' and '.join(limit_phrases(node, domain)) or 'any value'}"
        elif node.locked != before.locked:
            yield f"the leaf {place()}"
        return
    if old is None:
        yield f"{place()}, split by {split_phrase(new, domain)}"
        return
    if old != new:
        was, now = split_phrase(old, domain), split_phrase(new, domain)
        if was == now and old.missing != new.missing:
            way = (
                "stop"
                if new.missing is None
                else f"go with {branch_phrase(new, new.missing, domain)}"
            )
            yield f"at {now}, missing values {way}"
        else:
            yield f"{was} becomes {now}"
    elif node.decision != before.decision:
        yield f"for cases that stop at {split_phrase(new, domain)}, {decides}"
    elif node.locked != before.locked:
        yield split_phrase(new, domain)
    if old.attribute == new.attribute and len(before.children) == len(node.children):
        for branch, child in enumerate(before.children):
            yield from changes_of(child, after, (*path, branch))
