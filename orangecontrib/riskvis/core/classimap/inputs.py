"""The inputs of a map, and all that is known of them before there is one."""

import hashlib
from dataclasses import dataclass

import numpy as np
from Orange.data import DiscreteVariable, Domain, StringVariable, Table
from Orange.misc import DistMatrix

from ..checks import Unsuitable
from ..progress import Progress, unwatched
from ..spreadsheets import cell_name
from ..tables import name_variables
from ..wording import counted
from .doubtful_cases import DoubtfulCases
from .encoding import Encoding
from .metric_space import MetricSpace, check_distances
from .neighbour_labels import NeighbourLabels, find_originals
from .optimizer import adapts

MOST_ROWS, MOST_DISTANCE_ROWS, MOST_CLASSES = 1_000_000, 10_000, 100


@dataclass(frozen=True)
class MapParams:
    """The user's choices of how a map is made. Workflows store the fields by name."""

    METRICS = ("euclidean", "manhattan", "cosine")

    supervision: str = "evidence"
    metric: str = "euclidean"
    normalise: bool = True
    #: Whether to keep neighbourhoods by ClassNeRV's divergence, rather than the paper's stress.
    adaptive: bool = True
    #: Whether neighbours are exact on large tables too, as in workflows of version 1.
    exact_search: bool = False


def cases_of(data: Table | None, distances: DistMatrix | None) -> Table | None:
    """The table to map: the data, or else the one that the distances came from, or their labels."""
    if data is not None or distances is None:
        return data
    items = distances.row_items
    if isinstance(items, Table) and distances.axis == 1:
        return items
    if isinstance(items, Table):
        items = [cell_name(each.name) for each in items.domain.attributes]
    if items is None or len(items) != len(distances):
        items = [""] * len(distances)
    names = np.array([str(each) for each in items], dtype=object).reshape(-1, 1)
    domain = Domain([], None, [StringVariable("name")])
    return Table.from_numpy(domain, np.empty((len(names), 0)), metas=names)


def class_of(data: Table) -> DiscreteVariable | None:
    """The table's target, if it is categorical."""
    return data.domain.class_var if data.domain.has_discrete_class else None


def digest(*parts: np.ndarray | str) -> str:
    """A short hash of arrays and texts.

    Arrays count in single precision, so that another machine's rounding seldom matters.
    """
    hashed = hashlib.sha256()
    for each in parts:
        if isinstance(each, np.ndarray):
            hashed.update(np.ascontiguousarray(each.clip(-1e38, 1e38), "<f4").data)
        else:
            hashed.update(each.encode())
    return hashed.hexdigest()[:20]


class MapInputs:
    """Validated inputs, with all that is known of them before there is a map.

    Making one searches for neighbours, which is slow, and raises `Unsuitable` for bad inputs.

    Attributes
    ----------
    encoding : Encoding or None
        None if the distances were given.
    incomplete : int
        How many cases lack a value.
    space, knn, doubtful
        The distances, each case's neighbourhood, and the cases worth a second look.
    """

    def __init__(
        self,
        data: Table,
        distances: DistMatrix | None,
        params: MapParams,
        progress: Progress = unwatched,
    ) -> None:
        self.data, self.class_var = data, class_of(data)
        _check(data, distances)
        self.encoding: Encoding | None = None
        self.incomplete = 0
        if distances is None:
            self.encoding = Encoding(data, params.normalise, params.metric)
            values, lacking = self.encoding(data)
            self.incomplete = int(np.count_nonzero(lacking))
        else:
            check_distances(values := np.asarray(distances, dtype=float))
        metric = params.metric if distances is None else "precomputed"
        self.space = MetricSpace(values, metric, exact_search=params.exact_search)
        labels, classes = np.full(len(data), -1), 0
        if self.class_var is not None:
            labels = np.nan_to_num(data.get_column(self.class_var), nan=-1).astype(np.intp)
            classes = len(self.class_var.values)
        originals = find_originals(self.space, labels, _name_numbers(data))
        self.knn = NeighbourLabels.of(self.space, labels, classes, progress, originals)
        self.doubtful = DoubtfulCases.of(self.knn)
        #: Whether the labels can supervise anything.
        self.has_classes = len(np.unique(self.knn.labels[self.knn.known])) > 1
        self._key = digest(self.space.points, labels, self.space.metric)

    def class_name(self, label: int) -> str:
        return "unknown" if self.class_var is None or label < 0 else self.class_var.values[label]

    def supervision(self, requested: str) -> str:
        """The supervision that is possible: the `requested` one, or without classes "none"."""
        return requested if self.has_classes else "none"

    def key(self, requested: str, adaptive: bool) -> str:
        """A fingerprint of the inputs and the method, under which their map is stored."""
        supervision = self.supervision(requested)
        method = ":adaptive" * adapts(supervision, adaptive, len(self.space))
        return f"{self._key}:{supervision}{method}"


def _name_numbers(data: Table) -> np.ndarray | None:
    """A number for each row, which rows of the same name share; None without names."""
    if (variable := next(iter(name_variables(data)), None)) is None:
        return None
    return np.unique(data.get_column(variable).astype(str), return_inverse=True)[1]


def _check(data: Table, distances: DistMatrix | None) -> None:
    """Raise `Unsuitable` if the inputs are too small, too large, or do not belong together."""
    if len(data) < 3:
        raise Unsuitable(f"A map needs at least 3 rows, and the data has {len(data) or 'none'}.")
    if distances is not None and len(distances) != len(data):
        raise Unsuitable(
            f"The distances are between {counted(len(distances), 'item')}, "
            f"but the data has {counted(len(data), 'row')}."
        )
    items = None if distances is None or distances.axis != 1 else distances.row_items
    ids = items.ids if isinstance(items, Table) and len(items) == len(data) else data.ids
    # A file that was read twice shares no ids, and is taken to have the same rows.
    if (ids != data.ids).any() and np.isin(data.ids, ids).any():
        raise Unsuitable("The distances are between other rows, or the rows in another order.")
    most = MOST_ROWS if distances is None else MOST_DISTANCE_ROWS
    if len(data) > most:
        raise Unsuitable(f"A map holds up to {most:,} rows. Take a sample with Data Sampler.")
    if (variable := class_of(data)) is not None and len(variable.values) > MOST_CLASSES:
        raise Unsuitable(f"“{variable.name}” has over {MOST_CLASSES} classes. Merge some of them.")
