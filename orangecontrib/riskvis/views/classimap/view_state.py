"""What ClassiMap's views show."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from ...controllers.classimap.style import MapStyle
from ...controllers.photos import Photos
from ...core.classimap.inputs import MapInputs
from ...core.classimap.out_of_sample import NewCases
from ...core.dots import Rgb
from ..ink import class_colours
from .mark_styles import MarkStyles


@dataclass(frozen=True, eq=False)
class MapViewState:
    """A snapshot of the cases, their marks and the selection, which all views of a map share.

    `selection` and `subset` are row numbers, and `label_of` gives a row's label.
    """

    inputs: MapInputs
    marks: MarkStyles
    label_of: Callable[[int], str] | None
    selection: np.ndarray
    #: None without a Data Subset.
    subset: np.ndarray | None
    new_cases: NewCases | None
    photos: Photos | None
    #: The rows that are marked as doubtful.
    doubtful: np.ndarray

    @property
    def style(self) -> MapStyle:
        return self.marks.style

    @property
    def is_coloured_by_class(self) -> bool:
        colour, variable = self.marks.colour, self.inputs.class_var
        return colour is not None and variable is not None and colour.variable == variable

    def class_colour(self, label: int) -> Rgb:
        return class_colours(self.inputs.class_var)[label]
