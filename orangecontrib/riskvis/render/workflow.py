"""Loading and running a workflow, as restrictively as the Canvas does."""

import hashlib
import io
import time
from pathlib import Path
from typing import Any

from AnyQt.QtCore import QEvent, QEventLoop
from AnyQt.QtWidgets import QApplication
from Orange.canvas.config import Config
from orangecanvas.registry import WidgetRegistry
from orangecanvas.scheme import SchemeNode, readwrite
from orangewidget.workflow.widgetsscheme import WidgetsScheme

from ..core.wording import cause

_SCRIPT = "OWPythonScript"


class Refused(Exception):
    """The workflow cannot be run. The text is meant for the user."""


def scriptless_registry() -> WidgetRegistry:
    """Every installed widget but Python Script, which therefore can never be created."""
    found, kept = WidgetRegistry(), WidgetRegistry()
    Config.widget_discovery(found).run(Config.widgets_entry_points())
    for category in found.categories():
        kept.register_category(category)
    for widget in found.widgets():
        if not widget.qualified_name.endswith(_SCRIPT):
            kept.register_widget(widget)
    return kept


def _pickle_policy(content: bytes) -> Any:
    """How far a workflow's pickled settings may be loaded.

    Like the Canvas, it trusts just the files that this user saved or approved there.
    """
    try:
        from orangecanvas.application.utils.trustedworkflows import TrustedWorkflowsManager

        policies = readwrite.PickleFallback
    except (ImportError, AttributeError) as error:
        raise Refused(
            "Loading workflows safely needs orange-canvas-core 0.2.11 or later."
        ) from error
    trusted = hashlib.sha256(content).hexdigest() in TrustedWorkflowsManager().trusted_hashes()
    return policies.UNRESTRICTED if trusted else policies.RESTRICTED


class Workflow:
    """A loaded workflow. `problems` names the nodes that were left out or that failed."""

    def __init__(self, path: Path, registry: WidgetRegistry) -> None:
        content = path.read_bytes()
        policy = _pickle_policy(content)
        self.scheme = WidgetsScheme()
        self.scheme.set_runtime_env("basedir", str(path.parent))
        self.scheme.signal_manager.pause()
        errors: list[Exception] = []
        warnings: list[Any] = []
        try:
            description = readwrite.parse_ows_stream(io.BytesIO(content))
            self.scheme.load_from(
                io.BytesIO(content),
                registry=registry,
                pickle_fallback=policy,
                error_handler=errors.append,
                warning_handler=warnings.append,
            )
        except Exception as error:  # a damaged file can raise anything
            self.close()
            raise Refused(f"{path.name} is not an Orange workflow: {error}") from error
        if warnings:
            self.close()
            raise Refused(_unrestored(warnings))
        self.problems = _left_out(readwrite.resolve_replaced(description, registry), registry)
        self.problems += [
            f"A link could not be made: {error}"
            for error in errors
            if not isinstance(error, readwrite.UnknownWidgetDefinition)
        ]
        self._create_widgets()

    def _create_widgets(self) -> None:
        for node in list(self.scheme.nodes):
            if node.properties.get("auto_save"):
                # Rendering writes into its own folder alone.
                node.properties = {**node.properties, "auto_save": False}
            try:
                self.scheme.widget_for_node(node)
            except Exception as error:  # such as File's, when its data is gone
                self.problems.append(
                    f"“{node.title}” could not start; is its file missing? ({cause(error)})"
                )
                self.scheme.remove_node(node)

    def widgets(self) -> list[tuple[SchemeNode, Any]]:
        return [(node, self.scheme.widget_for_node(node)) for node in self.scheme.nodes]

    def busy_titles(self) -> list[str]:
        pending = self.scheme.signal_manager.pending_nodes()
        return [
            node.title
            for node, widget in self.widgets()
            if node in pending
            or widget.isInvalidated()
            or widget.isBlocking()
            or widget.processingState
            or getattr(widget, "is_loading", False)
        ]

    def run(self, deadline: float) -> None:
        """Pass signals on until nothing is busy; `deadline` is a `time.monotonic` value."""
        self.scheme.signal_manager.resume()
        quiet = 0
        while quiet < 5:
            QApplication.processEvents(QEventLoop.AllEvents, 20)
            time.sleep(0.01)
            busy = self.busy_titles()
            quiet = 0 if busy else quiet + 1
            if busy and time.monotonic() > deadline:
                raise Refused(f"Time ran out while waiting for “{busy[0]}”.")

    def errors(self) -> list[str]:
        return [
            f"“{node.title}” is in error: {message}"
            for node, widget in self.widgets()
            for message in widget.Error.active
        ]

    def close(self) -> None:
        self.scheme.clear()
        QApplication.sendEvent(self.scheme, QEvent(QEvent.Close))
        QApplication.processEvents()


def _unrestored(warnings: list[Any]) -> str:
    titles = ", ".join(f"“{warning.node.title}”" for warning in warnings)
    if not any(isinstance(warning, readwrite.PickleDataWarning) for warning in warnings):
        return f"The settings of {titles} are damaged."
    return (
        f"The settings of {titles} could run code, so the workflow was not run. "
        "If you trust the file, approve it once in Orange (`riskvis open`)."
    )


def _left_out(description: Any, registry: WidgetRegistry) -> list[str]:
    problems = []
    for node in description.nodes:
        if not registry.has_widget(name := node.qualified_name):
            is_script = name.endswith(_SCRIPT)
            why = "Python Script is never run." if is_script else f"{name} is not installed."
            problems.append(f"“{node.title}” was not run: {why}")
    return problems
