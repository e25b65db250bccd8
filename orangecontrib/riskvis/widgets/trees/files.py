"""Saving a tree as JSON or as if-then text."""

import re
from pathlib import Path

from AnyQt.QtCore import QIODevice, QSaveFile
from AnyQt.QtWidgets import QFileDialog, QWidget

from ...controllers.trees.controller import TreeController
from ...core.trees.document import to_json
from ...core.trees.wording import counted_text

_KINDS = {"Tree that Load Tree can open (*.json)": ".json", "If-then rules to read (*.txt)": ".txt"}


def ask_where(parent: QWidget, folder: str, name: str) -> Path | None:
    """Ask for the file to save a tree in; None if the user cancels."""
    stem = re.sub(r"[\W_]+", "-", name.lower()).strip("-")[:60] or "tree"
    start = str(Path(folder or Path.home(), stem))
    chosen, kind = QFileDialog.getSaveFileName(parent, "Save Tree", start, ";;".join(_KINDS))
    if not chosen:
        return None
    if Path(chosen).suffix.lower() in _KINDS.values():
        return Path(chosen)
    # The dialog asked about another name, so an existing file of this one must not be replaced.
    suffix = _KINDS.get(kind, ".json")
    names = (f"{chosen}{f' ({number})' * (number > 1)}{suffix}" for number in range(1, 10_000))
    return next(Path(each) for each in names if not Path(each).exists())


def write_tree(path: Path, controller: TreeController) -> None:
    """Write if-then text to a .txt file, and else JSON. A failure leaves an old file whole."""
    routed, name, cases = controller.routed, controller.model_name, controller.routed.cases
    if path.suffix.lower() == ".txt":
        text = counted_text(routed, name, controller.verdicts.judged)
    else:
        text = to_json(routed.counted(), name, cases.class_var.name, cases.classes, pretty=True)
    file = QSaveFile(str(path))
    if not (
        file.open(QIODevice.WriteOnly)
        and file.write(text.encode(errors="replace")) >= 0
        and file.commit()
    ):
        raise OSError(file.errorString())
