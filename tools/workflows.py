"""Writing workflows by script: one saved from the Canvas would raise a prompt for other users."""

from copy import deepcopy
from functools import cache
from pathlib import Path
from typing import Any

from Orange.canvas.config import Config
from orangecanvas.registry import WidgetRegistry
from orangecanvas.scheme import Scheme, SchemeNode, SchemeTextAnnotation
from orangecanvas.utils import name_lookup
from orangewidget.settings import ContextSetting
from orangewidget.utils.filedialogs import RecentPath

TUTORIALS = Path(__file__).parents[1] / "orangecontrib" / "riskvis" / "tutorials"


@cache
def registry() -> WidgetRegistry:
    found = WidgetRegistry()
    Config.widget_discovery(found).run(Config.widgets_entry_points())
    return found


def usual_settings(qualified_name: str) -> dict[str, Any]:
    """Orange fills in what a workflow leaves out from the user's last widget of that kind.

    So an example states every such setting, or its figures would depend on what was open before.
    """
    widget = name_lookup(qualified_name)
    usual = {
        name: setting.default
        for name, setting in widget.settingsHandler.provider.settings.items()
        if not (setting.schema_only or isinstance(setting, ContextSetting))
        and type(setting.default) in (bool, int, float, str, list)
        and name != "recent_paths"
    }
    return {**deepcopy(usual), "__version__": widget.settings_version}


class Builder:
    def __init__(self, title: str, description: str = "") -> None:
        self.scheme = Scheme(title=title, description=description)

    def node(
        self, widget: str, x: int = 0, y: int = 0, title: str = "", **settings: Any
    ) -> SchemeNode:
        """Add a widget by the name of its class."""
        found = next(w for w in registry().widgets() if w.qualified_name.endswith(f".{widget}"))
        settings = usual_settings(found.qualified_name) | settings
        return self.scheme.new_node(found, title or found.name, (x, y), settings)

    def file(self, name: str, x: int = 0, y: int = 0, title: str = "") -> SchemeNode:
        """A File widget on one of Orange's data sets, or on a path beside the workflow."""
        prefix = "basedir" if "/" in name else "sample-datasets"
        paths = [RecentPath("", prefix, name)]
        return self.node("OWFile", x, y, title, recent_paths=paths)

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
