"""The PMML decides as the model does, in JPMML and in PMML4S."""

import json

from jpmml_evaluator import make_evaluator
from pypmml import Model as PmmlModel


def _rows(trial):
    """With times as seconds, and only the columns that are read."""
    variables, wanted = trial.probe.domain.attributes, trial.description.columns
    return [
        {
            each.name: value if each.is_time else row[each.name]
            for each, value in zip(variables, values, strict=True)
            if each.name in wanted and row[each.name] is not None
        }
        for row, values in zip(trial.rows, trial.probe.X.tolist(), strict=True)
    ]


def _answers(results, names):
    return [tuple(result.get(name) for name in names) for result in results]


def test_jpmml(every_trial, tmp_path):
    for trial in every_trial:
        (path := tmp_path / "model.pmml").write_bytes(trial.content(".pmml"))
        evaluator = make_evaluator(str(path), backend="jpype").verify()
        names = [each.getName() for each in evaluator.getOutputFields()]
        trial.assert_agrees(_answers(map(evaluator.evaluate, _rows(trial)), names))


def test_pypmml(every_trial):
    try:
        for trial in every_trial:
            model = PmmlModel.fromString(trial.content(".pmml").decode())
            results = json.loads(model.predict(json.dumps(_rows(trial))))
            trial.assert_agrees(_answers(results, model.outputNames))
    finally:
        PmmlModel.close()
