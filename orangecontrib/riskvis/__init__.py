"""See how a model treats each case, change it, and carry the changed model on.

The scripting API is imported on first use, because Orange imports this package at every start.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from .core.classimap.estimator import ClassiMap
    from .core.export.saving import export_model
    from .core.local.patterns import LocalPatterns, local_patterns
    from .core.risk.curve import ErrorCurve, error_curve
    from .core.risk.cutoff_model import CutoffModel
    from .core.risk.model import ThresholdModel
    from .core.risk.nearest_mean import NearestMeanLearner
    from .core.risk.net_benefit import net_benefit
    from .core.rules.importing import rule_coverage
    from .core.rules.learner import EditableRulesLearner
    from .core.rules.model import EditableRules
    from .core.trees.learner import EditableTreeLearner
    from .core.trees.model import EditableTree
    from .core.trees.reading import read_tree

__all__ = [
    "ClassiMap",
    "CutoffModel",
    "EditableRules",
    "EditableRulesLearner",
    "EditableTree",
    "EditableTreeLearner",
    "ErrorCurve",
    "LocalPatterns",
    "NearestMeanLearner",
    "ThresholdModel",
    "error_curve",
    "export_model",
    "local_patterns",
    "net_benefit",
    "read_tree",
    "rule_coverage",
]

_HOMES = {
    "ClassiMap": ".core.classimap.estimator",
    "CutoffModel": ".core.risk.cutoff_model",
    "EditableRules": ".core.rules.model",
    "EditableRulesLearner": ".core.rules.learner",
    "EditableTree": ".core.trees.model",
    "EditableTreeLearner": ".core.trees.learner",
    "ErrorCurve": ".core.risk.curve",
    "LocalPatterns": ".core.local.patterns",
    "NearestMeanLearner": ".core.risk.nearest_mean",
    "ThresholdModel": ".core.risk.model",
    "error_curve": ".core.risk.curve",
    "export_model": ".core.export.saving",
    "local_patterns": ".core.local.patterns",
    "net_benefit": ".core.risk.net_benefit",
    "read_tree": ".core.trees.reading",
    "rule_coverage": ".core.rules.importing",
}


def __getattr__(name: str) -> Any:
    if name not in _HOMES:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return getattr(import_module(_HOMES[name], __name__), name)


def __dir__() -> list[str]:
    return sorted({*globals(), *__all__})
