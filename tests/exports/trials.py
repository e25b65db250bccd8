"""Random models with random preprocessing, and rows on their borders, for the tests of exports.

The borders are found by asking the model, so they owe nothing to the code that exports it.
"""

import math
from dataclasses import dataclass, replace
from datetime import UTC, datetime, timedelta, timezone
from functools import cache, cached_property

import numpy as np
from Orange import preprocess
from Orange.base import Model
from Orange.classification import (
    CN2Learner,
    CN2UnorderedLearner,
    LogisticRegressionLearner,
    ScoringSheetLearner,
    SklTreeLearner,
    TreeLearner,
)
from Orange.classification.calibration import ThresholdClassifier
from Orange.data import ContinuousVariable, DiscreteVariable, Domain, Table, TimeVariable

from orangecontrib.riskvis import CutoffModel, EditableRules, EditableTree, ThresholdModel
from orangecontrib.riskvis.core.editing.conditions import Condition, Cut, Interval
from orangecontrib.riskvis.core.export.describing import describe
from orangecontrib.riskvis.core.export.saving import content_of
from orangecontrib.riskvis.core.refusal import deciding
from orangecontrib.riskvis.core.rules.rules import Rule, RuleList
from orangecontrib.riskvis.core.trees import edits
from orangecontrib.riskvis.core.trees.nodes import Node
from orangecontrib.riskvis.core.trees.routing import RoutedTree
from tests.trees import random_edit, routed

DAY = 86_400
_PLAIN = (
    ["smooth", "tenths", "large", "tiny", "colour", "code", "day", "moment", "clock", "kind"],
    ["red", "green", "light blue", "Grey", "rare"],
    ["a", "b", "c"],
)
_AWKWARD = (
    [
        "select",
        'it\'s "so" `[x]`',
        "back\\slash\\",
        "line\nbreak -- */",
        "=1+1",
        "</script><b>",
        "血圧 ${x} %s",
        "Decision",
        "{a} & <r>",
        "risk",
    ],
    ["=1+1", 'o\'clock "x"\\', "Давление", "</script>\n*?", "<r>a  b</r>"],
    ["=A1", 'it\'s \\ "x" ${y}', "</script>良性"],
)


def random_table(rng, classes, awkward, rows=160):
    """Numbers of many sizes, categories and times, with gaps, and classes that depend on all."""
    names, colours, labels = _AWKWARD if awkward else _PLAIN
    times = [
        TimeVariable(name, have_date=date, have_time=time)
        for name, date, time in zip(names[6:9], (1, 1, 0), (0, 1, 1), strict=True)
    ]
    times[1].timezone = timezone(timedelta(hours=int(rng.integers(-1, 2) * 5)))
    variables = [
        *map(ContinuousVariable, names[:4]),
        DiscreteVariable(names[4], colours),
        DiscreteVariable(names[5], ("0", "1", "2")),
        *times,
    ]
    x = np.column_stack(
        [
            rng.normal(size=rows),
            rng.integers(-20, 40, rows) / 10,
            rng.integers(0, 9, rows) * 1e6 + rng.random(rows),
            rng.random(rows) * 1e-5,
            rng.choice(5, rows, p=[0.3, 0.25, 0.2, 0.2, 0.05]),
            rng.integers(0, 3, rows),
            rng.integers(-3000, 20_000, rows) * DAY,
            rng.integers(1.5e9, 1.6e9, rows),
            rng.integers(0, DAY, rows),
        ]
    )
    score = (x - x.mean(0)) / x.std(0) @ rng.choice([-1, 1], 9) + 2 * (x[:, 4] % 2)
    y = np.digitize(score + rng.normal(size=rows), np.quantile(score, [0.55, 0.8][: classes - 1]))
    x[rng.random(x.shape) < 0.06] = np.nan
    return Table.from_numpy(Domain(variables, DiscreteVariable(names[9], labels[:classes])), x, y)


class _AsValue(preprocess.Preprocess):
    """As in the Impute widget: a category for the missing, or a column that tells of them."""

    def __call__(self, data):
        made = [preprocess.impute.AsValue()(data, each) for each in data.domain.attributes]
        columns = [v for each in made for v in (each if isinstance(each, tuple) else [each])]
        return data.transform(Domain(columns, data.domain.class_var))


