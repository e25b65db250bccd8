"""The forces of ClassNeRV's divergence, whose neighbourhoods adapt to each case's density.

A case has shares p of its neighbours in the data and q on the map, by one Gaussian. A pair costs
`T (p log(p/q) + q - p) + (1 - T) (q log(q/p) + p - q)`: the first part for being torn, and the
second for being false neighbours. `T` is higher within a class than between classes. Forces have
shape (cases, 3): the summed force along x and y, and the summed stiffness.
"""

from functools import cached_property

import numpy as np

from .blocks import scratch
from .forces import MapPoints

#: T within a class. Between classes it is 0, and a pair without classes takes the mean.
_TEARS_WITHIN = 0.55
#: The limit of log(q/p) in a force, or a single false neighbour would throw a case off the map.
_LARGEST_LOG_RATIO = 10
#: Springs to so many sources keep the large distances, with this share of a usual stiffness.
_SPRINGS, _SPRING_STIFFNESS = 64, 0.02
#: The longest step, in widths of a case's Gaussian.
_LONGEST_STEP = 0.5
#: Smaller logarithms would give subnormal numbers, which are very slow.
_LEAST_LOG = np.float32(-40)
_NEWTON_STEPS = 5


def _precisions(squares: np.ndarray, perplexity: float, largest: float) -> np.ndarray:
    """For each row, the β of the Gaussian exp(-β d²) that has about `perplexity` neighbours.

    `squares`, shape (cases, others), are squared distances less the row's least.
    """
    count = max(1, min(squares.shape[1] - 1, int(10 * perplexity)))
    near = np.partition(squares, count - 1, axis=1)[:, :count]
    entropy = np.float32(np.log(max(min(perplexity, count / 2), 1)))
    found = 3 / np.maximum(near.mean(axis=1), np.float32(3 / largest))
    for _ in range(_NEWTON_STEPS):
        logs = np.maximum(near * -found[:, None], _LEAST_LOG)
        weights = np.exp(logs)
        total = weights.sum(axis=1)
        weights *= logs
        mean = weights.sum(axis=1) / total
        variance = np.einsum("ij,ij->i", weights, logs) / total - mean**2
        found *= np.exp(((np.log(total) - mean - entropy) / variance.clip(min=0.1)).clip(-1, 1))
    return found.clip(max=largest)


def _sharpened(members: np.ndarray) -> np.ndarray:
    """Class shares that lean to the majority, 7 to 3 as 97 to 3. Plain ones steer too weakly."""
    powers = np.square(np.square(members))
    return powers / powers.sum(axis=1, keepdims=True).clip(1e-9)


def _softmax(logs: np.ndarray, out: np.ndarray) -> np.ndarray:
    """Write each row's shares into `out`, and make `logs` their logarithms."""
    logs -= logs.max(axis=1, keepdims=True)
    np.exp(np.maximum(logs, _LEAST_LOG, out=out), out=out)
    totals = (out @ np.ones(out.shape[1], np.float32))[:, None]
    logs -= np.log(totals)
    out *= 1 / totals
    return out


class Sources:
    """The places of the cases that count as neighbours, laid out for matrix products."""

    def __init__(self, places: np.ndarray) -> None:
        self.places = np.ascontiguousarray(places)
        self.logs = np.vstack([2 * places.T, -(places**2).sum(axis=1), -np.ones(len(places))])
        self.ends = np.column_stack([places, np.ones(len(places))]).astype(np.float32)


