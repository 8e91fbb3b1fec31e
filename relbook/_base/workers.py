"""Independent jobs, run here or on any `concurrent.futures` executor."""

from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import Executor
from dataclasses import asdict
from functools import partial
from itertools import islice
from typing import TypeVar

from relbook._base.capacity import limits

__all__ = ["check_executor", "results"]

T = TypeVar("T")
Item = TypeVar("Item")
IN_FLIGHT = 4096  # jobs handed over at a time


def check_executor(executor: object) -> None:
    """Refuse anything but None or an object that takes jobs."""
    if executor is not None and (isinstance(executor, type) or not hasattr(executor, "submit")):
        raise TypeError(
            f"executor must be None or a concurrent.futures executor, got {executor!r}; "
            "try ProcessPoolExecutor(), or client.get_executor() with Dask."
        )


def results(
    job: Callable[[Item], T], items: Iterable[Item], executor: Executor | None
) -> Iterator[T]:
    """Yield ``job(item)`` for each item in order; an error or Ctrl-C cancels the jobs left."""
    if executor is None:
        yield from map(job, items)
        return
    queue, sent = iter(items), partial(_within, asdict(limits), job)
    while futures := [executor.submit(sent, item) for item in islice(queue, IN_FLIGHT)]:
        try:
            for future in futures:
                yield future.result()
        except BaseException:
            for future in futures:
                future.cancel()
            raise


def _within(sizes: dict[str, int], job: Callable[[Item], T], item: Item) -> T:
    """Run a job under the caller's limits, which another process does not share."""
    changes = {name: size for name, size in sizes.items() if getattr(limits, name) != size}
    with limits.set(**changes):
        return job(item)
