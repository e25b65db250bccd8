"""Exports decide as their models do. tests/exports has the programs that Python does not bring."""

import ast
import io
import os
import re
import runpy
import sqlite3
import zipfile
from contextlib import closing
from dataclasses import replace
from datetime import UTC, date, datetime
from itertools import accumulate

import numpy as np
import openpyxl
import pytest
from Orange.classification import (
    CN2Learner,
    LogisticRegressionLearner,
    RandomForestLearner,
    TreeLearner,
)
from Orange.data import ContinuousVariable, Table, TimeVariable
from Orange.preprocess import Impute, Normalize, impute
from Orange.projection import PCA
from Orange.regression import TreeLearner as RegressionTreeLearner
from sklearn.metrics import accuracy_score, recall_score

from orangecontrib.riskvis import ThresholdModel, export_model
from orangecontrib.riskvis.core.export import checking
from orangecontrib.riskvis.core.export.describing import describe
from orangecontrib.riskvis.core.export.saving import FORMATS
from orangecontrib.riskvis.core.export.writers.workbook_formulas import ROW, Formulas
from orangecontrib.riskvis.core.trees.reading import load_bytes
from tests.exports.running import in_bare_python, in_sqlite
from tests.exports.trials import Trial, deep_trial, long_trial, trial, trials
from tests.tables import AWKWARD, blobs, classless, respelt, table
from tests.trees import default_tree

pytestmark = pytest.mark.filterwarnings("ignore:IsDefined should", "ignore:invalid value.*cast")


def text_of(path):
    if path.suffix != ".xlsx":
        return path.read_text(encoding="utf-8")
    with zipfile.ZipFile(path) as book:
        return "".join(book.read(name).decode() for name in book.namelist())


def test_random_models_in_python_and_sqlite(pytestconfig, tmp_path):
    for each in trials(pytestconfig):
        each.assert_agrees(in_bare_python(each, tmp_path))
        each.assert_agrees(in_sqlite(each))
        agreement = checking.check_agreement(each.description, each.model, each.probe)
        assert agreement == checking.Agreement(len(each.probe), (checking.PYTHON, checking.SQL))


def test_the_trials_meet_borders_and_refusals():
    """Or the tests of agreement would pass with a threshold that is one float off."""
    each = trial(0)
    source = each.content(".py").decode()
    for right, wrong in ((" <= ", " < "), (" >= ", " > ")):
        if right in source:
            exec(source.replace(right, wrong), module := {})
            with pytest.raises(AssertionError, match="not"):
                each.assert_agrees([module["assess"](row) for row in each.rows])
    assert " <= " in source
    assert all((None, None) in trial(seed).wanted for seed in (2, 4, 5, 8))


def test_load_tree_reads_our_trees_back(pytestconfig):
    trees = [each for each in trials(pytestconfig) if each.description.kind == "tree"]
    assert len(trees) > 3
    for each in trees:
        loaded = load_bytes(each.content(".pmml"), each.training, "back")
        back = replace(each, model=loaded.model)
        back.description = each.description
        # Unlike Orange's trees, the loaded one knows the last rows' other spellings.
        is_loose = any(column.loose for column in each.description.columns.values())
        count = len(each.rows) - (0 if is_loose else 40)
        each.assert_agrees(back.wanted[:count], range(count))
        assert all("refuses" in note for note in loaded.notes)


@pytest.mark.parametrize("name", AWKWARD)
def test_any_table(name, tmp_path):
    data = AWKWARD[name][0]
    for learner in (TreeLearner(), LogisticRegressionLearner()):
        try:
            model = learner(data)
        except (ValueError, TypeError, IndexError):
            continue  # Orange itself learns nothing from it
        for suffix in (".html", ".sql", ".py", ".pmml"):
            told = export_model(model, tmp_path / f"model{suffix}", data)
            assert ("agrees on" in told) == bool(len(data))


def test_a_regression_s_threshold_on_a_case_or_just_above(heart, tmp_path):
    base = LogisticRegressionLearner()(heart)
    for risk in base(heart, base.Probs)[:12, 1]:
        for threshold in (risk, np.nextafter(risk, 1)):
            told = export_model(ThresholdModel(base, "1", threshold), tmp_path / "m.py", heart)
            assert told == "The Python agrees on all 303 rows."


