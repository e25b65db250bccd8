"""What the models that we send have in common: how they read tables, and how they refuse."""

from collections.abc import Callable
from functools import cached_property
from typing import Any

import numpy as np
from Orange.base import Model
from Orange.data import Instance, Table
from Orange.data.table import DomainTransformationError
from Orange.statistics.util import all_nan

from .columns import conform, shares_a_column, spellings
from .derivation import column_signature
from .models import apply_model, classless, input_domain
from .orange_patches import let_calibration_take_refusing_models
from .refusal import refusal_index

let_calibration_take_refusing_models()


class BaseModel(Model):
    """An Orange model that matches columns and classes as `columns.py` does, and may refuse.

    A refusal is the last value of the model's class. Predictions shows it by name, but scores it
    against the data's classes, which have no such value. There it stands for the decision that
    the model would otherwise have made, since a missing one would make every score fail.
    """

    def without_refusal(self) -> Model:
        """The same model with the real classes alone, which decides every case."""
        return self

    def __call__(self, data: Any, ret: int = Model.Value) -> Any:
        """For data with classes, which have no value for it, a refusal is NaN."""
        if isinstance(data, Instance):
            result = self(Table.from_list(data.domain, [data]), ret)
            return tuple(each[0] for each in result) if ret == Model.ValueProbs else result[0]
        refusal = refusal_index(self.domain.class_var)
        classed = isinstance(data, Table) and data.domain.has_discrete_class
        if refusal is None or not classed or refusal_index(data.domain.class_var) is not None:
            return super().__call__(data, ret)
        backmappers, sizes = self.get_backmappers(data)
        values, probabilities = super().__call__(classless(data), Model.ValueProbs)
        probabilities = self.backmap_probs(probabilities, sizes, backmappers)
        mapped = self.backmap_value(values, probabilities, sizes, backmappers)
        mapped[values == refusal] = np.nan
        return {Model.Value: mapped, Model.Probs: probabilities}.get(ret, (mapped, probabilities))

    def data_to_model_domain(self, data: Table, progress_callback: Callable | None = None) -> Table:
        attributes = self.domain.attributes
        unrelated = attributes and len(data) and not shares_a_column(attributes, data.domain)
        if unrelated and all_nan(data.transform(input_domain(self)).X):
            raise DomainTransformationError("the data has none of the model's columns")
        return conform(data, self.domain)

    def get_backmappers(self, data: Table) -> tuple[list | None, list[int]]:
        ours, theirs = self.domain.class_var, data.domain.class_var
        if ours is theirs or not data.domain.has_discrete_class or ours.name != theirs.name:
            return super().get_backmappers(data)
        if column_signature(ours) != column_signature(theirs):
            return super().get_backmappers(data)  # which says that they are incompatible
        return [_Backmapper(self, data)], [len(theirs.values)]

    def backmap_probs(self, probs: np.ndarray, n_values: list[int], backmappers: Any) -> np.ndarray:
        if backmappers and (refusal := getattr(backmappers[0], "refusal", None)) is not None:
            probs, refused = probs.copy(), probs[:, refusal] == 1
            if refused.any():
                probs[refused, :refusal] = backmappers[0].unrefused[1][refused]
        return super().backmap_probs(probs, n_values, backmappers)

    def backmap_value(
        self, value: np.ndarray, mapped_probs: Any, n_values: list[int], backmappers: Any
    ) -> np.ndarray:
        refusal = getattr(backmappers[0], "refusal", None) if backmappers else None
        if refusal is not None and (refused := value == refusal).any():
            value = np.where(refused, backmappers[0].unrefused[0], value)
        preferences = self.substitutes(value, mapped_probs, backmappers)
        return super().backmap_value(value, preferences, n_values, backmappers)

    def substitutes(self, value: np.ndarray, mapped_probs: Any, backmappers: Any) -> Any:
        """Where the data lacks a decided class, the highest in this row takes its place."""
        return mapped_probs


class _Backmapper:
    """Turns a model's class numbers into those of some data, with NaN for a class it lacks."""

    def __init__(self, model: BaseModel, data: Table) -> None:
        self._model, self._data = model, data
        ours, theirs = model.domain.class_var, data.domain.class_var
        names = spellings(theirs.values, ours.values)
        places = {name: place for place, name in reversed(list(enumerate(names)))}
        self._places = np.array([*(places.get(name, np.nan) for name in ours.values), np.nan])
        #: The number of the model's refusal, if the data has no value for it.
        self.refusal = refusal_index(ours) if refusal_index(theirs) is None else None
        if self.refusal is not None:
            self._places[self.refusal] = np.nan

    def __call__(self, value: Any) -> Any:
        return self._places[np.nan_to_num(value, nan=-1).astype(np.intp)]

    @cached_property
    def unrefused(self) -> tuple[np.ndarray, np.ndarray]:
        """The decisions and probabilities that the model would give if it could not refuse."""
        return apply_model(self._model.without_refusal(), self._data)
