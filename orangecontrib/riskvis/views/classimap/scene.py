"""All that the views show at one moment."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from ...controllers.photos import Photos
from ...core.classimap.newcomers import Newcomers
from ...core.classimap.study import Study
from ...core.dots import Rgb
from ..ink import class_colours
from .styling import Look, Styling


@dataclass(frozen=True, eq=False)
class Scene:
    study: Study
    styling: Styling
    label_of: Callable[[int], str] | None
    selection: np.ndarray
    #: None without a Data Subset.
    subset: np.ndarray | None
    newcomers: Newcomers | None
    photos: Photos | None

    @property
    def look(self) -> Look:
        return self.styling.look

    @property
    def is_coloured_by_class(self) -> bool:
        colour, variable = self.styling.colour, self.study.class_var
        return colour is not None and variable is not None and colour.variable == variable

    def class_name(self, label: int) -> str:
        variable = self.study.class_var
        return "unknown" if variable is None or label < 0 else variable.values[label]

    def class_colour(self, label: int) -> Rgb:
        return class_colours(self.study.class_var)[label]
