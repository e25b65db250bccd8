"""How many threads are worth starting."""

import os
import threading
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from functools import cache

from threadpoolctl import ThreadpoolController

_libraries, _lock = cache(ThreadpoolController), threading.Lock()
_limit, _holders = ExitStack(), set[object]()


def cores() -> int:
    """The number of cores that this process may use.

    In a container they are fewer than the machine's.
    """
    usable = os.sched_getaffinity(0) if hasattr(os, "sched_getaffinity") else None
    return len(usable) if usable else os.cpu_count() or 1


@contextmanager
def one_blas_thread() -> Iterator[None]:
    """Keep BLAS's own threads from fighting ours. The last of overlapping jobs lifts the limit."""
    with _lock:
        if not _holders:
            _limit.enter_context(_libraries().limit(limits=1, user_api="blas"))
        _holders.add(holder := object())
    try:
        yield
    finally:
        with _lock:
            _holders.remove(holder)
            if not _holders:
                _limit.close()
