"""What users have stored must open in every later release. Never regenerate these samples."""

import pickle
from pathlib import Path

import pytest
from Orange.data import Table

from orangecontrib.riskvis import ThresholdModel

FROZEN = Path(__file__).parents[1] / "frozen"


def test_threshold_workflow_version_1(opened):
    widgets = opened(FROZEN / "threshold-1.ows")
    det, scatter = widgets["DET Operating Point"], widgets["Voronoi Boundary Scatter"]
    choice = det.steering.choice
    assert (choice.target, choice.rule, choice.threshold) == ("0", "manual", 0.7)
    assert (choice.reference, choice.pinned, choice.miss_limit) == (0.4, True, 0.05)
    assert vars(choice.costs) == {"false_positive": 2, "false_negative": 5, "prevalence": 0.3}
    assert det.normal_deviates
    assert det.selection.tolist() == scatter.selection.tolist() == [1, 10, 300]
    assert [each.name for each in scatter.plot.source.variables] == ["age", "rest SBP"]
    assert (scatter.shade, scatter.jitter, scatter.label_box.currentText()) == (True, 3, "gender")
    assert scatter.plot.point.threshold == 0.7


def test_explorer_workflow_version_1(opened):
    widgets = opened(FROZEN / "explorer-1.ows")
    explorer, mosaic = widgets["Risk Explorer"], widgets["Risk Mosaic"]
    window, source = explorer.explorer, mosaic.plot.source
    assert (explorer.threshold, explorer.link.cases.scores.name) == (0.3, "Fisher")
    assert [each.name for each in window.matrix.variables] == ["age", "thal", "gender"]
    assert [each.name for each in window.plot_panes[2].plot.source.variables] == ["age", "gender"]
    assert "details" not in explorer.panes
    assert explorer.proportions[0] == [400, 200]
    assert explorer.selection.tolist() == mosaic.selection.tolist() == [2, 20]
    assert (source.x.kind, len(source.x), source.y.names[-1]) == ("bins", 3, "asymptomatic")


@pytest.mark.parametrize(("name", "right"), [("nearest-mean", 128), ("fisher", 147)])
def test_nearest_mean_models_version_1(name, right, iris):
    saved = pickle.loads((FROZEN / f"{name}-model-1.pkcls").read_bytes())
    assert (saved(iris) == iris.Y).sum() == right


def test_threshold_model_version_1():
    saved = pickle.loads((FROZEN / "threshold-model-1.pkcls").read_bytes())
    data = Table("titanic")
    assert (saved.target, saved.threshold, saved.name) == ("yes", 0.2, "naive bayes (yes from 0.2)")
    assert saved(data).tolist() == (saved.base_model(data, saved.Probs)[:, 1] >= 0.2).tolist()
    assert 0 < saved(data).sum() < len(data)


def test_a_model_from_a_later_release_is_refused(monkeypatch):
    monkeypatch.setattr(ThresholdModel, "FORMAT_VERSION", 0)
    with pytest.raises(ValueError, match="newer Orange3-RiskVis"):
        pickle.loads((FROZEN / "threshold-model-1.pkcls").read_bytes())
