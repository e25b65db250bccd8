"""One case among its neighbours."""

from dataclasses import dataclass, field, replace
from functools import cached_property

import numpy as np

from .analysis import FeatureSpace, LocalAnalysis
from .choices import Choices
from .fitting import Fits, angles_to_trend, fit, offsets_of
from .patterns import critical_t


@dataclass(frozen=True, eq=False)
class Focus:
    """The focal case with its neighbours and their fit, made by the same code as all others."""

    space: FeatureSpace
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
    def among(cls, space: FeatureSpace, row: int, neighbours: np.ndarray, capped: bool) -> "Focus":
        """Fit a row among the given neighbours."""
        values = space.values[: len(space.shown)]
        offsets = offsets_of(values, np.array([row]), neighbours[None])
        fits = fit(offsets, np.ones((1, len(neighbours)), bool), values[-1, [row]])
        return cls(space, row, neighbours, capped, offsets, fits)

    @classmethod
    def of(cls, analysis: LocalAnalysis, row: int) -> "Focus":
        """Fit a row among the neighbours that an analysis gave it."""
        capped = bool(analysis.patterns.capped[row])
        return cls.among(analysis.space, row, analysis.neighbours(row), capped)

    def with_choices(self, choices: Choices) -> "Focus":
        """The same case in another neighbourhood, without working out those of all others."""
        space, neighbourhood = self.space, self.space.neighbourhood(choices)
        if not space.usable[self.row]:
            return self
        found = space.rows[neighbourhood.scan(space.points, int(space.cases[self.row]))]
        capped = len(found) > neighbourhood.most and neighbourhood.shape != "nearest"
        focus = self.among(space, self.row, found[: neighbourhood.most], capped)
        return replace(focus, within=len(found))

    def with_coefficients(self, changes: dict[int, float]) -> "Focus":
        """The same case with dragged coefficients in place of the fitted ones; see `changes`."""
        return replace(self, changes=changes)

    @property
    def target(self) -> float:
        return float(self.space.target.values[self.row])

    @cached_property
    def coefficients(self) -> np.ndarray:
        """The slopes, and then the trend's value at this case, shape (attributes + 1,)."""
        values = np.r_[self.fits.weights[0], self.target + self.fits.intercept[0]]
        values[list(self.changes)] = list(self.changes.values())
        return values

    @cached_property
    def known(self) -> np.ndarray:
        """Whether the neighbours tell each coefficient."""
        return ~np.isnan(np.append(self.fits.slopes, self.fits.prediction_error))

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
        """The largest effect of a standard deviation in an attribute, here or in the global fit."""
        slopes = np.fmax(np.abs(self.fits.slopes[0]), np.abs(self.space.global_fit.slopes[0]))
        return float(np.fmax.reduce(slopes * self.space.spreads, initial=0))

    @cached_property
    def measures(self) -> dict[str, np.ndarray]:
        """What can be shown of the neighbours, each of shape (neighbours,).

        The angle is in degrees, and NaN at no offset. The distance is in standard deviations, and
        the difference and the residual are in the target's units.
        """
        offsets, (*slopes, expected) = self.offsets[0], self.coefficients
        # The paper's trend runs through the case itself, so only a dragged intercept lifts it.
        lifted = self.offsets.copy()
        lifted[0, -1] -= expected - self.target - self.fits.intercept[0]
        angle = angles_to_trend(lifted, np.array([slopes]), self.fits.tolerance)[0]
        residuals = self.target + offsets[-1] - expected - slopes @ offsets[:-1]
        return {
            "angle": 90 + np.degrees(angle),
            "difference": offsets[-1],
            "distance": np.linalg.norm(offsets[:-1] / self.space.spreads[:, None], axis=0),
            "residual": np.where(np.abs(residuals) > self.fits.tolerance, residuals, 0),
        }

    def own(self, measure: str) -> float:
        """One of the `measures`, for the focal case itself."""
        if measure == "residual" and len(self.neighbours):
            return self.target - float(self.coefficients[-1])
        return 90.0 if measure == "angle" else 0.0
