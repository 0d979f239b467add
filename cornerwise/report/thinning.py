"""An even sample of a stream of unknown length."""

from collections.abc import Callable
from typing import Generic, TypeVar

_Item = TypeVar("_Item")


class EvenSample(Generic[_Item]):
    """Keeps every item until there are too many, then every second one, then every fourth, and so on."""

    def __init__(self, most: int) -> None:
        self.items: list[_Item] = []
        self.offered = 0
        self._most = most
        self._stride = 1

    def offer(self, make: Callable[[], _Item]) -> None:
        """`make` is called only for an item that is kept."""
        if self.offered % self._stride == 0:
            self.items.append(make())
        self.offered += 1
        if len(self.items) > self._most:
            del self.items[1::2]
            self._stride *= 2