def random_steps(rng, required=()):
    """Some of imputing, discretising, one-hot coding and scaling."""
    treatments = [preprocess.Continuize.Indicators, preprocess.Continuize.FirstAsBase]
    spans = [preprocess.Normalize.NormalizeBySD, preprocess.Normalize.NormalizeBySpan]
    imputers = [preprocess.Impute(), _AsValue()]
    steps = {
        "impute": imputers[rng.integers(2)],
        "discretise": preprocess.Discretize(preprocess.discretize.EqualFreq(4)),
        "code": preprocess.Continuize(multinomial_treatment=treatments[rng.integers(2)]),
        "scale": preprocess.Normalize(norm_type=spans[rng.integers(2)], normalize_datetime=True),
    }
    chosen = [name for name in steps if rng.random() < (0.3 if name == "discretise" else 0.5)]
    return [step for name, step in steps.items() if name in (*chosen, *required)]


def _orange_tree(rng, data):
    binary, steps = bool(rng.integers(2)), random_steps(rng)
    return TreeLearner(binarize=binary, min_samples_leaf=2, preprocessors=steps)(data)


def _sklearn_tree(rng, data):
    steps = random_steps(rng, ("impute", "code"))
    return SklTreeLearner(max_depth=7, random_state=0, preprocessors=steps)(data)


def _edited_tree(rng, data):
    tree = routed(None, data)
    tree = RoutedTree(edits.grow(tree, (), 3), tree.cases)
    for _ in range(20):
        tree = random_edit(tree, rng)
    return EditableTree(tree, "edited")


def _cn2(rng, data):
    learner = (CN2Learner, CN2UnorderedLearner)[rng.integers(2)](random_steps(rng, ["impute"]))
    learner.rule_finder.general_validator.max_rule_length = 2
    learner.rule_finder.general_validator.min_covered_examples = 6
    return learner(data[:60])


def _random_condition(rng, data, variable):
    if variable.is_discrete:
        allowed = tuple(each for each in variable.values if rng.random() < 0.6)
    else:
        values = data.get_column(variable)
        ends = np.sort(rng.choice(values[values == values], 2)).tolist()
        cuts = [Cut(variable.name, end, bool(rng.integers(2))) for end in ends]
        allowed = Interval(*(cut if rng.random() < 0.7 else None for cut in cuts))
    return Condition(allowed, bool(rng.integers(2)))


def _edited_rules(rng, data, ordered=True):
    classes = data.domain.class_var.values

    def rule(size):
        variables = [data.domain[int(each)] for each in rng.permutation(9)[:size]]
        conditions = {each.name: _random_condition(rng, data, each) for each in variables}
        counts = rng.integers(1, 4, len(classes))  # few enough for many ties
        shares = dict(zip(classes, (counts / counts.sum()).tolist(), strict=True))
        decision = None if rng.random() < 0.15 and size != 1 else classes[counts.argmax()]
        return Rule(conditions, decision, shares, float(rng.integers(1, 4)))

    rules = tuple(rule(rng.integers(1, 4)) for _ in range(12))
    return EditableRules(RuleList(rules, rule(0), ordered), data.domain, "rules")


def _voting_rules(rng, data):
    return _edited_rules(rng, data, ordered=False)


def _regression(rng, data):
    steps = random_steps(rng, ("impute", "code", "scale"))
    penalty = "l1" if len(data.domain.class_var.values) == 2 and rng.integers(2) else "l2"
    return LogisticRegressionLearner(penalty, random_state=0, preprocessors=steps)(data)


def _sheet(rng, data):
    np.random.seed(rng.integers(1000))  # noqa: NPY002 (the learner draws from this one)
    return ScoringSheetLearner(num_attr_after_selection=6, num_decision_params=4)(data)


def _cutoff(rng, data):
    scored = preprocess.PreprocessorList(random_steps(rng) if rng.integers(2) else [])(data)
    variable = scored.domain[int(rng.integers(len(scored.domain.attributes)))]
    values, class_var = scored.get_column(variable), data.domain.class_var
    value, rising = rng.choice(values[values == values]), bool(rng.integers(2))
    sigmoid = (np.nanmean(values) * (1 if rising else -1), 0.3, 1 / np.nanstd(values))
    weights = rng.random(len(class_var.values)).tolist()
    sigmoid = tuple(map(float, sigmoid)) if rng.random() < 0.8 else None
    return CutoffModel(variable, class_var, class_var.values[1], value, rising, weights, sigmoid)


