"""Looking up names that differ from the data's in case or spacing."""

import difflib
import re
import unicodedata
from collections.abc import Iterable

from ..document import TreeFileError
from .parsed import NUMBER, number_value, quoted


def _key(name: str) -> str:
    """Return a name without its case and spacing.

    A number is keyed by its value, so that "1.0" finds "1" and not "10".
    """
    name = unicodedata.normalize("NFKC", name).casefold().strip()
    if len(name) < 30 and re.fullmatch(NUMBER, name):
        return repr(number_value(name))
    # A hyphen spaces words, but before a digit it may be a sign or a range.
    return re.sub(r"[\s_]+|(?<=\w)-(?=[^\W\d])", "", name) or name


class NameIndex:
    """A set of names that can be searched regardless of case and spacing."""

    def __init__(self, names: Iterable[str]) -> None:
        self.names = dict.fromkeys(names)
        self._alike: dict[str, list[str]] = {}
        for name in self.names:
            self._alike.setdefault(_key(name), []).append(name)

    def find(self, name: str, place: str) -> str | None:
        """Return the name that matches, or None. If several do, raise `TreeFileError`."""
        if name in self.names:
            return name
        alike = self._alike.get(_key(name), [])
        if len(alike) > 1:
            raise TreeFileError(
                f"{place}: {quoted(name)} could be {quoted(alike[0])} or {quoted(alike[1])}."
            )
        return alike[0] if alike else None

    def nearest(self, name: str, likeness: float = 0.0) -> str | None:
        """Return the most similar name, if its `likeness` from 0 to 1 is at least that given."""
        found = difflib.get_close_matches(_key(name)[:100], self._alike, 1, likeness)
        return self._alike[found[0]][0] if found else None
