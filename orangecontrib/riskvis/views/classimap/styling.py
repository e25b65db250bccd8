"""Which colour, shape and size each case gets, and the legend that says so."""

from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np
from AnyQt.QtGui import QPainter
from Orange.data import ContinuousVariable, Table, Variable

from ...core.dots import Rgb
from ...core.tables import case_name, numbers, text_reader
from ..ink import UNKNOWN, Ink, class_colours, mix
from ..legend import Entry, shortened
from ..marks import Mark

#: The last is for all other categories, and for an unknown one.
SHAPES = ("circle", "triangle", "square", "diamond", "cross", "wedge")
_SHADES, _SIZES = 25, 7
#: Marks are drawn in so many turns, so that no class lies on top of all others.
_TURNS = 6


@dataclass(frozen=True)
class Look:
    """A channel is "", "class", "name", or "column:" or "measure:" followed by a name."""

    colour: str = "class"
    shape: str = ""
    size: str = ""
    label: str = ""
    label_all: bool = False
    class_names: bool = True
    #: These run from 0 to 10.
    symbol: int = 4
    opacity: int = 9
    jitter: int = 0
    background: bool = True

    def fitted(self, data: Table) -> "Look":
        """The class stands in for a column of colours that the data lacks."""
        lacking = self.colour.startswith("column:") and _variable(self.colour, data) is None
        return replace(self, colour="class") if lacking else self