MAKERS = (
    _orange_tree,
    _sklearn_tree,
    _edited_tree,
    _cn2,
    _edited_rules,
    _voting_rules,
    _regression,
    _sheet,
    _cutoff,
)


@dataclass
class Trial:
    """A model, and a table of rows to try it on, which may have categories that it lacks."""

    label: str
    model: Model
    training: Table
    probe: Table

    @cached_property
    def description(self):
        return describe(self.model)

    def content(self, suffix, dialect="standard", table="cases"):
        return content_of(self.description, suffix, dialect, table)

    @cached_property
    def rows(self):
        """Dicts of floats, texts, dates and times, with None for a missing value."""
        variables = self.probe.domain.attributes
        return [
            {each.name: _cell(each, value) for each, value in zip(variables, row, strict=True)}
            for row in self.probe.X.tolist()
        ]

    @cached_property
    def wanted(self):
        """The model's decision and risk for each row."""
        classes = deciding(self.model.domain.class_var).values
        decided, shares = self.model(self.probe, Model.ValueProbs)
        risks = shares[:, classes.index(self.description.risk_class)].tolist()
        return [
            (classes[int(number)], risk) if number < len(classes) else (None, None)
            for number, risk in zip(decided, risks, strict=True)
        ]

    def assert_agrees(self, answers, numbers=None):
        """`answers` are a decision and a risk for each row, or for those of some `numbers`."""
        numbers = range(len(self.rows)) if numbers is None else numbers
        assert len(answers) == len(numbers) > 0
        for number, (decision, risk) in zip(numbers, answers, strict=True):
            own, own_risk = self.wanted[number]
            same = risk is None if own_risk is None else abs(float(risk or 0) - own_risk) < 1e-9
            told = f"{self.label}: {(decision, risk)}, not {(own, own_risk)}: {self.rows[number]}"
            assert decision == own, told
            assert same, told


def _cell(variable, value):
    if math.isnan(value):
        return None
    if variable.is_discrete:
        return variable.values[int(value)]
    if not variable.is_time:
        return value
    moment = datetime(1970, 1, 1, tzinfo=UTC) + timedelta(seconds=value)
    clock = moment.astimezone(variable.timezone).replace(tzinfo=None)
    if variable.have_date:
        return clock if variable.have_time else clock.date()
    return clock.time()


