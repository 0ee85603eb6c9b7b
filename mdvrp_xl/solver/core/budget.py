"""The clock, the threads and the stop button, as the stages see them."""

import math
import os
import threading
import time
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import ThreadPoolExecutor, wait
from contextvars import copy_context
from dataclasses import dataclass, field, replace
from typing import TypeVar

Item = TypeVar("Item")
Result = TypeVar("Result")


@dataclass(frozen=True)
class Budget:
    """What a piece of work may use: threads, and the time until a deadline or until the user stops it."""

    threads: int = 1
    deadline: float = math.inf  # on time.perf_counter
    stop: threading.Event = field(default_factory=threading.Event)

    @property
    def limited(self) -> bool:
        return self.deadline < math.inf

    def left(self) -> float:
        return 0.0 if self.stop.is_set() else max(0.0, self.deadline - time.perf_counter())

    def spent(self) -> bool:
        return self.left() <= 0

    def share(self, fraction: float) -> "Budget":
        """A budget that ends after this fraction of the time left."""
        if not self.limited:
            return self
        return replace(self, deadline=time.perf_counter() + self.left() * min(1.0, fraction))

    def paced(self, steps: int) -> Iterator[float]:
        """How far the work has come, from 0 towards 1: by the clock under a deadline, or else in so many steps."""
        allotted, step = self.left(), 0
        while (left := self.left()) > 0 and (self.limited or step < steps):
            yield 1 - left / allotted if self.limited else step / steps
            step += 1

    def each(self, work: Callable[[Item, "Budget"], Result], items: Iterable[Item]) -> list[Result]:
        """Works on the items in parallel. Those that must queue for a thread still get their part of the time."""
        queue = list(items)

        def start(index: int) -> Result:
            waves_left = math.ceil(len(queue) / self.threads) - index // self.threads
            return work(queue[index], self.share(1 / waves_left))

        if self.threads == 1 or len(queue) <= 1:
            return [start(index) for index in range(len(queue))]
        with ThreadPoolExecutor(self.threads) as pool:
            context = copy_context()  # It holds the language.
            return list(pool.map(lambda index: context.copy().run(start, index), range(len(queue))))


def cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


def interruptibly(work: Callable[[], Result], poll: Callable[[], None], budget: Budget) -> Result:
    """Works on another thread, so that this one can show progress and hear Ctrl-C, which spends the budget."""
    with ThreadPoolExecutor(1) as pool:
        future = pool.submit(copy_context().run, work)  # The context holds the language.
        while not future.done():
            try:
                poll()
                wait([future], timeout=0.2)
            except KeyboardInterrupt:
                budget.stop.set()
            except BaseException:
                budget.stop.set()
                raise
        return future.result()
