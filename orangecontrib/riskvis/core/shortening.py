"""Shortening a name so that it stays distinct from the names beside it."""

from bisect import bisect_left
from collections.abc import Callable, Sequence
from functools import lru_cache

#: Up to so many letters of a word are kept before the letter at which two names part.
_LEAD = 4


def shorten(
    name: str, room: float, among: Sequence[str] = (), width: Callable[[str], float] = len
) -> str:
    """Cut a name to `room`, keeping the parts in which it differs from those `among` it.

    Its end goes first if that is enough. Where no others are known, its middle goes.
    """
    if width(name) <= room:
        return name

    def cut(order: Sequence[int]) -> tuple[str, int]:
        """Keep the most letters that fit, in an order of importance; and tell how many."""
        counts = range(1, len(name))
        count = bisect_left(counts, True, key=lambda n: width(_keeping(name, order[:n])) > room)
        return _keeping(name, order[:count]), count

    places = range(len(name))
    if not among:
        return cut(sorted(places, key=lambda place: min(place, len(name) - place - 0.5)))[0]
    forks = _forks(name, tuple(among))
    start, count = cut(places)
    if count > max(forks, default=0):
        return start
    return cut(sorted(places, key=lambda place: _remoteness(name, forks, place)))[0]


@lru_cache(maxsize=4096)
def _forks(name: str, among: tuple[str, ...]) -> tuple[int, ...]:
    """The places of the letters at which other names part from this one."""
    alike, forks = [each for each in among if each != name], []
    for place, letter in enumerate(name):
        still = [each for each in alike if each[place : place + 1] == letter]
        if len(still) < len(alike):
            # A space tells nothing, but the word after it does.
            forks.append(min(place + letter.isspace(), len(name) - 1))
        if not (alike := still):
            return tuple(forks)
    return (*forks, len(name) - 1)


def _remoteness(name: str, forks: Sequence[int], place: int) -> float:
    """How little a letter matters: 0 at a fork, little in its word, and more further on."""

    def beside(fork: int) -> float:
        if place >= fork:
            return place - fork
        in_word = fork - place <= _LEAD and name[place : fork + 1].isalnum()
        return (fork - place) / _LEAD if in_word else _LEAD + 3 * (fork - place)

    return min([1.5 * place + 2.5, *map(beside, forks)])


def _keeping(name: str, places: Sequence[int]) -> str:
    """Some letters of a name, with an ellipsis for each gap of more than one."""
    text, end = "", 0
    for place in (*sorted(places), len(name)):
        text += ("…" if place - end > 1 else name[end:place]) + name[place : place + 1]
        end = place + 1
    return text
