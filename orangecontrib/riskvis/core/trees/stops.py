"""Warnings about the rows that stop at a split, because it has no branch for their value."""

import numpy as np

from ..wording import counted, listed
from .nodes import Groups
from .routing import RoutedTree


def missing_notes(routed: RoutedTree, of: str = "") -> list[str]:
    """Warn of rows that stop for a missing value, where a tree's file left that open.

    `of` names the rows, such as " of the data".
    """
    stopped: dict[str, int] = {}
    for index, node in enumerate(routed.outline.nodes):
        if node.split is not None and len(rows := routed.node_rows.ending(index)):
            name = node.split.attribute
            if count := int(np.isnan(routed.cases.column(name)[rows]).sum()):
                stopped[name] = stopped.get(name, 0) + count
    if not stopped:
        return []
    return [
        f"The file gives missing values no single branch, which concerns "
        f"{counted(sum(stopped.values()), 'row')}{of} with no value of {listed(list(stopped))}. "
        "Such a row stops at the split and takes its majority, so the original tree may decide "
        "otherwise."
    ]


def category_notes(routed: RoutedTree) -> list[str]:
    """Warn of the categories that have a branch nowhere in the tree."""
    placed: dict[str, set[str]] = {}
    stopped: dict[str, list[np.ndarray]] = {}
    for index, node in enumerate(routed.outline.nodes):
        if isinstance(split := node.split, Groups):
            placed.setdefault(split.attribute, set()).update(*split.branches)
            stopped.setdefault(split.attribute, []).append(routed.node_rows.ending(index))
    notes = []
    for name, known in placed.items():
        categories = routed.cases.domain[name].values
        values = routed.cases.column(name)[np.concatenate(stopped[name])]
        unplaced = [place for place, each in enumerate(categories) if each not in known]
        if len(values := values[np.isin(values, unplaced)].astype(np.intp)):
            found = listed([categories[place] for place in np.unique(values)])
            notes.append(
                f"In {counted(len(values), 'row')}, “{name}” has a category that the tree has no "
                f"branch for: {found}."
            )
    return notes
