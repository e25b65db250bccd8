"""The images of cases."""

from collections.abc import Iterable
from functools import lru_cache

from Orange.data import Table, Variable

from ..core.images import Address, image_candidates, is_image
from ..core.tables import value_text
from .thumbnails import Thumbnail, Thumbnails

_NONE = Thumbnail("no photo", problem="")


class Photos(Thumbnails):
    """The thumbnails of a table's cases, from a column of image addresses.

    Relative paths start in the column's `origin`, or without one in `folder`.
    """

    def __init__(
        self, data: Table, variable: Variable, allow_remote: bool = False, folder: str = ""
    ) -> None:
        super().__init__(allow_remote)
        self.variable = variable
        origin = str(variable.attributes.get("origin") or folder)

        @lru_cache(maxsize=1024)
        def address(case: int) -> Address | None:
            value = value_text(data, case, variable).strip()
            return None if value in ("", "?") else Address.of(value, origin)

        self._address = address

    @classmethod
    def tagged(cls, data: Table, folder: str) -> "Photos | None":
        """The photos of the column that is tagged as images, if there is one."""
        variable = next(filter(is_image, image_candidates(data.domain)), None)
        return None if variable is None else cls(data, variable, folder=folder)

    def of(self, viewer: str, cases: Iterable[int]) -> list[Thumbnail]:
        """A thumbnail or a placeholder for each case; see `Thumbnails.show`."""
        addresses = [self._address(int(case)) for case in cases]
        thumbnails = iter(self.show(viewer, filter(None, addresses)))
        return [next(thumbnails) if address else _NONE for address in addresses]
