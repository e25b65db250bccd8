"""What `dev.py test` passes to pytest, and the version that the project states."""

import re
import tomllib

import pytest

import dev
from tests.tables import reference_file

FILE = "tests/project/test_dev.py"


@pytest.mark.parametrize(
    ("folder", "typed", "passed"),
    [
        (".", "", "-n 2"),
        (".", "-k equal", "-n 2 -k equal"),
        (".", "-k equal --pdb", "-k equal --pdb"),
        (".", "-n 4", "-n 2 -n 4"),  # the last one counts
        (".", f"{FILE} -k equal", f"{FILE} -k equal"),
        ("tests", "core -k core", "-n 2 tests/core -k core"),
        ("tests/project", ".", "-n 2 tests/project"),
        ("tests/project", "test_dev.py::test_x[a/b]", f"{FILE}::test_x[a/b]"),
        ("tests/core", "../project/test_dev.py --actions 5", f"{FILE} --actions 5"),
        ("docs", FILE, FILE),
    ],
)
def test_paths_start_at_the_current_folder(monkeypatch, folder, typed, passed):
    monkeypatch.chdir(dev.ROOT / folder)
    assert dev.pytest_arguments(typed.split()) == ["-ra", *passed.split()]


def test_a_skip_names_the_variable(monkeypatch, tmp_path):
    monkeypatch.delenv("RISKVIS_REFERENCE_DATA", raising=False)
    with pytest.raises(pytest.skip.Exception, match=r"RISKVIS_REFERENCE_DATA.*a\.csv"):
        reference_file("a.csv")
    monkeypatch.setenv("RISKVIS_REFERENCE_DATA", str(tmp_path))
    (tmp_path / "a.csv").touch()
    assert reference_file("a.csv") == tmp_path / "a.csv"


def test_the_changelog_starts_with_this_version():
    project = tomllib.loads((dev.ROOT / "pyproject.toml").read_text(encoding="utf-8"))["project"]
    changelog = (dev.ROOT / "CHANGELOG.md").read_text(encoding="utf-8")
    assert re.findall(r"(?m)^## (\d\S+)", changelog)[0] == project["version"]
