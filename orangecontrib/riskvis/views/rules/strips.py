"""The plots of a figure. Many axes go into strips, since one row would be too wide to read."""

from collections.abc import Sequence
from dataclasses import replace
from math import ceil

from ...core.rules.scene import RuleScene
from ..legend import Entry
from .parallel_plot import ParallelPlot
from .scene_plot import ScenePlot

MOST_AXES = 64
_MOST_GAPS = 9


def figure_plots(like: ScenePlot, scene: RuleScene) -> list[ScenePlot]:
    """Show a scene in new plots `like` the window's. A strip begins with the last one's end."""
    names, parts = scene.names[:MOST_AXES], [scene]
    if isinstance(like, ParallelPlot) and (gaps := len(names) - 1) > _MOST_GAPS:
        step = ceil(gaps / ceil(gaps / _MOST_GAPS))
        parts = [replace(scene, names=names[n : n + step + 1]) for n in range(0, gaps, step)]
    plots = [type(like)() for _ in parts]
    for number, (plot, part) in enumerate(zip(plots, parts, strict=True)):
        plot.look_like(like)
        plot.strip = number if len(parts) > 1 else None
        plot.show_scene(part)
    return plots


def joint_legend(plots: Sequence[ScenePlot]) -> list[list[Entry]]:
    """Each group of entries that some plot has, once."""
    groups = (group for plot in plots for group in plot.legend_entries() if group)
    return list({group[0].label: group for group in groups}.values())