def test_what_cannot_be_exported_is_named(heart, iris, tmp_path):
    by_model = Impute(impute.Model(TreeLearner()))(
        heart[:, ["thal", "gender", "diameter narrowing"]]
    )
    for model, cause in (
        (RandomForestLearner()(iris), "“random forest” cannot be exported. Connect a class"),
        (ThresholdModel(RandomForestLearner()(heart), "1", 0.3), "“random forest” cannot"),
        (RegressionTreeLearner()(Table("housing")), "does not predict one category"),
        (TreeLearner(), "not a trained model"),
        (TreeLearner()(PCA(n_components=2)(iris)(iris)), "“PC1” is computed by .* Save Data"),
        (TreeLearner()(by_model), "“thal” is imputed by a model"),
    ):
        with pytest.raises(ValueError, match=cause):
            export_model(model, tmp_path / "model.py")
    for name, options, cause in (
        ("model.txt", {}, "must end in one of .html"),
        ("model.sql", {"dialect": "oracle"}, "no SQL dialect “oracle”. Choose standard"),
        ("model.sql", {"table": "a..b"}, "not the name of a table"),
    ):
        with pytest.raises(ValueError, match=cause):
            export_model(TreeLearner()(iris), tmp_path / name, **options)
    assert list(tmp_path.iterdir()) == []


def test_only_the_checks_that_ran_are_claimed(heart, tmp_path):
    model = TreeLearner(max_depth=2)(scaled := Normalize()(heart))
    told = {suffix: export_model(model, tmp_path / f"m{suffix}", heart) for suffix in FORMATS}
    assert told.pop(".sql") == "The SQL agrees on all 303 rows, run in SQLite."
    assert told.pop(".py") == "The Python agrees on all 303 rows."
    told["spark"] = export_model(model, tmp_path / "m.sql", heart, dialect="spark")
    assert all(each.endswith("itself was not run.") for each in told.values())
    for data in (None, heart[:0], scaled, heart[:, :2]):
        assert export_model(model, tmp_path / "m.py", data).startswith("Not checked")
    twins = table(blobs().X, blobs().Y, variables=list(map(ContinuousVariable, ("a", "A", "b"))))
    assert "SQLite" not in export_model(TreeLearner()(twins), tmp_path / "m.sql", twins)


def test_other_spellings_are_checked_as_each_model_reads_them(heart, tmp_path):
    plain = TreeLearner(max_depth=2)(heart)
    for model in (plain, ThresholdModel(plain, "1", 0.4)):
        assert "all 303 rows" in export_model(model, tmp_path / "m.py", respelt(heart))


@pytest.mark.parametrize("writer", ["write_python", "write_sql"])
def test_a_mismatch_saves_nothing(iris, tmp_path, monkeypatch, writer):
    usual = getattr(checking, writer)
    monkeypatch.setattr(checking, writer, lambda each: usual(each).replace("<= 1.9", "< 1.9"))
    (path := tmp_path / "model.html").write_text("old")
    first = np.flatnonzero(iris.get_column("petal length") == 1.9)[0] + 1
    with pytest.raises(ValueError, match=f"For row {first}, .* and the model “Iris-setosa”"):
        export_model(TreeLearner()(iris), path, iris)
    assert path.read_text() == "old"


def test_a_failed_save_leaves_the_old_file(iris, tmp_path, monkeypatch):
    def full(_file):
        raise OSError(28, "No space left on device")

    (path := tmp_path / "model.py").write_text("old")
    with monkeypatch.context() as patch, pytest.raises(OSError, match=r"No space.*model\.py"):
        patch.setattr(os, "fsync", full)
        export_model(TreeLearner()(iris), path)
    assert [each.read_text() for each in tmp_path.iterdir()] == ["old"]
    export_model(TreeLearner()(iris), path)
    assert ["def decide" in text_of(each) for each in tmp_path.iterdir()] == [True]


