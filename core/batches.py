"""Work in lots of a set size."""

from collections.abc import Iterable, Iterator
from itertools import islice
from typing import TypeVar

Item = TypeVar("Item")


def batched(items: Iterable[Item], size: int) -> Iterator[list[Item]]:
    """Python has this itself from 3.12 on."""
    remaining = iter(items)
    while batch := list(islice(remaining, size)):
        yield batch