@dataclass(frozen=True)
class Channel:
    variable: Variable
    values: np.ndarray

    def levels(self, count: int) -> np.ndarray:
        """Categories, or one of `count` steps through the range; unknown is -1."""
        values = self.values
        if self.variable.is_continuous:
            low, high = self.limits()
            values = np.rint((values - low) / (high - low or 1) * (count - 1))
        return np.nan_to_num(values, nan=-1).astype(np.intp)

    def limits(self) -> tuple[float, float]:
        return float(np.nanmin(self.values)), float(np.nanmax(self.values))

    def named_levels(self, count: int) -> dict[int, str]:
        """Those for the legend: the categories that occur, or the range's ends and middle."""
        present = np.unique(self.levels(count)).tolist()
        if self.variable.is_discrete:
            names = {level: self.variable.values[level] for level in present if level >= 0}
        else:
            low, high = self.limits()
            levels = (0, count // 2, count - 1) if high > low else (0,)
            names = {n: self.variable.str_val(low + (high - low) * n / (count - 1)) for n in levels}
        return names | ({-1: "unknown"} if present[0] < 0 else {})


def channel(key: str, data: Table, measures: dict[str, np.ndarray]) -> Channel | None:
    kind, _, name = key.partition(":")
    if kind == "measure" and name in measures:
        found = Channel(ContinuousVariable(name, 2), measures[name])
    elif (variable := _variable(key, data)) is not None and variable.is_primitive():
        found = Channel(variable, numbers(data, variable))
    else:
        return None
    return None if np.isnan(found.values).all() else found


def _variable(key: str, data: Table) -> Variable | None:
    kind, _, name = key.partition(":")
    if kind == "class":
        return data.domain.class_var
    return data.domain[name] if kind == "column" and name in data.domain else None


def label_reader(key: str, data: Table) -> Callable[[int], str] | None:
    if key == "name":
        return lambda row: case_name(data, row)
    return None if (variable := _variable(key, data)) is None else text_reader(data, variable)


class Styling:
    def __init__(self, look: Look, count: int, channels: list[Channel | None]) -> None:
        colour, shape, size = channels
        self.look, self.colour, self._channels = look, colour, channels
        self._shape = shape if shape and shape.variable.is_discrete else None
        self._size = size if size and size.variable.is_continuous else None
        nothing = np.zeros(count, np.intp)
        self.palette: tuple[Rgb, ...] = (UNKNOWN,)
        if colour is not None and colour.variable.is_discrete:
            self.palette = class_colours(colour.variable)
        elif colour is not None:
            shades = colour.variable.palette.values_to_colors(np.linspace(0, 1, _SHADES), 0, 1)
            self.palette = (*((int(r), int(g), int(b)) for r, g, b in shades), UNKNOWN)
        self.colours = nothing if colour is None else colour.levels(_SHADES) % len(self.palette)
        self._shape_of = self._shapes_by_frequency()
        self._shapes = nothing if self._shape is None else self._shape_of[self._shape.levels(0)]
        self._sizes = nothing if self._size is None else self._size.levels(_SIZES).clip(min=0)

    def _shapes_by_frequency(self) -> np.ndarray:
        if self._shape is None:
            return np.zeros(1, np.intp)
        levels = self._shape.levels(0)
        counts = np.bincount(levels[levels >= 0], minlength=len(self._shape.variable.values))
        commonest = np.sort(np.argsort(-counts, kind="stable")[: len(SHAPES) - 1])
        shapes = np.full(len(counts) + 1, len(SHAPES) - 1)
        shapes[commonest] = np.arange(len(commonest))
        return shapes

    def relabelled(self, class_var: Variable, labels: np.ndarray) -> "Styling":
        """The same, for other labels."""
        other = Channel(class_var, np.where(labels < 0, np.nan, labels))
        channels = [
            other if each and each.variable == class_var else each for each in self._channels
        ]
        return Styling(self.look, len(labels), channels)

    @property
    def is_coloured_only(self) -> bool:
        return self._shape is None and self._size is None

    def mark(
        self,
        ink: Ink,
        size: float,
        colour: int,
        shape: int = 0,
        level: int = -1,
        hollow: bool = False,
    ) -> Mark:
        fill = self.palette[colour]
        if self._size is not None and level >= 0:
            size *= np.sqrt(0.3 + 3.7 * level / (_SIZES - 1))
        if hollow:
            return Mark(SHAPES[shape], size, None, mix(fill, ink.text, 0.25))
        opacity = 0.1 + 0.09 * self.look.opacity
        outline = mix(mix(fill, ink.text, 0.4), ink.base, 1 - opacity)
        return Mark(SHAPES[shape], size, fill, outline, min(0.8, size / 9), opacity)

    def draw(
        self,
        painter: QPainter,
        rows: np.ndarray,
        pixels: np.ndarray,
        ink: Ink,
        size: float,
        hollow: bool,
        exporting: bool,
    ) -> None:
        """`rows` come in a random order, and `pixels` are theirs."""
        ways = (_TURNS, _SIZES, len(SHAPES), len(self.palette))
        turns = np.arange(len(rows)) % (_TURNS if self.is_coloured_only else 2)
        larger_first = _SIZES - 1 - self._sizes[rows]
        kinds = np.ravel_multi_index(
            (turns, larger_first, self._shapes[rows], self.colours[rows]), ways
        )
        order = np.argsort(kinds, kind="stable")
        found, starts = np.unique(kinds[order], return_index=True)
        for kind, own in zip(found, np.split(order, starts[1:]), strict=False):
            _, level, shape, colour = map(int, np.unravel_index(kind, ways))
            mark = self.mark(ink, size, colour, shape, _SIZES - 1 - level, hollow)
            mark.draw_at(painter, pixels[own], exporting)

    def legend(self, ink: Ink) -> list[list[Entry]]:
        colour, shape, size, groups = self.colour, self._shape, self._size, []
        both = colour is not None and shape is not None and colour.variable == shape.variable

        def group(channel: Channel, entries: list[Entry]) -> None:
            groups.append([Entry(f"{channel.variable.name}:"), *shortened(entries)])

        if colour is not None:
            group(
                colour,
                [
                    Entry(name, self.mark(ink, 8, level, int(self._shape_of[level]) if both else 0))
                    for level, name in colour.named_levels(_SHADES).items()
                ],
            )
        if shape is not None and not both:
            names: dict[int, list[str]] = {}
            for level, name in shape.named_levels(0).items():
                names.setdefault(int(self._shape_of[level]), []).append(name)
            group(
                shape,
                [
                    Entry("others" if own[1:] else own[0], self.mark(ink, 8, -1, index))
                    for index, own in sorted(names.items())
                ],
            )
        if size is not None:
            levels = size.named_levels(_SIZES).items()
            group(size, [Entry(name, self.mark(ink, 7, -1, 0, max(n, 0))) for n, name in levels])
        return groups
