"""A model with a chosen threshold. Saved models name this module, so it must not move."""

import re
from collections.abc import Callable
from typing import Any

import numpy as np
from Orange.base import Model
from Orange.classification.calibration import ThresholdClassifier
from Orange.data import Domain, Table

from ..base_model import BaseModel
from ..models import apply_model, input_domain, is_preprocessed_for, predictor_name
from ..refusal import refusal_index
from ..versioned import Versioned
from .scores import OwnThreshold, likeliest_other


class ThresholdModel(Versioned, BaseModel):
    """A classifier that predicts one class from a chosen probability on.

    Any other case takes the likeliest other class. Probabilities pass through unchanged.

    Parameters
    ----------
    base_model : Orange.base.Model
        A fitted classifier. If it is a `ThresholdModel`, its threshold is replaced.
    target : str
        The class to flag, as `base_model` spells it.
    threshold : float
        `target` is predicted where its probability is at or above this.

    Attributes
    ----------
    base_model, target, threshold
        As above.

    Raises
    ------
    ValueError
        If the model does not know the class, or the threshold is not finite.
    """

    FORMAT_VERSION = 1
    base_model: Model

    def __init__(self, base_model: Model, target: str, threshold: float) -> None:
        while isinstance(base_model, ThresholdModel):
            base_model = base_model.base_model
        class_var = base_model.domain.class_var
        if target not in getattr(class_var, "values", ()):
            raise ValueError(f"the model does not know the class “{target}”")
        if not np.isfinite(threshold):
            raise ValueError(f"a threshold must be a finite number, not {threshold}")
        inputs = input_domain(base_model)
        if inputs.class_var is not class_var:
            inputs = Domain(inputs.attributes, class_var, inputs.metas)
        super().__init__(inputs)
        self.base_model = base_model
        self.target = target
        self.threshold = float(threshold)
        rule = f"never {target}" if threshold > 1 else f"{target} from {threshold:.3g}"
        self.name = f"{base_name(base_model)} ({rule})"

    def without_refusal(self) -> Model:
        if refusal_index(self.domain.class_var) is None:
            return self
        return ThresholdModel(self.base_model.without_refusal(), self.target, self.threshold)

    def data_to_model_domain(self, data: Table, progress_callback: Callable | None = None) -> Table:
        if is_preprocessed_for(self.base_model, data.domain):
            return data
        return super().data_to_model_domain(data)

    def predict(self, X: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        return self.predict_storage(Table.from_numpy(Domain(self.domain.attributes), X))

    def predict_storage(self, data: Table) -> tuple[np.ndarray, np.ndarray]:
        own, probabilities = apply_model(self.base_model, data)
        flagged = probabilities[:, self._target_index] >= self.threshold
        others = likeliest_other(probabilities, self._target_index)
        values = np.where(flagged, self._target_index, others).astype(float)
        # Without a score there is nothing to compare, and Predictions fails on a missing decision.
        unscored = ~np.isfinite(probabilities).all(axis=1)
        values[unscored] = own[unscored]
        if (refusal := refusal_index(self.domain.class_var)) is not None:
            values[probabilities[:, refusal] == 1] = refusal
        return values, probabilities

    @property
    def _target_index(self) -> int:
        return self.domain.class_var.values.index(self.target)

    def substitutes(self, value: np.ndarray, mapped_probs: Any, backmappers: Any) -> Any:
        """The probabilities that choose a stand-in for a decided class that the data lacks.

        They leave out the target, so that a cleared case stays cleared.
        """
        mapper = backmappers[0] if backmappers else None
        if mapper is None or np.isnan(target := mapper(self._target_index)):
            return mapped_probs
        others = mapped_probs.copy()
        others[:, int(target)] = -1
        return others


def own_threshold(model: Model) -> OwnThreshold | None:
    """The threshold of a model from us, from Calibrated Learner or from Orange's curves."""
    if isinstance(model, ThresholdModel):
        return OwnThreshold(model.target, model.threshold)
    if isinstance(model, ThresholdClassifier) and np.isfinite(model.threshold):
        return OwnThreshold(model.domain.class_var.values[1], float(model.threshold))
    return None


def base_name(model: Model) -> str:
    """A model's name without its own threshold, which a new one replaces."""
    if isinstance(model, ThresholdModel):
        return base_name(model.base_model)
    return re.sub(r", thresh=[-\d.]+$", "", predictor_name(model))
