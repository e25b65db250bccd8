"""From a file's bytes to a model, whatever the format and the encoding."""

import codecs
import os
import re
import warnings
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path

from Orange.data import Table

from ...checks import Unsuitable, check_table
from ...editing.train_test import MOST_CLASSES
from ..document import TreeFileError
from ..model import EditableTree
from ..nodes import MOST_NODES
from ..routing import RoutedTree
from . import json_trees, pmml, rpart_text, sklearn_text, tanagra, weka_text
from .binding import Binding
from .parsed import ParsedTree, too_large
from .predicates.columns import DataColumns

MOST_BYTES = 20_000_000

#: What comes along when text is copied from a chat or a terminal: code fences and colour codes.
_WRAPPING = re.compile(r"(?m)^```\w* *$|\x1b\[[\d;]*m")
#: What stands before each line of a tree that is quoted in a script or a notebook.
_COMMENT = re.compile(r"(?m)^[ \t]*(?:#+[>']?|//+) ?")
_MARKS = (
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
#: A file does not say which of these it is in, so the one counts that gives the data's names.
_CODE_PAGES = (
    *(f"cp125{last}" for last in "201345678"),
    *("mac_roman", "cp850", "iso8859_2", "koi8_r", "cp932", "gb18030", "cp950", "cp949", "latin_1"),
)


@dataclass(frozen=True, eq=False)
class LoadedTree:
    """A tree file after reading: its model, its format's name, and notes for the user."""

    routed: RoutedTree
    model: EditableTree
    format: str
    notes: list[str]
    #: The file as it was decoded.
    text: str


def read_tree(path: str | os.PathLike, data: Table) -> EditableTree:
    """Read a tree file as an Orange model, bound to the columns of `data`.

    Parameters
    ----------
    path : str or os.PathLike
        A PMML classification tree, the text of R's rpart, of Weka's J48 or of scikit-learn's
        `export_text`, a Tanagra report or list, the JSON of the Bended Tree program, or ours. The
        format and the encoding are recognised by the content.
    data : Orange.data.Table
        A table with the columns that the tree names. Its rows give the class probabilities
        wherever the file states none, and the model keeps them.

    Returns
    -------
    EditableTree
        The tree, under the name that the file states, or else under the file's own.

    Raises
    ------
    ValueError
        If the file cannot be read or does not fit `data`. The text gives the place and the cause.

    Warns
    -----
    UserWarning
        For whatever deserves a check, such as rows that the tree's program may decide otherwise.
    """
    loaded = load_bytes(read_bytes(path), data, Path(path).stem)
    for note in loaded.notes:
        warnings.warn(note, stacklevel=2)
    return loaded.model


def read_bytes(path: str | os.PathLike) -> bytes:
    """Return a file's content, or raise `TreeFileError` if it is unreadable or too large."""
    name = Path(path).name
    try:
        if Path(path).exists() and not Path(path).is_file():
            raise TreeFileError(f"“{name}” is not a file.")
        with open(path, "rb") as file:
            content = file.read(MOST_BYTES + 1)
    except OSError as error:
        raise TreeFileError(f"“{name}” cannot be opened: {error.strerror or error}.") from None
    if len(content) > MOST_BYTES:
        raise TreeFileError(f"“{name}” is larger than the limit of {MOST_BYTES // 10**6} MB.")
    return content


def decodings(content: bytes) -> Iterator[str]:
    """Yield the texts that the bytes may stand for, the likeliest first; at least one."""
    encoding = next((name for mark, name in _MARKS if content.startswith(mark)), None)
    even, odd = (content[start:400:2].count(0) for start in (0, 1))
    if encoding is None and max(even, odd) > len(content[:400]) // 8:
        encoding = "utf-16-be" if even > odd else "utf-16-le"
    if encoding is not None:
        yield content.decode(encoding, "replace")
        return
    seen = set()
    for encoding in ("utf-8", *_CODE_PAGES):
        try:
            text = content.decode(encoding)
        except UnicodeDecodeError:
            continue
        if text not in seen:
            yield text
        if encoding == "utf-8":
            return
        seen.add(text)


def load_bytes(content: bytes, data: Table, name: str) -> LoadedTree:
    """Load a tree in the encoding that fits the data with the fewest notes."""
    best, errors = None, []
    for text in decodings(content):
        try:
            loaded = load_text(text, data, name)
        except TreeFileError as error:
            errors.append(error)
            continue
        if best is None or len(loaded.notes) < len(best.notes):
            best = loaded
        if not best.notes:
            break
    if best is None:
        raise errors[0]
    return best


def load_text(text: str, data: Table, name: str) -> LoadedTree:
    """Parse a tree and bind it to `data`. It is called `name` unless the text names it."""
    plain = _plain(text)
    bare = _COMMENT.sub("", plain)
    try:
        return _load(bare, data, name, text)
    except TreeFileError:
        if bare != plain:
            # A column's name may begin with "#".
            with suppress(TreeFileError):
                return _load(plain, data, name, text)
        raise


def _plain(text: str) -> str:
    """Return a text with plain line ends, and without what copying has added."""
    if len(text) > MOST_BYTES:
        raise TreeFileError(f"The text is larger than the limit of {MOST_BYTES // 10**6} MB.")
    text = re.sub("\r\n?|[\u2028\u2029]", "\n", text).lstrip("\ufeff").rstrip("\x1a\0")
    # A web page indents with spaces that do not break.
    return re.sub("(?m)^[ \xa0]+", lambda indent: " " * len(indent[0]), _WRAPPING.sub("", text))


def _load(plain: str, data: Table, name: str, text: str) -> LoadedTree:
    tree = _parse(plain, DataColumns(data))
    if len(data.domain.class_vars) > 1 and sklearn_text.lacks_class_names(tree):
        raise sklearn_text.multi_output("The text", "the data has several targets")
    try:
        check_table(data, needs_target=False)
    except Unsuitable as error:
        raise TreeFileError(str(error)) from None
    binding = Binding(tree, data)
    if not 0 < len(binding.routed.cases.classes) <= MOST_CLASSES:
        raise TreeFileError(f"A tree must have from 1 to {MOST_CLASSES} classes.")
    model = EditableTree(binding.routed, tree.name or name, tree.places_missing)
    return LoadedTree(binding.routed, model, tree.format, binding.notes, text)


def _parse(text: str, columns: DataColumns) -> ParsedTree:
    """Parse a tree in whichever format its content shows."""
    if not text.strip():
        raise TreeFileError("There is nothing to read: the text is empty.")
    if json_trees.is_json(text):
        tree = json_trees.read_json(text)
    elif pmml.is_pmml(text):
        tree = pmml.read_pmml(text, columns)
    elif rpart_text.is_rpart(text):
        tree = rpart_text.read_rpart(text, columns)
    elif weka_text.is_weka(text):
        tree = weka_text.read_weka(text, columns)
    elif tanagra.is_report(text):
        tree = tanagra.read_report(text)
    elif sklearn_text.is_export(text):
        tree = sklearn_text.read_export(text)
    elif re.search(r"^Leaf 1: .*\n +(IF|ALWAYS) ", text, re.MULTILINE):
        raise TreeFileError("These if-then rules are for people. Save the tree as JSON to load it.")
    elif "\0" not in text[:2000] and tanagra.is_list(text):
        tree = tanagra.read_list(text)
    else:
        raise TreeFileError(
            "No tree was found. Expected PMML, the text of R's rpart, Weka's J48 or scikit-learn's "
            "export_text, a Tanagra report or list, or a tree saved as JSON."
        )
    if sum(1 for _ in tree.root.walk()) > MOST_NODES:
        raise too_large()
    return tree
