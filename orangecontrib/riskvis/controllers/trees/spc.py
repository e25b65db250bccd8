"""The state and the edits that SPC Tree adds to a tree's."""

from collections.abc import Callable, Collection
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np

from ...core.tables import check_axes
from ...core.trees.joint import split_jointly
from ...core.trees.nodes import Path
from ...core.trees.rectangles import Rectangle, paint_rectangle
from ...core.trees.routing import WRONG
from ...core.trees.spc.layout import SPCArrangement
from ...core.trees.spc.panels import Pairing
from ...core.trees.spc.planning import PanelPlan
from ...core.wording import counted, percent
from ..options import with_latest
from .controller import TreeController


class SPCController:
    """The plots' attributes and orientations, and edits on two attributes.

    `pairing` tells which splits share a plot at present.
    """

    def __init__(self, tree: TreeController, pairing: Callable[[], Pairing]) -> None:
        self._tree, self._options, self._pairing = tree, tree.options, pairing
        self._plan, self._plan_key = PanelPlan(), ""
        #: The zone that `go_to_worst_zone` went to, while the user has chosen no other.
        self._worst: Path | None = None
        self._options.on_change(self._forget_worst, "stored_path")
        tree.tidying.connect(self._forget_plan)

    @property
    def plan(self) -> PanelPlan:
        """The orientations and the order of the incoming tree's plots."""
        if (key := self._tree.key) != self._plan_key:
            stored = self._options.stored_plans.get(key, ())
            self.store()
            self._plan, self._plan_key = PanelPlan(stored), key
        return self._plan

    def store(self) -> None:
        if self._plan_key:
            plans = with_latest(self._options.stored_plans, self._plan_key, self._plan.store())
            self._options.set(stored_plans=plans)

    def _forget_plan(self) -> None:
        self._plan = PanelPlan()

    @property
    def arrangement(self) -> SPCArrangement:
        return SPCArrangement.restore(self._tree.layout)

    def rearrange(self, **values: Any) -> None:
        """Change some fields of the `arrangement`."""
        self._tree.arrange(replace(self.arrangement, **values).store())

    def set_pair(self, path: Path, attributes: tuple[str, ...]) -> None:
        """Choose the attributes of the plot that begins at a path; none for automatic."""
        check_axes(self._tree.routed.cases.domain.attributes, attributes)
        pairs = {**self.arrangement.pairs, tuple(path): tuple(attributes)}
        self.rearrange(pairs={at: names for at, names in pairs.items() if names})

    def _keep_pair(self, path: Path) -> tuple[str, ...]:
        """Fix the attributes of a node's plot, since an edit within it must not give it others."""
        index, pairing = self._tree.routed.outline.index(path), self._pairing()
        panel = pairing.holding(index)
        self.set_pair(pairing.path(panel.key), panel.attributes)
        return panel.attributes

    def paint_rectangle(self, path: Path, rectangle: Rectangle, decision: str | None) -> None:
        self._keep_pair(path)
        edit = partial(paint_rectangle, rectangle=rectangle, decision=decision)
        self._tree.apply("Draw Rectangle", edit, path)

    def split_jointly(self, path: Path | None = None) -> None:
        first, *others = self._keep_pair(self._tree.current if path is None else path) or ("",)
        if not others:
            self._tree.remarked.emit("Choose a second attribute for this plot first.")
            return
        self._tree.attempt(
            "Joint Split", lambda tree, at, _: split_jointly(tree, at, (first, others[0])), path, 30
        )

    def split_by_best_pair(self, path: Path | None = None) -> None:
        tree = self._tree
        effort = 10 * len(tree.routed.cases.domain.attributes) ** 2
        path = tree.current if path is None else tuple(path)
        self._keep_pair(path)

        def show_pair(_changed: bool) -> None:
            pair = tuple(tree.routed.root.at(path).attributes[:2])
            self.set_pair(path, pair)
            tree.reveal_wanted.emit(path)
            tree.remarked.emit(f"The best pair is {' and '.join(pair)}.")

        tree.attempt(
            "Best Pair",
            lambda routed, at, watch: split_jointly(routed, at, None, watch),
            path,
            effort,
            show_pair,
        )

    def go_to(self, path: Path) -> None:
        """Make a node the current one, and bring it into view."""
        self._tree.choose_node(path)
        self._tree.reveal_wanted.emit(path)

    def go_to_worst_zone(self, sources: Collection[int]) -> None:
        """Go to the zone with most errors among some sources' cases; from there, to the next."""
        outline = (routed := self._tree.routed).outline
        outcomes = routed.outcomes[list(sources)].sum(axis=0)
        # What is left of a split's cases are those that stop there.
        np.subtract.at(outcomes, outline.parents[1:], outcomes[1:].copy())
        outcomes = outcomes.round(9)
        ranked = np.lexsort((outcomes.sum(axis=1), -outcomes[:, WRONG])).tolist()
        if not (ranked := [leaf for leaf in ranked if outcomes[leaf, WRONG]]):
            self._tree.remarked.emit("No zone has an error.")
            return
        last = None if self._worst is None else outline.index(self._worst)
        zone = ranked[rank := (ranked.index(last) + 1) % len(ranked) if last in ranked else 0]
        self.go_to(outline.paths[zone])
        self._worst, errors, cases = (
            outline.paths[zone],
            outcomes[zone, WRONG],
            outcomes[zone].sum(),
        )
        self._tree.remarked.emit(
            f"Number {rank + 1} of the {counted(len(ranked), 'zone')} with errors: "
            f"{counted(errors, 'error')} among {counted(cases, 'case')} "
            f"({percent(errors / cases, 0)}){' that stop here' * bool(outline.children[zone])}."
        )

    def _forget_worst(self) -> None:
        self._worst = None
