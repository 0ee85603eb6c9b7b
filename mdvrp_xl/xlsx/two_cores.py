"""Works on the chunks of a large part on two cores. numpy and zlib let go of Python's lock while they run."""

from collections import deque
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import Future, ThreadPoolExecutor
from itertools import islice
from typing import TypeVar

_T = TypeVar("_T")
_WORKERS = 2


def map_chunks(work: Callable[[bytes], _T], chunks: Iterable[bytes]) -> Iterator[_T]:
    """As `map`, but a few chunks ahead. The first is done at once, so a small part starts no thread."""
    chunks = iter(chunks)
    yield from map(work, islice(chunks, 1))
    with ThreadPoolExecutor(_WORKERS) as pool:
        waiting: deque[Future[_T]] = deque()
        for chunk in chunks:
            waiting.append(pool.submit(work, chunk))
            if len(waiting) > _WORKERS:
                yield waiting.popleft().result()
        yield from map(Future.result, waiting)
