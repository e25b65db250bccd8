"""The measures that a report of a test must give, each with its 95% interval."""

import math
from typing import NamedTuple

from scipy.special import expit

from ..intervals import Z95, Estimate
from .auc import Sizes

Counts = tuple[float, float, float, float]

#: Each measure's technical name, its plain name, and what it tells.
MEASURES = (
    ("Sensitivity", "Caught", "The share of the cases to find that are flagged."),
    ("Specificity", "Rightly cleared", "The share of the other cases that are cleared."),
    ("PPV", "Flags that are right", "Positive predictive value, or precision."),
    ("NPV", "Clearances that are right", "Negative predictive value."),
    (
        "AUC",
        "Ranking",
        "Area under the ROC curve: the chance that a case to find has a riskier score than "
        "another case. Guessing gives 0.5. It does not depend on the threshold.",
    ),
)


class Measures(NamedTuple):
    """The measures at one threshold, in the order of `MEASURES`."""

    sensitivity: Estimate
    specificity: Estimate
    ppv: Estimate
    npv: Estimate
    auc: Estimate

    @classmethod
    def of(
        cls, counts: Counts, sizes: Sizes, auc: Estimate, scales: tuple[float, float] | None
    ) -> "Measures":
        """The measures of the four outcomes' weights.

        `scales` weigh the negatives and the positives so as to give a real prevalence.
        """
        tp, fp, tn, fn = counts
        negatives, positives = sizes
        caught = Estimate.of_share(tp, tp + fn, positives)
        cleared = Estimate.of_share(tn, tn + fp, negatives)
        # The counts as so many independent cases.
        to_positives, to_negatives = positives / (tp + fn or 1), negatives / (tn + fp or 1)
        flagged = (tp * to_positives, positives), (fp * to_negatives, negatives)
        unflagged = (tn * to_negatives, negatives), (fn * to_positives, positives)
        if scales is None:
            ppv = Estimate.of_share(tp, tp + fp, flagged[0][0] + flagged[1][0])
            npv = Estimate.of_share(tn, tn + fn, unflagged[0][0] + unflagged[1][0])
        else:
            real_negatives, real_positives = (tn + fp) * scales[0], (tp + fn) * scales[1]
            ppv = _predictive_value(*flagged, real_positives, real_negatives)
            npv = _predictive_value(*unflagged, real_negatives, real_positives)
        return cls(caught, cleared, ppv, npv, auc)

    def texts(self) -> list[str]:
        return [*(each.as_percent() for each in self[:4]), self.auc.as_decimal()]


def _predictive_value(
    right: tuple[float, float], wrong: tuple[float, float], own: float, other: float
) -> Estimate:
    """The share of one decision that is right, where its class has the weight `own` to `other`.

    `right` and `wrong` count the cases of either class that got it, and out of how many. The
    interval is that of Mercaldo, Lau and Zhou (2007), on the log odds.
    """
    if not (own > 0 and other > 0 and right[0] + wrong[0] > 0):
        return Estimate()
    share = own * right[0] / right[1]
    share /= share + other * wrong[0] / wrong[1]
    # Their adjustment, for a count that leaves the plain interval without a width or an end.
    extreme = any(not 1e-9 < count < size - 1e-9 for count, size in (right, wrong))
    added = Z95**2 / 2 if extreme else 0.0
    (hits, size), (slips, other_size) = ((n + added, m + 2 * added) for n, m in (right, wrong))
    centre = math.log(own / other * hits / size / (slips / other_size))
    reach = Z95 * math.sqrt(1 / hits - 1 / size + 1 / slips - 1 / other_size)
    low, high = expit([centre - reach, centre + reach]).tolist()
    return Estimate(share, min(low, share), max(high, share))
