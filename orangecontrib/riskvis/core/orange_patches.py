"""The two places where Orange's own widgets raise on a valid model, and offer no hook.

Each patch acts on our models alone, and leaves Orange as it was for all others.
"""

from contextlib import suppress
from functools import cache, wraps
from importlib import import_module
from typing import Any

from Orange.classification.calibration import CalibratedClassifier, ThresholdClassifier


@cache
def let_calibration_take_refusing_models() -> None:
    """ROC Analysis, Lift Curve and Calibration Plot wrap the model that Predictions scored.

    They count the data's classes, and then raise if the model has one more for its refusals.
    """

    def patch(wrapper: Any) -> None:
        original = wrapper.__init__

        @wraps(original)
        def init(self: Any, base_model: Any, *args: Any, **kwargs: Any) -> None:
            if hasattr(base_model, "without_refusal"):
                base_model = base_model.without_refusal()
            original(self, base_model, *args, **kwargs)

        wrapper.__init__ = init

    patch(ThresholdClassifier)
    patch(CalibratedClassifier)


class _NoRows(int):
    """Zero, of which any share is zero too."""

    def __rtruediv__(self, _part: float) -> float:
        return 0.0


@cache
def let_viewers_take_empty_splits() -> None:
    """Tree Viewer and Pythagorean Tree divide by a split's rows, and raise if it has none."""
    with suppress(ImportError):  # without Qt there are no such widgets
        adapter = import_module("Orange.widgets.visualize.owpythagorastree").TreeAdapter
        weight, num_samples = adapter.weight, adapter.num_samples

        def is_empty(self: Any, node: Any) -> bool:
            return hasattr(self.model, "without_refusal") and not len(node.subset)

        adapter.weight = lambda self, node: 1 if is_empty(self, node.parent) else weight(self, node)
        adapter.num_samples = lambda self, node: (
            _NoRows() if is_empty(self, node) else num_samples(self, node)
        )
