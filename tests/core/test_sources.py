import pickle

import numpy as np
import pytest
from Orange import evaluation
from Orange.base import Learner, Model
from Orange.classification import KNNLearner, NaiveBayesLearner, SVMLearner, TreeLearner
from Orange.data import Domain, StringVariable, Table
from Orange.modelling import NNLearner
from Orange.preprocess import Discretize
from Orange.projection import PCA
from Orange.regression import MeanLearner

from orangecontrib.riskvis import ThresholdModel
from orangecontrib.riskvis.core.checks import Unsuitable
from orangecontrib.riskvis.core.progress import Cancelled
from orangecontrib.riskvis.core.risk.cases import RankedCases
from orangecontrib.riskvis.core.risk.inputs import ScoringInputs
from orangecontrib.riskvis.core.risk.outputs import decided_table, redecided_results
from orangecontrib.riskvis.core.risk.predicting import fit
from tests.tables import blobs, given_cases, table, with_classes


class Broken(Learner):
    name = "broken"

    def fit(self, *_args):
        raise RuntimeError("out of order")


def only(*inputs, **named):
    (scores,), failures = ScoringInputs(*inputs, **named).score()
    assert not failures
    return scores


def test_learner_scores_equal_oranges_cross_validation(heart):
    scores = only(heart, learners=[NaiveBayesLearner()])
    results = evaluation.CrossValidation(k=10)(heart, [NaiveBayesLearner()])
    np.testing.assert_allclose(scores.probabilities[results.row_indices], results.probabilities[0])
    np.testing.assert_allclose(
        scores.model(heart, Model.Probs), NaiveBayesLearner()(heart)(heart, Model.Probs)
    )
    assert "10-fold cross-validation on 303 rows" in scores.source


def test_unlabelled_rows_are_scored_by_the_final_model():
    data = blobs()
    data = table(data.X, np.where(np.arange(120) < 10, np.nan, data.Y))
    scores = only(data, learners=[KNNLearner()])
    np.testing.assert_array_equal(scores.probabilities[:10], KNNLearner()(data[10:])(data[:10], 1))
    assert RankedCases(scores, 1).curve.positives + RankedCases(scores, 1).curve.negatives == 110


@pytest.mark.parametrize("store_data", [True, False])
@pytest.mark.parametrize(
    ("method", "words"),
    [
        (lambda **options: evaluation.CrossValidation(k=5, **options), "5-fold"),
        (evaluation.LeaveOneOut, "leave-one-out"),
        (
            lambda **o: evaluation.ShuffleSplit(n_resamples=5, train_size=None, test_size=0.4, **o),
            "repeated sampling",
        ),
        (evaluation.TestOnTrainingData, "tested on 60 rows"),
    ],
)
def test_results_of_every_kind(method, words, store_data):
    data = blobs(60)
    results = method(store_data=store_data)(data, [Broken(), KNNLearner()])
    (scores,), failures = ScoringInputs(results=results).score()
    assert failures == ["“broken” cannot be used: out of order."]
    assert words in scores.source
    cases = RankedCases(scores, 1)
    flagged = results.probabilities[1, :, 1] >= 0.3
    expected = sorted(zip(results.row_indices, results.actual, flagged, strict=True))
    assert sorted(zip(scores.rows, scores.actual, cases.decisions(0.3), strict=True)) == expected
    out = redecided_results(cases, 0.3, None)
    assert evaluation.CA(out)[0] == pytest.approx((flagged == results.actual).mean())
    np.testing.assert_array_equal(out.data[out.row_indices].Y, out.actual)
    assert evaluation.AUC(out)[0] > 0.5
    if store_data:
        np.testing.assert_array_equal(scores.data.ids, data.ids[scores.rows])
        assert len(scores.distinct(np.arange(len(scores)))) + scores.untested_rows == 60


def test_repeated_tests_do_not_narrow_the_intervals():
    results = evaluation.ShuffleSplit(
        n_resamples=30, train_size=None, test_size=0.5, store_data=True
    )(blobs(60), [KNNLearner()])
    assert max(RankedCases(only(results=results), 1).effective_sizes) <= 30


def test_results_without_data_take_matching_data():
    data = blobs()
    results = evaluation.CrossValidation()(data, [KNNLearner()])
    assert only(data, results=results).data is data
    assert not only(data[::-1], results=results).data.domain.attributes


def test_results_take_only_their_own_model(heart):
    learner = NaiveBayesLearner()
    results = evaluation.CrossValidation(store_data=True)(heart, [learner])
    assert "Connect the learner" in only(results=results).why_no_model
    assert only(learners=[KNNLearner(), learner], results=results).model.name == learner.name
    model = NaiveBayesLearner()(heart)
    assert only(models=[model], results=results).model is model
    stranger = only(models=[KNNLearner()(heart)], results=results)
    assert stranger.model is None
    assert "has that name" in stranger.why_no_model


def test_training_rows_are_recognised(heart):
    model = TreeLearner()(heart[:200])
    assert only(heart, [model]).training_cases == 200
    assert only(heart[200:], [model]).training_cases == 0
    Table.from_file("heart_disease")
    assert only(Table("heart_disease"), [KNNLearner()(heart)]).training_cases == 303
    assert only(heart, [ThresholdModel(model, "1", 0.2)]).training_cases == 200
    saved = pickle.loads(pickle.dumps(KNNLearner()(heart)))
    assert "not recorded" in only(heart, [saved]).source


def test_ids_shared_by_accident_are_not_training_rows():
    training, test = blobs(seed=1), blobs(seed=2)
    test.ids = training.ids
    assert only(test, [KNNLearner()(training)]).training_cases == 0


