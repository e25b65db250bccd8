"""Rules and their cases as Orange tables."""

from dataclasses import replace

import numpy as np
from Orange.data import ContinuousVariable, DiscreteVariable, Domain, StringVariable, Table

from ..editing.cases import SOURCES, TEST, TrainTestCases
from ..editing.conditions import Interval
from ..editing.outputs import rows_table
from ..spreadsheets import cell_name, is_formula
from ..tables import decision_variable, with_metas
from .coverage import Coverage
from .rules import RuleList, phrase, sentence

FIGURES = ("Matched", "Decided", "Precision", "Lift")


def rule_name(rules: RuleList, index: int) -> str:
    return f"Rule {index + 1}" if index < len(rules.rules) else "Otherwise"


def rule_text(coverage: Coverage, index: int, digits: int = 7) -> str:
    """A listed rule's conditions in words, with numbers to `digits` significant digits."""
    rules = coverage.rules
    if index == len(rules.rules):
        return "no other rule matches" if index else "always"
    return sentence(rules.rules[index].conditions, coverage.cases.domain, digits)


def _rule_cell(coverage: Coverage, index: int) -> str:
    """A rule's text, reworded if it would begin as a formula does: "x > -3 and x ≤ 2"."""
    if not is_formula(text := rule_text(coverage, index)):
        return text
    domain = coverage.cases.domain
    (name, first), *others = coverage.rules.rules[index].conditions.items()
    parts, ends = [first], first.allowed
    if isinstance(ends, Interval) and ends.above and ends.below and not ends.is_empty:
        sides = replace(ends, below=None), replace(ends, above=None)
        parts = [replace(first, allowed=side) for side in sides]
    phrases = [cell_name(name) + phrase(domain[name], each).removeprefix(name) for each in parts]
    return " and ".join([*phrases, *(phrase(domain[other], each) for other, each in others)])


def figure_names(cases: TrainTestCases) -> list[str]:
    """The names of the columns of `Coverage.figures`, for training and any test data."""
    return [f"{'Test ' * (source == TEST)}{each}" for source in cases.judged for each in FIGURES]


def rules_table(coverage: Coverage, name: str) -> Table:
    """A table with a row for each listed rule: its figures, conditions and decision."""
    rules, cases = coverage.rules, coverage.cases
    sources, indices = cases.judged, range(len(rules.listed))
    then = decision_variable("Then", cases.class_var, rules.refuses)
    domain = Domain(
        [ContinuousVariable(each) for each in figure_names(cases)],
        None,
        [StringVariable("Rule"), StringVariable("If"), then],
    )
    numbers = [float(coverage.class_of(index)) for index in indices]
    metas = [(rule_name(rules, i), _rule_cell(coverage, i), numbers[i]) for i in indices]
    figures = np.hstack([coverage.figures(source) for source in sources])
    table = Table.from_numpy(domain, figures, metas=np.array(metas, dtype=object))
    table.name = name
    return table


def decided_table(cases: TrainTestCases, coverage: Coverage | None, which: np.ndarray) -> Table:
    """A table of some cases, with their Rule, Decision and number of Matches if there are rules."""
    columns: list = []
    if coverage is not None:
        rules, decisions = coverage.rules, coverage.decisions
        names = [rule_name(rules, index) for index in range(len(rules.listed))]
        decision = decision_variable("Decision", cases.class_var, rules.refuses)
        columns = [
            (DiscreteVariable("Rule", names), decisions.deciders[which].clip(max=len(rules.rules))),
            (decision, decisions.decided[which]),
            (ContinuousVariable("Matches", number_of_decimals=0), coverage.match_counts[which]),
        ]
    if cases.size(TEST):
        columns.append((DiscreteVariable("Source", SOURCES[:2]), cases.source[which]))
    table = rows_table(cases, which)
    return with_metas(table, columns) if columns else table
