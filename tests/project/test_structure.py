"""The rules of docs/architecture.md that import-linter cannot hold."""

import ast
import re
from collections import Counter
from pathlib import Path

from orangecanvas.utils import name_lookup

import orangecontrib.riskvis
from tools.workflows import registry

PACKAGE = Path(orangecontrib.riskvis.__file__).parent
ROOT = Path(__file__).parents[2]
MODULES = {path: ast.parse(path.read_text(encoding="utf-8")) for path in PACKAGE.rglob("*.py")}


def test_no_widget_has_more_than_three_of_our_classes(application):
    for each in registry().widgets("Risk Vis"):
        chain = name_lookup(each.qualified_name).__mro__
        assert sum(kind.__module__.startswith("orangecontrib.") for kind in chain) <= 3, each.name


def test_no_two_classes_have_one_name():
    classes = (n for tree in MODULES.values() for n in tree.body if isinstance(n, ast.ClassDef))
    assert [name for name, count in Counter(n.name for n in classes).items() if count > 1] == []


def test_every_module_and_public_class_has_a_docstring():
    bare = [
        f"{path.relative_to(PACKAGE)} {getattr(node, 'name', '')}"
        for path, tree in MODULES.items()
        for node in (tree, *tree.body)
        if node is tree or (isinstance(node, ast.ClassDef) and not node.name.startswith("_"))
        if not ast.get_docstring(node)
    ]
    assert bare == []


def test_controllers_import_nothing_that_needs_a_window():
    for path in (PACKAGE / "controllers").rglob("*.py"):
        imported = {n.module for n in ast.walk(MODULES[path]) if isinstance(n, ast.ImportFrom)}
        assert not [m for m in imported if re.match(r"AnyQt.QtWidgets|Orange.widgets", m or "")]


def test_the_guides_name_only_what_exists():
    files = [*MODULES, *(ROOT / "tests").rglob("*.py"), ROOT / "dev.py"]
    words = set(re.findall(r"\w+", "".join(path.read_text(encoding="utf-8") for path in files)))
    paths = "\n".join(path.as_posix() for path in files)
    text = (ROOT / "docs" / "architecture.md").read_text(encoding="utf-8")
    text += (ROOT / "CONTRIBUTING.md").read_text(encoding="utf-8")
    for quoted in set(re.findall(r"`([\w./]+)`", text)) - {"orangecontrib/__init__.py"}:
        if quoted.endswith(".py"):
            assert f"/{quoted}" in paths
        elif re.fullmatch(r"[A-Za-z_]+(\.[a-z_]+)?", quoted) and not quoted.endswith(".toml"):
            assert words.issuperset(quoted.split(".")), quoted
