"""A random walk through whole workflows. After each action:

- the counts that a window shows equal those of its outputs, its model's among them;
- every row is counted, or its number is named in a message;
- Orange's own widgets take every new output, without an exception and without losing a row.

`--walks 40 --actions 500` makes a long run.
"""

import random
import re

import numpy as np
from AnyQt.QtWidgets import QFileDialog
from Orange import classification as learners
from Orange import evaluation
from Orange.base import Model, TreeModel
from Orange.classification.calibration import CalibratedLearner, ThresholdLearner
from Orange.data import Table
from Orange.preprocess import Discretize, Normalize
from Orange.preprocess.discretize import EqualFreq
from Orange.widgets.data.owtable import OWTable
from Orange.widgets.evaluate.owcalibrationplot import OWCalibrationPlot
from Orange.widgets.evaluate.owconfusionmatrix import OWConfusionMatrix, confusion_matrix
from Orange.widgets.evaluate.owliftcurve import OWLiftCurve
from Orange.widgets.evaluate.owpredictions import OWPredictions
from Orange.widgets.evaluate.owrocanalysis import OWROCAnalysis
from Orange.widgets.visualize.owpythagorastree import OWPythagorasTree
from Orange.widgets.visualize.owscatterplot import OWScatterPlot
from Orange.widgets.visualize.owtreeviewer import OWTreeGraph

from orangecontrib.riskvis.controllers.risk.evidence_controller import TABS
from orangecontrib.riskvis.core.trees import edits
from orangecontrib.riskvis.widgets.owbendedtree import OWBendedTree
from orangecontrib.riskvis.widgets.owclassimap import OWClassiMap
from orangecontrib.riskvis.widgets.owlocalpattern import OWLocalPattern
from orangecontrib.riskvis.widgets.owoperatingpoint import OWOperatingPoint
from orangecontrib.riskvis.widgets.owriskexplorer import OWRiskExplorer
from orangecontrib.riskvis.widgets.owruleparallel import OWRuleParallel
from orangecontrib.riskvis.widgets.owspctree import OWSPCTree
from tests.driver import messages
from tests.tables import classless, respelt
from tests.trees import mixed
from tests.widgets.test_random_walk import (
    aimed_gesture,
    check_local_outputs,
    check_map_outputs,
    control,
    gesture,
)

TREES = [
    learners.TreeLearner(max_depth=1),
    learners.TreeLearner(max_depth=3, binarize=True),
    learners.SklTreeLearner(max_depth=3, random_state=0),
]
LEARNERS = [
    *TREES,
    learners.RandomForestLearner(5, random_state=0),
    learners.RandomForestLearner(3),
    learners.KNNLearner(3),
    learners.LogisticRegressionLearner(max_iter=20),
    learners.MajorityLearner(),
]
BINARY_LEARNERS = [
    CalibratedLearner(learners.NaiveBayesLearner(), CalibratedLearner.Isotonic),
    CalibratedLearner(TREES[1]),
    ThresholdLearner(learners.NaiveBayesLearner()),
]
UPSTREAM = [Table.copy, Table.copy, Discretize(EqualFreq(3)), Discretize(EqualFreq(4)), Normalize()]


class Inputs:
    """Training rows after some preprocessing, and test rows as another file might have them."""

    def __init__(self, rng, source):
        rows = np.random.default_rng(rng.randrange(3)).permutation(len(source))
        self.training = rng.choice(UPSTREAM)(source[rows[:90]])
        self.clean = source[rows[90:150]].copy()
        if rng.random() < 0.3:
            with self.clean.unlocked():
                self.clean.Y[::9] = np.nan
        if rng.random() < 0.5:
            self.clean = self.clean.transform(self.training.domain)
        raw = all(each.compute_value is None for each in self.clean.domain.attributes)
        self.spelling = rng.choice(["same", "other", "unknown"]) if raw else "same"
        self.test = {
            "same": lambda: self.clean,
            "other": lambda: respelt(self.clean, classes=rng.random() < 0.5),
            "unknown": lambda: respelt(self.clean, lambda name: name.replace("e", "3")),
        }[self.spelling]()
        binary = len(source.domain.class_var.values) == 2
        self.learner = rng.choice(LEARNERS + BINARY_LEARNERS * binary)