@pytest.mark.parametrize("suffix", FORMATS)
def test_it_states_its_figures_and_holds_no_row(suffix, tmp_path):
    data = blobs(300)
    training, test = data[:200], data[200:]
    test.name, model = "later visits", default_tree(training)
    model.name = "triage 7"
    export_model(model, path := tmp_path / f"model{suffix}", test)
    text = text_of(path)
    for part in ("triage 7", date.today().isoformat(), "“later visits”, not used in training"):
        assert part in text
    risky = data.domain.class_var.values.index(describe(model).risk_class)
    for rows in (training, test):
        accuracy = accuracy_score(rows.Y, model(rows))
        found = recall_score(rows.Y, model(rows), pos_label=risky)
        assert re.search(
            f"{len(rows)} rows: accuracy {accuracy:.1%} .*?sensitivity {found:.1%}", text
        )
    # A threshold is one value of a row, and by chance a row may give two.
    assert max(sum(f"{abs(value):.12f}"[:7] in text for value in row) for row in data.X) < 3


def test_the_python_takes_values_as_they_come(tmp_path):
    when = TimeVariable("when", have_date=True)
    days = np.arange(20) * 86_400 + datetime(2021, 3, 1, tzinfo=UTC).timestamp()
    data = table(days[:, None], np.arange(20) > 3, variables=[when])
    export_model(TreeLearner()(data), path := tmp_path / "model.py")
    decide = runpy.run_path(path)["decide"]
    early = (
        "2021-03-04",
        date(2021, 3, 4),
        "2021-03-04T02:00+02:00",
        days[3],
        datetime(2021, 3, 4),
    )
    assert {decide({"when": each}) for each in early} == {"good"}
    assert {decide({"when": each}) for each in ("2021-03-04 00:01", None, "", np.nan)} == {"bad"}
    with pytest.raises(ValueError, match="'when' must be written as"):
        decide({"when": "4/3/2021"})
    imported = [n for n in ast.walk(ast.parse(text_of(path))) if isinstance(n, ast.Import)]
    assert [each.name for node in imported for each in node.names] == ["math"]


def test_the_sql_reads_any_table_and_codes_stored_as_floats(heart, tmp_path):
    model = TreeLearner()(heart[:, ["exerc ind ang", "diameter narrowing"]])
    export_model(model, path := tmp_path / "model.sql", table='main.my "visits"')
    with closing(sqlite3.connect(":memory:")) as database:
        database.execute('CREATE TABLE "my ""visits""" ("exerc ind ang" REAL, note)')
        database.execute('INSERT INTO "my ""visits""" VALUES (0, 7), (1, 8)')
        cursor = database.execute(text_of(path))
        assert [each[0] for each in cursor.description][1:] == ["note", "decision", "risk"]
        assert [row[1:3] for row in cursor] == [(7, "0"), (8, "1")]


def test_the_untried_dialect_is_named_and_nests_within_its_limit():
    for each in (deep_trial(), trial(0), trial(6)):
        text = each.content(".sql", "sqlserver").decode()
        assert "SQL Server (untried)" in text
        steps = (1 if word == "CASE" else -1 for word in re.findall(r"\b(CASE|END)\b", text))
        assert 0 < max(accumulate(steps)) <= 10


def test_a_workbook_s_layout_and_names():
    each = trial(1)
    book = openpyxl.load_workbook(io.BytesIO(each.content(".xlsx")))
    cases, columns = book["Cases"], each.description.columns
    assert book.sheetnames[:2] == ["Cases", "Model"]
    assert [cell.value for cell in cases[1]] == [*columns, "Model Decision", "Risk", "Reason"]
    assert {cell.data_type for cell in cases[1]} == {"s"}
    assert [cell.data_type for cell in cases[1001][-3:]] == ["f"] * 3
    for name in ("Model", "Tables"):
        assert "f" not in {cell.data_type for row in book[name] for cell in row}
    lists = [rule for rule in cases.data_validations.dataValidation if rule.type == "list"]
    offered = [[row[0].value for row in book["Tables"][rule.formula1[7:]]] for rule in lists]
    assert offered == [list(column.categories) for column in columns.values() if column.categories]


def test_a_workbook_stays_within_excel_s_limits(heart):
    rules = Trial("cn2", CN2Learner()(heart[::4]), heart, classless(heart))
    for each in (deep_trial(), long_trial(True), long_trial(False), rules):
        formulas = [text.replace(ROW, "1001") for _, text in Formulas(each.description).working]
        assert len(formulas) > 5
        for formula in formulas:
            assert len(formula) <= 8192
            assert max(accumulate((c == "(") - (c == ")") for c in formula)) <= 64
            assert not re.search(r"(?<![\d.])0*\.?0*[1-9](\.?\d){15}", formula), "over 15 digits"
