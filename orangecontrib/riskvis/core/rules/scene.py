"""What the rule views show: which cases stand out, and in which panel."""

from dataclasses import dataclass, field
from functools import cached_property, reduce

import numpy as np
from Orange.data import DiscreteVariable

from ..editing.cases import TRACED, TRAINING, TrainTestCases
from ..editing.conditions import Region
from ..selection import NOTHING
from ..trees.routing import RoutedTree
from .axes import MISSING, AxisSetup, CategoryAxis, ParallelAxes
from .coverage import Coverage
from .outputs import rule_name
from .rules import Rule, passes

MOST_PANELS = 8
_READ_AXES = 30


@dataclass(frozen=True, eq=False)
class RulePanel:
    """One of the stacked plots: its title, its rules, and its cases."""

    title: str
    #: The listed rules whose areas it shows.
    rules: tuple[int, ...]
    #: Masks of the cases, by the name of the style that their lines are drawn in. None is empty.
    masks: dict[str, np.ndarray]
    #: The one colour that it is limited to, if any.
    kind: int | None = None

    def count(self, style: str) -> int:
        return int(np.count_nonzero(self.masks.get(style, False)))

    def among(self, *styles: str) -> np.ndarray | None:
        """A mask of the cases that have one of some styles, if any case does."""
        masks = [self.masks[style] for style in styles if style in self.masks]
        return reduce(np.logical_or, masks) if masks else None

    @cached_property
    def leading(self) -> np.ndarray | None:
        """A mask of the cases that it is about: the covered, or else all that have a colour."""
        covered = self.among("covered", "wrong")
        return self.among("plain", "faded") if covered is None else covered