class Neighbourhoods:
    """The neighbourhoods that a block of cases has in the data, among some sources.

    `d_data` has shape (own, sources), and is overwritten. If the cases are sources themselves,
    `first` is the number of the first one.
    """

    def __init__(
        self,
        own: MapPoints,
        sources: MapPoints,
        d_data: np.ndarray,
        perplexity: float,
        largest_precision: float,
        first: int | None = None,
    ) -> None:
        rows = np.arange(0 if first is None else len(d_data))
        self._itself = rows, rows + (first or 0)
        self._spring_lengths = d_data[:, :_SPRINGS].copy()
        squares = np.square(d_data, out=d_data)
        squares[self._itself] = np.inf
        squares -= squares.min(axis=1, keepdims=True)
        self._precisions = _precisions(squares, perplexity, largest_precision)[:, None]
        self._logs = squares * -self._precisions
        self._torn = _softmax(self._logs, np.empty_like(squares))
        self._logs[self._itself] = 0
        self._logs += 1
        self._stiffness_of_sources = self._precisions[:, 0] @ self._torn
        tears = _sharpened(own.members) @ _sharpened(sources.members).T
        tears[own.free], tears[:, sources.free] = 0.5, 0.5
        tears *= _TEARS_WITHIN
        self._torn *= tears
        self._false = np.subtract(1, tears, out=tears)

    @cached_property
    def usual_precision(self) -> float:
        return float(np.median(self._precisions))

    def _slopes(self, places: np.ndarray, sources: Sources) -> tuple[np.ndarray, np.ndarray]:
        """The shares q, and the cost's slopes by log q. Both have shape (own, sources)."""
        shape = self._logs.shape
        own = np.column_stack([places, np.ones(len(places)), (places**2).sum(axis=1)])
        own *= self._precisions
        # In double precision, or near cases would be lost in the rounding.
        slopes = scratch("gap", shape)
        slopes[:] = np.matmul(own, sources.logs, out=scratch("exact", shape, np.float64))
        slopes[self._itself] = -np.inf
        shares = _softmax(slopes, scratch("weights", shape))
        slopes -= self._logs
        slopes.clip(-_LARGEST_LOG_RATIO - 1, _LARGEST_LOG_RATIO - 1, out=slopes)
        slopes *= self._false
        slopes += 1
        slopes *= shares
        slopes -= self._torn
        return shares, slopes

    def forces(self, places: np.ndarray, sources: Sources, usual: float) -> np.ndarray:
        """The forces on the own cases at `places`. `usual` is the sources' `usual_precision`."""
        shares, slopes = self._slopes(places, sources)
        return self._on_own(places, sources, usual / 2, shares, slopes @ sources.ends)

    def mutual_forces(self, sources: Sources, usual: float) -> np.ndarray:
        """The forces on all sources, from the neighbourhoods of those that are our own."""
        own = self._itself[1]
        shares, slopes = self._slopes(sources.places[own], sources)
        sums, ends = slopes @ sources.ends, self._precisions * sources.ends[own]
        back = (ends.T @ slopes - (sums[:, 2:] * ends).T @ shares).T
        pulls = sources.places * back[:, 2:] - back[:, :2]
        forces = np.column_stack([pulls, self._stiffness_of_sources])
        forces[own] += self._on_own(sources.places[own], sources, usual, shares, sums)
        return forces

    def _on_own(
        self,
        places: np.ndarray,
        sources: Sources,
        usual: float,
        shares: np.ndarray,
        sums: np.ndarray,
    ) -> np.ndarray:
        # A row's shares sum to 1, so what one pair gains the others lose.
        pulls = sums[:, 2:] * (shares @ sources.ends)[:, :2] - sums[:, :2]
        apart = places.view(complex) - sources.places[:_SPRINGS].view(complex).T
        springs = (apart * (self._spring_lengths / np.abs(apart).clip(1e-30) - 1)).mean(axis=1)
        stiffness = _SPRING_STIFFNESS * usual
        forces = self._precisions * pulls + stiffness * springs[:, None].view(float)
        return np.hstack([forces, self._precisions + stiffness])


def displacements(forces: np.ndarray) -> np.ndarray:
    """Each case's step, shape (cases, 2): its summed force over its stiffness, up to a limit."""
    steps = forces[:, :2] / forces[:, 2:]
    lengths = np.sqrt((steps**2).sum(axis=1, keepdims=True) * forces[:, 2:])
    return steps / np.maximum(lengths / _LONGEST_STEP, 1)
