"""How strongly each kind of case is drawn, in both pictures of a tree."""

from dataclasses import dataclass

import numpy as np

from ...core.dots import Rgb
from ...core.editing.cases import TEST
from ...core.trees.scene import TreeScene
from ..ink import Ink, class_colours, mix
from ..marks import Mark, translucent


@dataclass(frozen=True, eq=False)
class CaseLayer:
    """Cases that are drawn in one style, such as the selection or the test cases."""

    #: Which cases; None for all that are shown.
    members: np.ndarray | None
    #: For each class, with the unknown class last.
    colours: list[Rgb]
    strength: float = 1.0
    width: float = 1.0
    tested: bool = False

    def opacity(self, count: int) -> float:
        """Return the opacity of one line among `count`."""
        return min(1.0, self.strength * min(max(7 / (count + 1) ** 0.5, 0.16), 0.75))

    def density_pixels(
        self, density: np.ndarray, mixed: np.ndarray, count: int, fade: np.ndarray | float = 1
    ) -> np.ndarray:
        """Turn a line density and its `mixed` colours into translucent pixels.

        Full strength is where all `count` lines pass through 90 pixels; one is still seen.
        """
        alpha = 0.12 + 0.78 * np.sqrt(np.minimum(density * (90 / count), 1))
        alpha *= np.minimum(density * 40, 1) * min(self.strength, 1.1)
        return translucent(mixed, alpha * fade)


def layers(
    scene: TreeScene, sources: tuple[int, ...], shown: np.ndarray, ink: Ink
) -> list[CaseLayer]:
    """Return the layers of the `shown` cases, from the bottom up.

    Where some cases stand out, the rest are faint.
    """

    def colours(depth: float = 0.0) -> list[Rgb]:
        """Return the classes' colours, shifted by `depth` towards that of the text."""
        return [mix(rgb, ink.text, depth) for rgb in class_colours(scene.routed.cases.class_var)]

    def only(rows: np.ndarray) -> np.ndarray:
        members = np.zeros(len(shown), dtype=bool)
        members[rows] = True
        return members & shown

    special = [
        CaseLayer(members, colours(depth), strength, width)
        for rows, strength, depth, width in (
            (scene.selection, 1.3, 0.1, 1.6),
            (np.r_[scene.subset, scene.extremes(sources)], 1.8, 0.4, 2.2),
        )
        if len(rows) and (members := only(rows)).any()
    ]
    faint = 0.3 if special else 1.0
    if len(sources) == 1:
        return [CaseLayer(None, colours(), faint), *special]
    tested = scene.routed.cases.source == TEST
    training = CaseLayer(shown & ~tested, colours(), 0.55 * faint)
    return [training, CaseLayer(shown & tested, colours(0.2), 1.15 * faint, tested=True), *special]


def test_mark(rgb: Rgb, ink: Ink, size: float = 5.5) -> Mark:
    """Return the diamond that marks a test case. It is hollow, so that it hides no other."""
    return Mark("diamond", size, None, mix(rgb, ink.text, 0.1), 1.0)
