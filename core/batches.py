"""Work in lots of a set size."""

from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import Future, ThreadPoolExecutor
from itertools import islice
from typing import TypeVar

Item = TypeVar("Item")
Result = TypeVar("Result")


def batched(items: Iterable[Item], size: int) -> Iterator[list[Item]]:
    """Python has this itself from 3.12 on."""
    remaining = iter(items)
    while batch := list(islice(remaining, size)):
        yield batch


def map_beside(work: Callable[[Item], Result], items: Iterable[Item]) -> list[Result]:
    """Each item is worked on in a thread while the next is made, which pays where both are done in Arrow."""
    started: list[Future[Result]] = []
    with ThreadPoolExecutor(1) as helper:
        for item in items:
            if started:
                started[-1].result()  # so that no more than two are in memory
            started.append(helper.submit(work, item))
    return [each.result() for each in started]
