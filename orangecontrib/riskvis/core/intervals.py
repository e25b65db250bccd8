"""Figures with their 95% confidence intervals."""

import math
from typing import NamedTuple

from .wording import percent

Z95 = 1.959963984540054


class Estimate(NamedTuple):
    """A figure and the ends of its 95% interval; NaN for whatever is unknown."""

    value: float = math.nan
    low: float = math.nan
    high: float = math.nan

    @classmethod
    def of_share(cls, part: float, whole: float, size: float) -> "Estimate":
        """A share with Wilson's interval, for cases that are worth `size` independent ones."""
        if whole <= 0 or size <= 0:
            return cls()
        share = min(max(part / whole, 0.0), 1.0)
        return cls(share, *wilson_interval(share, size))

    def complement(self) -> "Estimate":
        """One minus a share, such as the miss rate of a sensitivity."""
        return Estimate(1 - self.value, 1 - self.high, 1 - self.low)

    def as_percent(self) -> str:
        """A share as a percentage, with its interval in brackets."""
        if math.isnan(self.low):
            return percent(self.value)
        low, high = (percent(end).removesuffix("%") for end in (self.low, self.high))
        return f"{percent(self.value)} ({low} – {high})"

    def as_decimal(self) -> str:
        """The figure to three decimals, with its interval in brackets."""
        if math.isnan(self.low):
            return "–" if math.isnan(self.value) else f"{self.value:.3f}"
        return f"{self.value:.3f} ({self.low:.3f} – {self.high:.3f})"


def wilson_interval(share: float, size: float) -> tuple[float, float]:
    """Wilson's 95% interval of a share, which stays sound near 0 and 1."""
    prior = Z95**2 / size
    centre = (share + prior / 2) / (1 + prior)
    reach = Z95 * math.sqrt(share * (1 - share) / size + prior / (4 * size)) / (1 + prior)
    return (0.0 if share == 0 else centre - reach), (1.0 if share == 1 else centre + reach)
