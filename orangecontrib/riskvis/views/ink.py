"""Colours, taken from the palette so that light and dark themes both work."""

from dataclasses import dataclass
from functools import cached_property, lru_cache

from AnyQt.QtCore import Qt
from AnyQt.QtGui import QColor, QPalette, QPen
from Orange.data import DiscreteVariable
from Orange.widgets import gui  # noqa: F401 (importing it gives variables their palette)

from ..core.dots import Rgb

UNKNOWN: Rgb = (150, 150, 150)


@lru_cache(maxsize=4096)
def mix(start: Rgb, end: Rgb, share: float) -> Rgb:
    """The colour at `share`, from 0 to 1, of the way from `start` to `end`."""
    red, green, blue = (round(a + (b - a) * share) for a, b in zip(start, end, strict=True))
    return red, green, blue


@lru_cache(maxsize=4096)
def colour(rgb: Rgb, alpha: float = 1.0) -> QColor:
    """A cached `QColor`. It is shared, so copy it before changing it."""
    return QColor(*rgb, round(255 * alpha))


def pen(rgb: Rgb, width: float = 1.0, style: Qt.PenStyle = Qt.SolidLine) -> QPen:
    return QPen(colour(rgb), width, style, Qt.FlatCap, Qt.RoundJoin)


def class_colours(variable: DiscreteVariable) -> tuple[Rgb, ...]:
    """The variable's own colours, followed by the one for an unknown class."""
    rows = variable.palette.palette[: len(variable.values)]
    return (*((int(red), int(green), int(blue)) for red, green, blue in rows), UNKNOWN)


@dataclass(frozen=True)
class Ink:
    """A theme's colours: its background and text, and the greys and accents that suit them."""

    base: Rgb
    text: Rgb

    @classmethod
    def of(cls, palette: QPalette) -> "Ink":
        base, text = (palette.color(QPalette.Active, r) for r in (QPalette.Base, QPalette.Text))
        return cls(base.getRgb()[:3], mix(text.getRgb()[:3], base.getRgb()[:3], 0.1))

    @cached_property
    def dark(self) -> bool:
        return sum(self.base) < sum(self.text)

    @cached_property
    def muted(self) -> Rgb:
        return mix(self.text, self.base, 0.33)

    @cached_property
    def faint(self) -> Rgb:
        return mix(self.text, self.base, 0.7)

    @cached_property
    def grid(self) -> Rgb:
        return mix(self.text, self.base, 0.92)

    @cached_property
    def highlight(self) -> Rgb:
        """The background of a selected row."""
        return mix(self.base, self.text, 0.16)

    @cached_property
    def critical(self) -> Rgb:
        """The highlight of cases that changed sides."""
        return (255, 214, 51) if self.dark else (255, 196, 0)

    @cached_property
    def cost(self) -> Rgb:
        return (80, 200, 140) if self.dark else (0, 135, 85)

    def series(self, index: int) -> Rgb:
        """The colour of a model, unlike the first few that Orange gives to classes."""
        light = [(72, 61, 176), (196, 94, 0), (190, 45, 135), (0, 125, 150), (120, 110, 20)]
        chosen = light[index % len(light)]
        return mix(chosen, (255, 255, 255), 0.42) if self.dark else chosen
