"""Long lists kept packed, so that an archive takes little memory however many records it has."""

import json
import zlib
from bisect import bisect_right
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import accumulate
from typing import Generic, TypeVar, cast

import numpy as np
from numpy.typing import NDArray

from asperity.workflow.store import Packed, rebuild

Item = TypeVar("Item")


@dataclass(frozen=True, eq=False)
class Shelf(Generic[Item]):
    """A few dozen storable items, whose arrays are rows of floats."""

    count: int
    packed: NDArray[np.uint8]

    @staticmethod
    def of(items: Sequence[Item]) -> "Shelf[Item]":
        packed = Packed(list(items))
        sizes = json.dumps({name: array.size for name, array in packed.arrays.items()}).encode()
        numbers = np.concatenate([np.empty(0), *packed.arrays.values()]).tobytes()
        whole = b"\n".join((packed.description, sizes, numbers))
        return Shelf(len(items), np.frombuffer(zlib.compress(whole), np.uint8))

    def items(self) -> list[Item]:
        description, listed, numbers = zlib.decompress(self.packed.data).split(b"\n", 2)
        sizes = json.loads(listed)
        rows = np.split(np.frombuffer(numbers), list(accumulate(sizes.values())))
        return cast(list[Item], rebuild(json.loads(description)[1], dict(zip(sizes, rows, strict=False))))


class Shelves(Generic[Item]):
    """The items of several shelves as one list. Only the shelf last used is unpacked."""

    def __init__(self, shelves: Sequence[Shelf[Item]]) -> None:
        self._shelves = shelves
        self._starts = list(accumulate((shelf.count for shelf in shelves), initial=0))
        self._open: tuple[int, list[Item]] = (-1, [])

    def __len__(self) -> int:
        return self._starts[-1]

    def __iter__(self) -> Iterator[Item]:
        return (item for shelf in self._shelves for item in shelf.items())

    def __getitem__(self, index: int) -> Item:
        place = bisect_right(self._starts, index) - 1
        if self._open[0] != place:
            self._open = (place, self._shelves[place].items())
        return self._open[1][index - self._starts[place]]
