"""What a tree is likely to score on new cases, in words."""

import numpy as np

from ...core.editing.cases import TRAINING
from ...core.editing.objective import Objective
from ...core.trees.inputs import TreeInputs
from ...core.trees.routing import RoutedTree
from ...core.trees.size_estimate import FOLDS, SizeEstimate
from ...core.wording import amount, class_phrase, counted, percent

ASSUMPTIONS = (
    f"Figures for new cases come from {FOLDS}-fold cross-validation on the training data, never "
    "from Test Data. On each fold a tree as large as this one is grown by information gain, and "
    "pruned for the Aim. That assumes that this tree was grown so too, and that new cases are like "
    "these rows and independent of each other. Edits by hand and locks do not count."
)
UNTESTED = " Connect Test Data for a verdict on your edits."
_UNSPLIT = "For splits, untick “Stop when majority reaches” in the Tree widget."
#: The majority at which Orange's Tree stops by default.
_MAJORITY = 0.95


def _misses(routed: RoutedTree, target: int) -> str:
    """Word that many cases of the class to find are missed, which a high accuracy would hide."""
    cases, matrix = routed.cases, routed.confusion(TRAINING)
    missed, total = matrix.missed(target), matrix.matrix[target].sum()
    if len(cases.classes) != 2 or missed <= total / 3:
        return ""
    phrase = class_phrase(cases.class_var.name, cases.classes[target])
    some = "all" if missed == total else f"{amount(missed)} of the"
    return f" But it misses {some} {amount(total)} training cases that are {phrase}."


def outlook(
    inputs: TreeInputs,
    routed: RoutedTree,
    objective: Objective,
    estimate: SizeEstimate | None,
    offer: int | None,
    waiting: bool,
) -> str:
    """Say how well a tree does, and what that figure hides. It may be `waiting` for an estimate."""
    text = _figures(inputs, routed, objective, estimate, offer, waiting)
    text += _misses(routed, objective.target)
    came_unsplit = (
        routed is inputs.original and len(routed.outline) == 1 and not inputs.from_nothing
    )
    if came_unsplit and routed.confusion(TRAINING).accuracy >= _MAJORITY:
        return f"{text} {_UNSPLIT}"
    return text


def _figures(
    inputs: TreeInputs,
    routed: RoutedTree,
    objective: Objective,
    estimate: SizeEstimate | None,
    offer: int | None,
    waiting: bool,
) -> str:
    """Set a tree's training figure beside the estimate."""
    leaves, costs = routed.outline.leaf_count(), objective.kind == "costs"
    matrix = routed.confusion(TRAINING)
    if not matrix.total:
        return f"{counted(leaves, 'leaf', 'leaves')}. No training case has a known class to check."

    def figure(loss: float | np.ndarray) -> str:
        return f"{loss:.2f}" if costs else percent(1 - float(loss), 0)

    losses = objective.matrices(len(routed.cases.classes), routed.cases.weights[:1])[1]
    own = figure(float((matrix.matrix * losses).sum()) / matrix.total)
    does = f"costs {own} a training case" if costs else f"gets {own} of the training cases right"
    edited = routed is not inputs.original
    text = f"{'Your' if edited else 'This'} tree of {counted(leaves, 'leaf', 'leaves')} {does}."
    untested = UNTESTED * (len(routed.cases.judged) < 2)
    # The estimate says nothing of a tree that was only edited by hand.
    if edited and not (estimate and any(node.pruned for node in routed.outline.nodes)):
        return f"{text} Those flatter it.{untested}"
    if estimate is None:
        return text + " Working out what to expect on new ones…" * waiting
    if edited:
        pruned, whole = figure(estimate.loss(leaves)), figure(estimate.unpruned)
        text += f" On new ones, trees pruned to this size come to about {pruned}"
        return f"{text}, against {whole} unpruned.{untested}"
    if inputs.learned_elsewhere:
        text += " It learned from other rows. Grown on these, such a tree would come to about "
        text += f"{figure(estimate.unpruned)} on new ones"
    else:
        text += f" On new ones, expect about {figure(estimate.unpruned)}"
    if offer is not None:
        smaller = counted(offer, "leaf", "leaves")
        text += f"; with {smaller}, about {figure(estimate.loss(offer))}"
    return f"{text}."
