"""Arrays that a thread uses again for each fan. Fresh memory would cost a page fault for every few hundred pixels."""

import threading

import numpy as np
from numpy.typing import DTypeLike

from rfcoverage.runtime.compiled import Array


class Scratch(threading.local):
    def __init__(self) -> None:
        self._arrays: dict[str, Array] = {}

    def rows(self, name: str, rows: int, count: int, dtype: DTypeLike) -> Array:
        """Zero at first, then as last left. Valid until this thread next asks for the same name."""
        if name not in self._arrays or self._arrays[name].size < rows * count:
            self._arrays[name] = np.zeros(rows * count * 5 // 4, dtype)
        return self._arrays[name][: rows * count].reshape(rows, count)
