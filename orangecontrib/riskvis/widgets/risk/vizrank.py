"""Orange's VizRank, ranking pairs of attributes by how cleanly they separate the decisions."""

from collections.abc import Iterator, Sequence
from functools import cached_property

from AnyQt.QtGui import QStandardItem
from AnyQt.QtWidgets import QWidget
from Orange.data import Variable
from Orange.widgets.visualize.utils.vizrank import VizRankDialogAttrPair

from ...core.risk.axis_scales import Scaling
from ...core.risk.cases import RankedCases
from ...core.risk.pairs import PairScorer
from ...core.wording import percent
from ...views.controls import plain_label

_MOST_CASES = 5000


class DecisionVizRank(VizRankDialogAttrPair):
    """The dialog that ranks pairs of attributes by their faithfulness at one threshold."""

    captionTitle = "Informative Projections"

    def __init__(
        self,
        parent: QWidget,
        cases: RankedCases,
        threshold: float,
        variables: Sequence[Variable],
        scaling: Scaling,
    ) -> None:
        super().__init__(parent, cases.scores.data, list(variables))
        self._cases, self._threshold, self._scaling = cases, threshold, scaling
        decided = len(cases.order)
        sample = f", on a sample of {_MOST_CASES:,} of {decided:,}" if decided > _MOST_CASES else ""
        label = plain_label()
        label.setText(
            f"The share of cases that are decided like their nearest neighbour{sample}. "
            "A case with a missing value counts against the pair."
        )
        self.layout().insertWidget(0, label)

    @cached_property
    def _scorer(self) -> PairScorer:
        return PairScorer(self._cases, self._threshold, _MOST_CASES, self._scaling)

    def state_generator(self) -> Iterator[tuple[int, int]]:
        # A generator, so that the attributes are ordered in the ranking's thread.
        yield from super().state_generator()

    def score_attributes(self) -> list[Variable]:
        return self._scorer.by_importance(self.attrs)

    def compute_score(self, state: tuple[int, int]) -> float:
        return -self._scorer.faithfulness(*(self.attr_order[index] for index in state))

    def bar_length(self, score: float) -> float:
        return -score

    def row_for_state(self, score: float, state: tuple[int, int]) -> list[QStandardItem]:
        (item,) = super().row_for_state(score, state)
        item.setText(f"{percent(-score, 0)}   {item.text()}")
        return [item]
