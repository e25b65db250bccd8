"""Quality measures of a map: trustworthiness, continuity and class agreement."""

from dataclasses import dataclass, replace

import numpy as np
from Orange.data import DiscreteVariable

from ..progress import Progress, unwatched
from .blocks import by_rows
from .metric_space import MetricSpace
from .neighbour_labels import NeighbourLabels

#: Ranks are worked out for about this many pairs, but for no fewer cases than this.
_RANKED_PAIRS, _LEAST_RANKED = 25_000_000, 500
#: A map exaggerates if its class agreement exceeds the data's by this and by two standard errors.
_LEAST_GAIN = 0.02
#: The same for any one class, with four standard errors. A rare one cannot move the mean of all.
_LEAST_CLASS_GAIN = 0.15


@dataclass(frozen=True)
class Exaggeration:
    """A finding that a map separates classes better than the data does.

    It holds the class agreement in both, of the class `label`, or with None of all classes.
    """

    label: int | None
    on_map: float
    in_data: float

    def subject(self, class_var: DiscreteVariable) -> str:
        """What is exaggerated, for use in a sentence."""
        return "the classes" if self.label is None else f"“{class_var.values[self.label]}”"

    @classmethod
    def of(cls, in_data: NeighbourLabels, on_map: NeighbourLabels) -> "Exaggeration | None":
        """Test all classes together, and each alone. None if the map exaggerates nothing."""
        labels, gains = in_data.labels[in_data.voters], on_map.agreement - in_data.agreement

        def among(label: int | None, least: float, errors: int) -> "list[Exaggeration]":
            own = slice(None) if label is None else labels == label
            gain = gains[own]
            if len(gain) < 3 or gain.mean() <= max(least, errors * gain.std() / len(gain) ** 0.5):
                return []
            return [cls(label, *(float(each.agreement[own].mean()) for each in (on_map, in_data)))]

        classes = np.unique(labels).tolist()
        single = [each for label in classes for each in among(label, _LEAST_CLASS_GAIN, 4)]
        found = single if len(single) == 1 else among(None, _LEAST_GAIN, 2) + single
        return found[0] if found else None


@dataclass(frozen=True)
class MapQuality:
    """The quality measures of one map.

    All run from 0 to 1, and those that need classes are NaN without them.
    """

    trustworthiness: float
    class_trustworthiness: float
    continuity: float
    class_continuity: float
    #: For how many cases those four were worked out.
    ranked: int
    map_agreement: float = np.nan
    data_agreement: float = np.nan
    chance_agreement: float = np.nan
    exaggeration: Exaggeration | None = None

    @classmethod
    def of(
        cls, in_data: NeighbourLabels, on_map: NeighbourLabels, progress: Progress = unwatched
    ) -> "MapQuality":
        count, labels = len(in_data.space), in_data.labels
        rows = in_data.space.order[: max(_LEAST_RANKED, _RANKED_PAIRS // count)]
        size = min(in_data.nearest.rows.shape[1], (count - 1) // 2)
        worst = size * (2 * count - 3 * size - 1) / 2
        sizes = np.bincount(labels[in_data.voters])
        has_classes, scores = np.count_nonzero(sizes) > 1, []
        for reference, other, alike in ((in_data, on_map, False), (on_map, in_data, True)):
            others = other.nearest.rows[rows, :size]
            excess = (_ranks(reference.space, rows, others, progress) - size).clip(min=0) / worst
            own, theirs = labels[rows, None], labels[others]
            judged = (own >= 0) & (theirs >= 0)
            faults = excess[judged & ((own == theirs) == alike)].sum()
            by_class = faults * size / judged.sum() if has_classes and judged.any() else np.nan
            scores += [1 - float(excess.sum()) / len(rows), 1 - float(by_class)]
        quality = cls(scores[0], scores[1], scores[2], scores[3], len(rows))
        if not has_classes:
            return quality
        return replace(
            quality,
            map_agreement=float(on_map.agreement.mean(dtype=float)),
            data_agreement=float(in_data.agreement.mean(dtype=float)),
            chance_agreement=float(sizes @ (sizes - 1.0) / (sizes.sum() * (sizes.sum() - 1.0))),
            exaggeration=Exaggeration.of(in_data, on_map),
        )


def _ranks(
    space: MetricSpace, rows: np.ndarray, others: np.ndarray, progress: Progress
) -> np.ndarray:
    """The rank of each of a row's `others` among its neighbours, shape (rows, others).

    Ranks start at 1, and ties share the best.
    """
    everyone = space.distances_to(np.arange(len(space)))

    def work(block: slice) -> np.ndarray:
        distances = everyone.of(space.points[rows[block]])
        limits = np.take_along_axis(distances, others[block], axis=1) * np.float32(1 - 1e-6) - 1e-7
        distances.sort(axis=1)
        return np.array([row.searchsorted(own) for row, own in zip(distances, limits, strict=True)])

    return by_rows(work, len(rows), len(space), progress)
