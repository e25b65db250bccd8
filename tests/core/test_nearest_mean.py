import pickle

import numpy as np
import pytest
from Orange.base import Model
from Orange.data import Table
from Orange.evaluation import AUC, CrossValidation
from sklearn.discriminant_analysis import LinearDiscriminantAnalysis
from sklearn.neighbors import NearestCentroid
from sklearn.pipeline import make_pipeline
from sklearn.preprocessing import StandardScaler

from orangecontrib.riskvis import NearestMeanLearner
from tests.tables import AWKWARD, blobs, table


@pytest.mark.parametrize(
    ("learner", "peer"),
    [
        (NearestMeanLearner(standardize=False), NearestCentroid()),
        (NearestMeanLearner(), make_pipeline(StandardScaler(), NearestCentroid())),
        (NearestMeanLearner("fisher"), LinearDiscriminantAnalysis()),
    ],
)
def test_decisions_equal_scikit_learns(learner, peer):
    data = blobs(500, 3)
    data = table(data.X * (1, 30, 0.1), data.Y, data.domain.class_var.values)[
        np.r_[:300, 300:500:3]
    ]
    model = pickle.loads(pickle.dumps(learner(data)))
    np.testing.assert_array_equal(model(data), peer.fit(data.X, data.Y).predict(data.X))
    if learner.params["method"] == "fisher":
        assert np.abs(model(data, Model.Probs) - peer.predict_proba(data.X)).mean() < 0.02


@pytest.mark.parametrize("method", ["nearest_mean", "fisher"])
def test_scores_are_graded_and_calibrated(method):
    data = blobs(4000)
    risk = NearestMeanLearner(method, False)(data)(data, Model.Probs)[:, 1]
    truth = 1 / (1 + np.exp(-(data.X @ (1.2, 0.7, 0) - (1.2**2 + 0.7**2) / 2)))
    assert np.abs(risk - truth).mean() < 0.03
    separable = Table("iris")[:100]
    assert (
        len(set(NearestMeanLearner(method)(separable)(separable, Model.Probs)[:, 1].round(9))) > 90
    )


@pytest.mark.parametrize("method", ["nearest_mean", "fisher"])
def test_weights_count_like_repeated_rows(method):
    data, weights = blobs(60), np.arange(60) % 3
    weighted = NearestMeanLearner(method)(table(data.X, data.Y, weights=weights.astype(float)))
    repeated = NearestMeanLearner(method)(data[np.arange(60).repeat(weights)])
    np.testing.assert_array_equal(weighted(blobs(200, seed=1)), repeated(blobs(200, seed=1)))


@pytest.mark.parametrize("method", ["nearest_mean", "fisher"])
def test_mixed_and_awkward_tables(method, heart):
    learner = NearestMeanLearner(method)
    assert AUC(CrossValidation()(heart, [learner]))[0] > 0.88
    for name in ("absent class", "constant column", "all constant", "collinear", "sparse", "times"):
        data = AWKWARD[name][0]
        np.testing.assert_allclose(learner(data)(data, Model.Probs).sum(axis=1), 1)
    with pytest.raises(ValueError, match="at least two classes"):
        learner(AWKWARD["one class"][0])
