"""How far a map can be believed."""

from dataclasses import dataclass

import numpy as np

from ..progress import Progress, unwatched
from .blocks import by_rows
from .evidence import Evidence
from .space import Neighbours, Space

#: Ranks are worked out for about this many pairs, but for no fewer cases than this.
_RANKED_PAIRS, _LEAST_RANKED = 25_000_000, 500
#: A map flatters if its class agreement exceeds the data's by this, and by two standard errors.
_FLATTERY = 0.02
#: The same for any one class, with four standard errors. A rare one cannot move the mean of all.
_CLASS_FLATTERY = 0.15


@dataclass(frozen=True)
class View:
    """Cases as the data has them, or as a map does."""

    nearest: Neighbours
    evidence: Evidence

    @property
    def space(self) -> Space:
        return self.evidence.space


@dataclass(frozen=True)
class Flattery:
    """The class agreement of the class that a map overstates; or with None, of all."""

    label: int | None
    on_map: float
    in_data: float

    @classmethod
    def of(cls, data: Evidence, drawn: Evidence) -> "Flattery | None":
        labels, gains = data.labels[data.voters], drawn.agreement - data.agreement

        def among(label: int | None, least: float, errors: int) -> "list[Flattery]":
            own = slice(None) if label is None else labels == label
            gain = gains[own]
            if len(gain) < 3 or gain.mean() <= max(least, errors * gain.std() / len(gain) ** 0.5):
                return []
            return [cls(label, *(float(each.agreement[own].mean()) for each in (drawn, data)))]

        single = [each for n in np.unique(labels).tolist() for each in among(n, _CLASS_FLATTERY, 4)]
        return next(iter(single if len(single) == 1 else among(None, _FLATTERY, 2) + single), None)


@dataclass(frozen=True)
class Figures:
    """All run from 0 to 1. Those that need classes are NaN without them."""

    trustworthiness: float
    class_trustworthiness: float
    continuity: float
    class_continuity: float
    map_agreement: float
    data_agreement: float
    chance_agreement: float
    flattery: Flattery | None
    #: For how many cases the first four were worked out.
    ranked: int

    @property
    def flatters(self) -> bool:
        return self.flattery is not None

    @classmethod
    def of(cls, data: View, drawn: View, progress: Progress = unwatched) -> "Figures":
        count, labels = len(data.space), data.evidence.labels
        rows = data.space.order[: max(_LEAST_RANKED, _RANKED_PAIRS // count)]
        size = min(data.nearest.rows.shape[1], (count - 1) // 2)
        worst = size * (2 * count - 3 * size - 1) / 2
        sizes = np.bincount(labels[data.evidence.voters])
        has_classes, kept = np.count_nonzero(sizes) > 1, []
        for truth, claim, alike in ((data, drawn, False), (drawn, data, True)):
            others = claim.nearest.rows[rows, :size]
            excess = (_ranks(truth.space, rows, others, progress) - size).clip(min=0) / worst
            own, theirs = labels[rows, None], labels[others]
            judged = (own >= 0) & (theirs >= 0)
            faults = excess[judged & ((own == theirs) == alike)].sum()
            by_class = faults * size / judged.sum() if has_classes and judged.any() else np.nan
            kept += [1 - float(excess.sum()) / len(rows), 1 - float(by_class)]
        if not has_classes:
            return cls(kept[0], kept[1], kept[2], kept[3], np.nan, np.nan, np.nan, None, len(rows))
        on_map, in_data = drawn.evidence.agreement, data.evidence.agreement
        return cls(
            kept[0],
            kept[1],
            kept[2],
            kept[3],
            float(on_map.mean(dtype=float)),
            float(in_data.mean(dtype=float)),
            float((sizes * (sizes - 1.0)).sum() / (sizes.sum() * (sizes.sum() - 1.0))),
            Flattery.of(data.evidence, drawn.evidence),
            len(rows),
        )


def _ranks(space: Space, rows: np.ndarray, others: np.ndarray, progress: Progress) -> np.ndarray:
    """Where each of a row's `others` stands among its neighbours, from 1. Ties share the best."""
    everyone = space.towards(np.arange(len(space)))

    def work(block: slice) -> np.ndarray:
        distances = everyone.of(space.points[rows[block]])
        limits = np.take_along_axis(distances, others[block], axis=1) * np.float32(1 - 1e-6) - 1e-7
        distances.sort(axis=1)
        return np.array([row.searchsorted(own) for row, own in zip(distances, limits, strict=True)])

    return by_rows(work, len(rows), len(space), progress)
