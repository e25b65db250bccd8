"""Writing workflows by script: one saved from the Canvas would raise a prompt for other users."""

from functools import cache
from pathlib import Path
from typing import Any

from Orange.canvas.config import Config
from orangecanvas.registry import WidgetRegistry
from orangecanvas.scheme import Scheme, SchemeNode, SchemeTextAnnotation
from orangewidget.utils.filedialogs import RecentPath

TUTORIALS = Path(__file__).parents[1] / "orangecontrib" / "riskvis" / "tutorials"


@cache
def registry() -> WidgetRegistry:
    found = WidgetRegistry()
    Config.widget_discovery(found).run(Config.widgets_entry_points())
    return found


class Builder:
    def __init__(self, title: str, description: str = "") -> None:
        self.scheme = Scheme(title=title, description=description)

    def node(
        self, widget: str, x: int = 0, y: int = 0, title: str = "", **settings: Any
    ) -> SchemeNode:
        """Add a widget by the name of its class."""
        found = next(w for w in registry().widgets() if w.qualified_name.endswith(f".{widget}"))
        return self.scheme.new_node(found, title or found.name, (x, y), settings)

    def file(self, name: str, x: int = 0, y: int = 0, title: str = "") -> SchemeNode:
        """A File widget on one of Orange's data sets, or on a path beside the workflow."""
        prefix = "basedir" if "/" in name else "sample-datasets"
        paths = [RecentPath("", prefix, name)]
        return self.node("OWFile", x, y, title, recent_paths=paths, __version__=1)

    def link(self, source: SchemeNode, output: str, sink: SchemeNode, input_: str = "") -> None:
        channels = source.output_channel(output), sink.input_channel(input_ or output)
        self.scheme.new_link(source, channels[0], sink, channels[1])

    def note(self, text: str, x: int, y: int, width: int, height: int) -> None:
        self.scheme.add_annotation(
            SchemeTextAnnotation((x, y, width, height), text, "text/markdown")
        )

    def save(self, path: Path) -> Path:
        with path.open("wb") as stream:
            self.scheme.save_to(stream, pretty=True, pickle_fallback=True)
        return path
