"""One case among its neighbours."""

from dataclasses import dataclass, field, replace
from functools import cached_property

import numpy as np

from .choices import Choices
from .fitting import Fits, fit, offsets_of, tilts
from .patterns import critical_t
from .study import Space, Study


@dataclass(frozen=True, eq=False)
class Focus:
    space: Space
    row: int
    neighbours: np.ndarray
    #: Whether there are more neighbours than the cap allows.
    capped: bool
    #: Shaped (1, columns, neighbours), as `fit` takes them.
    offsets: np.ndarray
    fits: Fits
    #: What the user has dragged: slopes by their attribute's number, and after them the intercept.
    changes: dict[int, float] = field(default_factory=dict)

    #: How many there are before the cap, if they have been counted.
    within: int = 0

    @classmethod
    def among(cls, space: Space, row: int, neighbours: np.ndarray, capped: bool) -> "Focus":
        values = space.values[: len(space.shown)]
        offsets = offsets_of(values, np.array([row]), neighbours[None])
        fits = fit(offsets, np.ones((1, len(neighbours)), bool), values[-1, [row]])
        return cls(space, row, neighbours, capped, offsets, fits)

    @classmethod
    def of(cls, study: Study, row: int) -> "Focus":
        return cls.among(study.space, row, study.neighbours(row), bool(study.patterns.capped[row]))

    def under(self, choices: Choices) -> "Focus":
        """The same case in another neighbourhood, without working out those of all others."""
        space, hood = self.space, self.space.neighbourhood(choices)
        if not space.usable[self.row]:
            return self
        found = space.rows[hood.around(space.points, int(space.cases[self.row]))]
        capped = len(found) > hood.most and hood.shape != "nearest"
        return replace(self.among(space, self.row, found[: hood.most], capped), within=len(found))

    def changed(self, changes: dict[int, float]) -> "Focus":
        return replace(self, changes=changes)

    @property
    def target(self) -> float:
        return float(self.space.target.values[self.row])

    @cached_property
    def coefficients(self) -> np.ndarray:
        """The slopes, and then the trend's value at this case."""
        values = np.r_[self.fits.weights[0], self.target + self.fits.intercept[0]]
        values[list(self.changes)] = list(self.changes.values())
        return values

    @cached_property
    def known(self) -> np.ndarray:
        """Whether the neighbours tell each coefficient."""
        return ~np.isnan(np.append(self.fits.slopes, self.fits.spread))

    @cached_property
    def margins(self) -> np.ndarray:
        """Half of each slope's 95% interval."""
        return self.fits.errors[0] * critical_t(self.fits.freedom)

    @cached_property
    def reliable(self) -> np.ndarray:
        """Whether each slope's sign is known, or the neighbours fit too exactly for any doubt."""
        exact = self.margins * self.space.spreads <= self.fits.tolerance
        return (np.abs(self.fits.slopes[0]) > self.margins) | exact

    @cached_property
    def largest_effect(self) -> float:
        """Of a standard deviation in any attribute, here or in the fit to all cases."""
        slopes = np.fmax(np.abs(self.fits.slopes[0]), np.abs(self.space.whole_fit.slopes[0]))
        return float(np.fmax.reduce(slopes * self.space.spreads, initial=0))

    @cached_property
    def measures(self) -> dict[str, np.ndarray]:
        """What can be shown of each neighbour. The angle is in degrees; NaN at no offset."""
        offsets, (*slopes, expected) = self.offsets[0], self.coefficients
        # The paper's trend runs through the case itself, so only a dragged intercept lifts it.
        lifted = self.offsets.copy()
        lifted[0, -1] -= expected - self.target - self.fits.intercept[0]
        tilt = tilts(lifted, np.array([slopes]), self.fits.tolerance)[0]
        residuals = self.target + offsets[-1] - expected - slopes @ offsets[:-1]
        return {
            "angle": 90 + np.degrees(tilt),
            "difference": offsets[-1],
            "distance": np.linalg.norm(offsets[:-1] / self.space.spreads[:, None], axis=0),
            "residual": np.where(np.abs(residuals) > self.fits.tolerance, residuals, 0),
        }

    def own(self, measure: str) -> float:
        """The same of the focal case."""
        if measure == "residual" and len(self.neighbours):
            return self.target - float(self.coefficients[-1])
        return 90.0 if measure == "angle" else 0.0
