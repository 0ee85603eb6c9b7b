"""The texts of a workbook, which stay as bytes until they are asked for. Most of a long list's never are."""

import re
from collections.abc import Iterator, Sequence
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray

from mdvrp_xl.model.arrays import Mask

END = b"\0"  # follows each text, for XML cannot hold it
_ESCAPE = re.compile("_x((?![dD][89a-fA-F])[0-9a-fA-F]{4})_")
_MAY_BEGIN_A_BLANK = np.isin(np.arange(256), [*range(0x21), ord("_"), 0xC2, 0xE1, 0xE2, 0xE3])


class Texts(Sequence[str]):
    """Texts by number. `packed` has each in UTF-8 and with Excel's escapes. They are numbered after the `earlier`."""

    def __init__(self, packed: bytes = b"", earlier: "Texts | None" = None) -> None:
        self._packed, self._bytes, self._earlier = packed, np.frombuffer(packed, np.uint8), earlier
        self._first = len(earlier or ())
        self._starts = np.r_[0, np.flatnonzero(self._bytes == 0) + 1]

    def __len__(self) -> int:
        return self._first + len(self._starts) - 1

    def __getitem__(self, index: Any) -> Any:
        if index < self._first and self._earlier is not None:
            return self._earlier[index]
        start, end = self._starts.item(index - self._first), self._starts.item(index - self._first + 1)
        return _unescape(self._packed[start : end - 1].decode())

    def __iter__(self) -> Iterator[str]:
        yield from self._earlier or ()
        yield from _unpacked(self._packed)

    def take(self, indices: NDArray[np.intp]) -> list[str]:
        """Many texts at once, which is much quicker."""
        found, is_own = np.empty(len(indices), object), indices >= self._first
        own = indices[is_own] - self._first
        found[is_own] = _unpacked(pack(self._bytes, self._starts[own], self._starts[own + 1] - 1))
        if self._earlier:
            found[~is_own] = self._earlier.take(indices[~is_own])
        return found.tolist()

    def are_blank(self, indices: NDArray[np.intp]) -> Mask:
        """Whether each has nothing but spaces. The first byte nearly always tells."""
        blank = self._may_be_blank[indices]
        doubtful, which = np.unique(indices[blank], return_inverse=True)
        blank[blank] = np.array([not text.strip() for text in self.take(doubtful)], bool)[which]
        return blank

    def with_inserted(self, numbers: NDArray[np.intp], texts: Sequence[bytes]) -> "Texts":
        """Adds packed texts so that they get these numbers, which must rise."""
        if not texts:
            return self
        cuts = self._starts[numbers - self._first - np.arange(len(numbers))].tolist()
        pieces = (self._packed[start:end] + text for start, end, text in zip([0, *cuts], cuts, texts, strict=False))
        return Texts(b"".join(pieces) + self._packed[cuts[-1] :], self._earlier)

    @cached_property
    def _may_be_blank(self) -> Mask:
        own = _MAY_BEGIN_A_BLANK[self._bytes[self._starts[:-1]]]
        return np.r_[self._earlier._may_be_blank, own] if self._earlier else own


def pack(source: NDArray[np.uint8], starts: NDArray, ends: NDArray) -> bytes:
    """The stretches of `source`, each followed by END. At least one byte must follow each in `source`."""
    if not len(starts):
        return b""
    stops = np.cumsum(sizes := ends - starts + 1)
    packed = source.take(np.repeat(starts - stops + sizes, sizes) + np.arange(stops[-1]))
    packed[stops - 1] = 0
    return packed.tobytes()


def _unpacked(packed: bytes) -> list[str]:
    texts = packed.decode().split("\0")[:-1]
    return list(map(_unescape, texts)) if b"_x" in packed else texts


def _unescape(text: str) -> str:
    return _ESCAPE.sub(lambda match: chr(int(match[1], 16)), text) if "_x" in text else text
