"""From the scores of several models to their ranked cases, for one target."""

from collections.abc import Sequence

from ..checks import Unsuitable
from ..progress import Progress
from .cases import RankedCases
from .scores import Scores


def rank_all(
    candidates: Sequence[Scores],
    active: str,
    target: str,
    progress: Progress,
    known: Sequence[RankedCases] = (),
) -> list[RankedCases]:
    """The cases of each score that has a curve for the target. The active one must have one.

    Those that are `known` for this target are not ranked again.
    """
    ranked, done = [], {cases.scores: cases for cases in known}
    for step, scores in enumerate(candidates):
        progress(step / len(candidates))
        if scores in done:
            ranked.append(done[scores])
        elif not (obstacle := _obstacle(scores, target)):
            ranked.append(cases := RankedCases(scores, scores.class_var.values.index(target)))
            # Computed here, off the GUI thread, rather than at the first paint.
            _ = cases.points.specificity, cases.points.fnr, cases.curve.fpr, cases.curve.fnr
            _ = cases.effective_sizes, cases.key_variables, cases.own_errors, cases.auc
            _ = scores.units.is_column and cases.probabilities
        elif scores.name == active:
            raise Unsuitable(obstacle)
    return ranked


def has_curve(scores: Scores, target: str) -> bool:
    return not _obstacle(scores, target)


def _obstacle(scores: Scores, target: str) -> str:
    weights = dict(zip(scores.class_var.values, scores.class_weights, strict=True))
    if not any(weights.values()):
        return "No row has a known class (and a weight above 0), so errors cannot be counted."
    if not weights.pop(target, 0):
        return f"No case is “{target}”, so none can be missed. Choose another class to find."
    if not any(weights.values()):
        return f"Every case is “{target}”, so there can be no false alarm."
    return ""
