"""A model with a chosen threshold. Saved models name this module, so it must not move."""

import numpy as np
from Orange.base import Model
from Orange.data import Domain, Table

from ..models import input_domain, predictor_name
from ..refusal import Refusing, refusal_index
from ..versioned import Versioned
from .cases import likeliest_other


class ThresholdModel(Versioned, Refusing):
    """Predicts `target` when `base_model` gives it a probability of `threshold` or more.

    Any other case takes the likeliest other class. Probabilities pass through unchanged.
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
        self.name = f"{predictor_name(base_model)} ({target} from {threshold:.3g})"

    def predict(self, X: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        return self.predict_storage(Table.from_numpy(Domain(self.domain.attributes), X))

    def predict_storage(self, data: Table) -> tuple[np.ndarray, np.ndarray]:
        # Without a class in the data, the columns follow the base model's own order.
        classless = data.transform(Domain(data.domain.attributes, None, data.domain.metas))
        probabilities = self.base_model(classless, Model.Probs)
        target = self.domain.class_var.values.index(self.target)
        flagged = probabilities[:, target] >= self.threshold
        values = np.where(flagged, target, likeliest_other(probabilities, target)).astype(float)
        values[~np.isfinite(probabilities).all(axis=1)] = np.nan
        if (refusal := refusal_index(self.domain.class_var)) is not None:
            values[probabilities[:, refusal] == 1] = refusal
        return values, probabilities
