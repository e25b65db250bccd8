"""Which colour, shape and size each case gets, and the legend that says so."""

from collections.abc import Iterable, Iterator

import numpy as np
from Orange.data import Variable

from ...controllers.classimap.style import Channel, MapStyle
from ...core.dots import Rgb
from ..ink import UNKNOWN, Ink, class_colours, mix
from ..legend import Entry, shortened
from ..marks import Mark

#: The last is for all other categories, and for an unknown one.
SHAPES = ("circle", "triangle", "square", "diamond", "cross", "wedge")
_SHADES, _SIZES = 25, 7
#: Marks are drawn in so many passes, so that no class lies on top of all others.
_PASSES = 6
#: The least common categories are rare, as long as together they have at most this share.
_RARE = 0.05


class MarkStyles:
    """Each case's mark, from the channels of colour, shape and size, in that order.

    `colours`, shape (rows,), has each case's index in the `palette`.
    """

    def __init__(self, style: MapStyle, count: int, channels: list[Channel | None]) -> None:
        colour, shape, size = channels
        self.style, self.colour, self._channels = style, colour, channels
        self._shape = shape if shape and shape.variable.is_discrete else None
        self._size = size if size and size.variable.is_continuous else None
        self.opacity = 0.1 + 0.09 * style.opacity
        nothing = np.zeros(count, np.intp)
        self.palette: tuple[Rgb, ...] = (UNKNOWN,)
        if colour is not None and colour.variable.is_discrete:
            self.palette = class_colours(colour.variable)
        elif colour is not None:
            shades = colour.variable.palette.values_to_colors(np.linspace(0, 1, _SHADES), 0, 1)
            self.palette = (*((int(r), int(g), int(b)) for r, g, b in shades), UNKNOWN)
        # An unknown value takes the last colour.
        places = np.arange(len(self.palette))
        self.colours = nothing if colour is None else places[colour.levels(_SHADES)]
        self._legends: dict[Ink, list[list[Entry]]] = {}
        self._shape_of = self._shapes_by_frequency()
        self._shapes = nothing if self._shape is None else self._shape_of[self._shape.levels(0)]
        self._sizes = nothing if self._size is None else self._size.levels(_SIZES).clip(min=0)

    def _shapes_by_frequency(self) -> np.ndarray:
        """The index in `SHAPES` for each category, and last for unknown.

        Only the commonest categories get a shape of their own.
        """
        if self._shape is None:
            return np.zeros(1, np.intp)
        levels = self._shape.levels(0)
        counts = np.bincount(levels + 1, minlength=len(self._shape.variable.values) + 1)[1:]
        commonest = np.sort(np.argsort(-counts, kind="stable")[: len(SHAPES) - 1])
        shapes = np.full(len(counts) + 1, len(SHAPES) - 1)
        shapes[commonest] = np.arange(len(commonest))
        return shapes

    def relabelled(self, class_var: Variable, labels: np.ndarray) -> "MarkStyles":
        """The same styles, with other labels wherever the class is shown."""
        other = Channel(class_var, np.where(labels < 0, np.nan, labels))
        channels = [
            other if each and each.variable == class_var else each for each in self._channels
        ]
        return MarkStyles(self.style, len(labels), channels)

    @property
    def is_coloured_only(self) -> bool:
        return self._shape is None and self._size is None

    def rare_among(self, rows: np.ndarray) -> np.ndarray:
        """Those of the rows whose colour is that of a rare category."""
        if self.colour is None or not self.colour.variable.is_discrete:
            return rows[:0]
        counts = np.bincount(self.colours)
        rising = np.sort(counts)
        with_rarer = rising.cumsum()[np.searchsorted(rising, counts, "right") - 1]
        return rows[with_rarer[self.colours[rows]] <= _RARE * len(self.colours)]

    def mark(
        self,
        ink: Ink,
        size: float,
        colour: int,
        shape: int = 0,
        level: int = -1,
        hollow: bool = False,
    ) -> Mark:
        """The mark with these indices of colour and shape, and a size `level` unless it is -1."""
        fill = self.palette[colour]
        if self._size is not None and level >= 0:
            size *= np.sqrt(0.3 + 3.7 * level / (_SIZES - 1))
        if hollow:
            return Mark(SHAPES[shape], size, None, mix(fill, ink.text, 0.25))
        outline = mix(mix(fill, ink.text, 0.4), ink.base, 1 - self.opacity)
        return Mark(SHAPES[shape], size, fill, outline, min(0.8, size / 9), self.opacity)

    def batches(
        self, rows: np.ndarray, ink: Ink, size: float, hollow: bool
    ) -> Iterator[tuple[Mark, np.ndarray]]:
        """Marks in drawing order, each with the rows that get it. `rows` come shuffled."""
        ways = (_PASSES, _SIZES, len(SHAPES), len(self.palette))
        passes = np.arange(len(rows)) % (_PASSES if self.is_coloured_only else 2)
        larger_first = _SIZES - 1 - self._sizes[rows]
        keys = passes, larger_first, self._shapes[rows], self.colours[rows]
        kinds = np.ravel_multi_index(keys, ways)
        order = np.argsort(kinds, kind="stable")
        found, starts = np.unique(kinds[order], return_index=True)
        for kind, own in zip(found, np.split(order, starts[1:]), strict=False):
            _, level, shape, colour = map(int, np.unravel_index(kind, ways))
            yield self.mark(ink, size, colour, shape, _SIZES - 1 - level, hollow), rows[own]

    def legend(self, ink: Ink) -> list[list[Entry]]:
        """A group of legend entries for each channel in use."""
        if ink not in self._legends:
            self._legends[ink] = self._made_legend(ink)
        return list(self._legends[ink])

    def _made_legend(self, ink: Ink) -> list[list[Entry]]:
        colour, shape, size, groups = self.colour, self._shape, self._size, []
        both = colour is not None and shape is not None and colour.variable == shape.variable

        def add(channel: Channel, entries: Iterable[Entry]) -> None:
            groups.append([Entry(f"{channel.variable.name}:"), *shortened(list(entries))])

        if colour is not None:
            shapes = self._shape_of if both else np.zeros(len(self.palette), int)
            levels = colour.named_levels(_SHADES).items()
            add(colour, (Entry(name, self.mark(ink, 8, n, int(shapes[n]))) for n, name in levels))
        if shape is not None and not both:
            names: dict[int, str] = {}
            for level, name in shape.named_levels(0).items():
                index = int(self._shape_of[level])
                names[index] = "others" if index in names else name
            add(shape, (Entry(names[n], self.mark(ink, 8, -1, n)) for n in sorted(names)))
        if size is not None:
            levels = size.named_levels(_SIZES).items()
            add(size, (Entry(name, self.mark(ink, 7, -1, 0, max(n, 0))) for n, name in levels))
        return groups
