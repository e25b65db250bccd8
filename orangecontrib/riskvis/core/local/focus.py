"""One case among its neighbours."""

from dataclasses import dataclass, field, replace
from functools import cached_property

import numpy as np

from .analysis import FeatureSpace, LocalAnalysis
from .choices import Choices
from .fitting import Fits, angles_to_trend, fit, offsets_of
from .patterns import critical_t


def slope_margins(fits: Fits) -> np.ndarray:
    """Half of each slope's 95% interval in a single fit, shape (attributes,)."""
    return fits.errors[0] * critical_t(fits.freedom)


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
    #: The offsets behind the fit. They are other ones if the target has a limit.
    fitted: np.ndarray
    #: What the user has dragged: slopes by their attribute's number, and after them the intercept.
    changes: dict[int, float] = field(default_factory=dict)
    #: How many there are before the cap, if they have been counted.
    within: int = 0

    @classmethod
    def among(
        cls, space: FeatureSpace, row: int, neighbours: np.ndarray, fitted: np.ndarray, capped: bool
    ) -> "Focus":
        """Place a row among its `neighbours`, with a fit to the rows `fitted`."""
        values, own = space.values[: len(space.shown)], np.array([row])
        offsets, used = (offsets_of(values, own, rows[None]) for rows in (neighbours, fitted))
        fits = fit(used, np.ones((1, len(fitted)), bool), values[-1, own])
        return cls(space, row, neighbours, capped, offsets, fits, used)

    @classmethod
    def of(cls, analysis: LocalAnalysis, row: int) -> "Focus":
        """Fit a row among the neighbours that an analysis gave it."""
        neighbours, capped = analysis.neighbours(row), analysis.is_capped(row)
        fitted = analysis.neighbours(row, fitted=True) if analysis.limits_target else neighbours
        return cls.among(analysis.space, row, neighbours, fitted, capped)

    def with_choices(self, choices: Choices) -> "Focus":
        """The same case in another neighbourhood, without working out those of all others."""
        space, chosen = self.space, self.space.neighbourhood(choices)
        if not space.usable[self.row]:
            return self
        case, target = int(space.cases[self.row]), len(space.attributes)
        found, within = chosen.scan(space.points, case)
        fitted = found
        if chosen.limits(target):
            fitted = chosen.without_limit(target).scan(space.points, case)[0]
        capped = within > chosen.most and chosen.shape != "nearest"
        focus = self.among(space, self.row, space.rows[found], space.rows[fitted], capped)
        return replace(focus, within=within)

    def with_coefficients(self, changes: dict[int, float]) -> "Focus":
        """The same case with dragged coefficients in place of the fitted ones; see `changes`."""
        return replace(self, changes=changes)

    @property
    def target(self) -> float:
        return float(self.space.target.values[self.row])

    @property
    def fitted_count(self) -> int:
        return self.fitted.shape[2]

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
        return slope_margins(self.fits)

    @property
    def usual_gap(self) -> float:
        """How far from the expected target a case may lie unflagged; NaN without a verdict."""
        return float((self.fits.prediction_error * critical_t(self.fits.freedom))[0])

    @cached_property
    def reliable(self) -> np.ndarray:
        """Whether each slope's sign is known, or the neighbours fit too exactly for any doubt."""
        exact = self.margins * self.space.spreads <= self.fits.tolerance
        return (np.abs(self.fits.slopes[0]) > self.margins) | exact

    @cached_property
    def order(self) -> list[int]:
        """The attributes' numbers: sure slopes, then uncertain ones, then unknown ones."""
        return sorted(self.space.ranking, key=lambda i: (not self.reliable[i], not self.known[i]))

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

    def expected(self, others: np.ndarray) -> np.ndarray:
        """The expected target of this case and then its neighbours, shape (1 + neighbours,).

        `others`, shape (rows,), comes from each row's own fit. Where it is unknown, this fit stands
        in. A dragged coefficient moves them all as far as it moves this fit.
        """
        design = np.pad(self.offsets[0].T, ((1, 0), (0, 0)))
        design[:, -1] = 1
        fitted = self.with_coefficients({}).coefficients
        own = np.r_[np.nan, others[self.neighbours]]
        return np.where(np.isnan(own), design @ fitted, own) + design @ (self.coefficients - fitted)

    def own(self, measure: str) -> float:
        """One of the `measures`, for the focal case itself."""
        if measure == "residual" and self.fitted_count:
            return self.target - float(self.coefficients[-1])
        return 90.0 if measure == "angle" else 0.0