@dataclass(frozen=True, eq=False)
class RuleScene:
    """All that the rule views draw: cases, rules, axes, and what the user has singled out.

    It is immutable, so what follows from it is computed once. Masks are shaped (cases,).
    """

    cases: TrainTestCases
    axes: ParallelAxes
    setup: AxisSetup
    #: The axes that are shown, from the left.
    names: tuple[str, ...]
    coverage: Coverage | None = None
    chosen: tuple[int, ...] = ()
    #: A class whose uncovered cases are shown in place of chosen rules.
    uncovered: str | None = None
    #: Whether the chosen rule is a step of the covering algorithm.
    stepping: bool = False
    brushes: Region = field(default_factory=dict)
    picked: np.ndarray = field(default_factory=lambda: NOTHING)
    subset: np.ndarray = field(default_factory=lambda: NOTHING)
    sources: tuple[int, ...] = (TRAINING,)
    #: The attribute that gives the colours, if not the class.
    colour: str | None = None
    #: A panel for each chosen rule if there are several, and else for each colour.
    split: bool = False
    #: The tree whose thresholds are marked.
    tree: RoutedTree | None = None
    #: Whether a rule's errors are drawn bold and on top, and so beyond their share of the ink.
    bold_errors: bool = False
    #: Whether it is a step of a drag, which the next will soon replace.
    dragged: bool = False

    @property
    def colour_variable(self) -> DiscreteVariable:
        return self.cases.class_var if self.colour is None else self.cases.domain[self.colour]

    @cached_property
    def kinds(self) -> np.ndarray:
        """The number of each case's colour, shape (cases,); an unknown one is after the last."""
        if self.colour is None:
            return self.cases.actual
        axis = self.axes.get(self.colour, self.setup)
        assert isinstance(axis, CategoryAxis)
        return axis.numbers

    @property
    def kind_count(self) -> int:
        return len(self.colour_variable.values) + 1

    @property
    def rules(self) -> tuple[Rule, ...]:
        """The listed rules, with the default last."""
        return self.coverage.rules.listed if self.coverage else ()

    @property
    def edited(self) -> int | None:
        """The rule that has handles: the only chosen one, unless that is the default."""
        single = len(self.chosen) == 1 and self.chosen[0] < len(self.rules) - 1
        return self.chosen[0] if single else None

    @property
    def edited_conditions(self) -> Region:
        return {} if self.edited is None else self.rules[self.edited].conditions

    @cached_property
    def has_missing(self) -> bool:
        """Whether some axis needs room for missing values. Very many axes are not read for it."""
        cases = self.cases
        if len(self.names) > _READ_AXES and cases.has_gaps:
            return True
        names, domain = list(self.names), cases.training.domain
        if len(names) > _READ_AXES:
            metas = {each.name for each in domain.metas + domain.class_vars}
            names = [name for name in names if name in metas or name not in domain]
        return any(cases.span(name).has_missing for name in names)

    @property
    def floor(self) -> float:
        """The place at the bottom of a panel."""
        return MISSING[0] if self.has_missing else 0.0

    def _mask(self, rows: np.ndarray) -> np.ndarray:
        mask = np.zeros(len(self.cases), dtype=bool)
        mask[rows] = True
        return mask

    @cached_property
    def shown(self) -> np.ndarray:
        """A mask of the cases that are drawn."""
        mask, starts = np.zeros(len(self.cases), dtype=bool), self.cases.starts
        for source in (*self.sources, TRACED):
            mask[starts[source] : starts[source + 1]] = True
        return mask

    @cached_property
    def brushed(self) -> np.ndarray:
        """A mask of the shown cases within all brushes."""
        cases, mask = self.cases, self.shown
        for name, condition in self.brushes.items():
            mask = mask & passes(condition, cases.column(name), cases.domain[name])
        return mask

    def _covered(self, chosen: tuple[int, ...]) -> np.ndarray:
        """A mask of the cases that some rules match."""
        assert self.coverage is not None
        return self._mask(np.concatenate([NOTHING, *map(self.coverage.cases_of, chosen)]))

    @cached_property
    def _matched(self) -> np.ndarray:
        return self._covered(self.chosen)

    def _wrong(self, chosen: tuple[int, ...], covered: np.ndarray) -> np.ndarray:
        """A mask of the labelled cases among `covered` that none of their rules gets right."""
        assert self.coverage is not None
        actual, refusal = self.cases.actual, len(self.cases.classes)
        wrong = covered & (actual < refusal) if self.cases.has_unlabelled else covered
        by_class: dict[int, list[int]] = {}
        for index in chosen:
            by_class.setdefault(self.coverage.class_of(index), []).append(index)
        for own, rules in by_class.items():
            matched = covered if len(by_class) == 1 else self._covered(tuple(rules))
            wrong = wrong & ~(matched if own == refusal else matched & (actual == own))
        return wrong

    @cached_property
    def focus(self) -> np.ndarray | None:
        """A mask of the cases that the rules and the brushes single out, if anything does."""
        if self.coverage is not None and self.uncovered is not None:
            return self.brushed & self._mask(self.coverage.uncovered(self.uncovered))
        if self.coverage is not None and self.chosen:
            left = self.coverage.remaining(self.chosen[0]) > 0 if self.stepping else True
            return self.brushed & self._matched & left
        return self.brushed if self.brushes else None

    @cached_property
    def selection(self) -> np.ndarray:
        """The cases for the output: the picked ones, or else those in `focus`."""
        if len(self.picked) or self.focus is None:
            return self.picked
        return np.flatnonzero(self.focus[: self.cases.starts[TRACED]])

    def _panel(self, title: str, chosen: tuple[int, ...], kind: int | None) -> RulePanel:
        within = self.shown if kind is None else self.shown & (self.kinds == kind)
        masks = {"plain": within}
        if chosen:
            assert self.coverage is not None
            matched = self._matched if chosen == self.chosen else self._covered(chosen)
            covered = matched & within & self.brushed
            masks = {"aside": within & ~covered}
            if self.stepping:
                weights = self.coverage.remaining(chosen[0])
                before = self.coverage.remaining(max(chosen[0] - 1, 0))
                covered &= weights > 0
                fading = (weights < 1) & (np.maximum(weights, before * (weights == 0)) > 0.3)
                rest = within & ~covered
                masks = {
                    "gone": rest & (weights < 1) & ~fading,
                    "aside": rest & fading,
                    "faded": rest & (weights == 1),
                }
            wrong = self._wrong(chosen, covered)
            masks |= {"covered": covered & ~wrong, "wrong": wrong}
        elif self.focus is not None:
            masks = {"aside": within & ~self.focus, "covered": within & self.focus}
        elif len(self.picked) or len(self.subset):
            masks = {"faded": within}
        for style, rows in (("subset", self.subset), ("picked", self.picked)):
            if len(rows):
                masks[style] = within & self._mask(rows)
        return RulePanel(title, chosen, {s: mask for s, mask in masks.items() if mask.any()}, kind)

    def kinds_among(self, mask: np.ndarray) -> list[int]:
        """The colours that some case of a mask has."""
        return [kind for kind in range(self.kind_count) if (mask & (self.kinds == kind)).any()]

    @cached_property
    def _groups(self) -> list[tuple[str, tuple[int, ...], int | None]]:
        """Each panel's title, its rules, and the colour that it is limited to."""
        if self.split and len(self.chosen) > 1:
            assert self.coverage is not None
            return [(rule_name(self.coverage.rules, i), (i,), None) for i in self.chosen]
        if self.split and self.colour_variable.values:
            names = (*self.colour_variable.values, "unknown")
            return [(names[kind], self.chosen, kind) for kind in self.kinds_among(self.shown)]
        return [("", self.chosen, None)]

    @property
    def left_out(self) -> int:
        """The number of panels beyond the limit."""
        return max(0, len(self._groups) - MOST_PANELS)

    @cached_property
    def panels(self) -> list[RulePanel]:
        return [self._panel(*group) for group in self._groups[:MOST_PANELS]]
