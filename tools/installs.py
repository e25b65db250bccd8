"""`python dev.py installs`: install as users do, outside the checkout, and try each result.

It takes the last commit, and a new environment that also has Orange3-Educational.
"""

import os
import subprocess
import sys
import tempfile
from pathlib import Path

from dev import ROOT, Stack

_PROBE = """
import sys
from pathlib import Path

from AnyQt import QtWebEngineWidgets  # some of the neighbour's widgets need it first
from AnyQt.QtSvg import QSvgRenderer
from AnyQt.QtWidgets import QApplication
from Orange.canvas.config import Config
from orangecanvas.application.examples import workflows
from orangecanvas.help.manager import HelpManager
from orangecanvas.registry import WidgetRegistry

from orangecontrib.riskvis import tutorials, widgets

application, registry, manager = QApplication([]), WidgetRegistry(), HelpManager()
folder = Path(widgets.__file__).parent
assert folder.is_relative_to(sys.prefix), folder
Config.widget_discovery(registry).run(Config.widgets_entry_points())
manager.set_registry(registry)
assert registry.widgets("Educational")
for each in registry.widgets("Risk Vis"):
    assert QSvgRenderer(str(folder / each.icon)).isValid(), each.name
    page = Path(manager.search({"id": each.qualified_name}).toLocalFile())
    assert (page.parent / "images" / f"{page.stem}.png").exists(), each.name
    print(each.qualified_name.split(".")[-2])
offered = {Path(each.abspath()) for each in workflows(Config())}
assert offered >= set(tutorials.examples().values())
"""


def check_all(folder: Path) -> None:
    stack, clone = Stack(folder / "venv", ()), folder / "clone"
    python, riskvis = stack.script("python"), stack.script("riskvis")
    homes = {f"XDG_{kind}_HOME": str(folder / kind) for kind in ("CONFIG", "DATA", "CACHE")}
    settings = {**os.environ, **homes, "QT_QPA_PLATFORM": "offscreen", "PYTHONPATH": ""}

    def run(*command: object) -> str:
        return subprocess.check_output(list(map(str, command)), cwd=folder, env=settings, text=True)

    run(sys.executable, "-m", "venv", stack.folder)
    pip = python, "-m", "pip", "--quiet"
    run(*pip, "install", "build", "Orange3", "Orange3-Educational", "PyQt6", "PyQt6-WebEngine")
    run("git", "clone", "--quiet", ROOT, clone)
    run(python, "-m", "build", "--outdir", folder, clone)
    ours = sorted(path.stem for path in clone.glob("orangecontrib/riskvis/widgets/ow*.py"))
    for source in (*folder.glob("*.whl"), *folder.glob("*.tar.gz"), f"git+{clone.as_uri()}"):
        run(*pip, "install", source)
        assert sorted(run(python, "-c", _PROBE).split()) == ours
        for example in (examples := run(riskvis, "examples").split()):
            run(riskvis, "render", example, "--out", folder / "pictures")
        print(
            f"{Path(str(source)).name}: {len(ours)} widgets, {len(examples)} examples", flush=True
        )
        run(*pip, "uninstall", "--yes", "Orange3-RiskVis")


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        check_all(Path(scratch))
