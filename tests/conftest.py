import os
import sys
import tempfile
import time

import pytest

os.environ["QT_QPA_PLATFORM"] = "offscreen"
os.environ["QT_FONT_DPI"] = "96"  # as on a desktop; Qt 5 takes 100 when there is no screen
# Neither the tests nor the programs that they start may touch the user's Orange settings.
_home = tempfile.TemporaryDirectory(prefix="riskvis-tests-")
for _kind in ("CONFIG", "DATA", "CACHE"):
    os.environ[f"XDG_{_kind}_HOME"] = os.path.join(_home.name, _kind.lower())

from Orange.data import Table  # noqa: E402
from orangecanvas.utils import name_lookup  # noqa: E402

from orangecontrib.riskvis.render.workflow import Workflow, scriptless_registry  # noqa: E402
from tools.workflows import registry  # noqa: E402

from .driver import Driver  # noqa: E402

Table.LOCKING = True


@pytest.fixture(scope="session")
def application():
    return Driver.start()


@pytest.fixture
def ui(application, monkeypatch):
    """Makes and drives widgets. An exception in any slot or paint event fails the test."""
    raised = []
    monkeypatch.setattr(sys, "excepthook", lambda _kind, error, _trace: raised.append(error))
    # Orange makes a widget's last settings the defaults of the next.
    for description in registry().widgets("Risk Vis"):
        handler = name_lookup(description.qualified_name).settingsHandler
        monkeypatch.setattr(handler, "defaults", {})
        for setting in handler.provider.settings.values():
            monkeypatch.setattr(setting, "default", setting.default)
    driver = Driver()
    yield driver
    driver.close()
    if raised:
        raise raised[0]


@pytest.fixture
def opened(ui):
    """Runs a workflow file, and gives its widgets by their titles."""
    workflows = []

    def open_workflow(path):
        workflows.append(workflow := Workflow(path, scriptless_registry()))
        workflow.run(time.monotonic() + 120)
        assert workflow.problems + workflow.errors() == []
        return {node.title: widget for node, widget in workflow.widgets()}

    yield open_workflow
    for workflow in workflows:
        workflow.close()


@pytest.fixture
def heart():
    return Table("heart_disease")


@pytest.fixture
def iris():
    return Table("iris")


def pytest_addoption(parser):
    parser.addoption("--mutations", type=int, default=500, help="fuzzed files for each tree format")
    parser.addoption(
        "--actions", type=int, default=100, help="steps of each walk through workflows"
    )
    parser.addoption("--models", type=int, default=27, help="random models to export")
    parser.addoption("--walks", type=int, default=4, help="how many such walks")