def fitted(learner, data):
    model = learner(data)
    model.instances = data  # as Orange's learner widgets do
    return model


def names(variable, values):
    """Comparable across spellings, with "?" for a missing value."""
    return np.array([variable.str_val(value).strip().lower() for value in values])


def column(data, name):
    return names(data.domain[name], data.get_column(name))


def decisions(model, data):
    return names(model.domain.class_var, model(classless(data)))


def assert_named(widget, count, pattern):
    assert not count or re.search(pattern.format(f"{count:,}"), messages(widget)), messages(widget)


class Walk:
    def __init__(self, ui, seed, folder):
        self.ui, self.rng, self.folder = ui, random.Random(seed), folder
        classes = (OWOperatingPoint, OWBendedTree) if seed % 2 else (OWRiskExplorer, OWSPCTree)
        ours = (*classes, OWRuleParallel, OWLocalPattern, OWClassiMap)
        self.owner, self.tree, self.rules, self.local, self.map = self.widgets = [
            ui.make(each) for each in ours
        ]
        for widget in self.widgets:
            widget.buttonsArea.hide()
        self.sources = [Table("heart_disease"), Table("iris"), Table("titanic"), mixed(seed)]
        self.source, self.stock, self.fed, self.inputs = self.sources[0], {}, {}, {}
        for widget in self.widgets:
            self.connect(widget)

    def step(self):
        rng = self.rng
        widget, roll = rng.choices(self.widgets, [5, 4, 3, 1, 1])[0], rng.random()
        if roll < 0.02:
            self.source = rng.choice(self.sources)
        if roll < 0.16:
            self.connect(widget)
        elif roll < 0.24 and widget is self.owner:
            widget.show_tab(rng.choice(TABS))
        elif roll < 0.34 and widget in (self.tree, self.rules):
            self.edit(widget)
        elif roll < 0.5 and widget in (self.tree, self.rules):
            aimed_gesture(rng, widget)
        else:
            (gesture if roll < 0.65 else control)(rng, widget)
        self.ui.wait()
        assert not any(each.tb for each in widget.Error.active), messages(widget)
        self.check(widget)
        for name in vars(widget.Outputs):
            output = self.ui.output(widget, name)
            if output is not None and output is not self.fed.get((widget, name)):
                self.fed[widget, name] = output
                self.feed(output, self.inputs[widget])

    # Actions.

    def connect(self, widget):
        rng, send = self.rng, self.ui.send
        self.inputs[widget] = inputs = Inputs(rng, self.source)
        training, test = inputs.training, inputs.test
        if widget is self.owner:
            send(widget, **self.owner_inputs(inputs))
        elif widget is self.local:
            send(widget, data=test, model=inputs.learner(training))
        elif widget is self.map:
            send(widget, data=training, new_data=test)
        else:
            learner = rng.choice([None, *TREES, *[learners.CN2Learner()] * (widget is self.rules)])
            signal = "tree" if widget is self.tree else "model"
            send(
                widget,
                data=training,
                test_data=test,
                **{signal: learner and fitted(learner, training)},
            )

    def owner_inputs(self, inputs):
        empty = dict.fromkeys(("data", "model", "learner", "evaluation_results", "test_data"))
        kind = self.rng.choice(["learner", "results", "model", "predictions", "edited"])
        if kind in ("learner", "results"):
            empty["test_data"] = self.rng.choice([None, inputs.test])
            inputs.test = inputs.clean = inputs.training
            inputs.spelling, given = "same", {"data": inputs.training, "learner": inputs.learner}
            if kind == "results":
                test = evaluation.CrossValidation(k=3, store_data=True)
                given["evaluation_results"] = test(inputs.training, [inputs.learner])
            return empty | given
        model = inputs.learner(inputs.training)
        if kind == "edited":
            editor, signal = self.rng.choice([(self.tree, "tree"), (self.rules, "model")])
            if (edited := self.ui.output(editor, signal)) is not None:
                model, inputs = edited, self.inputs[editor]
                self.inputs[self.owner] = inputs
        if kind == "predictions" and inputs.test.domain.class_var.values == (
            inputs.clean.domain.class_var.values
        ):
            return empty | {"evaluation_results": self.predict(model, inputs.test)}
        return empty | {"data": inputs.test, "model": model}

    def edit(self, widget):
        rng, data = self.rng, self.inputs[widget].training
        decision = rng.choice([None, *data.domain.class_var.values])
        if widget.controller.editor.committed is not None and rng.random() < 0.3:
            widget.simplify(rng.randint(1, 6))
            self.ui.wait()
            widget.round_thresholds(rng.randrange(4))
        elif widget is self.rules:
            if (coverage := widget.controller.editor.committed) and coverage.rules.rules:
                widget.set_decision(rng.randrange(len(coverage.rules.rules)), decision)
        elif widget.controller.editor.committed is not None:
            outline = widget.controller.routed.outline
            path = outline.paths[rng.choice(outline.leaves)]
            if rng.random() < 0.4:
                widget.grow(1, path)
            else:
                widget.controller.apply(
                    "", lambda tree, at: edits.set_decision(tree, at, decision), path
                )

    # What a window shows, against what it sends.

    def check(self, widget):
        if widget is self.local:
            check_local_outputs(self.ui, widget)
        elif widget is self.map:
            check_map_outputs(self.ui, widget)
        elif (data := self.ui.output(widget, "annotated_data")) is None:
            assert messages(widget, "Error")
        elif widget is self.owner:
            self.check_threshold(data, self.inputs[widget])
        elif not widget.plot.in_gesture:
            self.check_edits(widget, data, self.inputs[widget])

    def check_threshold(self, data, inputs):
        owner, model = self.owner, self.ui.output(self.owner, "model")
        window = owner.dashboard if isinstance(owner, OWOperatingPoint) else owner.explorer
        counted = re.findall(r"(?:[Oo]f |, )(\d+) ", window.sentence.text())
        targets, fn, others, fp = map(int, counted)
        outcomes, decided = column(data, "Outcome"), column(data, "Decision")
        shown = [targets - fn, fp, others - fp, fn]
        assert [(outcomes == each).sum() for each in ("tp", "fp", "tn", "fn")] == shown
        self.check_measures(shown, model)

        unlabelled, refused = np.isnan(data.Y), decided == "refused"
        np.testing.assert_array_equal(outcomes == "?", unlabelled | refused)
        assert_named(owner, refused.sum(), "(refuses|is missing in) {} row")
        assert_named(owner, unlabelled.sum(), "class of {} row")
        dropped = len(inputs.test) - len(data)  # by Predictions, which says so
        assert dropped in (0, np.isnan(inputs.test.Y).sum())

        results = self.ui.output(owner, "evaluation_results")
        np.testing.assert_array_equal(np.sort(results.row_indices), np.flatnonzero(~unlabelled))
        np.testing.assert_array_equal(
            names(results.domain.class_var, results.predicted[0]), decided[results.row_indices]
        )
        if model is None:
            assert "No model is sent" in messages(owner)
        elif inputs.test is inputs.training and owner.link.cases.scores.resampled:
            target = model.target.lower()
            sent, flagged = (decisions(model, inputs.test) == target).sum(), targets - fn + fp
            if abs(sent - flagged) >= max(5, 0.05 * len(data)):
                assert f"flags {sent} of these rows, not {flagged}" in messages(owner)
        else:
            kept = ~np.isnan(inputs.test.Y) if dropped else slice(None)
            self.check_model(owner, model, inputs, decided, kept)

    def check_measures(self, shown, model):
        counts, test = {}, self.owner.evidence.test_data
        for row in self.ui.output(self.owner, "measures"):
            if row["Model"] == self.owner.controller.params.model:
                counts.setdefault(str(row["Source"]), []).append(row.x[1:5])
        assert counts["Data"][0].tolist() == shown
        for everyone, *groups in counts.values():
            assert not groups or sum(groups).tolist() == everyone.tolist()
        if "Test Data" in counts:
            flagged = decisions(model, test)[~np.isnan(test.Y)] == model.target.lower()
            assert counts["Test Data"][0][:2].sum() == flagged.sum()
        else:
            assert test is None or "Test Data" in messages(self.owner, "Warning")

    def check_edits(self, widget, data, inputs):
        model = self.ui.output(widget, "tree" if widget is self.tree else "model")
        count = len(inputs.training)
        tested = len(data) > count
        assert len(data) == count + len(inputs.test) or "test data is left out" in messages(widget)
        if model is None:
            return
        decided, actual = column(data, "Decision"), column(data, data.domain.class_var.name)
        np.testing.assert_array_equal(decisions(model, inputs.training), decided[:count])
        if tested:
            self.check_model(widget, model, inputs, decided[count:])
        assert_named(widget, (actual == "?").sum(), "{} rows? with no known class")
        if widget is self.tree:
            parts = (slice(count), slice(count, None))
            for part, shown in zip(parts, widget.figure.statistics.comparisons, strict=False):
                known = actual[part] != "?"
                assert shown.now.total == known.sum()
                assert shown.now.refused == (decided[part][known] == "refused").sum()
                assert np.trace(shown.now.matrix) == (decided[part] == actual[part]).sum()
        else:
            right = (decided[:count] == actual[:count]).mean()
            assert f"{right:.1%}" in widget.rule_table.summary.text()

    def check_model(self, widget, model, inputs, shown, rows=slice(None)):
        np.testing.assert_array_equal(decisions(model, inputs.test)[rows], shown)
        if (decisions(model, inputs.clean)[rows] != shown).any():
            assert inputs.spelling == "unknown"
            assert re.search(r"In \d+ rows?.*has a category", messages(widget))

    # Orange's own widgets.

    def pass_to(self, widget_class, **inputs):
        if widget_class not in self.stock:
            self.stock[widget_class] = self.ui.make(widget_class, size=None)
        return self.ui.send(self.stock[widget_class], **inputs)

    def predict(self, model, data):
        predictions = self.pass_to(OWPredictions, data=data, predictors=model)
        assert not predictions.Error.predictor_failed.is_shown(), messages(predictions)
        assert len(self.ui.output(predictions, "selected_predictions")) == len(data)
        return self.ui.output(predictions, "evaluation_results")

    def feed(self, output, inputs):
        if isinstance(output, Table):
            self.pass_to(OWTable, data=output)
            if self.rng.random() < 0.1:
                self.pass_to(OWScatterPlot, data=output)
                output.save(str(self.folder / "output.tab"))
        if isinstance(output, TreeModel):
            for viewer in (OWTreeGraph, OWPythagorasTree):
                assert not messages(self.pass_to(viewer, tree=output), "Error")
        if isinstance(output, Model):
            # Orange's own models, which we pass on unedited, need the class spelled their way.
            ours = type(output).__module__.startswith("orangecontrib")
            output = self.predict(output, inputs.test if ours else inputs.clean)
        if isinstance(output, evaluation.Results):
            matrix = self.pass_to(OWConfusionMatrix, evaluation_results=output)
            assert confusion_matrix(matrix.results, 0).sum() == len(output.actual)
            self.ui.output(matrix, "annotated_data").save(str(self.folder / "matrix.tab"))
            for curve in (OWROCAnalysis, OWLiftCurve, OWCalibrationPlot):
                assert "invalid" not in messages(self.pass_to(curve, evaluation_results=output))


def pytest_generate_tests(metafunc):
    metafunc.parametrize("seed", range(metafunc.config.getoption("--walks")))


def test_walk_through_workflows(ui, seed, request, tmp_path, monkeypatch):
    monkeypatch.setattr(QFileDialog, "getSaveFileName", lambda *_: ("", ""))
    walk = Walk(ui, seed, tmp_path)
    for _ in range(request.config.getoption("--actions")):
        walk.step()