def test_caveats(heart):
    assert only(heart, [SVMLearner()(heart)]).hard_labels
    assert not only(heart, [KNNLearner()(heart)]).hard_labels
    fewer = heart.transform(Domain(heart.domain.attributes[2:], heart.domain.class_var))
    assert only(fewer, [KNNLearner()(heart)]).misfits == (
        "The data lacks “age”, “gender”, so these values count as missing in all 303 rows.",
    )
    assert only(heart, [NaiveBayesLearner()(Discretize()(heart))]).misfits == ()


def test_unsuitable_models_are_named(heart, iris):
    with pytest.raises(Unsuitable, match="predicts “iris”, but the target is “diameter narrowing”"):
        ScoringInputs(heart, [KNNLearner()(iris)]).score()
    with pytest.raises(Unsuitable, match="categorical target"):
        ScoringInputs(heart, [MeanLearner()(Table("housing"))]).score()


def test_scoring_can_be_cancelled(heart):
    def impatient(share):
        if share > 0.2:
            raise Cancelled

    with pytest.raises(Cancelled):
        ScoringInputs(heart, learners=[KNNLearner()]).score(impatient)


def test_classes_match_by_name(iris):
    model, values = KNNLearner()(iris), iris.domain.class_var.values
    expected = model(iris, Model.Probs)
    np.testing.assert_array_equal(
        only(with_classes(iris, values[::-1]), [model]).probabilities, expected[:, ::-1]
    )
    scores = only(with_classes(iris[:100], values[:2]), [model])
    np.testing.assert_array_equal(scores.probabilities, expected[:100])
    np.testing.assert_array_equal(scores.actual, iris.Y[:100])


@pytest.mark.parametrize("target", [0, 1, 2])
def test_threshold_model_is_target_against_the_rest(iris, target):
    base, values = KNNLearner(10)(iris), iris.domain.class_var.values
    probabilities = base(iris, Model.Probs)
    others = [index for index in range(3) if index != target]
    expected = [
        target if row[target] >= 0.2 else max(others, key=row.__getitem__) for row in probabilities
    ]
    model = pickle.loads(pickle.dumps(ThresholdModel(base, values[target], 0.2)))
    assert model(iris).tolist() == model(iris.X).tolist() == expected
    assert model(iris[77]) == expected[77]
    assert (2 - model(with_classes(iris, values[::-1]))).tolist() == expected
    assert RankedCases(only(iris, [base]), target).decisions(0.2).tolist() == expected
    np.testing.assert_array_equal(model(iris, Model.Probs), probabilities)


def test_threshold_model_converts_raw_data(heart):
    base = NaiveBayesLearner()(Discretize()(heart))
    flagged = base(heart, Model.Probs)[:, 0] >= 0.9
    np.testing.assert_array_equal(ThresholdModel(base, "0", 0.9)(heart) == 0, flagged)
    with pytest.raises(ValueError, match="does not know the class “2”"):
        ThresholdModel(base, "2", 0.5)


def test_added_columns_get_free_names():
    cases = given_cases([0.2, 0.8, np.nan, 0.6], [1, 0, 1, np.nan])
    first = decided_table(cases, 0.5, np.arange(4))
    assert [first.domain["Outcome"].str_val(v) for v in first.get_column("Outcome")] == [
        "FN",
        "FP",
        "?",
        "?",
    ]
    np.testing.assert_array_equal(first.get_column("Decision"), [0, 1, np.nan, 1])
    again = decided_table(RankedCases(only(first, [cases.scores.model]), 1), 0.5, np.arange(4))
    assert [meta.name for meta in again.domain.metas][3:] == [
        "Risk (1)",
        "Decision (1)",
        "Outcome (1)",
    ]
    np.testing.assert_array_equal(again.ids, first.ids)


def test_training_rows_are_recognised_in_a_file_read_again(heart):
    model = KNNLearner()(heart[:250])
    assert only(Table("heart_disease")[100:], [model]).training_cases == 150
    titanic = Table("titanic")
    assert only(titanic[1::2], [NaiveBayesLearner()(titanic[::2])]).training_cases == 0


@pytest.mark.parametrize("prepare", [Discretize(), lambda data: PCA(n_components=2)(data)(data)])
def test_absent_columns_are_traced_through_transformations(iris, prepare):
    fewer = iris.transform(Domain(iris.domain.attributes[1:], iris.domain.class_var))
    (sentence,) = only(fewer, [KNNLearner()(prepare(iris))]).misfits
    assert sentence.startswith("The data lacks “sepal length”, so")


def test_a_repeated_name_matches_no_model(heart):
    results = evaluation.CrossValidation(store_data=True)(heart, [KNNLearner(2), KNNLearner(99)])
    results.learners, results.learner_names = None, ["knn", "knn"]
    for scores in ScoringInputs(learners=[KNNLearner(2)], results=results).score()[0]:
        assert scores.model is None
        assert "rename" in scores.why_no_model


def test_embedded_images_are_not_names():
    data = blobs(4).add_column(StringVariable("scan"), np.array(["data:image/png;base64,AA"] * 4))
    assert only(data, [NaiveBayesLearner()(data)]).case_name(2) == "Row 3"


def test_a_neural_network_can_be_stopped_and_saved(iris):
    reports = []

    def stop_soon(share):
        reports.append(share)
        if len(reports) == 8:
            raise Cancelled

    with pytest.raises(Cancelled):
        fit(NNLearner(), iris, stop_soon)
    model = fit(learner := NNLearner(max_iter=5), iris, lambda _: None)
    np.testing.assert_array_equal(pickle.loads(pickle.dumps(model))(iris), model(iris))
    assert learner.callback is None
