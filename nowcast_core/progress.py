"""How long work reports to its caller, and is stopped by it."""

from collections.abc import Callable, Collection, Iterator
from typing import TypeVar

T = TypeVar("T")
Progress = Callable[[int, int], None]
"""Called with (steps done, steps in all). It cancels the work by raising `Cancelled`."""


class Cancelled(Exception):
    """The user stopped the work."""


def silent(done: int, total: int) -> None:
    """The progress report of a caller who wants none."""


def stage(progress: Progress, number: int, count: int) -> Progress:
    """The report of one of `count` equal stages, numbered from 0."""
    return lambda done, total: progress(number * total + done, count * total)


def counted(items: Collection[T], progress: Progress) -> Iterator[T]:
    """The items of a loop, each reported once the loop has dealt with it."""
    for done, item in enumerate(items, 1):
        yield item
        progress(done, len(items))
