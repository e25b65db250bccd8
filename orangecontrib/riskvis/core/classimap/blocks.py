"""Work on all pairs of cases, in cache-sized blocks of rows on all cores."""

import os
import threading
from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor
from functools import cache
from typing import TypeVar

import numpy as np
from threadpoolctl import ThreadpoolController

from ..cores import cores
from ..progress import Progress, unwatched

#: Pairs in a block. A few float32 arrays of this size fit in a core's cache.
BLOCK = 60_000
_RUN = 32

Block = TypeVar("Block")
T = TypeVar("T")

_own = threading.local()
_libraries = cache(ThreadpoolController)


@cache
def _pool(_process: int) -> ThreadPoolExecutor:
    """The thread pool of a process. Each has its own, since threads do not survive a fork."""
    return ThreadPoolExecutor(cores(), "classimap")


def scratch(name: str, shape: tuple[int, ...], kind: type = np.float32) -> np.ndarray:
    """An uninitialised 2-D array that this thread reuses under `name`.

    Fresh memory for each block would triple the time.
    """
    size = shape[0] * shape[1]
    if len(vars(_own).get(name, ())) < size:
        setattr(_own, name, np.empty(size, kind))
    return getattr(_own, name)[:size].reshape(shape)


def in_parallel(
    work: Callable[[Block], T], blocks: list[Block], progress: Progress = unwatched, run: int = _RUN
) -> Iterator[T]:
    """Run `work` on each block, on all cores, and yield the results.

    They come in the blocks' order, so that nothing depends on the number of cores. A core
    does `run` of them between two reports of progress.
    """

    def do(own: list[Block]) -> list[T]:
        return [work(block) for block in own]

    count, pool = cores(), _pool(os.getpid())
    for start in range(0, len(blocks), run * count):
        progress(start / len(blocks))
        batch = blocks[start : start + run * count]
        share = -(-len(batch) // count)
        # The blocks have the cores, and BLAS's own threads would only fight them.
        with _libraries().limit(limits=1, user_api="blas"):
            others = [
                pool.submit(do, batch[at : at + share]) for at in range(share, len(batch), share)
            ]
            results = do(batch[:share]) + [each for other in others for each in other.result()]
        yield from results


def by_rows(
    work: Callable[[slice], np.ndarray], rows: int, columns: int, progress: Progress = unwatched
) -> np.ndarray:
    """Run `work` on blocks of the rows of a (rows, columns) problem, and join the results."""
    return np.concatenate(list(in_parallel(work, row_blocks(rows, columns), progress)))


def row_blocks(rows: int, columns: int) -> list[slice]:
    """Split the rows of a (rows, columns) problem into blocks."""
    height = max(1, BLOCK // max(1, columns))
    return [slice(start, min(start + height, rows)) for start in range(0, max(rows, 1), height)]


def triangle(count: int) -> list[slice]:
    """Split the upper triangle of a (count, count) matrix into blocks of rows of similar size.

    Each block is paired with the columns from its first row on.
    """
    blocks, start = [], 0
    while start < count:
        blocks.append(slice(start, min(count, start + max(1, BLOCK // (count - start)))))
        start = blocks[-1].stop
    return blocks