def _borders(model, domain, x, rng, is_smooth):
    """Pairs of rows that the model tells apart, and that differ by one float, day or second."""

    def outcome(rows):
        decided, shares = model(Table.from_numpy(domain, rows.copy()), Model.ValueProbs)
        return np.c_[decided, shares * (not is_smooth)]

    numeric = [place for place, each in enumerate(domain.attributes) if each.is_continuous]
    columns, every = rng.choice(numeric, 1500), np.arange(1500)
    low = x[rng.integers(len(x), size=1500)]
    high = low.copy()
    high[every, columns] = x[rng.integers(len(x), size=1500), columns]
    known = np.isfinite(low[every, columns] + high[every, columns])
    kept = np.flatnonzero(known & (outcome(low) != outcome(high)).any(axis=1))[:90]
    low, high, columns, every = low[kept], high[kept], columns[kept], every[: len(kept)]
    if not len(kept):
        return low
    steps = np.array(
        [each.is_time * (1 if getattr(each, "have_time", 0) else DAY) for each in domain]
    )
    start, step = outcome(low), steps[columns]
    # A regression's sum depends on the order of its terms, so stop short of its last bits.
    for _ in range(22 if is_smooth == "sum" else 70):
        middle, value = low.copy(), (low[every, columns] + high[every, columns]) / 2
        middle[every, columns] = np.where(step, value // np.maximum(step, 1) * step, value)
        same = (outcome(middle) == start).all(axis=1)
        low[same], high[~same] = middle[same], middle[~same]
    beyond = [each.copy() for each in (low, high)]
    for rows, other in zip(beyond, (high, low), strict=True):
        own, away = rows[every, columns], 2 * rows[every, columns] - other[every, columns]
        # No program is asked about the floats next to zero, which some flush to it.
        rows[every, columns] = np.where(step | (np.abs(own) < 1e-15), own, np.nextafter(own, away))
    return np.vstack([low, high, *beyond])


def probe_table(model, data, rng, is_smooth=False):
    """The training rows, rows on borders, empty rows, and unknown or respelled categories."""
    plain = Domain(data.domain.attributes)
    x = np.vstack([np.full(len(plain), np.nan), data.X])
    x = np.vstack([x, _borders(model, plain, x, rng, is_smooth)])
    odd = x[rng.integers(len(x), size=40)]
    variables = list(plain)
    for place, each in enumerate(variables):
        if each.is_discrete:
            others = ["new", *(f" {name.upper()} " for name in each.values[:3]), each.values[0] * 2]
            variables[place] = DiscreteVariable(each.name, (*each.values, *others))
            odd[:, place] = rng.integers(len(each.values) - 1, len(variables[place].values), 40)
    return Table.from_numpy(Domain(variables), np.vstack([x, odd]))


@cache
def trial(seed):
    rng, maker = np.random.default_rng(seed), MAKERS[seed % len(MAKERS)]
    classes, lap = 2 if maker is _sheet else int(rng.integers(2, 4)), seed // len(MAKERS)
    data = random_table(rng, classes, awkward=seed % 2)
    model = maker(rng, data)
    if lap % 3 and maker is not _cutoff:
        # On a case's own risk, where a threshold is most easily misread.
        target = int(rng.integers(classes)) if lap % 3 == 1 else 1
        risks = model(data.transform(Domain(data.domain.attributes)), Model.Probs)[:, target]
        risk = float(rng.choice(risks))
        if lap % 3 == 2 and classes == 2 and maker in (_orange_tree, _sklearn_tree, _cn2, _sheet):
            model = ThresholdClassifier(model, risk)
        else:
            model = ThresholdModel(model, data.domain.class_var.values[target], risk)
    is_smooth = {_regression: "sum", _cutoff: "value"}.get(maker, False)
    label = f"seed {seed},{maker.__name__.replace('_', ' ')}"
    return Trial(label, model, data, probe_table(model, data, rng, is_smooth))


@cache
def deep_trial(levels=145):
    """About as deep a tree as the widgets take, each level on another column, and a limit."""
    rng = np.random.default_rng(0)
    variables = [ContinuousVariable(f"x{level}") for level in range(levels)]
    node = Node("a", limits={"x0": (-1.0, 0.2)})
    for level in reversed(range(levels)):
        sides = (node, Node("ab"[level % 2]))
        node = Node("b", Cut(f"x{level}", 0.1 + 0.2, missing=[None, 0][level % 3 == 0]), sides)
    x = rng.choice([0.1, 0.1 + 0.2], (levels + 20, levels))
    x[np.arange(levels), np.arange(levels)] = rng.choice(
        [np.nextafter(0.1 + 0.2, 1), np.nan], levels
    )
    x[-1] = 0.5
    domain = Domain(variables, DiscreteVariable("kind", ("a", "b")))
    data = Table.from_numpy(domain, x, rng.integers(0, 2, len(x)))
    model = EditableTree(RoutedTree(node, routed(None, data).cases), "deep")
    return Trial("deep tree", model, data, data.transform(Domain(variables)))


@cache
def long_trial(ordered):
    """More rules, and more categories, than one formula of a workbook has room for."""
    rng = np.random.default_rng(1)
    place = DiscreteVariable("place", [f"place {number}" for number in range(600)])
    domain = Domain([place, ContinuousVariable("x")], DiscreteVariable("kind", ("a", "b")))
    x = np.c_[rng.integers(0, 600, 200), rng.integers(0, 130, 200)]
    data = Table.from_numpy(domain, x, rng.integers(0, 2, 200))
    rules = [
        Rule({"x": Condition(Interval(None, Cut("x", n)), False)}, "ab"[n % 2], weight=1 + n / 7)
        for n in range(120)
    ]
    rules[0] = replace(rules[0], conditions={"place": Condition(place.values[::2], False)})
    model = EditableRules(RuleList(tuple(rules), Rule({}, None), ordered), domain, "long")
    return Trial("long list", model, data, data.transform(Domain(domain.attributes)))


def trials(config):
    """As many random ones as the option --models asks for, and those that test the limits."""
    random = [trial(seed) for seed in range(config.getoption("--models"))]
    return [*random, deep_trial(), long_trial(True), long_trial(False)]
